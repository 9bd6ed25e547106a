/* Command lines. Anything wrong with one ends the program with a message and status 2. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdnoreturn.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum { STATUS_USAGE = 2 };

enum option_kind { OPTION_FLAG, OPTION_NUMBER, OPTION_SIZE };

/* --name, --name N or --name SIZE. A table of these ends with an entry of zeroes. */
struct option_rule {
    const char *name;
    enum option_kind kind;
    long *value;    /* holds the default; a flag sets 1, a size a count of pages */
    long low, high; /* the range of a number */
    const char *help;
};

struct usage {
    const char *operands; /* what follows the options in the synopsis */
    const char *about;    /* what the program does, with an example */
    const struct option_rule *options;
    int most_operands; /* or ANY_OPERANDS, or COMMAND_OPERANDS */
};

/* The options of a program that runs a command end where the command begins. */
enum { ANY_OPERANDS = -1, COMMAND_OPERANDS = -2 };

/* Stores the options, answers --help, and returns the other arguments, ended by NULL. */
char **parse_options(char **argv, const struct usage *usage);

/* Reads a whole decimal number from low to high. `what` names it in the error. */
long parse_number(const char *what, const char *text, long low, long high);

/* Reads 12 or 12M (MiB), 64K, 1G or 300p (pages), and returns it in pages, rounded up. */
long parse_size(const char *text);

noreturn void usage_error(const char *format, ...) __attribute__((format(printf, 1, 2)));
