"""A child of fork reads all of its parent's pages, and writes more and more of them."""

from launcher.options import MIB
from report.chart import Chart, Mark

from .findings import Findings, columns
from .machine import Choices, Machine, Trial

QUESTION = "How much does fork copy?"

MACHINE = Machine(mem=16 * MIB, program="forkwrite")
PAGES = 1000
WRITE_PERCENTS = (0, 10, 25, 50, 75, 100)


def run(choices: Choices) -> Findings:
    trials = [Trial(f"forkwrite --writes {percent} {PAGES}p") for percent in WRITE_PERCENTS]
    results = [outcome.result("forkwrite") for outcome in MACHINE.run(choices, trials)]
    rows = [{"pages_read": result["pages"], "pages_written": result["written"],
             "faults": result["faults"], "frames_taken": result["frames"],
             "fork_us": result["fork_us"], "visit_us": result["us"]} for result in results]
    reader, writer = rows[0], rows[-1]
    chart = Chart("line", "The frames that a child costs", "pages that it writes", "frames",
                  columns(rows, "pages_written", "frames_taken"),
                  y_marks=[Mark(PAGES, "if fork copied every page")])
    return Findings(
        rows, [chart],
        measured=f"A child that read {PAGES} pages took {reader['frames_taken']} frames, and one "
                 f"that wrote them took {writer['frames_taken']}.",
        moral="Fork copies a page only when it is written.",
        shown=reader["frames_taken"] < PAGES / 10 and writer["frames_taken"] >= PAGES)
