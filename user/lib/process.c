#include "user/lib/process.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Returns the error that stopped it. Unlike execvp, it does not hand a file that the kernel
 * refuses to the shell, which would bury the kernel's reason under syntax errors. */
static int exec_from_path(const char *folders, char *const argv[])
{
    int error = ENOENT;
    while (*folders) {
        char path[PATH_MAX];
        size_t length = strcspn(folders, ":");
        if (length + strlen(argv[0]) + 2 > sizeof path)
            return ENAMETOOLONG;
        stpcpy(stpcpy(mempcpy(path, folders, length), "/"), argv[0]);
        execv(path, argv);
        if (errno != ENOENT && errno != ENOTDIR)
            error = errno;
        folders += length + (folders[length] == ':');
    }
    return error;
}

void become_program(char *const argv[])
{
    const char *folders = getenv("PATH");
    int error = ENOENT;
    if (strchr(argv[0], '/')) {
        execv(argv[0], argv);
        error = errno;
    } else if (argv[0][0]) {
        error = exec_from_path(folders ? folders : "/bin", argv);
    }
    if (error == ENOENT) {
        dprintf(STDERR_FILENO, "%s: not found\n", argv[0]);
        _exit(STATUS_NOT_FOUND);
    }
    dprintf(STDERR_FILENO, "%s: cannot run: %s\n", argv[0], strerror(error));
    _exit(STATUS_CANNOT_RUN);
}

int exit_status_of(int wait_status)
{
    if (WIFSIGNALED(wait_status))
        return STATUS_SIGNAL_BASE + WTERMSIG(wait_status);
    return WEXITSTATUS(wait_status);
}

void set_terminal_signals(void (*action)(int))
{
    static const int signals[] = {SIGINT, SIGQUIT, SIGTSTP, SIGTTIN, SIGTTOU};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        signal(signals[i], action);
}
