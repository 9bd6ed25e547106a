#include "user/lib/options.h"
#include "user/lib/process.h"

#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static const struct usage usage = {
    "[-n STEP] [COMMAND ARG...]",
    "Runs a command with STEP (default 10) added to its nice value, which goes from\n"
    "-20, the highest priority, to 19. Alone, prints the value.\n"
    "Example: nice -n 5 loop 16",
    NULL,
    COMMAND_OPERANDS,
};

int main(int argc, char **argv)
{
    (void)argc;
    char **command = parse_options(argv, &usage);
    if (!*command)
        return printf("%d\n", getpriority(PRIO_PROCESS, 0)) < 0;
    int step = 10;
    if (strcmp(*command, "-n") == 0) {
        if (!command[1] || !command[2])
            usage_error("-n needs a step and then a command");
        step = parse_number("the step", command[1], -39, 39);
        command += 2;
    }
    errno = 0;
    if (nice(step) == -1 && errno)
        err(1, "cannot change the priority");
    become_program(command);
}
