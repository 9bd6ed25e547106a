"""Visits in order and at random, with clustering and read-ahead each off and on."""

from itertools import product

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups, percent, where
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "What do clustering and read-ahead save?"

MACHINE = Machine(mem=5 * MIB, disk_us=2000)
WORKLOADS = {"in order": "loop --writes 100 --passes 2 1400p",
             "at random": "hotcold --hot 100 --writes 100 --passes 2 1400p"}
CLUSTER = 64
TECHNIQUES = {"neither": (False, False), "clustering": (True, False), "read-ahead": (False, True),
              "both": (True, True)}

SHEET = Sheet(
    chapter="08-free-frames.md",
    setup="A program writes to 1400 pages on a 5M machine, in order or at random. The swap disk "
          "takes 2 ms a command, whatever its size. Clustering evicts up to 64 pages at once, "
          "into adjacent slots. Read-ahead reads up to 64 pages before they are asked for. Each "
          "workload runs with neither, with each, and with both.",
    asks=[
        Ask("Do the techniques move fewer pages?",
            "No. The pages hardly change; the commands that move them do, and the time follows "
            "the commands."),
        Ask("Which technique helps visits in order? Which helps visits at random?",
            "Clustering removes most write commands on both. Read-ahead removes most read "
            "commands only in order: at random it cannot guess the next page."),
    ],
    columns={
        "visits, technique": "the workload, and what was on",
        "pages read, pages written": "from swap and to swap",
        "disk commands": "that moved them",
        "read in vain": "pages that were read ahead and never used, those of the programs' own "
                        "files among them",
        "ms": "the time for the work",
    },
    changes=[
        Change("--set ramdisk_latency_us=0",
               "What is left of the gain when commands take no time?"),
        Change("--with window=4",
               "Read-ahead now reads at most 4 pages, not 64. What share of the read commands in "
               "order does it still save?"),
    ],
    knobs={
        "window": Knob(64, range(1, 257), "the most pages to read ahead, from 1 to 256"),
    },
)


def trial(visits: str, technique: str, window: int) -> Trial:
    clusters, reads_ahead = TECHNIQUES[technique]
    return Trial(WORKLOADS[visits], cluster=CLUSTER if clusters else 1,
                 readahead=window if reads_ahead else 0)


def summary(visits: str, technique: str, outcome: Outcome) -> Row:
    counters = outcome.counters
    return {"visits": visits, "technique": technique, "pages_read": counters["pswpin"],
            "pages_written": counters["pswpout"], "disk_commands": counters["swap_commands"],
            "read_in_vain": counters["readahead_wasted"], "ms": outcome.ms}


def remark(neither: Row, _clustering: Row, ahead: Row, both: Row) -> str:
    """Without clustering, each page written takes a command. The other commands are reads."""
    if not neither["pages_read"]:
        return "Every page fitted in memory, so there was nothing to save."
    if 2 * both["disk_commands"] < neither["disk_commands"] and both["ms"] > 0.8 * neither["ms"]:
        return (f"But the time in order only went from {neither['ms']} ms to {both['ms']}: a "
                "command saved is worth what it costs.")
    before, after = (row["disk_commands"] - row["pages_written"] for row in (neither, ahead))
    return f"In order, read-ahead left {percent(after, before):.0f}% of the read commands."


def run(choices: Choices) -> Findings:
    cases = list(product(WORKLOADS, TECHNIQUES))
    outcomes = MACHINE.run(choices, [trial(*case, choices.knobs["window"]) for case in cases])
    rows = [summary(*case, outcome) for case, outcome in zip(cases, outcomes)]
    ordered, random = (row["disk_commands"] for row in where(rows, technique="neither"))
    ordered_both, random_both = (row["disk_commands"] for row in where(rows, technique="both"))
    charts = [Chart("bar", title, "visits", label, groups(rows, "technique", "visits", column),
                    sideways=True)
              for title, label, column in (("Disk commands", "commands", "disk_commands"),
                                           ("The time for the same work", "milliseconds", "ms"))]
    return Findings(
        rows, charts,
        measured=f"Together they took the disk commands from {ordered} to {ordered_both} for "
                 f"visits in order, and from {random} to {random_both} for visits at random.",
        moral="Writes can always be gathered, but reads only when the next page can be guessed.",
        shown=2 * ordered_both < ordered and random_both * ordered > ordered_both * random,
        remark=remark(*where(rows, visits="in order")))
