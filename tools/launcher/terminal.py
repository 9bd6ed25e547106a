"""Lends the user's terminal to the guest's serial port."""

import os
import termios
import tty
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .relay import Relay, Streams

ESCAPE = 0x01  # Ctrl-A


class Quit(Exception):
    """The user typed Ctrl-A x."""


def size(streams: Streams) -> os.terminal_size | None:
    """The terminal's size, if all three streams are a terminal that is ours to take over."""
    if streams.stdin is None or not all(map(os.isatty, vars(streams).values())):
        return None
    with suppress(OSError):  # it may not be our controlling terminal
        if os.tcgetpgrp(streams.stdin) != os.getpgrp():
            return None
    return os.get_terminal_size(streams.stdout)


@contextmanager
def raw(descriptor: int) -> Iterator[None]:
    """Passes every key through, Ctrl-C too. The launcher's own newlines still work."""
    saved = termios.tcgetattr(descriptor)
    try:
        tty.setraw(descriptor, termios.TCSANOW)
        mode = termios.tcgetattr(descriptor)
        mode[tty.OFLAG] = saved[tty.OFLAG]
        termios.tcsetattr(descriptor, termios.TCSANOW, mode)
        yield
    finally:
        with suppress(termios.error):  # after a hang-up there is nothing to restore
            termios.tcsetattr(descriptor, termios.TCSANOW, saved)


class Keyboard:
    """Sends keys to the guest. Ctrl-A x quits, and Ctrl-A twice sends one Ctrl-A."""

    def __init__(self, relay: Relay, keys: int, serial: int) -> None:
        self._serial = serial
        self._escaped = False
        self._unsent = bytearray()
        os.set_blocking(serial, False)
        relay.watch(keys, self._typed)

    def _typed(self, keys: bytes) -> None:
        if not keys:
            raise Quit
        for key in keys:
            if self._escaped and key in b"xX":
                raise Quit
            if self._escaped and key != ESCAPE:
                self._unsent.append(ESCAPE)
            self._escaped = key == ESCAPE and not self._escaped
            if not self._escaped:
                self._unsent.append(key)

    def flush(self) -> bool:
        """Sends what the guest has room for, so a hung one can be quit. Says if keys remain."""
        if self._unsent:
            with suppress(BlockingIOError):
                del self._unsent[:os.write(self._serial, self._unsent)]
        return bool(self._unsent)
