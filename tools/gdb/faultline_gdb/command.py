"""The `vm` prefix, and what its commands share: arguments, errors and layout."""

import inspect
import shutil
import textwrap
from collections.abc import Callable, Iterable, Sequence

import gdb

from . import kernel, processes

Handler = Callable[[list[str]], None]
LABEL_WIDTH = 11
WIDEST_TEXT = 100


class BadUsage(Exception):
    """The arguments do not fit the command's usage line."""


class Prefix(gdb.Command):
    """Look at Faultline's virtual memory.
`help vm COMMAND` says more about each, and docs/gdb.md has a walk-through."""

    def __init__(self) -> None:
        super().__init__("vm", gdb.COMMAND_USER, gdb.COMPLETE_NONE, True)

    def invoke(self, argument: str, from_tty: bool) -> None:
        if argument:
            raise gdb.GdbError(f"There is no `vm {argument.split()[0]}`; `vm` lists the commands.")
        gdb.execute("help vm")


class Command(gdb.Command):
    """Runs a handler, whose docstring is the help: a summary, a "Usage:" line, and the rest."""

    def __init__(self, name: str, handler: Handler, needs_kernel: bool = True,
                 choices: Iterable[str] = (), splits: bool = True) -> None:
        self.__doc__ = inspect.getdoc(handler) or ""
        self._usage = self.__doc__.splitlines()[1]
        self._handler, self._needs_kernel, self._splits = handler, needs_kernel, splits
        self._choices = list(choices)
        super().__init__(f"vm {name}", gdb.COMMAND_USER)

    def invoke(self, argument: str, from_tty: bool) -> None:
        self.dont_repeat()
        processes.forget_file_names()
        try:
            if self._needs_kernel:
                require_kernel()
            self._handler(gdb.string_to_argv(argument) if self._splits else [argument])
        except BadUsage as error:
            raise gdb.GdbError(f"{error}\n{self._usage}") from None
        except gdb.error as error:
            raise gdb.GdbError(str(error)) from None

    def complete(self, text: str, word: str) -> list[str]:
        """GDB begins a new word after a hyphen, so only that part of a choice is returned."""
        typed = text.rpartition(" ")[2]
        return [choice[len(typed) - len(word or ""):] for choice in self._choices
                if choice.startswith(typed)]


def require_kernel() -> None:
    if not gdb.selected_inferior().threads():
        raise gdb.GdbError("The machine is not running.")
    if not kernel.has_started():
        raise gdb.GdbError("The kernel has not started yet. Try `vm break any`, then `continue`.")


def number(expression: str) -> int:
    """Evaluates an argument, which may be any expression: 0x1000, fault->address, &array[3]."""
    value = gdb.parse_and_eval(expression)
    if value.type.strip_typedefs().code in (gdb.TYPE_CODE_ARRAY, gdb.TYPE_CODE_FUNC):
        value = value.address
    if not -(1 << 31) <= int(value) <= kernel.ADDRESS_MASK:
        raise BadUsage(f"{expression} does not fit in 32 bits.")
    return int(value) & kernel.ADDRESS_MASK


def numbers(words: list[str], most: int) -> list[int | None]:
    """Exactly `most` values, with None for those that were left out."""
    if len(words) > most:
        raise BadUsage("Too many arguments.")
    return [*map(number, words), *[None] * (most - len(words))]


def show(label: str, text: str) -> None:
    width = min(shutil.get_terminal_size((WIDEST_TEXT, 0)).columns - 1, WIDEST_TEXT)
    print(textwrap.fill(text, width, initial_indent=label.ljust(LABEL_WIDTH),
                        subsequent_indent=" " * LABEL_WIDTH, break_on_hyphens=False))


def table(headings: Sequence[str], rows: Iterable[Sequence[int | str]]) -> None:
    """Numbers go to the right of their columns, and text to the left."""
    lines: list[Sequence[int | str]] = [headings, *rows]
    columns = [(">" if any(isinstance(cell, int) for cell in column) else "<",
                max(len(str(cell)) for cell in column)) for column in zip(*lines)]
    for line in lines:
        print("  ".join(f"{cell:{side}{width}}"
                        for cell, (side, width) in zip(line, columns)).rstrip())
