"""Where the project's files are, and keeping the built ones fresh.

An installed copy has the layout of a checkout, without the sources and the Makefile.
"""

import fcntl
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .children import run_tool

ROOT = Path(__file__).resolve().parents[2]
IS_CHECKOUT = (ROOT / "Makefile").exists()

# As make spells it: relative, because make cannot cope with a space in the checkout's path.
BUILD_NAME = os.environ.get("FAULTLINE_BUILD", "build") if IS_CHECKOUT else "build"
BUILD = ROOT / BUILD_NAME

CROSS = os.environ.get("CROSS", "i686-linux-gnu-")


def version() -> str:
    return (ROOT / "VERSION").read_text().strip()


def kernel_path(flavour: str) -> Path:
    return BUILD / "kernel" / flavour / "faultline.elf"


def cache_directory(name: str) -> Path:
    """A folder for what is slow to make again and safe to delete."""
    path = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "faultline", name)
    path.mkdir(parents=True, exist_ok=True)
    return path


@contextmanager
def locked(directory: Path) -> Iterator[None]:
    """Keeps other launchers out of `directory` for the length of the block."""
    descriptor = os.open(directory, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def outside_make() -> dict[str, str]:
    """The environment without the flags and job server of a make that may have started us."""
    return {name: value for name, value in os.environ.items()
            if name not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL")}


def _make(targets: tuple[str | Path, ...]) -> None:
    goals = [t if isinstance(t, str) else f"{BUILD_NAME}/{t.relative_to(BUILD)}" for t in targets]
    if os.isatty(2) and not all(t.exists() for t in targets if isinstance(t, Path)):
        print("faultline: building...", file=sys.stderr)
    warnings = run_tool(
        ["make", "-s", f"-j{os.cpu_count() or 1}", f"BUILD={BUILD_NAME}", *goals],
        "the build failed (`faultline doctor` says if a tool is missing)",
        cwd=ROOT, env=outside_make())
    print(warnings, end="", file=sys.stderr)


@contextmanager
def built(*targets: str | Path) -> Iterator[None]:
    """Brings make's goals, or paths under BUILD, up to date; nobody rebuilds within the block."""
    if not IS_CHECKOUT:
        yield
        return
    with locked(ROOT):
        _make(targets)
        yield


def build(*targets: str | Path) -> None:
    with built(*targets):
        pass
