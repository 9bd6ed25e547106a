"""Decides which files the guest sees: the built programs, what --add names, and the command."""

import os
import posixpath
import sys
from pathlib import Path

from . import project
from .archive import Tree
from .children import run_tool
from .errors import UsageError
from .scratch import Scratch

MAKE_GOAL = "root"
KERNEL_FOLDERS = ("/dev/", "/proc/", "/tmp/")


def files_under(folder: Path, guest_folder: str) -> Tree:
    return {posixpath.join(guest_folder, path.relative_to(folder)): path
            for path in folder.rglob("*") if path.is_file()}


def standard_files() -> Tree:
    return files_under(project.BUILD / "root", "/")


def command_file(command: list[str]) -> Tree:
    """What init runs in place of the shell."""
    argv = b"".join(os.fsencode(argument) + b"\0" for argument in command)
    return {"/etc/command": argv} if command else {}


def compile_program(source: Path, scratch: Scratch) -> Path:
    """With symbols, and optimised only so far that GDB still follows the source."""
    program = scratch.directory() / source.stem
    compiler = [f"{project.CROSS}gcc", "-O1", "-g", "-static"]
    warnings = run_tool([*compiler, "-o", str(program), str(source.absolute()), "-lm"],
                        f"cannot compile {source}")
    print(warnings, end="", file=sys.stderr)
    return program


def _split(addition: str) -> tuple[Path, str]:
    """PATH[:GUEST_PATH], where the host's path may hold colons of its own."""
    host, guest = addition, ""
    if ":" in addition and not os.path.exists(addition):
        host, _, guest = addition.rpartition(":")
    if not (os.path.isfile(host) or os.path.isdir(host)):
        raise UsageError(f"--add: there is no file or folder '{host}'")
    return Path(host), guest


def _guest_path(wanted: str, name: str) -> str:
    """Resolves GUEST_PATH from /bin. One that names a folder keeps the file's own name."""
    path = posixpath.join("/bin", wanted)
    if path.endswith("/") or path in ("/bin", "/etc"):
        path = posixpath.join(path, name)
    return posixpath.normpath("/" + path.lstrip("/"))


def _added(addition: str, scratch: Scratch) -> Tree:
    source, wanted = _split(addition)
    if source.is_dir():
        return files_under(source, _guest_path(wanted, source.resolve().name))
    if source.suffix == ".c":
        source = compile_program(source, scratch)
    return {_guest_path(wanted, source.name): source}


def added_files(additions: list[str], scratch: Scratch) -> Tree:
    tree: Tree = {}
    for addition in additions:
        tree |= _added(addition, scratch)
    for path in tree:
        if f"{path}/".startswith(KERNEL_FOLDERS):
            raise UsageError(f"--add: cannot put {path} under /dev, /proc or /tmp, which the "
                             "kernel makes afresh; choose another folder, such as /data")
    return tree
