#include "kernel/lib/print.h"

#include "kernel/lib/string.h"
#include "kernel/lib/util.h"

struct field {
    unsigned width;
    bool left, zeroes, prefix, wide;
};

static void put(struct printer *out, char character)
{
    if (out->length >= out->skip && out->length - out->skip < out->capacity)
        out->buffer[out->length - out->skip] = character;
    out->length++;
}

void print_bytes(struct printer *out, const void *bytes, size_t size)
{
    for (const char *next = bytes; size--; next++)
        put(out, *next);
}

static void pad(struct printer *out, char filler, unsigned count)
{
    while (count--)
        put(out, filler);
}

static void put_field(struct printer *out, const struct field *field, const char *prefix,
                      const char *text)
{
    unsigned padding = excess(field->width, strlen(prefix) + strlen(text));
    pad(out, ' ', field->left || field->zeroes ? 0 : padding);
    print_bytes(out, prefix, strlen(prefix));
    pad(out, '0', field->zeroes ? padding : 0);
    print_bytes(out, text, strlen(text));
    pad(out, ' ', field->left ? padding : 0);
}

static void put_number(struct printer *out, const struct field *field, const char *prefix,
                       uint64_t value, unsigned base)
{
    char digits[24] = {0};
    char *first = &digits[sizeof digits - 1];
    do {
        *--first = "0123456789abcdef"[value % base];
        value /= base;
    } while (value);
    put_field(out, field, prefix, first);
}

/* Reads what stands between the % and the conversion letter. */
static const char *read_field(const char *format, struct field *field)
{
    for (; *format == '-' || *format == '0' || *format == '#'; format++) {
        field->left |= *format == '-';
        field->zeroes |= *format == '0';
        field->prefix |= *format == '#';
    }
    for (; *format >= '0' && *format <= '9'; format++)
        field->width = field->width * 10 + (*format - '0');
    field->wide = format[0] == 'l' && format[1] == 'l';
    while (*format == 'l')
        format++;
    return format;
}

static void convert(struct printer *out, char letter, const struct field *field, va_list *arguments)
{
    if (letter == 's') {
        put_field(out, field, "", va_arg(*arguments, const char *));
    } else if (letter == 'c') {
        put(out, (char)va_arg(*arguments, int));
    } else if (letter == 'p') {
        put_number(out, field, "0x", (uintptr_t)va_arg(*arguments, void *), 16);
    } else if (letter == 'd') {
        int64_t value = field->wide ? va_arg(*arguments, int64_t) : va_arg(*arguments, int);
        put_number(out, field, value < 0 ? "-" : "", value < 0 ? -(uint64_t)value : (uint64_t)value,
                   10);
    } else if (letter == 'u' || letter == 'x' || letter == 'o') {
        uint64_t value = field->wide ? va_arg(*arguments, uint64_t) : va_arg(*arguments, unsigned);
        unsigned base = letter == 'x' ? 16 : letter == 'o' ? 8 : 10;
        put_number(out, field, field->prefix ? "0x" : "", value, base);
    } else {
        put(out, letter);
    }
}

void print_list(struct printer *out, const char *format, va_list arguments)
{
    va_list rest;
    va_copy(rest, arguments);
    for (; *format; format++) {
        if (*format != '%') {
            put(out, *format);
            continue;
        }
        struct field field = {0};
        format = read_field(format + 1, &field);
        convert(out, *format, &field, &rest);
    }
    va_end(rest);
}

void print(struct printer *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    print_list(out, format, arguments);
    va_end(arguments);
}

size_t printer_kept(const struct printer *out)
{
    return min(excess(out->length, out->skip), out->capacity);
}

const char *printer_string(struct printer *out)
{
    out->buffer[min(printer_kept(out), out->capacity - 1)] = '\0';
    return out->buffer;
}
