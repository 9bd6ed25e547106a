/* Formatted output to anywhere: %c %s %d %u %x %o %p, with ll, a width, and the flags - 0 #. */
#pragma once

#include <stdarg.h>
#include <stddef.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/* Keeps the part of the output that falls in a window, and counts all of it. */
struct printer {
    char *buffer;
    size_t capacity;
    size_t skip;   /* characters that come before the window */
    size_t length; /* characters printed, kept or not */
};

PRINTF_LIKE(2) void print(struct printer *out, const char *format, ...);
void print_list(struct printer *out, const char *format, va_list arguments);
void print_bytes(struct printer *out, const void *bytes, size_t size);

/* How much of the buffer is filled. */
size_t printer_kept(const struct printer *out);
/* Ends the buffer with a NUL, in place of its last character if it is full, and returns it. */
const char *printer_string(struct printer *out);
