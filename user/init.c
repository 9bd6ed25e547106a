/* The first process. It runs the command in /etc/command, or else a shell, and exits with its
 * status, at which the kernel powers off.
 *
 * init stays in memory beside every experiment, so it keeps clear of stdio and malloc, whose pages
 * it would otherwise touch. */
#include "user/lib/process.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define COMMAND_FILE "/etc/command"

enum { STATUS_INIT_FAILED = 125 };

static char *environment[] = {"PATH=/bin", "HOME=/tmp", "TERM=vt100", NULL};
static char *shell[] = {"sh", "-i", NULL};

/* Makes an argv of strings that lie end to end. */
static char **split_arguments(char *text, size_t size)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += text[i] == '\0';
    char **argv = mmap(NULL, (count + 1) * sizeof *argv, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (argv == MAP_FAILED)
        err(STATUS_INIT_FAILED, "no memory for the arguments");
    for (size_t i = 0, next = 0; i < size; i++)
        if (i == 0 || text[i - 1] == '\0')
            argv[next++] = text + i;
    return argv;
}

static char **choose_command(void)
{
    int file = open(COMMAND_FILE, O_RDONLY | O_CLOEXEC);
    if (file < 0 && errno == ENOENT)
        return shell;
    if (file < 0)
        err(STATUS_INIT_FAILED, COMMAND_FILE);
    off_t size = lseek(file, 0, SEEK_END);
    char *text = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    if (text == MAP_FAILED || text[size - 1] != '\0')
        errx(STATUS_INIT_FAILED, COMMAND_FILE " must hold arguments, each ended by a NUL");
    return split_arguments(text, size);
}

static noreturn void become_command(void)
{
    if (isatty(STDIN_FILENO)) {
        setpgid(0, 0);
        tcsetpgrp(STDIN_FILENO, getpid());
    }
    set_terminal_signals(SIG_DFL);
    signal(SIGTSTP, SIG_IGN); /* nobody would be left to continue it */
    environ = environment;
    become_program(choose_command());
}

int main(void)
{
    set_terminal_signals(SIG_IGN);
    pid_t command = fork();
    if (command < 0)
        err(STATUS_INIT_FAILED, "cannot start the first program");
    if (command == 0)
        become_command();
    for (;;) {
        int status;
        pid_t ended = wait(&status); /* orphans end here too */
        if (ended == command)
            _exit(exit_status_of(status));
        if (ended < 0 && errno != EINTR)
            err(STATUS_INIT_FAILED, "wait");
    }
}
