"""Starts other programs so that none of them outlives the launcher."""

import ctypes
import os
import signal
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from .errors import LauncherError

PR_SET_PDEATHSIG = 1
GRACE_SECONDS = 2

_prctl = getattr(ctypes.CDLL(None), "prctl", None)  # Linux only


def die_with(parent: int) -> None:
    """Runs in the child. Covers the one end that no clean-up of ours can: SIGKILL."""
    if _prctl:
        _prctl(PR_SET_PDEATHSIG, int(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _end(process: "subprocess.Popen[bytes]") -> None:
    """Asks first, so that QEMU flushes its logs and make deletes what it half built."""
    for number in (signal.SIGTERM, signal.SIGKILL):
        if process.poll() is None:
            with suppress(ProcessLookupError):  # another thread has just reaped it
                os.killpg(process.pid, number)
            with suppress(subprocess.TimeoutExpired):
                process.wait(GRACE_SECONDS)


@contextmanager
def spawn(argv: Sequence[str], **popen: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """Runs `argv` for the length of the block, out of reach of the terminal's Ctrl-C."""
    parent = os.getpid()
    try:
        process = subprocess.Popen(
            argv, stdin=subprocess.DEVNULL, start_new_session=True,
            preexec_fn=lambda: die_with(parent), **popen)
    except FileNotFoundError:
        raise LauncherError(f"{argv[0]} is not installed; see `faultline doctor`") from None
    with process:
        try:
            yield process
        finally:
            _end(process)


def run_tool(argv: Sequence[str], failure: str, **popen: Any) -> str:
    """Returns all that a tool printed. If it fails, raises `failure` with that output."""
    with spawn(argv, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **popen) as process:
        output = process.communicate()[0].decode(errors="replace")
    if process.returncode != 0:
        raise LauncherError(f"{failure}:\n{output.rstrip()}")
    return output
