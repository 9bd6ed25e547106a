#include "user/lib/kill.h"

#include "user/lib/options.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { NAMED_SIGNALS = 32 };

static const char usage[] = "usage: kill [-SIGNAL] PID...\n\n"
                            "Sends a signal, TERM unless named or numbered. A negative PID is a\n"
                            "process group. 'kill -l' lists the signals. Example: kill -KILL 7\n";

static bool read_number(const char *text, long *number)
{
    char *end;
    errno = 0;
    *number = strtol(text, &end, 10);
    return end != text && !*end && !errno;
}

/* Returns -1 if `name` is none of 9, KILL, kill and SIGKILL, or the like. */
static int parse_signal(const char *name)
{
    long number;
    if (read_number(name, &number))
        return number >= 0 && number < NSIG ? number : -1;
    if (strncasecmp(name, "SIG", 3) == 0)
        name += 3;
    for (int signal = 1; signal < NAMED_SIGNALS; signal++)
        if (strcasecmp(name, sigabbrev_np(signal)) == 0)
            return signal;
    return -1;
}

static void list_signals(FILE *stream)
{
    for (int signal = 1; signal < NAMED_SIGNALS; signal++)
        fprintf(stream, "%s%c", sigabbrev_np(signal),
                signal % 11 && signal + 1 < NAMED_SIGNALS ? ' ' : '\n');
}

bool kill_numbered(const char *target, int signal)
{
    long pid;
    if (!read_number(target, &pid)) {
        fprintf(stderr, "kill: '%s' is not a process number\n", target);
        return false;
    }
    if (kill(pid, signal) == 0)
        return true;
    fprintf(stderr, "kill: %s: %s\n", target, strerror(errno));
    return false;
}

static int send_to_all(char **targets, int signal, bool (*send)(const char *, int))
{
    targets += *targets && strcmp(*targets, "--") == 0;
    if (!*targets) {
        fputs(usage, stderr);
        return STATUS_USAGE;
    }
    bool ok = true;
    while (*targets)
        ok &= send(*targets++, signal);
    return !ok;
}

int kill_command(char **argv, bool (*send)(const char *target, int signal))
{
    const char *first = argv[1] ? argv[1] : "";
    if (strcmp(first, "--help") == 0)
        return fputs(usage, stdout) < 0;
    if (strcmp(first, "-l") == 0) {
        list_signals(stdout);
        return 0;
    }
    if (first[0] != '-' || strcmp(first, "--") == 0)
        return send_to_all(argv + 1, SIGTERM, send);
    int signal = parse_signal(first + 1);
    if (signal >= 0)
        return send_to_all(argv + 2, signal, send);
    fprintf(stderr, "kill: unknown signal '%s'; the signals are:\n", first + 1);
    list_signals(stderr);
    return STATUS_USAGE;
}
