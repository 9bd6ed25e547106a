"""Runs jobs in the two guests. But for start-up, each guest times the job by its own clock."""

import hashlib
import re
import shlex
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from launcher import debian, guest, linux, project, qemu
from launcher.children import run_tool
from launcher.errors import LauncherError
from launcher.options import MIB, Options
from launcher.scratch import Scratch

from . import real
from .cases import FLOOR, NO_READ_AHEAD, START_UP, THROTTLED_IOPS, Job

PROGRAMS = project.BUILD / "bench"
TIMED = Path(__file__).with_name("timed.sh")
TIMEOUT = 1800
REPORT = re.compile(r"^\w+ (\w+ \d+) us=(\d+)(?: swapin=(\d+) swapout=(\d+) ?(\w*))?", re.M)


@dataclass(frozen=True)
class Sample:
    seconds: float
    swapped_in: int = 0
    swapped_out: int = 0


def _command(job: Job) -> list[str]:
    name, size = job.workload.split()
    if name in real.WORK:
        command = shlex.join(real.WORK[name](int(size)).command)
        return ["busybox", "sh", f"/bin/{TIMED.name}", name, size, command]
    return [job.program, name, size]


@cache
def _program(name: str) -> Path:
    if name in real.LIBRARIES:
        return real.link(name, PROGRAMS)
    project.build(PROGRAMS / name)
    return PROGRAMS / name


def _output(job: Job, command: list[str]) -> str:
    """Runs `command` on the machine that `job` asks for."""
    options = Options(
        command=command, policy=job.policy, settings=list(job.settings), timeout=TIMEOUT,
        mem=linux.MEMORY if job.on_linux else job.scale * Options.mem + job.extra_mib * MIB,
        swap=job.swap, swap_size=job.scale * Options.swap_size,
        swap_options=[f"throttling.iops-total={THROTTLED_IOPS}"] if job.throttled else [],
        add=[str(_program(job.program)), str(TIMED), str(debian.busybox())])
    result = linux.capture(options) if job.on_linux else guest.capture(options)
    if result.status != 0:
        raise LauncherError(f"`{shlex.join(command)}` ended with status {result.status}:\n"
                            f"{result.stderr.decode(errors='replace')}")
    return result.stdout.decode()


def _digest(text: str) -> str:
    return hashlib.md5(text.encode()).hexdigest()


def _sample(job: Job, output: str) -> Sample:
    report = next((found for found in REPORT.finditer(output) if found[1] == job.workload), None)
    if not report:
        raise LauncherError(f"{job.workload} gave no figures:\n{output}")
    name, size = job.workload.split()
    if name in real.WORK and report[5] != _digest(real.WORK[name](int(size)).output):
        raise LauncherError(f"{job.workload} gave the wrong text:\n{output}")
    return Sample(int(report[2]) / 1e6, int(report[3] or 0), int(report[4] or 0))


def _start_up(job: Job) -> Sample:
    """The whole command as a user waits for it, by the host's clock."""
    argv = [str(project.ROOT / "tools" / "faultline"), "linux" if job.on_linux else "run"]
    start = time.monotonic()
    run_tool([*argv, "--", "true"], "`true` failed")
    return Sample(time.monotonic() - start)


def _floors(jobs: list[Job]) -> list[Sample]:
    """Each sample is the time of one operation."""
    with Scratch() as scratch:
        argv = [*qemu.machine(Options.mem), *qemu.swap_disk(Options(), scratch),
                "-kernel", scratch.share(scratch.open(_program(FLOOR), "rb")), "-debugcon", "stdio"]
        output = qemu.start(argv, scratch).communicate(timeout=TIMEOUT)[0].decode()
    return [Sample(_figure(job.workload.split()[0], output) / 1e9) for job in jobs]


def _figure(name: str, output: str) -> int:
    match = re.search(rf"^{name}:? +(\d+)", output, re.M)
    if not match:
        raise LauncherError(f"the guest did not report {name}:\n{output}")
    return int(match[1])


class Bench:
    """Holds Linux, at each boot, to at least the memory that Faultline gives its programs."""

    def __init__(self) -> None:
        self.faultline_kib = 4 * _figure("frames", _output(Job(""), ["cat", "/proc/paging"]))
        self.linux_kib: list[int] = []

    def measure(self, jobs: list[Job]) -> list[Sample]:
        """Runs jobs that need the same machine. Linux, being slow to boot, runs them in one."""
        if jobs[0].workload == START_UP:
            return [_start_up(job) for job in jobs]
        if jobs[0].program == FLOOR:
            return _floors(jobs)
        if jobs[0].on_linux:
            output = self._on_linux(jobs)
        else:
            output = "".join(_output(job, _command(job)) for job in jobs)
        return [_sample(job, output) for job in jobs]

    def _on_linux(self, jobs: list[Job]) -> str:
        script = " && ".join(["cat /proc/meminfo", *(shlex.join(_command(job)) for job in jobs)])
        if NO_READ_AHEAD in jobs[0].settings:
            script = f"echo 0 >/proc/sys/vm/page-cluster && {script}"
        output = _output(jobs[0], ["sh", "-c", script])
        self.linux_kib.append(_figure("MemAvailable", output))
        if self.linux_kib[-1] < self.faultline_kib:
            raise LauncherError(f"unfair: Linux has {self.linux_kib[-1]} KiB for programs and "
                                f"Faultline {self.faultline_kib} KiB")
        return output
