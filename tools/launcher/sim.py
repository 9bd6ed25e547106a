"""faultline sim: the simulator is a C program, which reads its own arguments."""

import os
import signal

from . import project

PROGRAM = project.BUILD / "sim" / "sim"


def main(argv: list[str]) -> int:
    project.build(PROGRAM)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would keep that
    os.execv(PROGRAM, [str(PROGRAM), *argv])
