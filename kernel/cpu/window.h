/* The top 4 MiB of the address space, where the kernel maps single frames. */
#pragma once

#include <stdbool.h>

#include "kernel/cpu/layout.h"

enum { WINDOW_PAGES = 1024, WINDOW_DISK_PAGE = WINDOW_PAGES - 1 }; /* the rest are for stacks */

/* boot/entry.asm. It maps the kernel alone; every other directory copies its top quarter. */
extern uint32_t kernel_directory[];

void window_init(void);

/* Shows any frame of physical memory at that page of the window; 0 shows nothing. */
void *window_map(unsigned page, paddr_t frame);
paddr_t window_frame_at(unsigned page);

/* Whether the kernel can read that address without a fault. */
bool kernel_address_is_mapped(uintptr_t address);
