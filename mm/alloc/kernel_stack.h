/* Kernel stacks. Below each lies an unmapped guard page, so an overflow faults and does not
 * overwrite something else. */
#pragma once

#include <stdbool.h>

#include "kernel/cpu/layout.h"

enum { KERNEL_STACK_COUNT = 256, KERNEL_STACK_SIZE = 2 * PAGE_SIZE };

/* Returns the top of a new stack, or NULL. May sleep. */
void *kernel_stack_alloc(void);
void kernel_stack_free(void *top);
bool kernel_stack_is_guard(uintptr_t address);
