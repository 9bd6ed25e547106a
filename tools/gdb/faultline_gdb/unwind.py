"""Lets GDB unwind through the kernel's assembly, and so through a trap into the program.

nasm writes no call frame information, so we work it out from the instructions and give it to GDB
as a symbol file. An unwinder in Python would not do: it cannot mark a frame as an interruption.
GDB would take the program's stack, which lies below the kernel's, for a corrupt one, and would
look up the instruction before the one that faulted.
"""

import atexit
import re
import tempfile
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, cast

import gdb

from . import dwarf, kernel, landmarks
from .kernel import WORD, Struct

PUSHA = ("eax", "ecx", "edx", "ebx", "kernel_esp", "ebp", "esi", "edi")
KEPT_BY_CALLS = ("eip", "ebx", "ebp", "esi", "edi")
KEPT_BY_TRAPS = tuple(name for name in dwarf.REGISTERS if name != "esp")

Rule = tuple[range, bool, bytes]


class Step(NamedTuple):
    """An instruction, and what is on the stack before it runs: a name for each word."""

    span: range
    stack: tuple[str, ...]


def _stack_after(text: str, stack: tuple[str, ...]) -> tuple[str, ...]:
    name, _, operands = text.partition(" ")
    if name.startswith("push"):
        return stack + (PUSHA if name == "pusha" else (operands.strip(" %"),))
    if name.startswith("pop"):
        return stack[:-len(PUSHA) if name == "popa" else -1]
    moved = re.fullmatch(r"(add|sub|lea) +\$?(0x\w+)(\(%esp\))?,%esp", text)
    words = int(moved[2], 16) // WORD if moved else 0
    return stack + ("",) * words if name == "sub" else stack[:len(stack) - words]


def _instruction(address: int) -> tuple[range, str]:
    found = gdb.selected_inferior().architecture().disassemble(address)[0]
    return range(address, address + cast(int, found["length"])), str(found["asm"]).strip()


def _trace(start: int, stack: tuple[str, ...], stop: int = 0) -> list[Step]:
    """Follows every branch from `start`, up to a return or `stop`."""
    steps: dict[int, Step] = {}
    pending = [(start, stack)]
    while pending:
        address, stack = pending.pop()
        if address in steps or address == stop:
            continue
        span, text = _instruction(address)
        steps[address] = Step(span, stack)
        if jump := re.match(r"j\w+ +(0x\w+)", text):
            pending.append((int(jump[1], 16), stack))
        if not re.match("jmp|i?ret", text):
            pending.append((span.stop, _stack_after(text, stack)))
    return list(steps.values())


def _saved(stack: tuple[str, ...], wanted: tuple[str, ...]) -> tuple[int, dict[str, int]]:
    """The stack's depth, and that of each of the wanted registers on it."""
    return len(stack) * WORD, {name: (stack.index(name) + 1) * WORD
                               for name in wanted if name in stack}


def _pushed_down_to(member: str) -> tuple[str, ...]:
    """The words of a trap frame that every trap pushes, as far as `member`."""
    names = list(kernel.layout("trap_frame"))
    return tuple(reversed(names[names.index(member):names.index("esp")]))


@cache
def _trap_steps() -> list[Step]:
    return _trace(kernel.label(landmarks.TRAP_ENTRY), _pushed_down_to("vector"))


def _stubs() -> range:
    return range(kernel.label(landmarks.TRAP_STUBS), kernel.label(landmarks.TRAP_ENTRY))


def _stub_rules() -> Iterator[Rule]:
    """To GDB a stub is a function that the program called, so that `next` steps over a fault."""
    whole = _pushed_down_to("vector")
    for start in _stubs()[::kernel.constant("VECTOR_STUB_BYTES")]:
        steps = _trace(start, (), stop=_stubs().stop)
        for step in steps:
            yet_to_push = len(steps[-1].stack) - len(step.stack)
            stack = whole[:len(whole) - yet_to_push]
            yield step.span, False, dwarf.trap_as_call_rules(*_saved(stack, KEPT_BY_TRAPS))


def _entry_rules() -> Iterator[Rule]:
    """A new stack is made to return to trap_return. GDB looks up the byte before: it ends there."""
    fresh = kernel.label(landmarks.TRAP_RETURN)
    for span, stack in _trap_steps():
        rules = dwarf.trap_rules(*_saved(stack, KEPT_BY_TRAPS))
        yield range(span.start, span.stop - (span.stop == fresh)), True, rules
    yield range(fresh - 1, fresh), False, dwarf.OUTERMOST


def _routine_rules() -> Iterator[Rule]:
    for name in landmarks.ROUTINES:
        try:
            steps = _trace(kernel.label(name), ("eip",))
        except gdb.error:
            continue  # this kernel does without it
        for span, stack in steps:
            yield span, False, dwarf.rules(*_saved(stack, KEPT_BY_CALLS))


@cache
def _boot_code() -> range:
    """It ends with a call that never returns."""
    start = kernel.label(landmarks.BOOT_ENTRY)
    span, text = _instruction(start)
    while not text.startswith("call"):
        span, text = _instruction(span.stop)
    return range(start, span.stop)


def install() -> None:
    flavour = gdb.parameter("disassembly-flavor")
    gdb.execute("set disassembly-flavor att")
    rules = [*_stub_rules(), *_entry_rules(), *_routine_rules(),
             (_boot_code(), False, dwarf.OUTERMOST)]
    gdb.execute(f"set disassembly-flavor {flavour}")
    file = tempfile.NamedTemporaryFile(prefix="faultline-unwind-")
    atexit.register(file.close)  # GDB reads it only when it first needs it
    file.write(dwarf.elf_file(dwarf.debug_frame(rules)))
    file.flush()
    kernel.add_symbols(file.name)


def trap_frame_of(frame: gdb.Frame) -> Struct | None:
    """What the trap saved, if `frame` is a trap's. Words that are not yet pushed are garbage."""
    if frame.type() != gdb.SIGTRAMP_FRAME:
        return None
    for span, stack in _trap_steps():
        if span.start == int(frame.pc()):
            base = (int(frame.read_register("esp")) & kernel.ADDRESS_MASK) + len(stack) * WORD
            return kernel.container(base, "trap_frame", "esp")
    return None


def is_past_end_of_stack(frame: gdb.Frame) -> bool:
    """Whether it only stands for the word that lies where a first function's caller would."""
    newer = frame.newer()
    if not newer or not kernel.is_kernel_frame(newer):
        return False
    if newer.type() == gdb.SIGTRAMP_FRAME or int(newer.pc()) in _stubs():
        return False
    ends = (kernel.label(landmarks.TRAP_RETURN), _boot_code().stop)
    return int(frame.pc()) in ends or not kernel.is_kernel_frame(frame)


def frames() -> Iterator[gdb.Frame]:
    """The kernel's frames, innermost first."""
    frame: gdb.Frame | None = gdb.newest_frame()
    while frame and kernel.is_kernel_frame(frame):
        yield frame
        frame = frame.older()


def place_of(frame: gdb.Frame) -> str:
    where = frame.find_sal()
    line = f" at {where.symtab.filename}:{where.line}" if where.symtab else ""
    return f"{frame.name() or '??'}{line}"
