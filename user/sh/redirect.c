#include "user/sh/sh.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

void move_descriptor(int from, int to)
{
    if (from >= 0 && from != to) {
        dup2(from, to);
        close(from);
    }
}

static int open_target(enum redirection redirection, const char *target)
{
    switch (redirection) {
    case READ_FROM:
        return open(target, O_RDONLY);
    case WRITE_TO:
        return open(target, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    case APPEND_TO:
        return open(target, O_WRONLY | O_CREAT | O_APPEND, 0666);
    default:
        errno = EBADF;
        return strlen(target) == 1 && strchr("012", *target) ? dup(*target - '0') : -1;
    }
}

bool redirect(const struct command *command)
{
    for (const struct word *word = command->words; word; word = word->next) {
        if (!word->redirection)
            continue;
        const char *target = expand_word(word->text);
        int file = open_target(word->redirection, target);
        if (file < 0) {
            warn("%s", target);
            return false;
        }
        move_descriptor(file, word->descriptor);
    }
    return true;
}
