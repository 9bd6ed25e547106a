"""One process grows until memory and swap are full, beside a small one that holds still."""

import re
from math import ceil

from launcher.errors import LauncherError
from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups, where
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "Who dies when memory and swap are both full?"

MACHINE = Machine(swap_size=8 * MIB)
WORKLOAD = ("hog --oom-score-adj {} 1 & small=$!; echo started role=bystander pid=$small; sleep 1\n"
            "hog & echo started role=grower pid=$!; wait $!; kill $small 2>/dev/null; wait; true")

CANDIDATE = re.compile(r"^oom: +(\d+) \S+ +(\d+) +(\d+) +(\d+) +(-?\d+) +(-?\d+)", re.M)
VERDICT = re.compile(r"^oom: killed \S+ \(pid (\d+)\)", re.M)

SHEET = Sheet(
    chapter="10-thrashing.md",
    setup="A bystander holds 1 MiB while a grower takes memory without end, on a machine with 8M "
          "of RAM and 8M of swap. When both are full, the kernel gives each process a badness: "
          "its pages, plus a thousandth of all RAM and swap for each point of its adjustment, "
          "`oom_score_adj`. The bystander's adjustment is 0 in the first run, and 1000 in the "
          "second.",
    asks=[
        Ask("Who is killed first, in each run?",
            "The grower, and then the bystander, though it asked for nothing."),
        Ask("In the second run, does that death save the other process?",
            "No. It frees little, and the grower follows when memory runs out again."),
    ],
    columns={
        "bystander adj, process": "which run, and which process",
        "resident, swapped, tables": "its pages in RAM, in swap, and of page tables",
        "adj, badness": "its adjustment and its score, from the kernel's log",
        "fate": "at the first kill",
    },
    changes=[
        Change("--with adj=500",
               "Is that enough to doom the bystander? From the table, work out the least "
               "adjustment that is, and try it too."),
        Change("--mem 16M", "Does the least adjustment that dooms the bystander rise or fall?"),
    ],
    knobs={
        "adj": Knob(1000, range(1, 1001),
                    "the bystander's adjustment in the second run, from 1 to 1000"),
    },
)


def first_verdict(adjustment: int, outcome: Outcome) -> list[Row]:
    """The two hogs' lines in the table that the kernel logs before it kills."""
    verdict = VERDICT.search(outcome.log)
    if not verdict:
        raise LauncherError(f"the kernel killed nobody\n{outcome.log}".rstrip())
    roles = {started["pid"]: started["role"] for started in outcome.results("started")}
    table = [map(int, line) for line in CANDIDATE.findall(outcome.log[:verdict.start()])]
    return [{"bystander_adj": adjustment, "process": roles[pid], "resident": resident,
             "swapped": swapped, "tables": tables, "adj": adj, "badness": badness,
             "fate": "killed" if pid == int(verdict[1]) else "spared"}
            for pid, resident, swapped, tables, adj, badness in table if pid in roles]


def tipping_point(rows: list[Row], meminfo: str) -> str:
    """From the first run. Another may differ by a page or two, and so by one point."""
    sizes = {row["process"]: row["badness"] for row in where(rows, bystander_adj=0)}
    pages = sum(map(int, re.findall(r"^(?:Mem|Swap)Total: +(\d+) kB", meminfo, re.M))) // 4
    least = ceil(1000 * (sizes["grower"] - sizes["bystander"]) / pages)
    return (f"With {pages} pages of RAM and swap, the least adjustment that dooms the bystander "
            f"is about {least}.")


def run(choices: Choices) -> Findings:
    adjustments = (0, choices.knobs["adj"])
    trials = [Trial(WORKLOAD.format(adj)) for adj in adjustments]
    *outcomes, meminfo = MACHINE.run(choices, [*trials, Trial("cat /proc/meminfo")])
    rows = [row for pair in zip(adjustments, outcomes) for row in first_verdict(*pair)]
    is_changed = adjustments[1] != SHEET.knobs["adj"].default or choices.mem
    victims = where(rows, fate="killed")
    bars = [{**row, "case": str(row["bystander_adj"])} for row in rows]
    chart = Chart("bar", "Badness when memory ran out", "the bystander's adjustment", "pages",
                  groups(bars, "process", "case", "badness"))
    return Findings(
        rows, [chart],
        transcript="\n".join(re.findall(r"^oom: .*", outcomes[0].log, re.M)),
        measured="With the bystander's adjustment " + "; ".join(
            f"at {row['bystander_adj']}, the {row['process']} died first, with a badness of "
            f"{row['badness']}" for row in victims) + ".",
        moral="The kernel kills the highest score, not whoever asked last.",
        shown=len(victims) == len(adjustments) and all(
            victim["badness"] >= row["badness"] for victim in victims
            for row in where(rows, bystander_adj=victim["bystander_adj"])),
        remark=tipping_point(rows, meminfo.output) if is_changed else "")  # or it spoils a change
