"""Lays out the report of a recording."""

import shlex
from collections import Counter
from itertools import accumulate

from launcher.options import size_text

from . import fault_map, replays, run_faces, tables, timeline
from . import recording as r
from .chart import RED, SKY, Chart, Series
from .history import History
from .page import Page
from .recording import Recording
from .replays import Reference, Run

LONGEST_TITLE, LONGEST_SUBTITLE, MOST_CURVES = 120, 400, 10


def _line(text: str, longest: int) -> str:
    return r.printable(text[:longest]) + ("…" if len(text) > longest else "")


def _machine(recording: Recording, history: History) -> str:
    options = recording.options
    facts = [f"policy {name}" for _, name in history.policies[:1]]
    if isinstance(options.get("mem"), int):
        facts.append(f"{size_text(options['mem'])} of memory")
    if "swap" in options:
        facts.append(f"swap {options['swap']}")
    facts += [flag for flag in ("textbook", "repeatable") if options.get(flag)]
    if isinstance(options.get("settings"), list):
        facts += map(str, options["settings"])
    return _line(" · ".join(facts), LONGEST_SUBTITLE)


def warnings(recording: Recording, history: History) -> list[str]:
    found = []
    if recording.ends_midway or not history.is_complete:
        found.append("The recording was cut short: it ends before the machine powered off, after "
                     f"{history.count:,} events.")
    if history.lost:
        found.append(f"{history.lost:,} events were lost from {history.first_loss:.3f} s on, when "
                     "the recording reached its limit. Faults and evictions are missing from "
                     "there; the sampled curves are whole.")
    if history.unknown:
        found.append(f"{history.unknown:,} events of unknown types were skipped: the recording is "
                     "from a newer kernel, or damaged.")
    return found


def _figures(history: History) -> list[tuple[str, str]]:
    user, kernel, idle = (sum(reading[column] for reading in history.cpu) for column in (1, 2, 3))
    _, pages_in, pages_out, _ = history.traffic[-1] if history.traffic else (0, 0, 0, 0)
    decisions = Counter(decision.event[1] for decision in history.decisions)
    counts = {
        "faults": len(history.faults.times),
        "major": sum(process.major_faults for process in history.processes),
        "evictions": history.evictions, "pages in": pages_in, "pages out": pages_out,
        "suspensions": decisions[r.SUSPEND], "kills": decisions[r.KILL],
        "events lost": history.lost,
    }
    return [("length", f"{history.end - history.start:.2f} s"),
            ("CPU in programs", f"{user / max(user + kernel + idle, 1):.0%}"),
            *((label, f"{count:,}") for label, count in counts.items())]


def _add_timeline(page: Page, history: History) -> None:
    page.widget("zoom", {"start": history.start, "end": history.end,
                         "marks": timeline.marks(history)}, scripts=["timeline.js"])
    data, caption = fault_map.figure(history)
    page.widget("faults", data, "Faults by address", caption, ["fault_map.js"])
    for draw in (timeline.working_sets, timeline.cpu, timeline.swap_traffic, timeline.free_frames,
                 timeline.resident_sets):
        chart = draw(history)
        page.widget("timeline", chart, chart.title, chart.caption)
    page.widget("lanes", timeline.lanes(history), "Suspensions and kills",
                "Each bar is the life of a process, thin and grey while load control has it "
                "suspended. A cross is the out-of-memory killer.")


def _add_clock(page: Page, recording: Recording, history: History) -> None:
    if faces := run_faces.faces(recording, history):
        page.widget("clock", {"faces": faces, "string": []}, "The clock",
                    "Pages go by their number: the address less its last three digits. A hit "
                    "raises no event, so R and M are as the kernel last saw them.", ["clock.js"])
    elif history.evictions:
        page.text("This run is too large for a clock face, which takes up to "
                  f"{run_faces.MOST_EVENTS:,} page events and {run_faces.MOST_PLACES:,} frames. "
                  "Try a short one with `--set frame_limit=16`, or `faultline replay --record`.")


def _add_run(page: Page, recording: Recording, history: History) -> None:
    page.figures(_figures(history))
    if run_faces.has_quotas(recording, history) and history.page_events <= run_faces.MOST_EVENTS:
        _add_clock(page, recording, history)  # in a short run with few frames, it is the lesson
        _add_timeline(page, history)
    else:
        _add_timeline(page, history)
        _add_clock(page, recording, history)
    tables.add_processes(page, history)
    if history.decisions:
        tables.add_decisions(page, history)


def _run_row(run: Run) -> list[object]:
    if run.counts is None:
        return [run.policy, run.frames, *"-----"]
    references, faults, write_backs = run.counts
    return [run.policy, run.frames, references, references - faults, faults,
            f"{1 - faults / max(references, 1):.1%}", write_backs]


def _add_string_charts(page: Page, runs: list[Run], string: list[Reference]) -> None:
    page.chart(Chart("line", "Faults so far", "reference", "faults", [
        Series(run.title, list(enumerate(accumulate(run.misses(), initial=0))))
        for run in runs[:MOST_CURVES]],
        f"The first {MOST_CURVES} runs." if len(runs) > MOST_CURVES else ""))
    dots = list(enumerate(zip(string, runs[0].misses()), 1))
    is_numbered = all(each.name.isascii() and each.name.isdigit() for each in string)
    page.chart(Chart(
        "scatter", "Faults by page", "reference",
        "page" if is_numbered else "page, in order of first use",
        [Series(name, [(at, int(each.name) if is_numbered else each.page % 2**32)
                       for at, (each, missed) in dots if missed == wanted], colour)
         for name, wanted, colour in (("fault", True, RED), ("hit", False, SKY))],
        f"The first run: {runs[0].title}."))


def _add_replays(page: Page, runs: list[Run], string: list[Reference]) -> None:
    if faces := replays.faces(runs, string):
        words = [each.name + ("w" if each.is_write else "") for each in string]
        page.widget("clock", {"faces": faces, "string": words}, "The clock",
                    "Every fault, cleared R and eviction here happened on the kernel.",
                    ["clock.js"])
    else:
        page.text(f"A clock face takes up to {replays.MOST_PLACES} frames and one whole reference.")
    page.table(["policy", "frames", "references", "hits", "faults", "hit rate", "write-backs"],
               [_run_row(run) for run in runs[:tables.MOST_ROWS]])
    tables.note_omitted(page, len(runs))
    if any(run.counts and run.counts[0] > len(string) for run in runs):
        page.text(f"The clock and the charts stop within the first {len(string):,} references.")
    _add_string_charts(page, runs, string)


def build(recording: Recording) -> tuple[Page, list[str]]:
    """Returns the page, and the warnings that head it."""
    history, string = History(recording.events()), replays.string_of(recording)
    runs = replays.runs_of(recording) if string else []
    if runs:
        page = Page("A reference string on the kernel",
                    _line(" ".join(each.name + "w" * each.is_write for each in string), 200))
    else:
        command = shlex.join(map(str, recording.items("command")))
        page = Page(_line(command or recording.path.name, LONGEST_TITLE),
                    _machine(recording, history))
    problems = warnings(recording, history)
    for problem in problems:
        page.warning(problem)
    if runs:
        _add_replays(page, runs, string)
    elif history.count:
        _add_run(page, recording, history)
    return page, problems
