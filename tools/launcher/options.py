"""The options of `faultline run`, which every command that boots the kernel shares."""

import argparse
import math
import os
import re
import shlex
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from .errors import UsageError

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30
UNITS = {"K": KIB, "M": MIB, "G": GIB}
LEAST_MEMORY, MOST_MEMORY = 2 * MIB, 3 * GIB
MOST_WITH_RAMDISK = 3456 * MIB  # from 3.5G, QEMU puts RAM above 4G, out of the kernel's reach
LEAST_SWAP, MOST_SWAP = 40 * KIB, 64 * GIB
MOST_NODES = 8
KERNELS = ("fast", "checked", "debug")


@dataclass
class Options:
    """One boot. Each field is the option of the same name; sizes are in bytes."""

    command: list[str] = field(default_factory=list)
    mem: int = 32 * MIB
    swap: str | None = None
    swap_size: int = 256 * MIB
    swap_file: Path | None = None
    swap_options: list[str] = field(default_factory=list)
    blkdebug: Path | None = None
    policy: str | None = None
    add: list[str] = field(default_factory=list)
    settings: list[str] = field(default_factory=list)
    textbook: bool = False
    repeatable: bool = False
    explain: bool = False
    explain_name: str | None = None
    explain_pid: str | None = None
    explain_region: str | None = None
    record: Path | None = None
    record_limit: int = 256 * MIB
    trace: Path | None = None
    kernel: str = "fast"
    grub: bool = False
    window: bool = False
    timeout: float | None = None
    qemu_args: list[str] = field(default_factory=list)
    cflags: list[str] = field(default_factory=list)
    dynamic: bool = False
    numa: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.mem = sum(self.numa) or self.mem

    @property
    def store(self) -> str:
        """Where swapped pages go: ata, ram or none."""
        return self.swap or ("ram" if self.repeatable else "ata")

    def check(self) -> None:
        """Refuses options that are out of range or contradict each other."""
        memory_option = "the sum of --numa" if self.numa else "--mem"
        _check_range(memory_option, self.mem, LEAST_MEMORY, MOST_MEMORY)
        most_swap = MOST_WITH_RAMDISK - self.mem if self.store == "ram" else MOST_SWAP
        _check_range("--swap-size", self.swap_size, LEAST_SWAP, max(most_swap, LEAST_SWAP))
        shapes_disk = self.swap_file or self.swap_options or self.blkdebug
        if self.repeatable and (self.store == "ata" or shapes_disk or self.grub):
            raise UsageError("--repeatable rules out the host's disks: no ATA swap and no --grub")
        if shapes_disk and self.store != "ata":
            raise UsageError("--swap-file, --swap-option and --blkdebug need --swap ata")


def _check_range(option: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise UsageError(f"{option} must be from {size_text(least)} to {size_text(most)}, "
                         f"not {size_text(value)}")


def size(text: str) -> int:
    """'32M' in bytes. The unit is needed, as a bare 32 could mean anything."""
    match = re.fullmatch(r"([0-9]{1,12})([KMG])(I?B)?", text.upper())
    if not match:
        raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 512K, 32M or 1G")
    return int(match[1]) * UNITS[match[2]]


def node_sizes(text: str) -> list[int]:
    sizes = [size(part) for part in text.split(",")]
    if not 2 <= len(sizes) <= MOST_NODES or any(not each or each % MIB for each in sizes):
        raise argparse.ArgumentTypeError(
            f"'{text}' is not 2 to {MOST_NODES} sizes in whole megabytes, such as 16M,16M")
    return sizes


def size_text(count: int) -> str:
    unit = next((unit for unit in "GM" if count and count % UNITS[unit] == 0), "K")
    return f"{count // UNITS[unit]}{unit}"


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive number of seconds")
    return float(text)


def word(text: str) -> str:
    """A value that reaches the kernel's command line unchanged, through QEMU or GRUB."""
    if not re.fullmatch(r"""[^\s'"\\]*""", text):
        raise argparse.ArgumentTypeError(f"'{text}' cannot hold a space, quote or backslash")
    return text


def flags(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"a quote is not closed in: {text}") from None


def setting(text: str) -> str:
    if not re.match(r"[^=]+=", text):
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return word(text)


def new_parser(command: str, usage: str, description: str,
               examples: str) -> argparse.ArgumentParser:
    """A parser for a subcommand, whose help ends with `examples`, one to a line."""
    return argparse.ArgumentParser(
        prog=f"faultline {command}", usage=f"%(prog)s {usage}", description=description,
        epilog="examples:\n" + "\n".join(f"  {line}" for line in examples.splitlines()),
        formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("your own programs and files").add_argument
    add("--add", action="append", default=[], metavar="PATH[:GUEST_PATH]",
        help="put a file or folder in the guest, by default in /bin; C and C++ sources are built "
             "into one program for each main()")
    add("--cflags", type=flags, action="extend", default=[], metavar="FLAGS",
        help="more flags for the compiler, after -O0 -g -Wall; such as '-O2 -DSIZE=64'")
    add("--dynamic", action="store_true",
        help="link the sources dynamically; one named libNAME.c becomes the library libNAME.so")


def attach_cflags(argv: list[str]) -> list[str]:
    """argparse would take the -O2 of `--cflags -O2` for an option of ours."""
    words = iter(argv)
    return [f"{word}={value}" if word == "--cflags" and (value := next(words, None)) is not None
            else word for word in words]


def add_machine_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that make sense whichever kernel boots."""
    add = parser.add_argument_group("the machine").add_argument
    add("--mem", type=size, metavar="SIZE",
        help=f"RAM (default {size_text(parser.get_default('mem') or Options.mem)})")
    add("--swap-size", type=size, metavar="SIZE", help="room for swapped pages (default 256M)")
    add("--swap-file", type=Path, metavar="PATH", help="attach this image, as it is, for swap")
    add("--swap-option", dest="swap_options", action="append", metavar="NAME=VALUE",
        help="a QEMU -drive option for the swap disk, such as throttling.iops-total=300")
    add("--blkdebug", type=Path, metavar="FILE", help="fail the swap disk by these blkdebug rules")
    add("--timeout", type=seconds, metavar="SECONDS", help="give up after this long (status 124)")
    add("--qemu-arg", dest="qemu_args", action="append", metavar="ARG",
        help="one more argument for QEMU; write --qemu-arg=-d")
    add_file_arguments(parser)


def _add_kernel_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the kernel").add_argument
    add("--swap", choices=("ata", "ram", "none"),
        help="the backing store (default ata); a RAM-disk comes on top of --mem")
    add("--numa", type=node_sizes, metavar="SIZE,SIZE...",
        help="RAM in nodes of these sizes, in place of --mem; the CPU is on the first")
    add("--policy", type=word, metavar="NAME", help="the replacement policy (default eclock)")
    add("--set", dest="settings", type=setting, action="append", metavar="NAME=VALUE",
        help="any kernel setting; /proc/settings lists them")
    add("--textbook", action="store_true",
        help="pure demand paging: no zero page, read-ahead, clustering, raised watermarks, "
             "prepaging, compression or load control")
    add("--repeatable", action="store_true",
        help="RAM-disk swap on instruction-counted time: the same command gives the same counts")
    add("--kernel", choices=KERNELS,
        help="fast, checked (assertions and audits) or debug (checked, unoptimised); "
             f"default {parser.get_default('kernel') or Options.kernel}")
    add("--grub", action="store_true", help="boot from a GRUB2 CD, not by QEMU's own loader")


def _add_watching_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("watching").add_argument
    add("--explain", action="store_true", help="narrate each fault and eviction on standard error")
    add("--explain-name", type=word, metavar="NAME", help="narrate only programs of this name")
    add("--explain-pid", type=word, metavar="PID", help="narrate only this process")
    add("--explain-region", choices=("all", "program", "heap", "mmap", "stack"),
        help="narrate only this kind of memory")
    add("--record", type=Path, metavar="FILE", help="save the events, for `faultline report`")
    add("--record-limit", type=size, metavar="SIZE",
        help="past this size, only count the events about single pages (default 256M)")
    add("--trace", type=Path, metavar="FILE", help="save the page references, for `faultline sim`")
    add("--window", action="store_true", help="show the VGA screen in a window")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """All the options of `faultline run`. Call parser.set_defaults first to change a default."""
    add_machine_arguments(parser)
    _add_kernel_arguments(parser)
    _add_watching_arguments(parser)


def parse(parser: argparse.ArgumentParser, argv: list[str]) -> tuple[Options, argparse.Namespace]:
    """Reads `[OPTION...] [-- COMMAND ARG...]`. The namespace holds the caller's own options."""
    split = argv.index("--") if "--" in argv else len(argv)
    namespace, strays = parser.parse_known_args(attach_cflags(argv[:split]))
    if strays and strays[0].startswith("-"):
        parser.error(f"there is no option {strays[0]}; --help lists them")
    if strays:
        parser.error(f"put -- before the command: {parser.prog} -- {' '.join(strays)}")
    given = {f.name: getattr(namespace, f.name, None) for f in fields(Options)}
    chosen: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    options = Options(command=argv[split + 1:], **chosen)
    if options.numa and namespace.mem not in (parser.get_default("mem"), options.mem):
        raise UsageError(f"--numa adds up to {size_text(options.mem)}, but --mem is "
                         f"{size_text(namespace.mem)}; leave --mem out")
    options.check()
    return options, namespace


def describe(options: Options) -> dict[str, Any]:
    """What a recording says about the run that made it."""
    return {
        "command": [os.fsencode(text).decode(errors="replace") for text in options.command],
        "options": {
            "mem": options.mem, "swap": options.store, "swap_size": options.swap_size,
            "policy": options.policy, "settings": options.settings, "textbook": options.textbook,
            "repeatable": options.repeatable, "kernel": options.kernel,
            **({"numa": options.numa} if options.numa else {}),
        },
    }
