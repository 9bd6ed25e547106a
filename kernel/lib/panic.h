/* For the kernel's own mistakes. Nothing that a program does may lead here. */
#pragma once

#include "kernel/lib/print.h"
#include "kernel/lib/util.h"

/* Prints the cause, the registers and a backtrace, and ends the machine. */
__attribute__((noreturn, cold)) PRINTF_LIKE(1) void panic(const char *format, ...);

/* States an invariant. Only the checked and debug kernels test it. */
#define ASSERT(condition)                                                                          \
    do {                                                                                           \
        if (CHECKED && unlikely(!(condition)))                                                     \
            panic("%s:%d: assertion failed: %s", __FILE__, __LINE__, #condition);                  \
    } while (0)
