/* Starting programs and reading how they ended, as init, the shell and nice all must. */
#pragma once

#include <stdnoreturn.h>

enum { STATUS_CANNOT_RUN = 126, STATUS_NOT_FOUND = 127, STATUS_SIGNAL_BASE = 128 };

/* Becomes the program argv[0], looked up in $PATH unless it has a slash. If that fails, says why
 * and exits with STATUS_NOT_FOUND or STATUS_CANNOT_RUN. */
noreturn void become_program(char *const argv[]);

/* Turns what wait() reported into an exit status: the program's own, or 128 + its signal. */
int exit_status_of(int wait_status);

/* Sets what the signals that a terminal sends do: SIG_IGN or SIG_DFL. */
void set_terminal_signals(void (*action)(int));
