"""Visits in order and at random, with clustering and read-ahead each off and on."""

from itertools import product

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups, where
from .machine import Choices, Machine, Outcome, Trial

QUESTION = "What do clustering and read-ahead save?"

MACHINE = Machine(mem=5 * MIB, disk_us=2000)
WORKLOADS = {"in order": "loop --writes 100 --passes 2 1400p",
             "at random": "hotcold --hot 100 --writes 100 --passes 2 1400p"}
TECHNIQUES = {"neither": (1, 0), "clustering": (64, 0), "read-ahead": (1, 64), "both": (64, 64)}


def trial(visits: str, technique: str) -> Trial:
    cluster, readahead = TECHNIQUES[technique]
    return Trial(WORKLOADS[visits], cluster=cluster, readahead=readahead)


def summary(visits: str, technique: str, outcome: Outcome) -> Row:
    counters = outcome.counters
    return {"visits": visits, "technique": technique, "pages_read": counters["pswpin"],
            "pages_written": counters["pswpout"], "disk_commands": counters["swap_commands"],
            "read_in_vain": counters["readahead_wasted"], "ms": outcome.ms}


def run(choices: Choices) -> Findings:
    cases = list(product(WORKLOADS, TECHNIQUES))
    outcomes = MACHINE.run(choices, [trial(*case) for case in cases])
    rows = [summary(*case, outcome) for case, outcome in zip(cases, outcomes)]
    ordered, random = (row["disk_commands"] for row in where(rows, technique="neither"))
    ordered_both, random_both = (row["disk_commands"] for row in where(rows, technique="both"))
    charts = [Chart("bar", title, "visits", label, groups(rows, "technique", "visits", column))
              for title, label, column in (("Disk commands", "commands", "disk_commands"),
                                           ("The time for the same work", "milliseconds", "ms"))]
    return Findings(
        rows, charts,
        measured=f"Together they took the disk commands from {ordered} to {ordered_both} for "
                 f"visits in order, and from {random} to {random_both} for visits at random.",
        moral="Writes can always be gathered, but reads only when the next page can be guessed.",
        shown=4 * ordered_both < ordered and 4 * random_both > random)
