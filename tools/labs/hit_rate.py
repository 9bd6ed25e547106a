"""The three classic workloads, played with real page faults in more and more frames."""

from report.chart import Chart

from . import references
from .findings import Findings, Row, columns, percent, where
from .machine import Choices

QUESTION = "When does the choice of policy matter?"

WORKLOADS = ("no-locality", "80-20", "looping")
REFERENCES = 1500
FRAMES = "10-50:10,75,100"
TIGHT = 40  # the frames that the lesson speaks of: fewer than any workload has pages


def hit_rates(workload: str, records: list[Row]) -> list[Row]:
    """First touches are left out: no policy can do anything about them."""
    for record in records:
        record["percent"] = percent(record["hits"], record["references"] - record["compulsory"])
    return [{"workload": workload, **row} for row in references.by_frames(records, "percent")]


def chart(workload: str, rows: list[Row]) -> Chart:
    return Chart("line", workload, "frames", "hit rate, %",
                 columns(where(rows, workload=workload), "frames", *list(rows[0])[2:]), y_max=100,
                 caption="Equal lines hide each other; the table has them all.")


def run(choices: Choices) -> Findings:
    policies = choices.compare("opt", "lru", "clock", "fifo", "random")
    jobs = [["--workload", workload, "--references", str(REFERENCES), "--frames", FRAMES]
            for workload in WORKLOADS]
    rows = [row for workload, records in zip(WORKLOADS, references.play(choices, policies, jobs))
            for row in hit_rates(workload, records)]
    even, skewed, loop = where(rows, frames=TIGHT)
    return Findings(
        rows, [chart(workload, rows) for workload in WORKLOADS],
        measured=f"In {TIGHT} frames, lru and random hit {even['lru']:.0f}% and "
                 f"{even['random']:.0f}% with no locality, {skewed['lru']:.0f}% and "
                 f"{skewed['random']:.0f}% on 80-20, {loop['lru']:.0f}% and "
                 f"{loop['random']:.0f}% on the loop.",
        moral="The past helps only as far as the future resembles it.",
        shown=skewed["lru"] > skewed["random"] and loop["lru"] < loop["random"])
