"""One page is touched in each of its states: once for the clock, and once for the narration."""

from report.chart import Chart

from .findings import Findings, Row, columns
from .machine import Choices, Machine, Trial
from .sheet import Ask, Change, Sheet

QUESTION = "What happens in a page fault, and what does it cost?"

MACHINE = Machine(disk_us=5000, program="onepage",
                  settings={"explain_from": "0x10000000", "explain_to": "0x10001000"})
TOLERATED_NS = 10  # a tenth of a memory access

SHEET = Sheet(
    chapter="03-page-faults.md",
    setup="A program writes to one address five times. The page is first new, then resident, then "
          "shared with a child of `fork`, then on standby (evicted, but still in its frame), and "
          "last only in swap. The swap disk takes 5 ms a command. The program runs once to be "
          "timed, and once with the kernel narrating.",
    asks=[
        Ask("Which of the five writes fault? Which wait for the disk?",
            "All but the second fault. The kernel clears a frame for the new page, copies the "
            "shared one, and gives the standby page its old frame back. Only the last is a major "
            "fault, one that waits for a disk."),
        Ask("How many times as long as the slowest other write does the last one take?",
            "About a thousand times. Nearly all of that is the disk; the kernel's own work takes "
            "a few microseconds."),
    ],
    columns={
        "touch, page": "which write, and the state that it found the page in",
        "faults, disk waits": "the faults that it took, and how many of them were major",
        "microseconds, nanoseconds": "its time, less the time that it takes to read the clock",
    },
    changes=[
        Change("--set ramdisk_latency_us=100",
               "That is an SSD. How rare must major faults now be, to slow a 100 ns memory access "
               "by less than 10%?"),
        Change("--set compress=1",
               "Evicted pages are now compressed in RAM. Does the last write still wait, and what "
               "does it cost?"),
    ],
    further=[
        "Step through such a fault in GDB: `faultline debug -- onefault swap-in`",
    ],
)


def transcript(log: str) -> str:
    return "\n".join(line.replace("vm: ", "    ", 1) for line in log.splitlines()
                     if line.startswith(("touch ", "vm: ")))


def remark(swapped: Row, is_dear: bool) -> str:
    if not swapped["disk_waits"]:
        return "The page never left RAM, so the last write was a minor fault too."
    if not is_dear:
        return "With so quick a disk, a major fault costs little more than a minor one."
    accesses = float(f"{swapped['nanoseconds'] / TOLERATED_NS:.2g}")
    return ("To slow a 100 ns access by less than 10%, only about one access in "
            f"{accesses:,.0f} may be a major fault.")


def run(choices: Choices) -> Findings:
    timed, narrated = MACHINE.run(choices, [Trial("onepage", explain=on) for on in (0, 1)])
    rows = [{"touch": number, "page": touch["page"], "faults": touch["faults"],
             "disk_waits": touch["major"], "microseconds": round(touch["ns"] / 1000),
             "nanoseconds": touch["ns"]}
            for number, touch in enumerate(timed.results("touch"), 1)]
    ns = {row["page"]: row["nanoseconds"] for row in rows}
    minor = max(ns["new"], ns["shared"], ns["standby"])
    is_dear = bool(rows[-1]["disk_waits"]) and ns["swapped"] > 10 * minor
    chart = Chart("bar", "The time of one write to one address", "the state of the page",
                  "nanoseconds", columns(rows, "page", "nanoseconds"), log_y=True, sideways=True,
                  caption="The scale is logarithmic.", height=280)
    return Findings(
        rows, [chart], transcript=transcript(narrated.log),
        measured=f"The same write took {ns['resident']} ns on a resident page, up to "
                 f"{minor / 1000:.1f} us if it was new, shared or on standby, and "
                 f"{ns['swapped'] / 1000:.0f} us once it had lost its frame.",
        moral="A fault is cheap until it needs the disk.",
        shown=is_dear, remark=remark(rows[-1], is_dear))
