/* Physical memory before there is a frame table: a short list of usable ranges. */
#pragma once

#include <stdbool.h>

#include "kernel/cpu/layout.h"

void boot_memory_add(uint64_t start, uint64_t end);
void boot_memory_remove(uint64_t start, uint64_t end);

/* The highest range. */
void boot_memory_top(paddr_t *start, paddr_t *end);

/* Builds the frame table and gives all that is left to the buddy allocator. */
void boot_memory_hand_over(void);
