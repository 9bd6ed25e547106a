"""A loop that does not fit in memory, over data that compresses and over data that does not."""

from itertools import product

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Sheet

QUESTION = "Is it quicker to compress a page than to swap it?"

# On a loop, the enhanced clock's luck with the program's layout would outweigh what is measured.
MACHINE = Machine(mem=6 * MIB, disk_us=1000, policy="clock", program="sweep")
WORKLOADS = {"compressible": "sweep --compressible 1600p", "random": "sweep 1600p"}

SHEET = Sheet(
    chapter="08-free-frames.md",
    setup="A program writes to 1600 pages in a loop on a 6M machine, where they do not fit. The "
          "swap disk takes 1 ms for each page. The pages either shrink to about an eighth, or "
          "hold random data, which does not shrink. With compression on, the kernel tries to keep "
          "each evicted page compressed, in a pool of up to a quarter of RAM.",
    asks=[
        Ask("What does compression do to the time, if the pages shrink?",
            "It cuts it to a small part. All the pages fit in the pool, so the disk falls silent."),
        Ask("And if they hold random data?",
            "Nothing. Each page is rejected, and goes to the disk as before. The vain attempt "
            "costs CPU time, but that is spent while the disk is busy anyway."),
    ],
    columns={
        "data, compress": "what the pages hold, and the setting",
        "compressed, rejected": "evicted pages that went into the pool, and those that did not "
                                "shrink enough",
        "spilled": "pages that a full pool passed on to the disk",
        "pages written, pages read": "to the disk and from it",
        "ms": "the time for two passes of the loop",
    },
    changes=[
        Change("--set compress_percent=3",
               "The pool is now too small for the loop. Which column shows it, and what is left "
               "of the gain?"),
        Change("--set ramdisk_latency_us=0",
               "The disk now takes no time. Does compression still win? How fast must a disk be "
               "to beat it?"),
    ],
)


def summary(data: str, compress: str, outcome: Outcome) -> Row:
    result = outcome.result("sweep")
    return {"data": data, "compress": compress, "compressed": result["zswpout"],
            "rejected": result["compress_rejected"], "spilled": result["zswpwb"],
            "pages_written": result["pswpout"], "pages_read": result["pswpin"],
            "ms": result["us"] // 1000}


def remark(plain: Row, packed: Row) -> str:
    commands = plain["pages_written"] + plain["pages_read"]
    if not commands:
        return "The loop fitted in memory, so no page was evicted."
    if 2 * packed["spilled"] > packed["compressed"]:
        return (f"The pool was too small: it spilled {packed['spilled']} pages to the disk, and "
                "in a loop the oldest are the next to be needed.")
    if packed["ms"] > plain["ms"]:
        disk_us, pool_us = (1000 * row["ms"] / commands for row in (plain, packed))
        return (f"A page took {disk_us:.0f} us to or from this disk, and {pool_us:.0f} us to or "
                "from the pool. Compression wins only if the disk is the slower.")
    return ""


def run(choices: Choices) -> Findings:
    cases = list(product(WORKLOADS, ("off", "on")))
    outcomes = MACHINE.run(choices, [Trial(WORKLOADS[data], compress=int(compress == "on"))
                                     for data, compress in cases])
    rows = [summary(*case, outcome) for case, outcome in zip(cases, outcomes)]
    plain, packed, random_plain, random_packed = (row["ms"] for row in rows)
    charts = [Chart("bar", title, "the data", label,
                    groups(rows, "compress", "data", column, "compression {}"))
              for title, label, column in (("The time for the loop", "milliseconds", "ms"),
                                           ("Written to the disk", "pages", "pages_written"))]
    return Findings(
        rows, charts,
        measured=f"Compression took the loop from {plain} ms to {packed} ms on compressible data, "
                 f"and from {random_plain} ms to {random_packed} ms on random data.",
        moral="It trades CPU time for disk time, and pays only if the pages shrink.",
        shown=packed < 0.8 * plain and random_packed > 0.98 * random_plain,
        remark=remark(*rows[:2]))
