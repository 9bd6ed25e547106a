"""A hot set in steady use, interrupted by ever longer scans of pages that are used once."""

from itertools import count, islice

from report.chart import Chart, Mark

from . import references
from .findings import Findings, Row, columns
from .machine import Choices

QUESTION = "Does one pass over cold data flush the hot pages out?"

FRAMES, HOT_PAGES, ROUNDS = 40, 20, 10
SCAN_LENGTHS = (0, 10, 20, 30, 40, 60, 80)


def reference_string(scan_length: int) -> str:
    hot, cold = list(range(HOT_PAGES)), count(HOT_PAGES)
    pages = [page for _ in range(ROUNDS) for page in (*hot, *hot, *islice(cold, scan_length))]
    return " ".join(map(str, pages + hot))


def hot_faults(records: list[Row]) -> Row:
    """Only a hot page is used twice, so every fault but a first touch is on one."""
    return {record["policy"]: record["faults"] - record["compulsory"] for record in records}


def run(choices: Choices) -> Findings:
    policies = choices.compare("lru", "clock", "arc", "clock-pro", "opt")
    jobs = [["--frames", str(FRAMES), "--refs", reference_string(n)] for n in SCAN_LENGTHS]
    rows = [{"scan_length": length, **hot_faults(records)}
            for length, records in zip(SCAN_LENGTHS, references.play(choices, policies, jobs))]
    last = rows[-1]
    chart = Chart("line", f"Faults on {HOT_PAGES} hot pages in {FRAMES} frames",
                  "pages in each scan", "faults", columns(rows, "scan_length", *list(last)[1:]),
                  x_marks=[Mark(FRAMES - HOT_PAGES, "the frames are full")],
                  caption="Equal lines hide each other; the table has them all.")
    return Findings(
        rows, [chart],
        measured=f"{ROUNDS} scans of {last['scan_length']} pages cost the hot set {last['lru']} "
                 f"faults under lru, {last['arc']} under arc and {last['clock-pro']} under "
                 "clock-pro.",
        moral="To resist a scan, a policy must tell used once from used again.",
        shown=2 * max(last["arc"], last["clock-pro"]) < last["lru"])
