"""Random visits to more pages than fit, a growing share of them writes, under each clock."""

from itertools import product

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, groups, where
from .machine import Choices, Machine, Trial

QUESTION = "What does a clock gain by looking at the modified bit?"

MACHINE = Machine(mem=4 * MIB)
WORKLOAD = "hotcold --hot 100 --passes 12 --writes {} 1000p"
WRITE_PERCENTS = (5, 10, 25, 50, 100)
TYPICAL = 10


def run(choices: Choices) -> Findings:
    cases = list(product(WRITE_PERCENTS, choices.compare("clock", "eclock")))
    outcomes = MACHINE.run(choices, [Trial(WORKLOAD.format(writes), policy=policy)
                                     for writes, policy in cases])
    rows = [{"write_percent": writes, "policy": policy, "pages_read": result["swapin"],
             "pages_written": result["swapout"]}
            for (writes, policy), result in zip(cases, (o.result("hotcold") for o in outcomes))]
    clock, eclock, *_ = where(rows, write_percent=TYPICAL)
    charts = [Chart("line", title, "visits that write, %", "pages",
                    groups(rows, "policy", "write_percent", column))
              for title, column in (("Written to swap", "pages_written"),
                                    ("Read from swap", "pages_read"))]
    return Findings(
        rows, charts,
        measured=f"When {TYPICAL}% of the visits write, clock wrote {clock['pages_written']} pages "
                 f"and read {clock['pages_read']}; eclock wrote {eclock['pages_written']} and read "
                 f"{eclock['pages_read']}.",
        moral="A clean victim saves a write.",
        shown=eclock["pages_written"] < 0.9 * clock["pages_written"])
