"""A matrix of one page per row is filled in each order, under a growing frame limit."""

from collections.abc import Iterator
from dataclasses import replace

from report.chart import Chart, Mark

from .findings import Findings, Row, columns, where
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "Does the order of two loops matter?"

MACHINE = Machine()
N = 128
IN_TABLE = (32, 64, 96, 120, 144, 192)

# The program's code and stack need frames too, so the cliff is a little beyond N.
FRAME_LIMITS = sorted((*IN_TABLE, *range(N, N + 5), N + 8))

SHEET = Sheet(
    chapter="09-working-sets.md",
    setup="A program sets each cell of a 128 x 128 matrix that has one page to a row: first row "
          "by row, and then column by column. Its frames are limited, to between 32 and 192.",
    asks=[
        Ask("In 32 frames, how many faults does it take by rows? By columns?",
            "About 128, and about 128 x 128 = 16,384: one for every store. The few more are on "
            "the program's code and stack, which share the limit."),
        Ask("By columns, how much better are 120 frames than 32?",
            "No better. Each page is evicted just before it is needed again, until the whole "
            "matrix fits."),
    ],
    columns={
        "frames": "the limit. The plot has more of them",
        "by rows, by columns": "the faults of each walk",
    },
    changes=[
        Change("--policy random", "What becomes of the cliff, and why?"),
        Change("--with strip=16",
               "A third walk goes by columns too, but finishes 16 rows before it starts on the "
               "next 16. How many faults does it take in 32 frames?"),
    ],
    knobs={
        "strip": Knob(0, range(N + 1),
                      "the rows in each strip of a third walk, up to 128; 0 for none"),
    },
)


def summary(limit: int, outcome: Outcome) -> Row:
    row = {"frames": limit, **{f"by_{order}": outcome.result("matrix", order=order)["faults"]
                               for order in ("rows", "columns")}}
    return row | {"by_strips": strips["faults"] for strips in outcome.results("strips")}


def remarks(tight: Row, nearly: Row) -> Iterator[str]:
    if 2 * nearly["by_columns"] < tight["by_columns"]:
        yield (f"There is no cliff: {nearly['frames']} frames took {nearly['by_columns']} by "
               "columns, as this policy does not always evict the page that is needed next.")
    if "by_strips" in tight:
        fits = 2 * tight["by_strips"] < tight["by_columns"]
        yield f"By strips they took {tight['by_strips']}, as a strip " + (
            "fits in the frames." if fits else "does not fit.")


def run(choices: Choices) -> Findings:
    strip = choices.knobs["strip"]
    command = f"matrix {N}" + (f" && strips --rows {strip} {N}" if strip else "")
    machine = replace(MACHINE, program="strips") if strip else MACHINE
    outcomes = machine.run(choices, [Trial(command, frame_limit=n) for n in FRAME_LIMITS])
    rows = [summary(*pair) for pair in zip(FRAME_LIMITS, outcomes)]
    tight, [nearly] = rows[0], where(rows, frames=120)
    chart = Chart("line", f"Faults to fill a {N} x {N} matrix", "frames", "faults",
                  columns(rows, "frames", *list(tight)[1:]), log_y=True,
                  x_marks=[Mark(N, f"its {N} pages")], caption="The scale is logarithmic.")
    return Findings(
        [row for row in rows if row["frames"] in IN_TABLE], [chart],
        measured=f"In {tight['frames']} frames, the same {N * N} stores took {tight['by_rows']} "
                 f"faults by rows and {tight['by_columns']} by columns.",
        moral="Walk memory in the order that it is laid out.",
        shown=tight["by_columns"] > 10 * tight["by_rows"], remark=" ".join(remarks(tight, nearly)))
