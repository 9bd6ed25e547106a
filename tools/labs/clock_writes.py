"""Random visits to more pages than fit, a growing share of them writes, under each clock."""

from itertools import product

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups, where
from .machine import Choices, Machine, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "What does a clock gain by looking at the modified bit?"

MACHINE = Machine(mem=4 * MIB)
WORKLOAD = "hotcold --hot {} --passes 12 --writes {} 1000p"
WRITE_PERCENTS = (5, 10, 25, 50, 100)
TYPICAL = 10
GAIN = 0.9  # eclock has gained if it writes less than this share of clock's pages

SHEET = Sheet(
    chapter="07-clock.md",
    setup="A program visits 1000 pages at random on a 4M machine, where they do not fit. From 5% "
          "to 100% of its visits write. It runs under `clock`, and under `eclock`, the enhanced "
          "clock, which prefers a victim that is not modified.",
    asks=[
        Ask("Which policy reads fewer pages from swap? Which writes fewer?",
            "They read about as many, since no choice of victim helps against random visits. "
            "`eclock` writes fewer: a clean page needs no write, and a dirty one stays longer, so "
            "one write carries more changes."),
        Ask("What is left of the difference when every visit writes?",
            "Nothing. There is then no clean page to prefer."),
    ],
    columns={
        "write percent, policy": "the share of the visits that write, and the policy",
        "pages read, pages written": "from swap and to swap",
    },
    changes=[
        Change("--policy nru,wsclock",
               "Both look at the modified bit too. Which of them saves more writes than `eclock`?"),
        Change("--with hot=20",
               "Now 80% of the visits go to 20% of the pages. Does sparing dirty pages cost "
               "reads? Does it save as many writes?"),
    ],
    knobs={
        "hot": Knob(100, range(1, 101),
                    "the percentage of the pages that get 80% of the visits, from 1; 100 for no "
                    "locality"),
    },
)


def remark(clock: Row, eclock: Row, has_locality: bool) -> str:
    if not (clock["pages_read"] and clock["pages_written"]):
        return "Every page fitted in memory, so no victim was needed."
    if eclock["pages_read"] > 1.05 * clock["pages_read"]:
        return "But eclock read more: some of the clean pages that it took were soon needed."
    if has_locality and eclock["pages_written"] >= GAIN * clock["pages_written"]:
        return ("Sparing dirty pages cost next to no reads, but saved few writes: the hot pages "
                "get most of the writes, and both policies keep those.")
    return ""


def run(choices: Choices) -> Findings:
    cases = list(product(WRITE_PERCENTS, choices.compare("clock", "eclock")))
    outcomes = MACHINE.run(choices, [
        Trial(WORKLOAD.format(choices.knobs["hot"], writes), policy=policy)
        for writes, policy in cases])
    rows = [{"write_percent": writes, "policy": policy, "pages_read": result["swapin"],
             "pages_written": result["swapout"]}
            for (writes, policy), result in zip(cases, (o.result("hotcold") for o in outcomes))]
    clock, eclock, *_ = typical = where(rows, write_percent=TYPICAL)
    charts = [Chart("line", title, "visits that write, %", "pages",
                    groups(rows, "policy", "write_percent", column))
              for title, column in (("Written to swap", "pages_written"),
                                    ("Read from swap", "pages_read"))]
    return Findings(
        rows, charts,
        measured=f"When {TYPICAL}% of the visits write, " + "; ".join(
            f"{row['policy']} wrote {row['pages_written']} pages and read {row['pages_read']}"
            for row in typical) + ".",
        moral="A clean victim saves a write.",
        shown=eclock["pages_written"] < GAIN * clock["pages_written"],
        remark=remark(clock, eclock, choices.knobs["hot"] < 80))
