/* A small machine on the host for the kernel's own files to run in, and a seeded generator.
 * A test that uses frames is built with -DKERNEL_BASE=test_ram_base and -include of this file. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

extern uintptr_t test_ram_base;

/* Fresh RAM, and a zeroed frame table for it. */
void *machine_start(uint32_t frames, size_t descriptor_size);

void test_seed(uint32_t seed);
uint32_t test_random(uint32_t limit);

/* Runs `statement`, and fails unless it panics with a message that holds `words`. */
#define assert_panics(statement, words)                                                            \
    do {                                                                                           \
        expected_panic = (words);                                                                  \
        if (!setjmp(after_panic)) {                                                                \
            statement;                                                                             \
            fail_msg("no panic about '%s'", words);                                                \
        }                                                                                          \
        expected_panic = NULL;                                                                     \
    } while (0)

extern const char *expected_panic;
extern jmp_buf after_panic;
