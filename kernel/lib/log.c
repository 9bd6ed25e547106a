#include "kernel/lib/log.h"

void (*log_sink)(const char *text, size_t size);

void log_line(const char *format, ...)
{
    static char line[1024];
    struct printer out = {.buffer = line, .capacity = sizeof line - 1};
    va_list arguments;
    va_start(arguments, format);
    print_list(&out, format, arguments);
    va_end(arguments);

    size_t length = printer_kept(&out);
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)line[i] < ' ')
            line[i] = '?';
    line[length] = '\n';
    log_sink(line, length + 1);
}
