"""One page is touched in each of its states: once for the clock, and once for the narration."""

from report.chart import Chart

from .findings import Findings, columns
from .machine import Choices, Machine, Trial

QUESTION = "What happens in a page fault, and what does it cost?"

MACHINE = Machine(disk_us=5000, program="onepage",
                  settings={"explain_from": "0x10000000", "explain_to": "0x10001000"})


def transcript(log: str) -> str:
    return "\n".join(line.replace("vm: ", "    ", 1) for line in log.splitlines()
                     if line.startswith(("touch ", "vm: ")))


def run(choices: Choices) -> Findings:
    timed, narrated = MACHINE.run(choices, [Trial("onepage", explain=on) for on in (0, 1)])
    rows = [{"touch": number, "page": touch["page"], "faults": touch["faults"],
             "disk_waits": touch["major"], "microseconds": touch["us"]}
            for number, touch in enumerate(timed.results("touch"), 1)]
    us = {row["page"]: row["microseconds"] for row in rows}
    minor = max(us["new"], us["shared"], us["standby"])
    chart = Chart("bar", "The time of one write to one address", "the state of the page",
                  "microseconds", columns(rows, "page", "microseconds"), log_y=True,
                  caption="The scale is logarithmic. Each bar includes reading the clock.")
    return Findings(
        rows, [chart], transcript=transcript(narrated.log),
        measured=f"The same write took {us['resident']} us on a resident page, up to {minor} us "
                 f"with a minor fault, and {us['swapped']} us once the page had lost its frame.",
        moral="A fault is cheap until it needs the disk.",
        shown=us["swapped"] > 10 * minor)
