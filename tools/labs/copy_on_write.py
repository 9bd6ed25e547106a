"""A child of fork reads all of its parent's pages, and writes more and more of them."""

from launcher.options import MIB
from report.chart import Chart, Mark

from .findings import Findings, Row, columns
from .machine import Choices, Machine, Trial
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "How much does fork copy?"

MACHINE = Machine(mem=16 * MIB, program="forkwrite")
OWN_FRAMES = 50  # at most this many go to a child's tables and stacks
WRITE_PERCENTS = (0, 10, 25, 50, 75, 100)

SHEET = Sheet(
    chapter="04-sharing.md",
    setup="A parent fills 1000 pages and forks. The child reads them all, and writes none, some "
          "or all of them. The parent then checks that none of the writes reached it.",
    asks=[
        Ask("How many frames does a child take if it only reads? If it writes 250 pages?",
            "About 20, for its page tables, its kernel stack and its own first writes. Each page "
            "that it writes adds one fault and one frame."),
        Ask("Does `fork` take longer for a child that is going to write more?",
            "No. `fork` copies only page tables. The pages are copied later, during the visit."),
    ],
    columns={
        "pages read, pages written": "by the child",
        "faults": "that its visit to the pages took",
        "frames taken": "how far the free frames fell",
        "fork us, visit us": "microseconds for `fork`, and for the visit",
    },
    changes=[
        Change("--with pages=250",
               "The parent has a quarter as many pages. Does `fork` get quicker, though it copies "
               "none of them?"),
        Change("--with parent=exits",
               "The parent exits before the child writes. Does the child still fault? Does it "
               "still copy?"),
    ],
    knobs={
        "pages": Knob(1000, range(100, 1501), "how many the parent fills, from 100 to 1500"),
        "parent": Knob("waits", ("waits", "exits"),
                       "what the parent does after `fork`: waits or exits"),
    },
)


def remark(reader: Row, writer: Row, is_orphan: bool) -> str:
    if is_orphan and writer["frames_taken"] < OWN_FRAMES:
        return (f"The writer still took {writer['faults']} faults, as fork had made its pages "
                "read-only. But it was their only user by then, so none had to be copied.")
    each = (writer["visit_us"] - reader["visit_us"]) / writer["pages_written"]
    return (f"The fork took {reader['fork_us']} us, as it copies every page's entry; each page "
            f"written added {each:.1f} us to the visit.")


def run(choices: Choices) -> Findings:
    pages, is_orphan = choices.knobs["pages"], choices.knobs["parent"] == "exits"
    trials = [Trial(f"forkwrite {'--orphan' * is_orphan} --writes {percent} {pages}p")
              for percent in WRITE_PERCENTS]
    results = [outcome.result("forkwrite") for outcome in MACHINE.run(choices, trials)]
    rows = [{"pages_read": result["pages"], "pages_written": result["written"],
             "faults": result["faults"], "frames_taken": result["frames"],
             "fork_us": result["fork_us"], "visit_us": result["us"]} for result in results]
    reader, writer = rows[0], rows[-1]
    chart = Chart("line", "What a child costs", "pages that it writes", "count",
                  columns(rows, "pages_written", "frames_taken", "faults"),
                  y_marks=[Mark(pages, "if fork copied every page")])
    return Findings(
        rows, [chart],
        measured=f"The frames that a child took were {reader['frames_taken']} if it read {pages} "
                 f"pages, and {writer['frames_taken']} if it wrote them.",
        moral="Fork copies a page only when it is written.",
        shown=reader["frames_taken"] < OWN_FRAMES and writer["frames_taken"] >= pages,
        remark=remark(reader, writer, is_orphan))
