/* Reads the headers of a program, trusting nothing in them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "kernel/cpu/layout.h"

enum { ELF_MAX_SEGMENTS = 8 };

/* `address` and `offset` are at the same place in their pages. */
struct elf_segment {
    vaddr_t address;
    uint32_t offset, file_size, memory_size;
    uint8_t protection;
};

struct elf_program {
    vaddr_t entry;
    vaddr_t headers; /* where the program headers will be in memory */
    uint32_t header_count;
    uint32_t segment_count;
    struct elf_segment segments[ELF_MAX_SEGMENTS]; /* by address */
};

/* `start` is the first `size` bytes of the file. Returns NULL, or why the file cannot run. */
const char *elf_parse(const void *start, uint32_t size, uint32_t file_size,
                      struct elf_program *program);
