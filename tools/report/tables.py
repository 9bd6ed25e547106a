"""The tables under a run's charts."""

import signal

from . import recording as r
from .history import Decision, History, Process
from .page import Page

MOST_ROWS = 200


def _ending(process: Process) -> str:
    if process.killed is not None:
        return "killed: out of memory"
    if process.status is None:
        return "still running"
    if number := process.status & 0x7F:
        return next((known.name for known in signal.Signals if known == number), f"signal {number}")
    return f"exit {process.status >> 8 & 0xFF}"


def _story(decision: Decision) -> tuple[str, str]:
    _, kind, turn_is_over, _, a, b, c = decision.event
    if kind == r.KILL:
        return "killed", f"badness {a:,}, with {b:,} pages resident and {c:,} in swap"
    what = "admitted" if kind == r.RESUME else "turn over" if turn_is_over else "suspended"
    return what, f"a working set of {a:,} pages; {b:,} wanted in {c:,} frames"


def note_omitted(page: Page, count: int) -> None:
    if count > MOST_ROWS:
        page.text(f"The table has {MOST_ROWS} of {count:,} rows.")


def add_processes(page: Page, history: History) -> None:
    page.heading("Processes")
    page.table(
        ["process", "faults", "major", "largest working set", "suspensions", "suspended for",
         "end"],
        [[p.label, p.faults, p.major_faults, p.largest_set, len(p.suspended.closed),
          f"{sum(end - start for start, end in p.suspended.closed):.2f} s", _ending(p)]
         for p in history.busiest(MOST_ROWS)])
    note_omitted(page, len(history.processes))


def add_decisions(page: Page, history: History) -> None:
    """Where there are too many, the kills are the last to be left out."""
    kept = sorted(history.decisions, key=lambda decision: decision.event[1] != r.KILL)[:MOST_ROWS]
    page.heading("Suspensions and kills")
    page.table(["time", "process", "what", "why"],
               [[f"{decision.time:.3f} s", decision.process.label, *_story(decision)]
                for decision in sorted(kept, key=lambda decision: decision.time)])
    note_omitted(page, len(history.decisions))
