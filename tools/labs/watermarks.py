"""A program takes more pages than there are frames, at a faster and faster pace."""

from launcher.options import MIB
from report.chart import Chart, Mark, Series

from .findings import Findings, Row
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Sheet

QUESTION = "Who frees frames, and when?"

MACHINE = Machine(mem=4 * MIB, disk_us=1000, program="pace")
PAGES = 800
PAUSES_US = (2000, 1000, 500, 0)

SHEET = Sheet(
    chapter="08-free-frames.md",
    setup="A program takes 800 new pages on a 4M machine, with a shorter and shorter pause after "
          "each. The swap disk writes one page a millisecond. The kernel has three marks for its "
          "free frames: min, low and high. Below low, it wakes the page-out daemon.",
    asks=[
        Ask("At a slow pace, what shape do the free frames draw over time?",
            "A sawtooth. The daemon wakes below low, and evicts until the frames that are free or "
            "being written reach high. The first teeth are taller, as their victims are clean and "
            "so free at once."),
        Ask("At which pause does the program begin to wait for frames?",
            "Below 1000 us, when it takes pages faster than the disk writes them. The free frames "
            "then sink to min, where it must evict pages itself or wait for those being written."),
    ],
    columns={
        "pause us": "the microseconds of sleep after each page",
        "daemon runs, daemon evictions": "how often the daemon woke, and the pages that it "
                                         "evicted",
        "stalls, own evictions": "how often the program found no frame, and the pages that it "
                                 "evicted itself",
        "least free": "the fewest free frames that it saw",
    },
    changes=[
        Change("--set min_free_kbytes=600",
               "That raises all three marks. Does a larger reserve end the stalls?"),
        Change("--set cluster=32",
               "One command now writes up to 32 pages. Can the program still outrun the disk?"),
    ],
)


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


def remark(choices: Choices, slow: Row, fast: Row) -> str:
    if not slow["daemon_runs"]:
        return "The free frames never fell below low, so nobody had to free any."
    if slow["stalls"]:
        return "Even the slow pace outran the disk."
    if 10 * fast["stalls"] < fast["daemon_evictions"]:
        return "Here the disk all but kept up, even at full speed."
    if choices.is_on("min_free_kbytes"):
        return "No reserve makes the disk faster, and its frames are lost to the program."
    return ""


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
        shown=slow["daemon_runs"] > 0 and slow["stalls"] == 0 < fast["stalls"],
        remark=remark(choices, slow, fast))
