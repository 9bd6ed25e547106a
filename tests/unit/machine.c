#include "tests/unit/machine.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/lib/panic.h"

enum { FRAME_BYTES = 4096 };

uintptr_t test_ram_base;
const char *expected_panic;
jmp_buf after_panic;

static uint64_t state;

void *machine_start(uint32_t frames, size_t descriptor_size)
{
    static void *ram, *table;
    free(ram);
    free(table);
    ram = aligned_alloc(FRAME_BYTES, (size_t)frames * FRAME_BYTES);
    table = calloc(frames, descriptor_size);
    test_ram_base = (uintptr_t)ram;
    return table;
}

void test_seed(uint32_t seed)
{
    state = seed;
}

uint32_t test_random(uint32_t limit)
{
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)(state >> 32) % limit;
}

void panic(const char *format, ...)
{
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (expected_panic && strstr(message, expected_panic))
        longjmp(after_panic, 1);
    fail_msg("panic: %s", message);
    abort();
}
