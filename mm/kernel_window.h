/* The top 4 MiB of the address space, where the kernel maps single frames. */
#pragma once

#include <stdbool.h>

#include "mm/layout.h"

enum { KERNEL_STACK_COUNT = 256, KERNEL_STACK_SIZE = 2 * PAGE_SIZE };

void kernel_window_init(void);

/* Maps any page of physical memory, until the next call. */
void *kernel_window_show(paddr_t page);

/* Returns the top of a new stack, or NULL. May sleep. Below it lies an unmapped guard page, so an
 * overflow faults and does not overwrite something else. */
void *kernel_stack_alloc(void);
void kernel_stack_free(void *top);
bool kernel_stack_is_guard(uintptr_t address);

/* Whether the kernel can read that address without a fault. */
bool kernel_address_is_mapped(uintptr_t address);
