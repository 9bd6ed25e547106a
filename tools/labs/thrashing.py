"""More and more jobs, each asleep half of its time, with load control off and then on."""

from itertools import product

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups, percent, where
from .machine import Choices, Machine, Outcome, Trial

QUESTION = "Do more jobs keep the CPU busier?"

MACHINE = Machine(mem=5 * MIB, disk_us=5000, textbook=False, slow_cpu=True)
JOBS = range(1, 8)

# More jobs take longer to start and to have a turn each, so they get a second apiece.
WORKLOAD = "thrash --jobs {0} --io 50 --seconds {0} 240p"


def summary(control: str, outcome: Outcome) -> Row:
    result = outcome.result("thrash")
    return {"load_control": control, "jobs": result["jobs"], "pages": result["pages"],
            "cpu_percent": percent(result["user_us"], result["us"]),
            "visits_a_second": result["visits"] * 1_000_000 // result["us"],
            "disk_waits_a_second": result["major"] * 1_000_000 // result["us"],
            "suspensions": outcome.counters["suspensions"]}


def run(choices: Choices) -> Findings:
    cases = list(product(("off", "on"), JOBS))
    outcomes = MACHINE.run(choices, [Trial(WORKLOAD.format(jobs), load_control=int(control == "on"))
                                     for control, jobs in cases])
    rows = [summary(control, outcome) for (control, _), outcome in zip(cases, outcomes)]
    off, on = ({row["jobs"]: row["cpu_percent"] for row in where(rows, load_control=control)}
               for control in ("off", "on"))
    best, most = max(off, key=off.__getitem__), JOBS[-1]
    charts = [Chart("line", title, "jobs (the degree of multiprogramming)", label,
                    groups(rows, "load_control", "jobs", column, "load control {}"), y_max=top)
              for title, label, column, top in (
                  ("CPU utilisation", "time in user mode, %", "cpu_percent", 100),
                  ("Faults that waited for the disk", "a second", "disk_waits_a_second", None))]
    return Findings(
        rows, charts,
        measured=f"The CPU was {off[1]:.0f}% busy with 1 job, {off[best]:.0f}% at its best, with "
                 f"{best}, and {off[most]:.0f}% with {most}; with load control, {on[most]:.0f}% "
                 f"with {most}.",
        moral="Once the working sets do not fit, running fewer jobs gets more done.",
        shown=off[1] < off[best] and 2 * off[most] < min(off[best], on[most]))
