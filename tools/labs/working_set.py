"""A program moves through phases of known size, while the kernel measures it and sets its quota."""

from report.chart import Chart, Mark

from .findings import Findings, Row, columns, where
from .machine import Choices, Machine, Trial
from .sheet import Ask, Change, Sheet

QUESTION = "Can the kernel tell how much memory a program needs?"

MACHINE = Machine(settings={"scope": "local", "allocation": "pff", "tau_ms": 80})
PHASES = (200, 800, 100, 500)
PHASE_MS = 700
WORKLOAD = f"phases --watch --ms {PHASE_MS} --every 10 " + " ".join(f"{size}p" for size in PHASES)
OWN_PAGES = 64  # at most this many of code, stack and data come on top of a phase's

SHEET = Sheet(
    chapter="09-working-sets.md",
    setup="A program loops over 200, 800, 100 and then 500 fresh pages, for 700 ms each. The "
          "kernel estimates its working set: the pages that it used in the last 80 ms. It also "
          "gives the program a quota of frames, which grows while it faults often and shrinks "
          "while it faults seldom.",
    asks=[
        Ask("What is the estimate at the end of the third phase? Just after that phase begins?",
            "It is 100 pages, and a few dozen of code and stack. At first it is over 900: the "
            "window still holds the 800 old pages along with the new."),
        Ask("What does the fault rate do at a change of phase, and what does the quota do then?",
            "The rate leaps. While it is above `pff_upper` the quota grows. Once it is below "
            "`pff_lower` the quota shrinks in steps, but never under the working set."),
    ],
    columns={
        "phase, pages in use": "what the program really loops over",
        "peak working set, last working set":
            "the kernel's largest estimate in the phase, and its last",
        "last quota": "the frames that the program was allowed at the phase's end",
        "peak fault rate, last fault rate": "faults a second",
    },
    changes=[
        Change("--set tau_ms=1000",
               "The window is now longer than a phase. What does the estimate measure?"),
        Change("--set pff_lower=0",
               "No fault rate is now low enough to shrink a quota. What is the quota in the third "
               "phase, and who would pay for that on a busy machine?"),
    ],
)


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


def fits(rows: list[Row], key: str) -> bool:
    return all(0 <= row[key] - row["pages_in_use"] <= OWN_PAGES for row in rows)


def remark(choices: Choices, rows: list[Row]) -> str:
    if not fits(rows, "last_working_set"):
        tau = choices.settings.get("tau_ms", "")
        is_long = tau.isdecimal() and int(tau) >= PHASE_MS
        return "A window longer than a phase measures two localities, not one." if is_long else ""
    spare = max(row["last_quota"] - row["last_working_set"] for row in rows)
    if spare > OWN_PAGES:
        return (f"The quota kept up to {spare} frames that the program did not use. On a busy "
                "machine, other processes would fault for want of them.")
    return ""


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
        shown=fits(rows, "last_working_set") and fits(rows, "last_quota"),
        remark=remark(choices, rows))
