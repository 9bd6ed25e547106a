"""What is measured, and against what."""

from dataclasses import dataclass, replace
from enum import Enum, auto

THROTTLED_IOPS = 300
FLOOR = "floor"  # the program that runs with no kernel
NO_READ_AHEAD = "readahead=0"  # the one setting that is passed on to Linux


@dataclass(frozen=True)
class Job:
    """One thing to time. `workload` is the program's arguments, real.py's, or "start-up"."""

    workload: str
    on_linux: bool = False
    throttled: bool = False
    policy: str | None = None
    scale: int = 1  # of the memory and the swap
    extra_mib: int = 0  # of Faultline's memory
    swap: str | None = None
    program: str = "vmbench"  # a file of this folder without ".c", or one of real.LIBRARIES
    settings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Case:
    """One row of a table."""

    name: str
    title: str
    job: Job
    peer: Job
    operations: int = 0  # of the job, where the peer is a floor; 0 for each page swapped in


class Shows(Enum):
    SECONDS = auto()
    SECONDS_AND_PAGES = auto()
    PAGES_IN = auto()
    COST = auto()  # of one operation


@dataclass(frozen=True)
class Table:
    title: str
    job_heading: str
    peer_heading: str
    cases: list[Case]
    shows: Shows = Shows.SECONDS_AND_PAGES


def against_linux(name: str, title: str, job: Job) -> Case:
    return Case(name, title, job, replace(job, on_linux=True, policy=None))


def plain(workload: str) -> Case:
    return against_linux(workload.split()[0], workload, Job(workload))


def throttled(workload: str) -> Case:
    return against_linux(f"throttled-{workload.split()[0]}", workload,
                         Job(workload, throttled=True))


def tenfold(name: str, mib: int) -> Case:
    large, small = Job(f"{name} {10 * mib}", scale=10), Job(f"{name} {mib}")
    return Case(f"tenfold-{name}", f"{large.workload} against {small.workload}", large, small)


def scaling(name: str, count: int, *settings: str) -> Case:
    large, small = (Job(f"{name} {size}", scale=10, program="scalebench", settings=settings)
                    for size in (10 * count, count))
    return Case(name, f"{large.workload} against {count}", large, small)


def controlled(name: str, title: str, job: Job) -> Case:
    return Case(name, title, job, replace(job, settings=(*job.settings, "load_control=0")))


def dependent(pattern: str, title: str) -> Case:
    return controlled(pattern, title, Job(f"{pattern} 3", program="turnbench"))


def roomy(name: str, job: Job) -> Case:
    return Case(name, job.workload, job, replace(job, scale=4))


def on_demand(job: Job) -> Case:
    return against_linux(f"demand-{job.workload.split()[0]}", job.workload,
                         replace(job, policy="clock-pro", settings=(NO_READ_AHEAD,)))


def evened_out(case: Case) -> Case:
    """In 34M, Faultline has nearly as much for programs as Linux has."""
    return Case(f"{case.name}-even", f"{case.title}, in 34M", replace(case.job, extra_mib=2),
                case.peer)


def cost(title: str, workload: str, floor: str, operations: int = 0) -> Case:
    return Case(f"floor-{floor}", title, Job(workload), Job(f"{floor} 1", program=FLOOR),
                operations)


START_UP = "start-up"
LIBRARY_JOBS = [Job(f"{name} 49152", program=name) for name in ("lua", "sqlite")]

# Linux takes minutes over it, and the gap is far wider than any noise.
MEASURED_ONCE = {Job("crowd 80", on_linux=True)}

TABLES = [
    Table("Plain disk", "Faultline", "Linux", [
        *map(plain, ("zero 16", "cow 8", "fork 16", "seq 64", "loop 40", "uniform 64", "hot 64",
                     "unwritten 128", "regions 48", "arrays 48", "table 48", "moving 64",
                     "stride 48", "crowd 80", "sort 1500000")),
        *(against_linux(job.program, job.workload, job) for job in LIBRARY_JOBS),
        against_linux("clock-pro", "loop 40, clock-pro", Job("loop 40", policy="clock-pro")),
        plain(START_UP),
    ]),
    Table("Pages swapped in, with read-ahead off in both", "clock-pro", "Linux", [
        *(on_demand(Job(workload)) for workload in (
            "seq 64", "loop 40", "uniform 64", "hot 64", "regions 48", "arrays 48", "table 48",
            "moving 64", "stride 48", "sort 1500000")),
        evened_out(on_demand(Job("sort 1500000"))),
        *map(on_demand, LIBRARY_JOBS),
    ], shows=Shows.PAGES_IN),
    Table("Each cost beside its floor", "Faultline", "No kernel", [
        cost("first write to a page", "zero 16", "clear", 16 * 16 * 256),
        cost("copy on write", "cow 8", "copy", 16 * 8 * 256),
        cost("swap a page in, in order", "loop 40", "read"),
        cost("swap one in and one out, in order", "seq 64", "exchange"),
        cost("swap a page in, at random", "uniform 64", "random"),
    ], shows=Shows.COST),
    Table(f"Disk throttled to {THROTTLED_IOPS} operations a second", "Faultline", "Linux",
          [throttled("seq 40"), throttled("uniform 40")]),
    Table("Ten times the memory and the work", "In 320M", "In 32M",
          [tenfold("seq", 64), tenfold("uniform", 64)]),
    Table("Ten times the processes, regions and files", "Ten times", "Once",
          [scaling("sharers", 20), scaling("regions", 2000), scaling("files", 2000),
           scaling("sleepers", 20, "scope=local"), scaling("sparse", 200)], shows=Shows.SECONDS),
    Table("A thousand steps of large processes, with load control and without", "On", "Off", [
        dependent("poll", "two poll and sleep"),
        dependent("spin", "two spin"),
        dependent("futex", "two use a futex, and a small one wakes often"),
        dependent("lock", "two use record locks"),
        dependent("signal", "two use signals, and a small one computes"),
        dependent("wait", "a parent waits for its child"),
        dependent("ring", "three poll in a ring"),
        dependent("relay", "two use pipes, through a small one"),
        dependent("beside", "two poll beside an independent one"),
        controlled("slow", "three independent ones, slow to return to a page; 5 ms disk",
                   Job("slow 6", program="turnbench", swap="ram",
                       settings=("ramdisk_latency_us=5000",))),
    ], shows=Shows.SECONDS),
    Table("Against ample memory, which is the floor", "In 32M", "In 128M",
          [roomy("roomy", Job("crowd 80")),
           *(roomy(f"roomy-{job.program}", job) for job in LIBRARY_JOBS)]),
]
