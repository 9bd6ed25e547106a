"""A program moves through phases of known size, while the kernel measures it and sets its quota."""

from report.chart import Chart, Mark

from .findings import Findings, Row, columns, where
from .machine import Choices, Machine, Trial

QUESTION = "Can the kernel tell how much memory a program needs?"

MACHINE = Machine(settings={"scope": "local", "allocation": "pff", "tau_ms": 80})
PHASES = (200, 800, 100, 500)
WORKLOAD = "phases --watch --ms 700 --every 10 " + " ".join(f"{pages}p" for pages in PHASES)
OWN_PAGES = 64  # at most this many of code, stack and data come on top of a phase's


def summary(samples: list[Row]) -> Row:
    last = samples[-1]
    return {"phase": last["phase"], "pages_in_use": last["pages"],
            "peak_working_set": max(sample["working_set"] for sample in samples),
            "last_working_set": last["working_set"], "last_quota": last["quota"],
            "peak_fault_rate": max(sample["fault_rate"] for sample in samples),
            "last_fault_rate": last["fault_rate"]}


def charts(samples: list[Row]) -> list[Chart]:
    sizes = columns(samples, "user_ms", "pages", "working_set", "quota")
    sizes[0].name, sizes[0].dashed = "pages in use", True
    marks = [Mark(where(samples, phase=phase)[0]["user_ms"], f"phase {phase}")
             for phase in range(2, len(PHASES) + 1)]
    return [Chart("line", "The working set and the quota", "the program's own time, ms", "pages",
                  sizes),
            Chart("line", "The fault rate that moves the quota", "the program's own time, ms",
                  "faults a second", columns(samples, "user_ms", "fault_rate"), x_marks=marks)]


def run(choices: Choices) -> Findings:
    [outcome] = MACHINE.run(choices, [Trial(WORKLOAD)])
    samples = outcome.results("sample")
    rows = [summary(where(samples, phase=phase)) for phase in range(1, len(PHASES) + 1)]
    true, estimates, quotas = (", ".join(str(row[key]) for row in rows)
                               for key in ("pages_in_use", "last_working_set", "last_quota"))
    return Findings(
        rows, charts(samples),
        measured=f"Phases of {true} pages ended with working sets of {estimates} and quotas of "
                 f"{quotas}.",
        moral="Reference bits and the fault rate both find the locality, a little after it moves.",
        shown=all(0 <= row[key] - row["pages_in_use"] <= OWN_PAGES
                  for row in rows for key in ("last_working_set", "last_quota")))
