"""Belady's reference string, played with real page faults under a growing frame limit."""

from itertools import pairwise

from report.chart import Chart

from . import references
from .findings import Findings, columns
from .machine import Choices

QUESTION = "Can more memory mean more faults?"

REFERENCES = "1 2 3 4 1 2 5 1 2 3 4 5"
FRAMES = "1-6"


def run(choices: Choices) -> Findings:
    policies = choices.compare("fifo", "lru", "opt")
    [records] = references.play(choices, policies, [["--frames", FRAMES, "--refs", REFERENCES]])
    rows = references.by_frames(records, "faults")
    names = list(rows[0])[1:]  # as the kernel spells them
    anomalies = [f"{policy} goes from {less[policy]} faults in {less['frames']} frames to "
                 f"{more[policy]} in {more['frames']}"
                 for policy in names for less, more in pairwise(rows)
                 if more[policy] > less[policy]]
    chart = Chart("bar", f"Faults on {REFERENCES}", "frames", "faults",
                  columns(rows, "frames", *names))
    return Findings(
        rows, [chart],
        measured="; ".join(anomalies or ["No policy's faults rise with its frames"]) + ".",
        moral="Only a stack policy, such as lru or opt, is sure not to lose by another frame.",
        shown=bool(anomalies))
