"""The temporary files of one boot.

QEMU gets each file as an open descriptor, named /dev/fd/N. So a temporary file needs no name and
cannot be left behind, and no space or comma in a path ever meets QEMU's option syntax.
"""

import socket
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any, Literal

from .errors import UsageError


class Scratch(ExitStack):
    """Everything that it hands out is closed or removed when its `with` block ends."""

    def __init__(self) -> None:
        super().__init__()
        self.inherited: list[int] = []

    def __exit__(self, *error: Any) -> Literal[False]:
        super().__exit__(*error)
        return False

    def file(self) -> IO[bytes]:
        return self.enter_context(tempfile.TemporaryFile())

    def directory(self) -> Path:
        """For the few things that must have a name. Only this user can enter it."""
        return Path(self.enter_context(tempfile.TemporaryDirectory(prefix="faultline-")))

    def open(self, path: Path, mode: str) -> IO[Any]:
        """Opens a file that the user named."""
        try:
            return self.enter_context(path.open(mode))
        except OSError as error:
            raise UsageError(f"cannot open {path}: {error.strerror}") from None

    def share(self, file: IO[bytes]) -> str:
        """Returns the name by which QEMU can open `file`."""
        file.flush()
        self.inherited.append(file.fileno())
        return f"/dev/fd/{file.fileno()}"

    def socket(self, name: str) -> tuple[int, list[str]]:
        """Returns our end of a new character device, and the QEMU arguments for the other."""
        ours, theirs = (self.enter_context(end) for end in socket.socketpair())
        self.inherited.append(theirs.fileno())
        return ours.fileno(), ["-chardev", f"socket,id={name},fd={theirs.fileno()}"]
