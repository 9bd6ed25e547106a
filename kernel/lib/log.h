/* The kernel's log. */
#pragma once

#include "kernel/lib/print.h"

/* Where the lines go. */
extern void (*log_sink)(const char *text, size_t size);

/* Writes one line. Control characters, which a program could put in its name, become '?'. */
PRINTF_LIKE(1) void log_line(const char *format, ...);
