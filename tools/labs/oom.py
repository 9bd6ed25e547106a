"""One process grows until memory and swap are full, beside a small one that holds still."""

import re

from launcher.errors import LauncherError
from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups, where
from .machine import Choices, Machine, Outcome, Trial

QUESTION = "Who dies when memory and swap are both full?"

MACHINE = Machine(swap_size=8 * MIB)
ADJUSTMENTS = (0, 1000)
WORKLOAD = ("hog --oom-score-adj {} 1 & small=$!; echo started role=bystander pid=$small; sleep 1\n"
            "hog & echo started role=grower pid=$!; wait $!; kill $small 2>/dev/null; wait; true")

CANDIDATE = re.compile(r"^oom: +(\d+) \S+ +(\d+) +(\d+) +(\d+) +(-?\d+) +(-?\d+)", re.M)
VERDICT = re.compile(r"^oom: killed \S+ \(pid (\d+)\)", re.M)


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


def run(choices: Choices) -> Findings:
    outcomes = MACHINE.run(choices, [Trial(WORKLOAD.format(adj)) for adj in ADJUSTMENTS])
    rows = [row for pair in zip(ADJUSTMENTS, outcomes) for row in first_verdict(*pair)]
    victims = where(rows, fate="killed")
    bars = [{**row, "case": f"oom_score_adj {row['bystander_adj']}"} for row in rows]
    chart = Chart("bar", "Badness when memory ran out", "the bystander's adjustment", "pages",
                  groups(bars, "process", "case", "badness"))
    return Findings(
        rows, [chart],
        transcript="\n".join(re.findall(r"^oom: .*", outcomes[0].log, re.M)),
        measured="With the bystander's adjustment " + "; ".join(
            f"at {row['bystander_adj']}, the {row['process']} died first, with a badness of "
            f"{row['badness']}" for row in victims) + ".",
        moral="The kernel kills the highest score, not whoever asked last.",
        shown=[row["process"] for row in victims] == ["grower", "bystander"])
