"""A loop that does not fit in memory, over data that compresses and over data that does not."""

from itertools import product

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, groups
from .machine import Choices, Machine, Outcome, Trial

QUESTION = "Is it quicker to compress a page than to swap it?"

# On a loop, the enhanced clock's luck with the program's layout would outweigh what is measured.
MACHINE = Machine(mem=6 * MIB, disk_us=1000, policy="clock", program="sweep")
WORKLOADS = {"compressible": "sweep --compressible 1600p", "random": "sweep 1600p"}


def summary(data: str, compress: str, outcome: Outcome) -> Row:
    result = outcome.result("sweep")
    return {"data": data, "compress": compress, "compressed": result["zswpout"],
            "rejected": result["compress_rejected"], "spilled": result["zswpwb"],
            "pages_written": result["pswpout"], "pages_read": result["pswpin"],
            "ms": result["us"] // 1000}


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
        shown=packed < 0.8 * plain and random_packed > 0.9 * random_plain)
