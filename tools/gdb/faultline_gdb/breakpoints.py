"""vm break: stops at one kind of event, for all processes and addresses or for one."""

from typing import NamedTuple

import gdb

from . import forecast, kernel, landmarks, pages, processes, repeats
from .command import BadUsage, Command, number
from .kernel import PAGE_SIZE, TABLE_SPAN, Struct

FILTERS = ("pid", "name", "address")
LOWEST_ADDRESS = 0x10000  # no pid is so high, and nothing can be mapped lower


class Wish(NamedTuple):
    event: str
    pid: int | None = None
    name: str | None = None
    address: int | None = None

    def fits(self, process: Struct, address: int) -> bool:
        size = TABLE_SPAN if self.event in ("large", "split") else PAGE_SIZE
        return (self.pid in (None, process["task.pid"])
                and self.name in (None, process.text("task.name"))
                and (self.address is None or self.address // size == address // size))

    def __str__(self) -> str:
        values = (self.pid, self.name, None if self.address is None else hex(self.address))
        return " ".join([self.event, *(f"{key} {value}" for key, value in zip(FILTERS, values)
                                       if value is not None)])


def parse(words: list[str]) -> Wish:
    if not words or words[0] not in landmarks.EVENTS:
        raise BadUsage(f"There is no event '{words[0]}'." if words else "Name an event.")
    wish = Wish(words[0])
    rest = iter(part for word in words[1:] for part in
                (word.split("=", 1) if word.partition("=")[0] in FILTERS else [word]))
    for key in rest:
        text = next(rest, "") if key in FILTERS else key
        if not text:
            raise BadUsage(f"'{key}' needs a value.")
        if key == "name":
            wish = wish._replace(name=text[:kernel.constant("TASK_NAME_SIZE") - 1])
        elif key == "pid" or (key != "address" and number(text) < LOWEST_ADDRESS):
            wish = wish._replace(pid=number(text))
        else:
            wish = wish._replace(address=number(text))
    if wish.event == "oom" and wish.address is not None:
        raise BadUsage("Running out of memory has no address.")
    return wish


def _argument(name: str, tag: str) -> Struct | None:
    """None if the compiler has optimised it away."""
    value = gdb.newest_frame().read_var(name)
    return None if value.is_optimized_out else Struct(tag, int(value))


def _is_wanted_fault(wish: Wish) -> bool:
    fault = _argument("fault", "fault")
    if not fault:
        return True
    # The kernel calls the same functions to fetch pages for itself, with no trap and no registers.
    is_real = fault["instruction"] or fault["registers"]
    if not is_real or not wish.fits(processes.current(), fault["address"]):
        return False
    if wish.event not in ("file", "large"):
        return True
    space = Struct("space", fault["space"])
    found = forecast.predict(space, fault["address"], bool(fault["write"]))
    return found.is_large if wish.event == "large" else found.kind == "file"


def _is_wanted_frame(wish: Wish) -> bool:
    name = landmarks.FRAME_ARGUMENTS[wish.event]
    frame = None if wish == Wish(wish.event) else _argument(name, "frame")
    return not frame or any(user.process and wish.fits(user.process, user.address)
                            for user in pages.mappings(frame))


def _is_wanted(wish: Wish) -> bool:
    if wish.event == "oom":
        return wish.fits(processes.current(), 0)
    is_about_frame = wish.event in landmarks.FRAME_ARGUMENTS
    return _is_wanted_frame(wish) if is_about_frame else _is_wanted_fault(wish)


class IsEvent(gdb.Function):
    """The condition of a `vm break`. Its argument is the words of that command."""

    def __init__(self) -> None:
        super().__init__("vm_is")

    def invoke(self, *arguments: gdb.Value) -> bool:
        wish = parse(arguments[0].string().split(" "))
        return _is_wanted(wish) and repeats.is_new_hit(wish)


def location(function: str) -> str:
    """With its file, in case the program has a function of the same name."""
    found = kernel.find_symbol(function)
    return f"{found.symtab.filename}:{function}" if found else function


def break_command(words: list[str]) -> None:
    """Stop at a page fault of one kind, at an eviction, or when memory runs out.
    Usage: vm break EVENT [pid PID] [name NAME] [address ADDR]
      zero     the first touch of anonymous memory
      file     a page of a file is mapped
      cow      a write to a shared page is about to copy it
      swap-in  a page comes back from swap
      illegal  a fault is about to become a signal
      any      any page fault, before the handler has looked at it; but see `large`
      large    a fault on a large page, or for one; these come before the handler
      split    a large page is about to become 1024 small ones
      move     a page is about to move to another frame, for compaction or to another node
      evict    a page is about to be evicted; the filters apply to whoever maps it
      oom      a process is about to be killed; the filters apply to the one that wants a frame
    ADDR stands for its whole page. A bare number is a pid if it is below 65536, or else an address.
    This makes an ordinary breakpoint, for `info breakpoints`, `ignore` and `delete`.
    Example: vm break cow name onefault address 0x10002000"""
    wish = parse(words)
    if wish.name and set(wish.name) & set(' "\\'):
        raise BadUsage("A name cannot hold a space, quote or backslash; use the pid.")
    function = landmarks.EVENTS[wish.event]
    breakpoint = gdb.Breakpoint(location(function))
    if breakpoint.pending:
        breakpoint.delete()
        raise gdb.GdbError(f"This kernel has no {function}(); see landmarks.py in tools/gdb.")
    breakpoint.condition = f'$vm_is("{wish}")'


class BeforePanic(gdb.Breakpoint):
    """A panic powers the machine off, and the evidence would go with it."""

    def stop(self) -> bool:
        print("\nThe kernel is about to panic. `bt` shows where; `continue` prints the cause.")
        return True


def install() -> None:
    IsEvent()
    Command("break", break_command, needs_kernel=False, choices=[*landmarks.EVENTS, *FILTERS])
    for function in landmarks.PANICS:
        BeforePanic(location(function), internal=True)
