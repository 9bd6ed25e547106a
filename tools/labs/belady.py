"""Belady's reference string, played with real page faults under a growing frame limit."""

import re
from itertools import pairwise

from report.chart import Chart, Note

from . import references
from .findings import Findings, columns
from .machine import Choices
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "Can more memory mean more faults?"

REFERENCES = "1,2,3,4,1,2,5,1,2,3,4,5"

SHEET = Sheet(
    chapter="06-replacement.md",
    setup="A process touches real pages in the order 1 2 3 4 1 2 5 1 2 3 4 5. It is limited to "
          "one frame, then to two, and so on up to six, under each of three policies.",
    asks=[
        Ask("How many faults does `fifo` take in three frames? In four?",
            "Nine, and then ten. That is Belady's anomaly."),
        Ask("Can another frame ever cost `lru` or `opt` a fault?",
            "No. They are stack policies: what they keep in N frames is always part of what they "
            "would keep in N + 1."),
    ],
    columns={
        "frames": "the limit",
        "fifo, lru, opt": "the faults under each policy",
    },
    changes=[
        Change("--policy clock,second-chance",
               "These approximate `lru`. Do they inherit its immunity?"),
    ],
    further=[
        "See where `fifo` goes wrong: `faultline replay --policy fifo --frames 3,4 --steps --refs "
        "'1 2 3 4 1 2 5 1 2 3 4 5'`",
        "Find a string on which another frame costs `fifo` two faults. Try yours with `--with "
        "pages=1,2,3,...`",
    ],
    knobs={
        "pages": Knob(REFERENCES, re.compile(r"[0-9]{1,2}(,[0-9]{1,2}){0,999}"),
                      "the string to play: up to 1000 numbers below 100, with commas between"),
    },
)


def run(choices: Choices) -> Findings:
    pages = [str(int(page)) for page in choices.knobs["pages"].split(",")]
    job = ["--frames", f"1-{len(set(pages)) + 1}", "--refs", " ".join(pages)]
    [records] = references.play(choices, choices.compare("fifo", "lru", "opt"), [job])
    rows = references.by_frames(records, "faults")
    names = list(rows[0])[1:]  # as the kernel spells them
    rises = [(policy, less, more) for policy in names for less, more in pairwise(rows)
             if more[policy] > less[policy]]
    anomalies = [f"{policy} goes from {less[policy]} faults in {less['frames']} frames to "
                 f"{more[policy]} in {more['frames']}" for policy, less, more in rises]
    chart = Chart("line", f"Faults on a string of {len(pages)} references", "frames", "faults",
                  columns(rows, "frames", *names),
                  notes=[Note(more["frames"], more[policy], "the anomaly")
                         for policy, _, more in rises])
    return Findings(
        rows, [chart],
        measured="; ".join(anomalies or ["No policy's faults rise with its frames"]) + ".",
        moral="Only a stack policy, such as lru or opt, is sure not to lose by another frame.",
        shown=bool(rises), remark="" if rises else "The anomaly needs a special string.")
