"""A matrix of one page per row is filled in each order, under a growing frame limit."""

from report.chart import Chart, Mark

from .findings import Findings, columns
from .machine import Choices, Machine, Trial

QUESTION = "Does the order of two loops matter?"

MACHINE = Machine()
N = 128
FRAME_LIMITS = (32, 64, 96, 120, 144, 192)


def run(choices: Choices) -> Findings:
    outcomes = MACHINE.run(choices, [Trial(f"matrix {N}", frame_limit=n) for n in FRAME_LIMITS])
    rows = [{"frames": limit, "by_rows": outcome.result("matrix", order="rows")["faults"],
             "by_columns": outcome.result("matrix", order="columns")["faults"]}
            for limit, outcome in zip(FRAME_LIMITS, outcomes)]
    tight = rows[0]
    chart = Chart("line", f"Faults to fill a {N} x {N} matrix", "frames", "faults",
                  columns(rows, "frames", "by_rows", "by_columns"), log_y=True,
                  x_marks=[Mark(N, "the matrix's pages")], caption="The scale is logarithmic.")
    return Findings(
        rows, [chart],
        measured=f"In {tight['frames']} frames, the same {N * N} stores took {tight['by_rows']} "
                 f"faults by rows and {tight['by_columns']} by columns.",
        moral="Walk memory in the order that it is laid out.",
        shown=tight["by_columns"] > 10 * tight["by_rows"])
