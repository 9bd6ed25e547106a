"""vm type: GDB has the terminal, so the guest's standard input is a pipe from the launcher."""

import os

import gdb

from .command import Command

VARIABLE = "FAULTLINE_GUEST_INPUT"  # names our end of the pipe


def type_command(words: list[str]) -> None:
    """Send a line to the guest's standard input.
    Usage: vm type TEXT | vm type --eof
    The guest reads it when it next runs. With no COMMAND, that is how to talk to the shell; Ctrl-C
    then brings you back to GDB. --eof ends the input. For a real console, see `--wait` in
    `faultline debug --help`.
    Example: vm type onefault cow"""
    if VARIABLE not in os.environ:
        raise gdb.GdbError("The guest's input has ended, or comes from the launcher's terminal.")
    if words == ["--eof"]:
        os.close(int(os.environ.pop(VARIABLE)))
        return
    line = os.fsencode(words[0]) + b"\n"
    try:
        if os.write(int(os.environ[VARIABLE]), line) < len(line):
            raise BlockingIOError
    except BlockingIOError:
        raise gdb.GdbError("The guest's input is full: `continue`, so that it can read.") from None


def install() -> None:
    if VARIABLE in os.environ:
        os.set_blocking(int(os.environ[VARIABLE]), False)
        os.set_inheritable(int(os.environ[VARIABLE]), False)
    Command("type", type_command, needs_kernel=False, splits=False)
