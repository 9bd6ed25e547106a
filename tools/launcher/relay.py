"""Moves bytes between descriptors, and never waits past a deadline to do it."""

import os
import select
import time
from collections.abc import Callable
from dataclasses import dataclass

from .errors import TimedOut

CHUNK = 1 << 18
LONGEST_WAIT = 3600.0

Sink = Callable[[bytes], None]


@dataclass(frozen=True)
class Streams:
    """The host descriptors that stand for the guest's. A stdin of None is an empty input."""

    stdin: int | None = 0
    stdout: int = 1
    stderr: int = 2


class Relay:
    def __init__(self, timeout: float | None) -> None:
        self._timeout = timeout
        self._start = time.monotonic()
        self._sources: dict[int, tuple[Sink, int]] = {}

    def watch(self, source: int, sink: Sink, most: int = CHUNK) -> None:
        """Has `step` pass what `source` gives to `sink`. Its end comes once, as empty bytes."""
        self._sources[source] = sink, most

    def forget(self, source: int) -> None:
        self._sources.pop(source, None)

    def watching(self, source: int) -> bool:
        return source in self._sources

    def step(self, wait: float = LONGEST_WAIT) -> bool:
        """Serves each source that is ready within `wait` seconds, and says if there was one."""
        ready = self._poll(list(self._sources), select.POLLIN, wait)
        for source in ready:
            sink, most = self._sources[source]
            data = _read(source, most)
            if not data:
                self.forget(source)
            sink(data)
        return bool(ready)

    def writer(self, target: int) -> Sink:
        """A sink for `target`. A reader that stalls holds the guest up, but not the deadline."""
        def write(data: bytes) -> None:
            rest = memoryview(data)
            while rest:
                if self._poll([target], select.POLLOUT, LONGEST_WAIT):
                    rest = rest[os.write(target, rest[:select.PIPE_BUF]):]
        return write

    def _poll(self, descriptors: list[int], event: int, wait: float) -> list[int]:
        if self._timeout is not None:
            left = self._start + self._timeout - time.monotonic()
            if left <= 0:
                raise TimedOut(f"timed out after {self._timeout:g} s")
            wait = min(wait, left)
        poll = select.poll()
        for descriptor in descriptors:
            poll.register(descriptor, event)
        return [descriptor for descriptor, _ in poll.poll(wait * 1000)]


def _read(source: int, most: int) -> bytes:
    """A terminal that hung up, or an input that cannot be read, has simply ended."""
    try:
        return os.read(source, most)
    except OSError:
        return b""
