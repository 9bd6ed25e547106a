"""The bytes that the launcher writes and reads: archive, swap header, link, recording, keys."""

import io
import os
import re
import socket
import struct

import pytest

from harness import ROOT
from launcher import archive, events, link, qemu, terminal
from launcher.errors import LauncherError, UsageError
from launcher.relay import Relay, Streams
from launcher.scratch import Scratch


@pytest.fixture
def scratch():
    with Scratch() as stack:
        yield stack


def contents(file):
    file.seek(0)
    return file.read()


def event(kind, detail=0, pid=0, a=0):
    return struct.pack("<QBBHIII", 7, kind, detail, pid, a, 0, 0)


def packet(channel, body):
    return struct.pack("<II", channel, len(body)) + body


@pytest.mark.parametrize("module, header, prefix, names", [
    (link, "link.h", "LINK_", "STDOUT STDERR LOG EVENTS WANT_INPUT INPUT EXIT"),
    (events, "event.h", "EVENT_", "FAULT REFERENCE PASS EVICT WRITE_BACK HAND LOST"),
    (archive, "archive.h", "ARCHIVE_", "VERSION MAX_FILES"),
])
def test_constants_agree_with_the_kernels(module, header, prefix, names):
    defined = dict(re.findall(r"(\w+) = (\d+)", (ROOT / "kernel" / "abi" / header).read_text()))
    for name in names.split():
        assert getattr(module, name) == int(defined[prefix + name])


def test_archived_files_start_on_blocks_after_the_table(scratch):
    tree = {f"/file{n:02}": bytes([n]) * (n * 1024) for n in range(16)}
    image = scratch.file()
    size, data = archive.write(tree, image), contents(image)
    assert size == len(data) and size % 4096 == 0
    assert struct.unpack_from("<16sII", data) == (b"FAULTLINE ROOT\n\0", 1, 16)
    for path, _, block, length in struct.iter_unpack("<244sIII", data[256:17 * 256]):
        assert block >= 2 and data[block * 4096:][:length] == tree[path.rstrip(b"\0").decode()]


@pytest.mark.parametrize("tree, complaint", [
    ({"/" + "x" * 243: b""}, "at most 243 bytes"),
    ({f"/{n}": b"" for n in range(1025)}, "at most 1024 files"),
    ({"/bin/sh": b"", "/bin/sh/x": b""}, "/bin/sh is a file"),
])
def test_what_the_archive_cannot_hold_is_refused(tree, complaint):
    with pytest.raises(UsageError, match=complaint):
        archive.check(tree)


def test_the_swap_header_is_mkswaps(scratch):
    image = scratch.file()
    qemu.format_swap(image, 100 * 4096 + 1024)
    data = contents(image)
    assert len(data) == 100 * 4096 and data[4086:4096] == b"SWAPSPACE2"
    assert struct.unpack_from("<III", data, 1024) == (1, 99, 0)


def test_a_recording_past_its_limit_counts_page_events_and_keeps_the_rest():
    file, fault, kill = io.BytesIO(), event(events.FAULT), event(9)
    recording = events.Recording(file, {}, limit=32 + 2 + 3 * 24)
    recording.write(fault + event(events.REFERENCE))
    recording.write(4 * fault + kill)
    recording.write(event(events.EVICT))
    assert file.getvalue() == (b"FAULTLINE EVENTS" + struct.pack("<4I", 1, 24, 2, 0) + b"{}"
                               + 3 * fault + kill + event(events.LOST, a=2)
                               + event(events.LOST, a=1))


def test_a_trace_has_only_references():
    file = io.BytesIO()
    events.Trace(file).write(event(events.REFERENCE, 0x10, 2, 0x8049004) + event(events.FAULT)
                             + event(events.REFERENCE, 0, 0x1a, 0xbffff000))
    assert file.getvalue() == b"# faultline trace 1\n0x000208049004 W\n0x001abffff000 R\n"


class FakeKernel:
    """Stands where QEMU would, at the far end of a link."""

    def __init__(self, scratch, stdin=None):
        self.stdout, self.stderr, self.relay = scratch.file(), scratch.file(), Relay(timeout=60)
        wire = link.Wire(scratch)
        self.port = scratch.inherited[-1]
        streams = Streams(stdin, self.stdout.fileno(), self.stderr.fileno())
        self.link = link.Link(wire, self.relay, streams, [])

    def send(self, data):
        os.write(self.port, data)
        while self.relay.step(0):
            pass


def test_packets_may_be_cut_anywhere(scratch):
    kernel = FakeKernel(scratch)
    for byte in packet(1, b"out") + packet(3, b"log ") + packet(2, b"err") + packet(7, b"*\0\0\0"):
        kernel.send(bytes([byte]))
    assert (contents(kernel.stdout), contents(kernel.stderr)) == (b"out", b"log err")
    assert kernel.link.status == 42


def test_input_comes_as_asked_for_and_then_ends(scratch):
    stdin = scratch.file()
    os.pwrite(stdin.fileno(), b"abcde", 0)
    kernel = FakeKernel(scratch, stdin.fileno())
    for answer in (b"abc", b"de", b"", b""):
        kernel.send(packet(5, struct.pack("<I", 3)))
        assert os.read(kernel.port, 100) == packet(6, answer)


@pytest.mark.parametrize("broken", [packet(99, b""), packet(4, b"half an event")])
def test_a_broken_packet_is_an_error(scratch, broken):
    with pytest.raises(LauncherError, match="broken packet"):
        FakeKernel(scratch).send(broken)


def test_only_ctrl_a_x_is_kept_from_the_guest(scratch):
    user, keys, serial, guest = map(scratch.enter_context,
                                    socket.socketpair() + socket.socketpair())
    relay = Relay(timeout=60)
    keyboard = terminal.Keyboard(relay, keys.fileno(), serial.fileno())
    user.send(b"x\x03\x01\x01x\x01b\x01")
    relay.step()
    keyboard.flush()
    assert guest.recv(100) == b"x\x03\x01x\x01b"
    user.send(b"x")
    with pytest.raises(terminal.Quit):
        relay.step()
