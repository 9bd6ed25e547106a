"""More and more jobs, each asleep half of its time, with load control off and then on."""

from itertools import pairwise, product
from math import ceil
from operator import itemgetter

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups, percent, where
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Sheet

QUESTION = "Do more jobs keep the CPU busier?"

# Load control swaps whole jobs, which needs many pages to a disk command.
MACHINE = Machine(mem=5 * MIB, disk_us=5000, slow_cpu=True, settings={"cluster": 64, "prepage": 1})
JOBS = range(1, 8)
JOB_PAGES = 240

SHEET = Sheet(
    chapter="10-thrashing.md",
    setup="One to seven jobs each visit 240 pages at random, and sleep half of the time, as if "
          "for I/O. The 5M machine has frames for three of them, but not quite for four, and its "
          "swap disk takes 5 ms a command. Each number of jobs runs with load control off, and "
          "then on.",
    asks=[
        Ask("With load control off, how busy is the CPU with one job? With three? With seven?",
            "About 50%, 90% and 10%. At first each job fills the gaps that the others leave. Once "
            "they do not fit, each takes the pages that the others need next, and all queue for "
            "the disk."),
        Ask("Load control suspends jobs until the rest fit. How busy is the CPU with seven then?",
            "About 70%. That is below the peak, because thrashing has to begin before it can be "
            "seen, and because each change of turn swaps whole jobs."),
    ],
    columns={
        "load control, jobs, pages": "the setting, the jobs, and their pages in all",
        "cpu percent": "the share of the time that went to the jobs' own code",
        "visits a second": "the work that they got done",
        "disk waits a second": "their major faults",
        "suspensions": "how often load control set a job aside",
    },
    changes=[
        Change("--mem 6M", "That is about 250 more frames. Where does the cliff move to?"),
        Change("--set ramdisk_latency_us=500", "Does a disk ten times as fast cure thrashing?"),
    ],
    further=[
        "Watch it happen: `faultline run -- vmtop thrash --demo`",
    ],
)


def trial(control: str, jobs: float) -> Trial:
    """4.5 means five jobs with the pages of four and a half. More jobs take longer to start and to
    have a turn each, so they get a second apiece."""
    count = ceil(jobs)
    pages = round(JOB_PAGES * jobs / count)
    return Trial(f"thrash --jobs {count} --io 50 --seconds {count} {pages}p",
                 load_control=int(control == "on"))


def summary(control: str, outcome: Outcome) -> Row:
    result = outcome.result("thrash")
    return {"load_control": control, "jobs": result["jobs"], "pages": result["pages"],
            "cpu_percent": percent(result["user_us"], result["us"]),
            "visits_a_second": result["visits"] * 1_000_000 // result["us"],
            "disk_waits_a_second": result["major"] * 1_000_000 // result["us"],
            "suspensions": outcome.counters["suspensions"]}


def measure(choices: Choices, cases: list[tuple[str, float]]) -> list[Row]:
    outcomes = MACHINE.run(choices, [trial(*case) for case in cases])
    return [summary(control, outcome) for (control, _), outcome in zip(cases, outcomes)]


def charts(rows: list[Row]) -> list[Chart]:
    rows = sorted(({**row, "jobs": row["pages"] / JOB_PAGES} for row in rows),
                  key=itemgetter("jobs"))
    return [Chart("line", title, "jobs (the degree of multiprogramming)", label,
                  groups(rows, "load_control", "jobs", column, "load control {}"), y_max=top,
                  caption="A point at 4.5 is five jobs with the pages of four and a half.")
            for title, label, column, top in (
                ("CPU utilisation", "time in user mode, %", "cpu_percent", 100),
                ("Faults that waited for the disk", "a second", "disk_waits_a_second", None))]


def remark(off: dict[int, float], brink: int, collapses: bool) -> str:
    if collapses:
        return f"The steepest fall is from {brink} jobs to {brink + 1}."
    if off[JOBS[-1]] > 0.9 * max(off.values()):
        return "The machine did not thrash."
    return "The CPU still waits once the jobs do not fit, but the fall is no longer a collapse."


def run(choices: Choices) -> Findings:
    rows = measure(choices, list(product(("off", "on"), JOBS)))
    off, on = ({row["jobs"]: row["cpu_percent"] for row in where(rows, load_control=control)}
               for control in ("off", "on"))
    best, most = max(off, key=off.__getitem__), JOBS[-1]
    _, brink = max((off[jobs] - off[more], jobs) for jobs, more in pairwise(JOBS))
    collapses = 2 * off[most] < off[best]
    cliff = [("off", brink + step) for step in (0.25, 0.5, 0.75)]
    closer = measure(choices, cliff) if collapses else []
    return Findings(
        rows, charts(rows + closer),
        measured=f"The CPU was {off[1]:.0f}% busy with 1 job, {off[best]:.0f}% at its best, with "
                 f"{best}, and {off[most]:.0f}% with {most}; with load control, {on[most]:.0f}% "
                 f"with {most}.",
        moral="Once the working sets do not fit, running fewer jobs gets more done.",
        shown=collapses and 1.5 * off[most] < on[most], remark=remark(off, brink, collapses))
