"""The launcher's end of the link to the kernel, which kernel/abi/link.h defines."""

import os
import struct
from collections.abc import Sequence

from . import qemu
from .errors import LauncherError
from .events import EVENT
from .relay import CHUNK, Relay, Sink, Streams
from .scratch import Scratch

STDOUT, STDERR, LOG, EVENTS, WANT_INPUT, INPUT, EXIT = range(1, 8)
HEADER = struct.Struct("<II")
MOST_INPUT = 1 << 15  # an answer always fits in a pipe, so sending it never blocks

# Without ioeventfd, QEMU takes each packet on the guest's own thread, at a repeatable moment.
DEVICE = ["-device", "virtio-serial-pci,ioeventfd=off,max_ports=2,vectors=0",
          "-device", "virtserialport,nr=1,chardev=link"]


class Wire:
    """The link over a socket: a guest that outruns the host waits for it."""

    def __init__(self, scratch: Scratch) -> None:
        self.incoming, chardev = scratch.socket("link")
        self.outgoing = self.incoming
        self.qemu_argv = chardev + DEVICE

    def connect(self, relay: Relay, sink: Sink) -> None:
        relay.watch(self.incoming, sink)

    def step(self, relay: Relay, wait: float) -> bool:
        """Relay.step, with this wire among the sources."""
        return relay.step(wait)


class FileWire(Wire):
    """The link through a file that we follow: the guest never waits, so its time is its own."""

    FOLLOW_SECONDS = 0.005

    def __init__(self, scratch: Scratch) -> None:
        base = scratch.directory() / "link"
        self._names = [base.with_suffix(".in"), base.with_suffix(".out")]
        os.mkfifo(self._names[0])
        self.outgoing = os.open(self._names[0], os.O_RDWR)
        scratch.callback(os.close, self.outgoing)
        self.incoming = scratch.open(self._names[1], "w+b").fileno()
        self.qemu_argv = ["-chardev", f"pipe,id=link,path={qemu.escape(base)}", *DEVICE]

    def connect(self, relay: Relay, sink: Sink) -> None:
        self._sink = sink

    def step(self, relay: Relay, wait: float) -> bool:
        data = os.read(self.incoming, CHUNK)
        if data:
            while self._names:  # QEMU has them open by now
                self._names.pop().unlink()
            self._sink(data)
        return relay.step(0 if data else min(wait, self.FOLLOW_SECONDS)) or bool(data)


class Link:
    """Sorts the kernel's packets by channel, and reads standard input only when asked to."""

    def __init__(self, wire: Wire, relay: Relay, streams: Streams,
                 event_sinks: Sequence[Sink]) -> None:
        self.status: int | None = None
        self._relay, self._stdin, self._event_sinks = relay, streams.stdin, event_sinks
        self._send = relay.writer(wire.outgoing)
        self._pending = b""
        self._channels: dict[int, Sink] = {
            STDOUT: relay.writer(streams.stdout),
            STDERR: relay.writer(streams.stderr),
            LOG: relay.writer(streams.stderr),
            EVENTS: self._save_events,
            WANT_INPUT: self._await_input,
            EXIT: self._exit,
        }
        wire.connect(relay, self._receive)

    def _receive(self, data: bytes) -> None:
        data, start = self._pending + data, 0
        while len(data) - start >= HEADER.size:
            channel, length = HEADER.unpack_from(data, start)
            if channel not in self._channels or (channel == EVENTS and length % EVENT.size):
                raise LauncherError(f"the kernel sent a broken packet (channel {channel}, "
                                    f"{length} bytes)")
            end = start + HEADER.size + length
            if end > len(data):
                break
            self._channels[channel](data[end - length:end])
            start = end
        self._pending = data[start:]

    def _save_events(self, records: bytes) -> None:
        for sink in self._event_sinks:
            sink(records)

    def _await_input(self, body: bytes) -> None:
        if self._stdin is None:
            self._answer(b"")
        else:
            most = min(int.from_bytes(body, "little"), MOST_INPUT)
            self._relay.watch(self._stdin, self._answer, most)

    def _answer(self, data: bytes) -> None:
        if self._stdin is not None:
            self._relay.forget(self._stdin)
        self._send(HEADER.pack(INPUT, len(data)) + data)

    def _exit(self, body: bytes) -> None:
        self.status = int.from_bytes(body, "little")
