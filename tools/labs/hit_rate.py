"""The three classic workloads, played with real page faults in more and more frames."""

from collections.abc import Iterator

from report.chart import Chart

from . import references
from .findings import Findings, Row, columns, listed, percent, where
from .machine import Choices
from .sheet import Ask, Change, Sheet

QUESTION = "When does the choice of policy matter?"

WORKLOADS = ("no-locality", "80-20", "looping")
REFERENCES = 1500
FRAMES = "5-45:5,49,50,55,60,70,75,80,90,100"
IN_TABLE = (10, 20, 30, 40, 50, 75, 100)
USUAL = ("opt", "lru", "clock", "fifo", "random")
TIGHT = 40  # the frames that the lesson speaks of: fewer than any workload has pages

SHEET = Sheet(
    chapter="06-replacement.md",
    setup="Three workloads of 1500 references are played on real pages, in more and more frames. "
          "`no-locality` picks any of 100 pages at random. `80-20` sends 80% of its references to "
          "20 of the 100. `looping` goes through 50 pages in order, again and again.",
    asks=[
        Ask("With no locality and 40 frames, what is the hit rate of `lru`? Of `random`?",
            "About 40% for both. Every real policy hits in proportion to its frames; only `opt`, "
            "which knows the future, does better."),
        Ask("Put `lru`, `clock` and `fifo` in order on 80-20.",
            "`lru` is the best, `clock` comes close to it, and `fifo` is no better than `random`."),
        Ask("On the loop, what is the hit rate of `lru` in 49 frames? In 50?",
            "It is 0%, and then 100%. It always evicts the page that is needed next, and so do "
            "`clock` and `fifo`. `random` has no such cliff."),
    ],
    columns={
        "workload, frames": "what was played, and in how many frames. The plot has more of them",
        "opt, lru, clock, fifo, random":
            "each policy's hit rate in percent, leaving out each page's first touch",
    },
    changes=[
        Change("--policy mru",
               "It evicts the page that was used last. On which workload does it match `opt`, and "
               "what does it pay elsewhere?"),
        Change("--set seed=2",
               "That draws other references. Which differences between `lru` and `random` are "
               "only chance?"),
    ],
)


def hit_rates(workload: str, records: list[Row]) -> list[Row]:
    """First touches are left out: no policy can do anything about them."""
    for record in records:
        record["percent"] = percent(record["hits"], record["references"] - record["compulsory"])
    return [{"workload": workload, **row} for row in references.by_frames(records, "percent")]


def chart(workload: str, rows: list[Row]) -> Chart:
    return Chart("line", workload, "frames", "hit rate, %",
                 columns(where(rows, workload=workload), "frames", *list(rows[0])[2:]), y_max=100,
                 caption="Equal lines lie on one another; the table has them all.")


def remarks(choices: Choices, tight: list[Row]) -> Iterator[str]:
    def rates(policy: str) -> str:
        return listed(f"{row[policy]:.0f}%" for row in tight)

    for added in list(tight[0])[2 + len(USUAL):]:
        yield f"On the three, {added} hit {rates(added)}, and opt {rates('opt')}."
    if "seed" in choices.settings:
        yield "With no locality, any gap between them is chance."


def run(choices: Choices) -> Findings:
    policies = choices.compare(*USUAL)
    jobs = [["--workload", workload, "--references", str(REFERENCES), "--frames", FRAMES]
            for workload in WORKLOADS]
    rows = [row for workload, records in zip(WORKLOADS, references.play(choices, policies, jobs))
            for row in hit_rates(workload, records)]
    even, skewed, loop = tight = where(rows, frames=TIGHT)
    return Findings(
        [row for row in rows if row["frames"] in IN_TABLE],
        [chart(workload, rows) for workload in WORKLOADS],
        remark=" ".join(remarks(choices, tight)),
        measured=f"In {TIGHT} frames, lru and random hit {even['lru']:.0f}% and "
                 f"{even['random']:.0f}% with no locality, {skewed['lru']:.0f}% and "
                 f"{skewed['random']:.0f}% on 80-20, {loop['lru']:.0f}% and "
                 f"{loop['random']:.0f}% on the loop.",
        moral="The past helps only as far as the future resembles it.",
        shown=skewed["lru"] > skewed["random"] and loop["lru"] < loop["random"])
