/* Failure, memory and progress: what every part of sim and replay needs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(n)  __attribute__((format(printf, (n), (n) + 1)))

enum { EXIT_BAD_INPUT = 2 };

/* "sim" or "replay": it starts every message. */
extern const char *command_name;

/* One line on standard error. */
PRINTF_LIKE(1) void notice(const char *format, ...);
PRINTF_LIKE(2) _Noreturn void fail(int status, const char *format, ...);

/* Both end the program if memory runs out. allocate() gives zeros. */
void *allocate(size_t count, size_t size);
void *reallocate(void *block, size_t count, size_t size);

/* "s" unless there is one. */
const char *plural(uint64_t count);

/* Shows how far a task is, on a terminal, once the program has run for a second. */
void progress_enable(bool enabled);
void progress_show(const char *task, uint64_t done, uint64_t total);
/* Wipes the line, so that something else can be printed. */
void progress_clear(void);
