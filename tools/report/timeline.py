"""The charts that share the run's time axis."""

from collections import Counter
from itertools import pairwise

from .chart import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, PURPLE, RED, Band, Chart, Mark, Series
from .history import History, Process, Sample
from .recording import SUSPEND
from .thinning import extremes, groups, joined

TIME = "seconds since boot"
MOST_POINTS, MOST_RATES, MOST_SPANS, MOST_MARKS, MOST_LANES = 1000, 200, 1000, 100, 24
NEUTRAL = "#c3c9d4"
PROCESS_COLOURS = [colour for colour in PALETTE if colour not in (RED, GREY)]


def colours(history: History) -> dict[Process, str]:
    """The processes that have a colour of their own, the same in every chart."""
    chosen = sorted(history.busiest(len(PROCESS_COLOURS)),
                    key=lambda p: -(p.largest_set + p.faults).bit_length())
    return dict(zip(chosen, PROCESS_COLOURS))


def marks(history: History) -> list[Mark]:
    found = [Mark(p.killed, f"{p.label} killed", RED)
             for p in history.processes if p.killed is not None][:MOST_MARKS]
    found += [Mark(time, f"policy {name}") for time, name in history.policies[1:MOST_MARKS]]
    found += [Mark(decision.time, "load control steps in", INK) for decision in history.decisions
              if decision.event[1] == SUSPEND][:1]
    if history.first_loss is not None:
        found.append(Mark(history.first_loss, "events lost from here", RED))
    return found


def _bands(*bands: Band) -> list[Band]:
    return [Band(band.name, joined(band.spans, MOST_SPANS), band.colour)
            for band in bands if band.spans]


def thrashing(history: History) -> list[Band]:
    return _bands(Band("thrashing", history.thrashing.closed, RED))


def _watermark(history: History, name: str, column: int, colour: str) -> Series:
    limits = [group[-1] for group in groups(history.limits, MOST_MARKS)]
    ends = [limit[0] for limit in limits[1:]] + [history.end]
    return Series(name, [(time, limit[column]) for limit, end in zip(limits, ends)
                         for time in (limit[0], end)], colour, dashed=True)


def _round_up(value: float) -> int:
    unit: int = 10 ** (len(str(int(value))) - 1)
    return (int(value) // unit + 1) * unit


def _top_of_free(history: History) -> int | None:
    """Under pressure, leaves out the idle start and end, beside which the watermarks would be one
    line at the foot of the chart."""
    if not history.daemon.closed or not history.limits:
        return None
    high = max(limit[3] for limit in history.limits)
    pressed = sorted(free for time, free in history.free if time >= history.daemon.closed[0][0])
    return _round_up(min(max(1.5 * high, 1.1 * pressed[len(pressed) * 9 // 10]), 5 * high))


def free_frames(history: History) -> Chart:
    return Chart(
        "line", "Free frames", TIME, "frames",
        [Series("free", extremes(history.free, 2 * MOST_POINTS), BLUE),
         _watermark(history, "high", 3, GREEN), _watermark(history, "low", 2, ORANGE),
         _watermark(history, "min", 1, RED)],
        "The page-out daemon wakes below low and rests at high. At min, a process that faults "
        "must reclaim for itself.", y_max=_top_of_free(history),
        bands=_bands(Band("daemon awake", history.daemon.closed, GREEN),
                     Band("direct reclaim", history.direct_reclaims, PURPLE)))


def _shares(sample: Sample, named: dict[Process, str], resident: bool) -> Counter[object]:
    shares: Counter[object] = Counter()
    for process, suspended, working_set, frames in sample.processes:
        owner = process if process in named else "others"
        if resident:
            shares[owner] += frames
        else:
            shares["suspended" if suspended else owner] += working_set
    return shares


def _stack(history: History, resident: bool) -> list[Series]:
    named = colours(history)
    samples = [group[len(group) // 2] for group in groups(history.samples, MOST_POINTS)]
    shares = [(sample.time, _shares(sample, named, resident)) for sample in samples]
    layers: list[tuple[object, str, str]] = [(p, p.label, colour) for p, colour in named.items()]
    layers += [("others", "others", GREY), ("suspended", "suspended", NEUTRAL)]
    return [*(Series(name, [(time, share[key]) for time, share in shares], colour)
              for key, name, colour in layers if any(share[key] for _, share in shares)),
            Series("frames for programs", [(s.time, s.frames) for s in samples], INK, dashed=True)]


def _top_of_stack(stack: list[Series]) -> int | None:
    """Leaves out the line of the frames where it would flatten all the rest."""
    *layers, frames = ([y or 0 for _, y in series.points] for series in stack)
    peak = max(map(sum, zip(*layers)), default=0)
    return _round_up(peak) if 0 < 8 * peak < max(frames, default=0) else None


def working_sets(history: History) -> Chart:
    stack = _stack(history, resident=False)
    return Chart("area", "Working sets against memory", TIME, "pages", stack,
                 "When the sets of the processes that run add up to more than there are frames, "
                 "each steals the pages that the others need.",
                 y_max=_top_of_stack(stack), bands=thrashing(history))


def resident_sets(history: History) -> Chart:
    stack = _stack(history, resident=True)
    return Chart("area", "Resident sets", TIME, "pages", stack,
                 "Who holds the frames. A shared page counts for each process that maps it.",
                 y_max=_top_of_stack(stack))


def cpu(history: History) -> Chart:
    user, kernel = [], []
    for group in groups(history.cpu, MOST_RATES):
        spent = [sum(reading[column] for reading in group) for column in (1, 2, 3)]
        time = round((group[0][0] + group[-1][0]) / 2, 6)
        if sum(spent):
            user.append((time, round(100 * spent[0] / sum(spent), 1)))
            kernel.append((time, round(100 * spent[1] / sum(spent), 1)))
    return Chart("area", "CPU utilisation", TIME, "percent",
                 [Series("programs", user, GREEN), Series("kernel", kernel, GREY)],
                 "The rest is idle: every process sleeps or waits for the disk.",
                 y_max=100, bands=thrashing(history))


def swap_traffic(history: History) -> Chart:
    readings = [(history.start, 0, 0, 0),
                *(group[-1] for group in groups(history.traffic, MOST_RATES))]

    def rates(column: int) -> list[tuple[float, int]]:
        return [(now[0], round((now[column] - before[column]) % 2**32 / (now[0] - before[0])))
                for before, now in pairwise(readings) if now[0] > before[0]]

    return Chart("line", "Swap traffic", TIME, "per second",
                 [Series("pages in", rates(1), BLUE), Series("pages out", rates(2), ORANGE),
                  Series("major faults", rates(3), PURPLE)],
                 "Pages that arrive without a major fault were read ahead or prepaged.",
                 bands=thrashing(history))


def lanes(history: History) -> dict[str, object]:
    """For web/timeline.js: each process's life, and the parts of it spent suspended."""
    named = colours(history)
    return {"x_label": TIME, "bands": thrashing(history), "suspended_colour": NEUTRAL, "lanes": [
        {"name": p.label, "colour": named.get(p, GREY), "killed": p.killed,
         "life": (p.born, history.end if p.ended is None else p.ended),
         "suspended": joined(p.suspended.closed, MOST_RATES)}
        for p in history.busiest(MOST_LANES)]}
