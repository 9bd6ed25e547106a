"""Keeps the right program's symbols loaded.

Every program lies at the same addresses, so only one can be loaded at a time, and a breakpoint in
one would stop them all. At each stop we load the program of the current process, unless there are
breakpoints in the one that is loaded; and those breakpoints get a condition. A program's
shared libraries come and go with it, at the addresses where the process has mapped them.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import gdb

from launcher import elf

from . import breakpoints, kernel, landmarks, processes
from .command import BadUsage, Command
from .kernel import Struct

IN_PROGRAM = "$vm_in_program()"
FAULT_COUNTS = ("minor_faults", "major_faults", "traps")

_files: dict[str, str] = {}  # the host's copy of each program that was added to the guest
_loaded: str | None = None  # the guest's path
_shifts: dict[str, int] = {}  # the host's files that GDB holds, and how far each is moved
_libraries: dict[range, str] = {}  # where the code of each library is, and its path in the guest


def loaded() -> str | None:
    return _loaded


def library_at(address: int) -> str | None:
    return next((path for span, path in _libraries.items() if address in span), None)


def _host_file(path: str) -> tuple[str, elf.Headers] | None:
    """Beside kernel/FLAVOUR/, the build keeps the standard programs' symbols in user/, and the
    standard libraries in root/lib/."""
    folder = "user" if path.startswith("/bin/") else "root/lib"
    standard = Path(kernel.path()).parent.parent.parent / folder / path[len("/bin/"):]
    file = _files.get(path, str(standard) if path.startswith(("/bin/", "/lib/")) else "")
    headers = elf.read(Path(file)) if os.path.isfile(file) else None
    return (file, headers) if headers else None


def _hold(program: str | None, shifts: dict[str, int], libraries: dict[range, str]) -> None:
    global _loaded, _shifts, _libraries
    waiting = [each for each in gdb.breakpoints() if each.pending]
    for file, _ in _shifts.items() - shifts.items():
        gdb.execute(f"remove-symbol-file {kernel.quote(file)}", to_string=True)
    for file, shift in shifts.items():
        if _shifts.get(file) != shift:
            kernel.add_symbols(file, shift)
    _loaded, _shifts, _libraries = program, shifts, libraries
    for each in waiting:  # not sooner: GDB disables a pending breakpoint that is given a condition
        _confine(each)


def _mapped_libraries(process: Struct) -> Iterator[tuple[Struct, str]]:
    space, program = processes.space_of(process), Struct("node", process["program"])["object"]
    for region in processes.regions(space):
        if region["protection"] & processes.PROT_EXEC and region["object"] not in (0, program):
            yield region, processes.region_name(space, region)


def load(program: str | None, process: Struct | None = None) -> None:
    """With the libraries of `process`, which runs it. A program whose file we lack leaves none
    loaded, which is better than the wrong one."""
    if not program or not (found := _host_file(program)):
        _hold(None, {}, {})
        return
    file, headers = found
    shifts = {file: kernel.constant("ELF_PIE_BASE") if headers.is_movable else 0}
    libraries = {}
    for region, path in _mapped_libraries(process) if process else ():
        libraries[range(region["start"], region["end"])] = path
        if library := _host_file(path):
            own = library[1].address_of(region["first_index"] * kernel.PAGE_SIZE)
            shifts.setdefault(library[0], region["start"] - own)
    _hold(program, shifts, libraries)
    if headers.loader:
        _watch_for_libraries()


@contextmanager
def borrowed(process: Struct) -> Iterator[None]:
    """Loads the symbols of a process for the length of the block."""
    before = _loaded, _shifts, _libraries
    try:
        load(processes.program_path(process), process)
        yield
    finally:
        _hold(*before)


class AfterLibrary(gdb.Breakpoint):
    """Loads a library's symbols in time for a breakpoint that waits for them. Never stops."""

    def stop(self) -> bool:
        process = processes.current()
        if _loaded and processes.program_path(process) == _loaded:
            load(_loaded, process)
        return False


@cache
def _watch_for_libraries() -> None:
    """Each hit is a round trip to GDB, so it is armed only while the program has a breakpoint."""
    gdb.execute("set breakpoint pending on")
    watcher = AfterLibrary(breakpoints.location(landmarks.LIBRARY_MAPPED), internal=True)

    def arm(_breakpoint: object = None) -> None:
        if watcher.enabled != _has_breakpoints():
            watcher.enabled = not watcher.enabled

    arm()
    gdb.events.breakpoint_created.connect(arm)
    gdb.events.breakpoint_modified.connect(arm)
    gdb.events.stop.connect(arm)


def _has_breakpoints() -> bool:
    """In the program that is loaded, or waiting for one of its libraries."""
    return any(each.enabled and (each.pending or IN_PROGRAM in (each.condition or ""))
               for each in gdb.breakpoints())


def _is_in_program(breakpoint: gdb.Breakpoint) -> bool:
    if not breakpoint.location or not breakpoint.visible:
        return False
    try:
        places = gdb.decode_line(breakpoint.location)[1] or ()
    except gdb.error:
        return False
    return bool(places) and all(place.pc < kernel.base() for place in places)


def _confine(breakpoint: gdb.Breakpoint) -> None:
    condition = breakpoint.condition
    if _loaded and _is_in_program(breakpoint):
        breakpoint.condition = f"{IN_PROGRAM} && ({condition})" if condition else IN_PROGRAM


class InProgram(gdb.Function):
    """True if the current process runs the program whose symbols are loaded.
    False for an instruction that is run again after a fault, so that it stops only once."""

    def __init__(self) -> None:
        super().__init__("vm_in_program")
        self._last_hits: dict[int, tuple[list[int], int]] = {}  # by pid: registers, and faults

    def invoke(self, *arguments: gdb.Value) -> bool:
        if not kernel.has_started():
            return False
        process = processes.current()
        return processes.program_path(process) == loaded() and not self._is_retry(process)

    def _is_retry(self, process: Struct) -> bool:
        """Whether the instruction of the last hit has faulted, and now runs again."""
        registers = kernel.registers()
        faults = sum(process[f"task.usage.{name}"] for name in FAULT_COUNTS)
        last_registers, last_faults = self._last_hits.get(process["task.pid"], ([], 0))
        self._last_hits[process["task.pid"]] = registers, faults
        if registers != last_registers or faults == last_faults:
            return False
        trap = Struct("trap_frame", process["stack_top"] - kernel.size_of("trap_frame"))
        return registers == [trap[name] for name in kernel.REGISTERS]


def follow_process(_event: object = None) -> None:
    if not kernel.has_started():
        return
    process = processes.current()
    program = processes.program_path(process)
    if program and (program == _loaded or not _has_breakpoints()):
        load(program, process)


def program_command(words: list[str]) -> None:
    """Load the symbols of a program, so as to set breakpoints in it.
    Usage: vm program [NAME [FILE]]
    NAME is its path in the guest, from /bin. With FILE, only note that this host file has its
    symbols. With neither, say which program is loaded. Each stop loads the program of the current
    process, unless there is a breakpoint in the one that is loaded."""
    if len(words) > 2:
        raise BadUsage("Too many arguments.")
    program = os.path.normpath(os.path.join("/bin", words[0])) if words else None
    if program and words[1:]:
        if not os.path.isfile(file := os.path.abspath(os.path.expanduser(words[1]))):
            raise BadUsage(f"There is no file {words[1]}.")
        _files[program] = file
        return
    if program and not _host_file(program):
        raise BadUsage(f"No file is known to have the symbols of {program}.")
    if program and program != _loaded:
        is_current = kernel.has_started() and processes.program_path(processes.current()) == program
        load(program, processes.current() if is_current else None)
    print(f"The symbols of {loaded() or 'no program'} are loaded.")


def install() -> None:
    InProgram()
    Command("program", program_command, needs_kernel=False)
    gdb.events.breakpoint_created.connect(_confine)
    # The hook runs before GDB says where it has stopped. The event serves if a user replaces it.
    gdb.execute(f"define hook-stop\npython __import__('sys').modules['{__name__}']"
                ".follow_process()\nend")
    gdb.events.stop.connect(follow_process)
