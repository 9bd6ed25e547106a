"""Measures the simulator: `make bench-sim`. Prints the tables of docs/performance.md.

A figure is processor time, the least of a few rounds. The time to make or load the trace is taken
out by running the policy once and then several times in one process, and subtracting.
"""

import os
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass

ROUNDS = 3
LONG, SHORT = 10_000_000, 1_000_000
FRAME_COUNTS = (64, 1024, 16384)


@dataclass
class Cost:
    seconds: float
    megabytes: float


def cost_once(argv: list[str]) -> Cost:
    process = subprocess.Popen(argv, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"failed: {' '.join(argv)}")
    return Cost(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def cost(sim: str, policy: str, frames: list[int], trace: list[str]) -> Cost:
    argv = [sim, "--csv", "--policy", policy, "--frames", ",".join(map(str, frames)), *trace]
    return min((cost_once(argv) for _ in range(ROUNDS)), key=lambda cost: cost.seconds)


def workload(name: str, pages: int, references: int) -> list[str]:
    return f"--workload {name} --pages {pages} --references {references} --writes 30".split()


def seconds_per_run(sim: str, policy: str, frames: int, trace: list[str]) -> float:
    once, thrice = (cost(sim, policy, [frames] * runs, trace).seconds for runs in (1, 3))
    return max(thrice - once, 1e-6) / 2


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def throughput(sim: str) -> None:
    names = ("80-20", "no-locality", "looping")
    heading("million references a second", *names)
    for policy in ("fifo", "lru", "clock"):
        times = (seconds_per_run(sim, policy, 4096, workload(name, 16384, LONG)) for name in names)
        row(f"`{policy}`", *(f"{LONG / seconds / 1e6:.0f}" for seconds in times))


def optimum(sim: str) -> None:
    heading("`opt` on 10 million references, with loading", "seconds", "MB")
    generator = random.Random(1)
    with tempfile.NamedTemporaryFile("w") as file:
        for _ in range(LONG):
            file.write(f"{generator.getrandbits(28):#014x} R\n")
        file.flush()
        for name, frames, trace in (
            ("80-20, 16,384 pages, 4,096 frames", 4096, workload("80-20", 16384, LONG)),
            ("no-locality, 262,144 pages, 65,536 frames", 65536,
             workload("no-locality", 262144, LONG)),
            ("no-locality, 2,000,000 pages, 1,000,000 frames", 1_000_000,
             workload("no-locality", 2_000_000, LONG)),
            ("a 170 MB file of addresses, 65,536 pages, 4,096 frames", 4096, [file.name]),
        ):
            measured = cost(sim, "opt", [frames], trace)
            row(name, f"{measured.seconds:.1f}", f"{measured.megabytes:.0f}")


def scaling(sim: str) -> None:
    listing = subprocess.run([sim, "--list"], capture_output=True, text=True, check=True).stdout
    heading("ns a reference", *(f"{frames:,} frames" for frames in FRAME_COUNTS))
    for policy in (line.split()[0] for line in listing.splitlines()[1:]):
        times = (seconds_per_run(sim, policy, frames, workload("80-20", 4 * frames, SHORT))
                 for frames in FRAME_COUNTS)
        row(f"`{policy}`", *(f"{seconds / SHORT * 1e9:.0f}" for seconds in times))


def ghosts(sim: str) -> None:
    policies = ("lru", "arc", "clock-pro", "two-list", "2q", "lirs", "s3-fifo")
    heading("32,768 frames", *(f"`{policy}`" for policy in policies))
    trace = workload("no-locality", 4 * 32768, SHORT)
    times = (seconds_per_run(sim, policy, 32768, trace) for policy in policies)
    row("ns a reference", *(f"{seconds / SHORT * 1e9:.0f}" for seconds in times))


if __name__ == "__main__":
    for table in (throughput, optimum, scaling, ghosts):
        table(sys.argv[1])
