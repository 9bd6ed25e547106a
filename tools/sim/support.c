#include "tools/sim/support.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

const char *command_name = "sim";

static struct {
    bool enabled, on_screen;
    int64_t due_ms;
} progress;

static void print_message(const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    progress_clear();
    fprintf(stderr, "faultline %s: %s\n", command_name, text);
}

void notice(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_message(format, arguments);
    va_end(arguments);
}

void fail(int status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_message(format, arguments);
    va_end(arguments);
    exit(status);
}

static void *checked(void *block)
{
    if (!block)
        fail(EXIT_FAILURE, "out of memory");
    return block;
}

void *allocate(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size));
}

void *reallocate(void *block, size_t count, size_t size)
{
    return checked(reallocarray(block, count ? count : 1, size));
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

static int64_t now_ms(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void progress_enable(bool enabled)
{
    progress.enabled = enabled;
    progress.due_ms = now_ms() + 1000;
}

void progress_show(const char *task, uint64_t done, uint64_t total)
{
    if (!progress.enabled || now_ms() < progress.due_ms)
        return;
    progress.due_ms = now_ms() + 200;
    progress.on_screen = true;
    fprintf(stderr, "\r%s: %d%%\033[K", task, (int)(100.0 * (double)done / (double)total));
}

void progress_clear(void)
{
    if (progress.on_screen)
        fputs("\r\033[K", stderr);
    progress.on_screen = false;
}
