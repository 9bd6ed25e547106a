#include "user/lib/options.h"

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { KIB_PER_PAGE = 4, LARGEST_SIZE_KIB = 3 << 20 };

void usage_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vwarnx(format, arguments);
    va_end(arguments);
    fprintf(stderr, "Try '%s --help'.\n", program_invocation_short_name);
    exit(STATUS_USAGE);
}

long parse_number(const char *what, const char *text, long low, long high)
{
    char *end;
    long long value = strtoll(text, &end, 10);
    if (end == text || *end || value < low || value > high)
        usage_error("%s must be a whole number from %ld to %ld, not '%s'", what, low, high, text);
    return (long)value;
}

static long kib_per_unit(const char *unit)
{
    if (unit[0] && unit[1])
        return 0;
    switch (toupper((unsigned char)unit[0])) {
    case 'K':
        return 1;
    case 'P':
        return KIB_PER_PAGE;
    case '\0':
    case 'M':
        return 1L << 10;
    case 'G':
        return 1L << 20;
    default:
        return 0;
    }
}

long parse_size(const char *text)
{
    char *unit;
    long long count = strtoll(text, &unit, 10);
    long scale = kib_per_unit(unit);
    if (count <= 0 || !scale)
        usage_error("'%s' is not a size: write 12 or 12M for MiB, 64K, or 300p for pages", text);
    if (count > LARGEST_SIZE_KIB / scale)
        usage_error("'%s' is more than the 3G that a process can address", text);
    return (long)((count * scale + KIB_PER_PAGE - 1) / KIB_PER_PAGE);
}

static void print_option(const struct option_rule *option)
{
    static const char *const values[] = {"", " N", " SIZE"};
    int width = printf("  --%s%s", option->name, values[option->kind]);
    printf("%*s%s", width < 22 ? 22 - width : 1, "", option->help);
    if (option->kind == OPTION_NUMBER && *option->value > 0)
        printf(" (default %ld)", *option->value);
    putchar('\n');
}

static noreturn void print_help(const struct usage *usage)
{
    printf("usage: %s%s%s%s\n\n%s\n", program_invocation_short_name,
           usage->options ? " [OPTION...]" : "", *usage->operands ? " " : "", usage->operands,
           usage->about);
    if (usage->options)
        putchar('\n');
    for (const struct option_rule *option = usage->options; option && option->name; option++)
        print_option(option);
    if (strstr(usage->operands, "SIZE"))
        puts("\nA SIZE is in MiB, or ends in K, M, G, or p for pages.");
    exit(0);
}

static const struct option_rule *find_option(const struct usage *usage, const char *word)
{
    size_t length = strcspn(word + 2, "=");
    for (const struct option_rule *option = usage->options; option && option->name; option++)
        if (strlen(option->name) == length && strncmp(word + 2, option->name, length) == 0)
            return option;
    usage_error("unknown option '%s'", word);
}

/* Takes the option at argv[0], and returns how many arguments it used. */
static int take_option(char **argv, const struct usage *usage)
{
    if (strcmp(argv[0], "--help") == 0)
        print_help(usage);
    const struct option_rule *option = find_option(usage, argv[0]);
    const char *equals = strchr(argv[0], '=');
    if (option->kind == OPTION_FLAG) {
        if (equals)
            usage_error("--%s takes no value", option->name);
        *option->value = 1;
        return 1;
    }
    const char *text = equals ? equals + 1 : argv[1];
    if (!text)
        usage_error("--%s needs a value", option->name);
    *option->value = option->kind == OPTION_SIZE
                         ? parse_size(text)
                         : parse_number(option->name, text, option->low, option->high);
    return equals ? 1 : 2;
}

char **parse_options(char **argv, const struct usage *usage)
{
    char **operands = argv + 1;
    int count = 0;
    bool options_over = false;
    for (char **next = operands; *next;) {
        if (options_over || strncmp(*next, "--", 2) != 0) {
            if (count == usage->most_operands)
                usage_error("unexpected argument '%s'", *next);
            operands[count++] = *next++;
            options_over |= usage->most_operands == COMMAND_OPERANDS;
        } else if (strcmp(*next, "--") == 0) {
            options_over = true;
            next++;
        } else {
            next += take_option(next, usage);
        }
    }
    operands[count] = NULL;
    return operands;
}
