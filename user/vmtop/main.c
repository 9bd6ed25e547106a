/* A live picture of memory. A monitor that had to page itself in would freeze just when there is
 * most to see, so vmtop locks its pages and allocates nothing once it runs. */
#include "user/vmtop/vmtop.h"

#include "user/lib/options.h"
#include "user/lib/process.h"

#include <err.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static long batch, count, interval_ms = 500;
static pid_t command;
static int command_output;

static const struct option_rule options[] = {
    {"interval", OPTION_NUMBER, &interval_ms, 10, 3600000, "ms between two pictures"},
    {"count", OPTION_NUMBER, &count, 1, LONG_MAX, "stop after this many pictures"},
    {"batch", OPTION_FLAG, &batch, 0, 0, "print plain text, as when there is no terminal"},
    {0},
};

static const struct usage usage = {
    "[COMMAND ARG...]",
    "Shows frames, watermarks, swap traffic and processes until q is pressed. Given a\n"
    "COMMAND, watches it run and then prints its output. Example: vmtop loop 64",
    options,
    COMMAND_OPERANDS,
};

/* Its output would spoil the picture, so that waits in a file with no name. */
static void start_command(char **argv)
{
    char path[] = "/tmp/vmtop.XXXXXX";
    command_output = mkostemp(path, O_CLOEXEC);
    if (command_output < 0 || unlink(path) < 0)
        err(1, "cannot make a file in /tmp");
    command = fork();
    if (command < 0)
        err(1, "cannot start %s", argv[0]);
    setpgid(command, 0);
    if (command > 0)
        return;
    dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    dup2(command_output, STDOUT_FILENO);
    dup2(command_output, STDERR_FILENO);
    become_program(argv);
}

static void print_command_output(void)
{
    char bytes[4096];
    lseek(command_output, 0, SEEK_SET);
    for (ssize_t size; (size = read(command_output, bytes, sizeof bytes)) > 0;)
        fwrite(bytes, 1, size, stdout);
}

/* However vmtop ends, it leaves the terminal as it was and the command gone. */
static void clean_up(void)
{
    terminal_close();
    if (!command)
        return;
    kill(-command, SIGKILL);
    waitpid(command, NULL, 0);
    print_command_output();
}

/* The stack is grown first, so that the pages the drawing will need are locked too. */
__attribute__((noinline)) static void lock_memory(void)
{
    static char output[32768];
    volatile char stack[40960];
    for (size_t at = 0; at < sizeof stack; at += 1024)
        stack[at] = 0;
    setvbuf(stdout, output, _IOFBF, sizeof output);
    if (mlockall(MCL_CURRENT | MCL_FUTURE) < 0)
        warn("cannot lock memory, so the picture may stall");
}

/* Returns the command's exit status if it ended by itself, else 0. */
static int watch(int rows)
{
    static struct activity activity;
    for (long pictures = 1;; pictures++) {
        activity_update(&activity);
        screen_clear(rows);
        draw_summary(&activity);
        draw_map();
        draw_processes();
        (batch ? screen_print : screen_show)();
        if (pictures == count || terminal_wait_for_quit(interval_ms))
            return 0;
        int status;
        if (command && waitpid(command, &status, WNOHANG) == command)
            return exit_status_of(status);
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    char **command_words = parse_options(argv, &usage);
    batch |= !isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO);
    map_open();
    if (*command_words)
        start_command(command_words);
    atexit(clean_up);
    catch_quit_signals();
    lock_memory();
    return watch(batch ? SCREEN_ROWS : terminal_open());
}
