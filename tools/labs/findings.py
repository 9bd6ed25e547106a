"""What a lab found, and some help in putting that together."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from report.chart import Chart, Series

JSON_VERSION = 1

Row = dict[str, Any]


@dataclass
class Findings:
    rows: list[Row]  # the table; the keys head its columns
    charts: list[Chart]
    measured: str  # a sentence that is true whatever the numbers are
    moral: str  # what the lab is meant to teach
    shown: bool  # whether the numbers bear the moral out, as other settings may not
    transcript: str = ""  # the kernel's own words
    remark: str = ""  # explains an outcome that a change has altered

    @property
    def lesson(self) -> str:
        if self.shown:
            return f"Lesson: {self.measured} {self.moral} {self.remark}".rstrip()
        remark = self.remark or "The lab's usual lesson does not show in this run."
        return f"Result: {self.measured} {remark}"

    def table(self) -> list[list[str]]:
        return [[key.replace("_", " ") for key in self.rows[0]],
                *([_cell(value) for value in row.values()] for row in self.rows)]

    def json(self, name: str) -> str:
        charts = [{"title": chart.title,
                   "series": {series.name: series.points for series in chart.series}}
                  for chart in self.charts]
        return json.dumps({"version": JSON_VERSION, "lab": name, "rows": self.rows,
                           "lesson": self.lesson, "shown": self.shown, "charts": charts})


def _cell(value: object) -> str:
    return f"{value:.1f}" if isinstance(value, float) else "-" if value is None else str(value)


def where(rows: Iterable[Row], **wanted: object) -> list[Row]:
    return [row for row in rows if all(row[key] == value for key, value in wanted.items())]


def columns(rows: list[Row], x: str, *ys: str) -> list[Series]:
    """A series for each of the columns `ys`."""
    return [Series(y.replace("_", " "), [(row[x], row[y]) for row in rows]) for y in ys]


def groups(rows: list[Row], key: str, x: str, y: str, name: str = "{}") -> list[Series]:
    """A series for each value in the column `key`."""
    return [Series(name.format(value), [(row[x], row[y]) for row in where(rows, **{key: value})])
            for value in dict.fromkeys(row[key] for row in rows)]


def percent(part: float, whole: float) -> float:
    return round(100 * part / whole, 1) if whole else 0.0


def listed(items: Iterable[object]) -> str:
    """As prose has them: 1, 2 and 3."""
    *others, last = map(str, items)
    return f"{', '.join(others)} and {last}" if others else last
