"""Reads the kernel's variables. Layouts and constants come from its debug information.

Names are looked up in the kernel's file alone: a program may have a `struct frame` of its own.
"""

import os
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import gdb

from . import landmarks

PAGE_SIZE = 4096
WORD = 4
REGISTERS = ("eip", "esp", "ebp", "eax", "ebx", "ecx", "edx", "esi", "edi")
TABLE_ENTRIES = PAGE_SIZE // WORD
TABLE_SPAN = TABLE_ENTRIES * PAGE_SIZE
ADDRESS_MASK = 0xFFFFFFFF
CR0_PAGING = 1 << 31


@cache
def objfile() -> gdb.Objfile:
    for candidate in gdb.objfiles():
        if candidate.lookup_global_symbol("frame_table"):
            return candidate
    raise gdb.GdbError("Load the kernel first: file build/kernel/debug/faultline.elf")


def path() -> str:
    return os.path.abspath(objfile().filename or "")


@cache
def find_symbol(name: str, domain: int = gdb.SYMBOL_VAR_DOMAIN) -> gdb.Symbol | None:
    """Link-time optimisation leaves two symbols for some variables, one of them with no address."""
    api: Any = gdb  # the type stubs lack lookup_static_symbols
    found: list[gdb.Symbol] = [
        each for each in (objfile().lookup_global_symbol(name, domain),
                          *api.lookup_static_symbols(name, domain))
        if each and each.symtab.objfile == objfile()]
    found.sort(key=lambda each: each.addr_class == gdb.SYMBOL_LOC_OPTIMIZED_OUT)
    return found[0] if found else None


def symbol(name: str, domain: int = gdb.SYMBOL_VAR_DOMAIN) -> gdb.Symbol:
    found = find_symbol(name, domain)
    if not found:
        raise gdb.GdbError(f"This kernel has no `{name}`. Was it renamed, or optimised away?")
    return found


def tagged_type(tag: str) -> gdb.Type:
    """The struct or enum of that name."""
    found = symbol(tag, gdb.SYMBOL_STRUCT_DOMAIN).type
    assert found
    return found


def variable(name: str) -> int:
    return int(symbol(name).value())


constant = cache(variable)


def address_of(name: str) -> int:
    return int(symbol(name).value().address)


@cache
def label(name: str) -> int:
    """The address of a label in an assembly file."""
    return int(gdb.parse_and_eval(f"(unsigned long) &{name}"))


def base() -> int:
    """Where programs end and the direct map begins. The kernel lies in its first large page."""
    return label(landmarks.BOOT_ENTRY) // TABLE_SPAN * TABLE_SPAN


@cache
def enum_word(tag: str, value: int) -> str:
    """FAULT_SWAP_IN as "swap-in"."""
    names = {field.enumval: field.name or "" for field in tagged_type(tag).fields()}
    return names.get(value, f"_{value}").partition("_")[2].lower().replace("_", "-")


def register(name: str) -> int:
    return int(gdb.newest_frame().read_register(name)) & ADDRESS_MASK


def registers() -> list[int]:
    return [register(name) for name in REGISTERS]


def is_kernel_frame(frame: gdb.Frame) -> bool:
    return int(frame.pc()) >= base()


def is_paging() -> bool:
    """Whether the kernel's addresses mean anything yet."""
    return bool(gdb.selected_inferior().threads() and register("cr0") & CR0_PAGING)


def has_started() -> bool:
    return is_paging() and bool(variable("frame_table"))


def read(address: int, size: int) -> bytes:
    return bytes(gdb.selected_inferior().read_memory(address, size))


def word(address: int) -> int:
    return int.from_bytes(read(address, WORD), "little")


def string(address: int) -> str:
    pointer = gdb.Value(address).cast(gdb.lookup_type("char").pointer())
    return printable(pointer.string("utf-8", "replace"))


def printable(text: str) -> str:
    """Programs choose their own names, which must not reach the terminal as controls."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


class Member(NamedTuple):
    first_bit: int
    bits: int

    @property
    def offset(self) -> int:
        return self.first_bit // 8


def _members(kind: gdb.Type, prefix: str, first_bit: int) -> Iterator[tuple[str, Member]]:
    for field in kind.fields():
        assert field.type
        inner, position = field.type.strip_typedefs(), first_bit + field.bitpos
        if field.name:
            yield prefix + field.name, Member(position, field.bitsize or 8 * inner.sizeof)
        if inner.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
            yield from _members(inner, f"{prefix}{field.name}." if field.name else prefix, position)


@cache
def layout(tag: str) -> dict[str, Member]:
    """The members of a struct, nested ones under names such as "io.block"."""
    return dict(_members(tagged_type(tag), "", 0))


@cache
def size_of(tag: str) -> int:
    return tagged_type(tag).sizeof


class Struct:
    """A copy of a struct. It is fetched whole, because each read is a round trip to QEMU."""

    def __init__(self, tag: str, address: int, data: bytes | None = None) -> None:
        self.tag, self.address = tag, address
        self._data = data or read(address, size_of(tag))

    def __getitem__(self, name: str) -> int:
        """A member, as an unsigned number."""
        first_bit, bits = self._member(name)
        span = self._data[first_bit // 8:(first_bit + bits + 7) // 8]
        return int.from_bytes(span, "little") >> first_bit % 8 & (1 << bits) - 1

    def _member(self, name: str) -> Member:
        if name not in layout(self.tag):
            raise gdb.GdbError(f"This kernel's struct {self.tag} has no `{name}`. Was it renamed?")
        return layout(self.tag)[name]

    def address_of(self, name: str) -> int:
        return self.address + self._member(name).offset

    def _bytes(self, name: str) -> bytes:
        return self[name].to_bytes(self._member(name).bits // 8, "little")

    def text(self, name: str) -> str:
        return printable(self._bytes(name).partition(b"\0")[0].decode(errors="replace"))

    def words(self, name: str) -> list[int]:
        return list(memoryview(self._bytes(name)).cast("I"))

    def follow(self, name: str, tag: str) -> "Struct | None":
        return Struct(tag, self[name]) if self[name] else None


def global_struct(name: str) -> Struct:
    kind = symbol(name).type
    assert kind and kind.tag
    return Struct(kind.tag, address_of(name))


def array(tag: str, address: int, count: int) -> Iterator[Struct]:
    size, batch = size_of(tag), 1024
    for first in range(0, count, batch):
        start = address + first * size
        data = read(start, min(batch, count - first) * size)
        for offset in range(0, len(data), size):
            yield Struct(tag, start + offset, data[offset:offset + size])


def container(address: int, tag: str, member: str) -> Struct:
    return Struct(tag, address - layout(tag)[member].offset)


def items(head: int, tag: str, member: str = "link") -> Iterator[Struct]:
    """The structs on a list. It may be half way through a change, so a loop ends it too."""
    seen = {0, head}
    link = Struct("list", head)["next"]
    while link not in seen:
        seen.add(link)
        item = container(link, tag, member)
        yield item
        link = item[f"{member}.next"]


def quote(file: str) -> str:
    return '"' + file.replace("\\", "\\\\").replace('"', '\\"') + '"'


def add_symbols(file: str, shift: int = 0) -> None:
    gdb.execute(f"add-symbol-file {quote(file)}" + (f" -o {shift:#x}" if shift else ""),
                to_string=True)
