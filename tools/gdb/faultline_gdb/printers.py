"""Prints entries and frames, and pointers to them, in words. `print -raw-values --` does not."""

from contextlib import suppress
from typing import NamedTuple

import gdb

from . import kernel, pages
from .kernel import Struct


class Text(NamedTuple):
    text: str

    def to_string(self) -> str:
        return self.text


def _is_descriptor(address: int) -> bool:
    number, rest = divmod(address - kernel.variable("frame_table"), kernel.size_of("frame"))
    return not rest and 0 <= number < kernel.variable("frame_count")


def _pointer_text(target: str | None, address: int) -> str | None:
    """A variable that has not been set yet holds garbage, which is left as it is."""
    if target == "pte_t" and address >= kernel.base():
        return f"{address:#x} ({pages.Entry(kernel.word(address)).summary()})"
    if target == "frame" and _is_descriptor(address):
        state = pages.state_of(Struct("frame", address))
        return f"{address:#x} (frame {pages.frame_number(address)}, {state})"
    return None


def _text(value: gdb.Value) -> str | None:
    is_pointer = value.type.code == gdb.TYPE_CODE_PTR
    kind = value.type.target() if is_pointer else value.type
    if kind.name not in ("pte_t", "frame") or kind.objfile != kernel.objfile():
        return None
    if is_pointer:
        return _pointer_text(kind.name, int(value))
    if kind.name == "pte_t":
        return pages.Entry(int(value)).describe()
    if value.address and _is_descriptor(int(value.address)):
        return pages.describe_frame(Struct("frame", int(value.address)))
    return None


def find_printer(value: gdb.Value) -> Text | None:
    with suppress(gdb.error):
        if text := _text(value):
            return Text(text)
    return None


def install() -> None:
    kernel.objfile().pretty_printers.append(find_printer)
