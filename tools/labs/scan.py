"""A hot set in steady use, interrupted by ever longer scans of pages that are used once."""

from itertools import count, islice

from report.chart import Chart, Mark

from . import references
from .findings import Findings, Row, columns, listed
from .machine import Choices
from .sheet import Ask, Change, Knob, Sheet

QUESTION = "Does one pass over cold data flush the hot pages out?"

FRAMES, HOT_PAGES, ROUNDS = 40, 20, 10
IN_TABLE = (0, 10, 20, 30, 40, 60, 80)
SCAN_LENGTHS = sorted((*IN_TABLE, 5, 15, 19, 21, 25))

SHEET = Sheet(
    chapter="07-clock.md",
    setup="In 40 frames, a process uses 20 hot pages twice over. Then it scans: it uses some "
          "other pages once, and never again. It does so ten times. The scans are from 0 to 80 "
          "pages long.",
    asks=[
        Ask("How long can a scan be before `lru` loses hot pages? How many does it lose then?",
            "Up to 20 pages, the spare frames. One more, and it loses the whole hot set to every "
            "scan: each hot page that comes back evicts the next. `clock` starts to lose it "
            "sooner."),
        Ask("Can a policy that does not know the future keep the hot set through any scan?",
            "Yes. `arc` and `clock-pro` keep new pages on probation, so a scan replaces only "
            "itself."),
    ],
    columns={
        "scan length": "the pages in each scan. The plot has more lengths",
        "lru, clock, arc, clock-pro, opt":
            "each policy's faults on hot pages, apart from their first touch. 200 is all of them, "
            "every time",
    },
    changes=[
        Change("--policy lfu,mru,fifo", "Which of these resist a scan, and why?"),
        Change("--with uses=1",
               "The hot set is used once between scans, not twice. Can `arc` still tell it from a "
               "long scan?"),
    ],
    knobs={
        "uses": Knob(2, range(1, 11), "how often the hot set is used between scans, from 1 to 10"),
    },
)


def reference_string(scan_length: int, uses: int) -> str:
    hot, cold = list(range(HOT_PAGES)), count(HOT_PAGES)
    pages = [page for _ in range(ROUNDS) for page in (*hot * uses, *islice(cold, scan_length))]
    return " ".join(map(str, pages + hot))


def hot_faults(records: list[Row]) -> Row:
    """Only a hot page is used twice, so every fault but a first touch is on one."""
    return {record["policy"]: record["faults"] - record["compulsory"] for record in records}


def run(choices: Choices) -> Findings:
    policies = choices.compare("lru", "clock", "arc", "clock-pro", "opt")
    uses = choices.knobs["uses"]
    jobs = [["--frames", str(FRAMES), "--refs", reference_string(n, uses)] for n in SCAN_LENGTHS]
    rows = [{"scan_length": length, **hot_faults(records)}
            for length, records in zip(SCAN_LENGTHS, references.play(choices, policies, jobs))]
    last, names = rows[-1], list(rows[-1])[1:]
    chart = Chart("line", f"Faults on {HOT_PAGES} hot pages in {FRAMES} frames",
                  "pages in each scan", "faults", columns(rows, "scan_length", *names),
                  x_marks=[Mark(FRAMES - HOT_PAGES, "the frames are full")],
                  caption="Equal lines lie on one another; the table has them all.")
    resists = 2 * max(last["arc"], last["clock-pro"]) < last["lru"]
    return Findings(
        [row for row in rows if row["scan_length"] in IN_TABLE], [chart],
        measured=f"{ROUNDS} scans of {last['scan_length']} pages cost the hot set these faults: "
                 f"{listed(f'{last[name]} under {name}' for name in names)}.",
        moral="To resist a scan, a policy must tell used once from used again.",
        shown=resists,
        remark="To arc, a page that is used once between scans looks just like a scanned one."
               if uses == 1 and 2 * last["arc"] >= last["lru"] else "")
