"""Stops when a program crashes, and shows the line in its own source.

QEMU knows nothing of signals, so the stop is in the kernel, on the way to ending the process. Its
memory is still whole, and the frames beyond the trap are those of the program.
"""

import itertools
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import gdb

from . import breakpoints, kernel, landmarks, processes, programs, repeats, unwind

SIGNALS = {4: "SIGILL", 5: "SIGTRAP", 6: "SIGABRT", 7: "SIGBUS", 8: "SIGFPE", 11: "SIGSEGV"}
LIBRARY_HEADER = re.compile(r"^/usr/(.*/)?include/|/include/c\+\+/")
DEEPEST_SEARCH, MOST_CALLERS = 64, 8


class StopOnCrash(gdb.Parameter):
    """A crash is a fault or an abort() that kills a process."""

    set_doc = "Set whether to stop when a program crashes."
    show_doc = "Show whether to stop when a program crashes."

    def __init__(self) -> None:
        super().__init__("stop-on-crash", gdb.COMMAND_RUNNING, gdb.PARAM_BOOLEAN)
        self.value = True


class AtCrash(gdb.Breakpoint):
    is_hit = False

    def stop(self) -> bool:
        self.is_hit = bool(gdb.parameter("stop-on-crash")) and repeats.is_new_hit(landmarks.CRASH)
        return self.is_hit

    def on_stop(self, _event: object) -> None:
        if self.is_hit:
            self.is_hit = False
            _show_crash()


def _program_frames() -> Iterator[gdb.Frame]:
    frame: gdb.Frame | None = gdb.newest_frame()
    while frame:
        if not kernel.is_kernel_frame(frame):
            yield frame
        frame = None if frame.name() == "main" else frame.older()


def _is_own(frame: gdb.Frame) -> bool:
    """Whether it is in the program's own source, and not in a library's."""
    table = frame.find_sal().symtab
    file = os.path.normpath(table.fullname()) if table else ""
    return os.path.isfile(file) and not LIBRARY_HEADER.search(file)


def _show_crash() -> None:
    process = processes.current()
    print(f"\n{processes.title(process)} has crashed with {SIGNALS[process['fatal_signal']]}.")
    if processes.program_path(process) != programs.loaded():
        print("Its symbols are not loaded: see `vm bt` and `vm program`.")
        return
    frames = list(itertools.islice(_program_frames(), DEEPEST_SEARCH))
    own = [frame for frame in frames if _is_own(frame)] or frames[:1]
    if own:
        gdb.execute(f"frame {own[0].level()}")
    if own and _is_own(own[0]):
        gdb.execute("info locals")
    for caller, _ in itertools.groupby(map(unwind.place_of, own[1:1 + MOST_CALLERS])):
        print(f"called from {caller}")
    print("`bt`, `up` and `print` show more; `continue` lets it die.")


class FrameId(NamedTuple):
    sp: gdb.Value
    pc: gdb.Value


class AfterNullCall:
    """A call through a null pointer has pushed its return address and nothing else. GDB would go
    by the frame pointer, and miss the function that made the call."""

    name, enabled = "faultline-null-call", True

    def __call__(self, pending: Any) -> Any:
        eip, esp = pending.read_register("eip"), pending.read_register("esp")
        if int(eip) != 0 or not kernel.has_started():
            return None
        frame = pending.create_unwind_info(FrameId(esp, eip))
        frame.add_saved_register("eip", gdb.Value(kernel.word(int(esp))).cast(eip.type))
        frame.add_saved_register("esp", esp + kernel.WORD)
        for name in ("ebx", "ebp", "esi", "edi"):
            frame.add_saved_register(name, pending.read_register(name))
        return frame


def install() -> None:
    StopOnCrash()
    at_crash = AtCrash(breakpoints.location(landmarks.CRASH), internal=True)
    at_crash.silent = True
    gdb.events.stop.connect(at_crash.on_stop)
    file: Any = kernel.objfile()  # the type stubs want a subclass of a class that they lack
    file.frame_unwinders.append(AfterNullCall())
