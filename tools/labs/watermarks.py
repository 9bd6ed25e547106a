"""A program takes more pages than there are frames, at a faster and faster pace."""

from launcher.options import MIB
from report.chart import Chart, Mark, Series

from .findings import Findings, Row
from .machine import Choices, Machine, Outcome, Trial

QUESTION = "Who frees frames, and when?"

MACHINE = Machine(mem=4 * MIB, disk_us=1000, program="pace")
PAGES = 800
PAUSES_US = (2000, 1000, 500, 0)


def summary(pause_us: int, outcome: Outcome) -> Row:
    return {"pause_us": pause_us, "daemon_runs": outcome.counters["pageoutrun"],
            "daemon_evictions": outcome.counters["pgsteal_kswapd"],
            "stalls": outcome.counters["allocstall"],
            "own_evictions": outcome.counters["pgsteal_direct"],
            "least_free": min(sample["free"] for sample in outcome.results("sample"))}


def chart(title: str, outcome: Outcome) -> Chart:
    """The long first descent is left out, so that the watermarks fill the picture."""
    marks = outcome.result("watermarks")
    points = [(sample["page"], sample["free"]) for sample in outcome.results("sample")]
    near = [point for point in points if point[1] < 1.5 * marks["high"]]
    return Chart("line", title, "pages taken", "free frames",
                 [Series("free frames", near or points)],
                 y_marks=[Mark(frames, name) for name, frames in marks.items()])


def run(choices: Choices) -> Findings:
    outcomes = MACHINE.run(choices, [Trial(f"pace --pause {us} {PAGES}p") for us in PAUSES_US])
    rows = [summary(*pair) for pair in zip(PAUSES_US, outcomes)]
    slow, fast, marks = rows[0], rows[-1], outcomes[0].result("watermarks")
    return Findings(
        rows, [chart(f"A page every {PAUSES_US[0]} microseconds", outcomes[0]),
               chart("Pages as fast as they come", outcomes[-1])],
        measured=f"With min, low and high at {marks['min']}, {marks['low']} and {marks['high']} "
                 f"frames, the program stalled {slow['stalls']} times at a slow pace and "
                 f"{fast['stalls']} times at full speed.",
        moral="The daemon frees frames ahead of need; only a process that outruns it has to wait.",
        shown=slow["daemon_runs"] > 0 and slow["stalls"] == 0 < fast["stalls"])
