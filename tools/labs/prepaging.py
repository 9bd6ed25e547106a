"""Load control makes jobs take turns. Each comes back page by page, or with its working set."""

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, columns
from .machine import Choices, Machine, Outcome, Trial

QUESTION = "Should a suspended process come back one fault at a time?"

MACHINE = Machine(mem=4 * MIB, disk_us=1000, textbook=False, slow_cpu=True)
WORKLOAD = "thrash --jobs 3 --passes 40 350p"


def summary(prepage: str, outcome: Outcome) -> Row:
    result = outcome.result("thrash")
    return {"prepage": prepage, "resumptions": outcome.counters["resumptions"],
            "prepaged": outcome.counters["prepaged"], "pages_read": result["swapin"],
            "disk_waits": result["major"], "ms": result["us"] // 1000}


def run(choices: Choices) -> Findings:
    outcomes = MACHINE.run(choices, [Trial(WORKLOAD, prepage=on) for on in (0, 1)])
    rows = off, on = [summary(*pair) for pair in zip(("off", "on"), outcomes)]
    charts = [Chart("bar", "Pages read from swap, and faults that waited for one", "prepaging",
                    "count", columns(rows, "prepage", "pages_read", "disk_waits")),
              Chart("bar", "The time for the same work", "prepaging", "milliseconds",
                    columns(rows, "prepage", "ms"))]
    return Findings(
        rows, charts,
        measured=f"The jobs took {off['disk_waits']} major faults and {off['ms']} ms without "
                 f"prepaging, and {on['disk_waits']} and {on['ms']} ms with it.",
        moral="A working set is known, so a few large reads can replace many small ones.",
        shown=2 * on["disk_waits"] < off["disk_waits"] and on["ms"] < off["ms"])
