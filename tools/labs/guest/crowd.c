/* Starts programs one by one, keeps them all alive, and adds up their memory after each.
 *
 * Most would end at once. So their output goes to a pipe that is already full: each does its work,
 * and then waits for ever to print the result. */
#include "user/lib/measure.h"
#include "user/lib/options.h"
#include "user/lib/proc.h"
#include "user/lib/process.h"

#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_PROGRAMS = 100, MOST_WORDS = 16 };

static long maps_libm;

static const struct option_rule options[] = {
    {"libm", OPTION_FLAG, &maps_libm, 0, 0, "dynamic programs load libm too, and never call it"},
    {0},
};

static const struct usage usage = {
    "COMMAND...",
    "Runs each COMMAND until it waits, and prints the sizes of all so far, in KiB.\n"
    "Example: crowd 'ls /bin' free 'sleep 60'",
    options,
    MOST_PROGRAMS,
};

static int full_pipe(void)
{
    static const char filling[PIPE_BUF];
    int ends[2];
    if (pipe2(ends, O_NONBLOCK) < 0)
        err(1, "cannot make a pipe");
    while (write(ends[1], filling, sizeof filling) > 0)
        continue;
    fcntl(ends[1], F_SETFL, 0);
    return ends[1];
}

static pid_t start(char *command, int output)
{
    pid_t child = fork();
    if (child < 0)
        err(1, "cannot start %s", command);
    if (child > 0)
        return child;
    char *words[MOST_WORDS + 1] = {0};
    for (int i = 0; i < MOST_WORDS; i++)
        words[i] = strsep(&command, " ");
    dup2(output, STDOUT_FILENO);
    execv(words[0], words);
    err(STATUS_CANNOT_RUN, "cannot run %s", words[0]);
}

static void await_sleep(pid_t child, const char *command)
{
    struct proc_file paging;
    char state[16];
    do {
        sleep_us(US_PER_MS);
        if (waitpid(child, NULL, WNOHANG) != 0 || !proc_read(&paging, "/proc/%d/paging", child))
            errx(1, "'%s' has ended; it must print something, or wait", command);
        proc_word(&paging, "state", state, sizeof state);
    } while (strcmp(state, "sleeping") != 0);
}

static void add_up(const pid_t *children, int count)
{
    long long rss = 0, pss = 0, anonymous = 0, faults = 0;
    for (int i = 0; i < count; i++) {
        struct proc_file file;
        if (!proc_read(&file, "/proc/%d/smaps_rollup", children[i]))
            err(1, "cannot read the sizes of process %d", children[i]);
        rss += proc_number(&file, "Rss");
        pss += proc_number(&file, "Pss");
        anonymous += proc_number(&file, "Anonymous");
        proc_read(&file, "/proc/%d/paging", children[i]);
        faults += proc_number(&file, "minor_faults") + proc_number(&file, "major_faults");
    }
    printf("crowd programs=%d rss=%lld pss=%lld anonymous=%lld faults=%lld\n", count, rss, pss,
           anonymous, faults);
}

int main(int argc, char **argv)
{
    (void)argc;
    char **commands = parse_options(argv, &usage);
    if (maps_libm)
        setenv("LD_PRELOAD", "libm.so.6", 1);
    pid_t children[MOST_PROGRAMS];
    int count = 0, output = full_pipe();
    for (; commands[count]; count++) {
        children[count] = start(commands[count], output);
        await_sleep(children[count], commands[count]);
        add_up(children, count + 1);
    }
    while (count--) {
        kill(children[count], SIGKILL);
        waitpid(children[count], NULL, 0);
    }
    return 0;
}
