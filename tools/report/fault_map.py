"""The faults by address and time, for web/fault_map.js."""

from collections import Counter
from dataclasses import dataclass

from . import timeline
from .chart import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, SKY
from .history import History
from .recording import FAULT_KINDS

MOST_DOTS, MOST_PROCESSES = 100_000, 60
COLUMNS, ROWS = 2048, 1024  # the first grid to try, when there are more faults than dots
KIND_COLOURS = (GREEN, ORANGE, PURPLE, BLUE, SKY, GREY, INK)


@dataclass
class Grid:
    """The faults of one kind and one process that fall in a cell share a dot."""
    microseconds: int
    pages: int
    dots: Counter[tuple[int, int, int, int]]  # column, row, kind, process

    @property
    def is_exact(self) -> bool:
        return self.microseconds == self.pages == 1

    def coarser(self, across: int, down: int) -> "Grid":
        dots: Counter[tuple[int, int, int, int]] = Counter()
        for (column, row, kind, process), count in self.dots.items():
            dots[column // across, row // down, kind, process] += count
        return Grid(self.microseconds * across, self.pages * down, dots)


def _fit(history: History, slots: list[int]) -> Grid:
    faults, start = history.faults, history.start
    width = height = 1
    if len(faults.times) > MOST_DOTS:
        width = int((history.end - start) * 1e6) // COLUMNS + 1
        height = len(set(faults.pages)) // ROWS + 1
    grid = Grid(width, height, Counter(
        (round((time - start) * 1e6) // width, page // height, kind, slots[process])
        for time, page, kind, process
        in zip(faults.times, faults.pages, faults.kinds, faults.processes)))
    while len(grid.dots) > MOST_DOTS:
        grid = grid.coarser(2, 1)
        if len(grid.dots) > MOST_DOTS:
            grid = grid.coarser(1, 2)
    return grid


def figure(history: History) -> tuple[dict[str, object], str]:
    """Returns the data and the caption."""
    shown = [process for process in history.busiest(MOST_PROCESSES) if process.faults]
    slot_of = {process: slot for slot, process in enumerate(shown)}
    grid = _fit(history, [slot_of.get(process, len(shown)) for process in history.processes])
    named = timeline.colours(history)
    processes = [(process.label, named.get(process, GREY)) for process in shown]
    if any(process.faults and process not in slot_of for process in history.processes):
        processes.append(("others", GREY))
    caption = "Empty addresses are folded away, and small regions are stretched. " + (
        "A dot is a fault." if grid.is_exact else
        f"A dot stands for the faults of {grid.microseconds / 1000:g} ms in "
        f"{grid.pages * 4} KiB: the more of them, the darker.")
    return {
        "x_label": timeline.TIME, "start": history.start, "seconds": grid.microseconds / 1e6,
        "pages": grid.pages, "is_exact": grid.is_exact,
        "kinds": list(zip(FAULT_KINDS, KIND_COLOURS)), "processes": processes,
        "dots": [number for cell, count in grid.dots.items() for number in (*cell, count)],
    }, caption
