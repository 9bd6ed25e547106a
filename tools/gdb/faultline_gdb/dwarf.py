"""Writes DWARF call frame information, in an ELF file that holds nothing else."""

import struct
from collections.abc import Iterable, Mapping

REGISTERS = {"eax": 0, "ecx": 1, "edx": 2, "ebx": 3, "esp": 4, "ebp": 5, "esi": 6, "edi": 7,
             "eip": 8, "eflags": 9, "cs": 41}

CFA_OFFSET_EXTENDED, CFA_UNDEFINED, CFA_DEF_CFA = 0x05, 0x07, 0x0C
CFA_DEF_CFA_EXPRESSION, CFA_EXPRESSION, CFA_VAL_EXPRESSION = 0x0F, 0x10, 0x16
OP_DEREF, OP_DUP, OP_AND, OP_MINUS = 0x06, 0x12, 0x1A, 0x1C
OP_BRA, OP_SKIP, OP_LIT0, OP_BREG_ESP = 0x28, 0x2F, 0x30, 0x74

OUTERMOST = bytes([CFA_DEF_CFA, REGISTERS["esp"], 0, CFA_UNDEFINED, REGISTERS["eip"]])


def _leb128(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _leb128(value >> 7)


def rules(depth: int, saved: Mapping[str, int]) -> bytes:
    """The frame's base is `depth` bytes above esp, and each saved register so far below it."""
    return bytes([CFA_DEF_CFA, REGISTERS["esp"]]) + _leb128(depth) + b"".join(
        bytes([CFA_OFFSET_EXTENDED, REGISTERS[name]]) + _leb128(below)
        for name, below in saved.items())


def _interrupted_esp(cs_below: int) -> list[int]:
    """After a trap from user mode, the old esp is stored at the base; otherwise it is the base."""
    return [OP_DUP, OP_LIT0 + cs_below, OP_MINUS, OP_DEREF, OP_LIT0 + 3, OP_AND,
            OP_BRA, 3, 0, OP_SKIP, 1, 0, OP_DEREF]


def trap_rules(depth: int, saved: Mapping[str, int]) -> bytes:
    """As `rules`, where the base is the top of what every trap pushes."""
    esp = _interrupted_esp(saved["cs"])
    return rules(depth, saved) + bytes([CFA_VAL_EXPRESSION, REGISTERS["esp"], len(esp), *esp])


def trap_as_call_rules(depth: int, saved: Mapping[str, int]) -> bytes:
    """The same, but the frame claims to lie on the interrupted stack, as a callee's would."""
    base = [OP_BREG_ESP, depth, *_interrupted_esp(saved["cs"])]
    return bytes([CFA_DEF_CFA_EXPRESSION, len(base), *base]) + b"".join(
        bytes([CFA_EXPRESSION, REGISTERS[name], 2, OP_BREG_ESP, depth - below])
        for name, below in saved.items())


def _record(body: bytes) -> bytes:
    body += bytes(-len(body) % 4)
    return struct.pack("<I", len(body)) + body


def _common_entry(augmentation: bytes) -> bytes:
    version, code_unit, data_unit_minus_one = 1, 1, 0x7F
    return _record(struct.pack("<iB", -1, version) + augmentation
                   + bytes([0, code_unit, data_unit_minus_one, REGISTERS["eip"]]))


def debug_frame(ranges: Iterable[tuple[range, bool, bytes]]) -> bytes:
    """Takes addresses, whether their caller was interrupted and did not call, and their rules."""
    called, interrupted = _common_entry(b""), _common_entry(b"S")
    return called + interrupted + b"".join(
        _record(struct.pack("<3I", len(called) if is_trap else 0, span.start, len(span)) + body)
        for span, is_trap, body in ranges)


def elf_file(frames: bytes) -> bytes:
    """An i386 executable with `frames` as its .debug_frame, and an empty .text that GDB wants."""
    header, section = struct.Struct("<16s2H5I6H"), struct.Struct("<10I")
    names = b"\0.text\0.debug_frame\0.shstrtab\0\0\0"
    executable, i386, data, strings, allocated_code = 2, 3, 1, 3, 6
    sections = [
        (0, 0, 0, 0, 0, 0),
        (names.index(b".text"), data, allocated_code, 0, header.size, 0),
        (names.index(b".debug_frame"), data, 0, 0, header.size, len(frames)),
        (names.index(b".shstrtab"), strings, 0, 0, header.size + len(frames), len(names)),
    ]
    return (header.pack(b"\x7fELF\1\1\1", executable, i386, 1, 0, 0,
                        header.size + len(frames) + len(names), 0, header.size, 0, 0,
                        section.size, len(sections), len(sections) - 1)
            + frames + names + b"".join(section.pack(*each, 0, 0, 0, 0) for each in sections))
