/* What the boot loader tells us. */
#pragma once

#include <stdint.h>

#include "kernel/cpu/layout.h"

struct boot_info {
    char command_line[1024];
    paddr_t module_start, module_end; /* the first module; equal if there is none */
};

/* Copies the loader's information, whose memory is about to be reused, and hands the memory map
 * to mm/alloc/boot_memory.c. */
void multiboot_read(uint32_t magic, paddr_t address, struct boot_info *info);
