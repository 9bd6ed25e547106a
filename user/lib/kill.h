/* The kill command, which is both a program and built into the shell. */
#pragma once

#include <stdbool.h>

/* Signals the process, or the group if it is negative, that `target` numbers; or says why not. */
bool kill_numbered(const char *target, int signal);

/* Does `kill [-SIGNAL] TARGET...`, calling `send` for each target. Returns the exit status. */
int kill_command(char **argv, bool (*send)(const char *target, int signal));
