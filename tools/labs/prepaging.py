"""Load control makes jobs take turns. Each comes back page by page, or with its working set."""

from launcher.options import MIB
from report.chart import Chart

from .findings import Findings, Row, columns
from .machine import Choices, Machine, Outcome, Trial
from .sheet import Ask, Change, Sheet

QUESTION = "Should a suspended process come back one fault at a time?"

MACHINE = Machine(mem=4 * MIB, disk_us=1000, slow_cpu=True,
                  settings={"load_control": 1, "cluster": 64})
WORKLOAD = "thrash --jobs 3 --passes 40 350p"
WORTH_HAVING = 0.95  # of the time without

SHEET = Sheet(
    chapter="10-thrashing.md",
    setup="Three jobs of 350 pages do a fixed amount of work on a 4M machine, where only one "
          "fits, so load control makes them take turns. A job that resumes either faults its "
          "pages back, or is prepaged: the kernel reads its whole working set before it runs. The "
          "swap disk takes 1 ms a command, whatever its size.",
    asks=[
        Ask("Does prepaging read fewer pages from swap?",
            "Not at any one resumption: the same pages have to come back either way. It reads a "
            "few fewer in all, as the work takes fewer turns."),
        Ask("Does the work get done sooner? Why?",
            "Yes. Without prepaging, a job waits for the disk once for nearly every page. With "
            "it, the pages come many to a command."),
    ],
    columns={
        "prepage, resumptions": "the setting, and how often a job came back",
        "prepaged, pages read": "the pages asked for in advance, and all that were read from swap",
        "disk waits": "the jobs' major faults",
        "ms": "the time for all the work",
    },
    changes=[
        Change("--set ramdisk_latency_us=50",
               "The disk is now 20 times as fast. Is prepaging still worth having?"),
        Change("--set turn_ms=300",
               "A turn is now about as long as it takes to fault 350 pages back. What happens "
               "without prepaging?"),
    ],
)


def summary(prepage: str, outcome: Outcome) -> Row:
    result = outcome.result("thrash")
    return {"prepage": prepage, "resumptions": outcome.counters["resumptions"],
            "prepaged": outcome.counters["prepaged"], "pages_read": result["swapin"],
            "disk_waits": result["major"], "ms": result["us"] // 1000}


def remark(off: Row, on: Row) -> str:
    if not on["resumptions"]:
        return "No job was suspended, so there was nothing to prepage."
    if on["ms"] > WORTH_HAVING * off["ms"]:
        return "Prepaging saved next to no time: it is worth only what the waits cost."
    if off["resumptions"] > 2 * on["resumptions"]:
        return ("Without it, each turn went mostly on faults, so the work took "
                f"{off['resumptions']} turns and not {on['resumptions']}.")
    return ""


def run(choices: Choices) -> Findings:
    outcomes = MACHINE.run(choices, [Trial(WORKLOAD, prepage=on) for on in (0, 1)])
    rows = off, on = [summary(*pair) for pair in zip(("off", "on"), outcomes)]
    charts = [Chart("bar", "Pages read, and waits for the disk", "prepaging",
                    "count", columns(rows, "prepage", "pages_read", "disk_waits")),
              Chart("bar", "The time for the same work", "prepaging", "milliseconds",
                    columns(rows, "prepage", "ms"))]
    return Findings(
        rows, charts,
        measured=f"The jobs took {off['disk_waits']} major faults and {off['ms']} ms without "
                 f"prepaging, and {on['disk_waits']} and {on['ms']} ms with it.",
        moral="A working set is known, so a few large reads can replace many small ones.",
        shown=2 * on["disk_waits"] < off["disk_waits"] and on["ms"] <= WORTH_HAVING * off["ms"],
        remark=remark(off, on))
