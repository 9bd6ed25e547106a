"""What a chart shows. web/charts.js draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

# Told apart with any kind of colour vision, as far as ten colours can be.
BLUE, ORANGE, GREEN, RED, PURPLE = "#2271b5", "#e69f00", "#009e73", "#d1432f", "#8e5fbf"
SKY, PINK, BROWN, OLIVE, GREY = "#56b4e9", "#cc79a7", "#8c613c", "#9aa520", "#7b8494"
PALETTE = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, PINK, BROWN, OLIVE, GREY)
INK = "#1d2430"


@dataclass
class Series:
    name: str
    points: Sequence[tuple[float | str, float | None]]  # x is a label in a bar chart; None, a gap
    colour: str = ""  # by default the palette's next
    dashed: bool = False  # a line to compare with; it stays out of a stack


@dataclass
class Mark:
    """A labelled line across the chart."""
    at: float
    label: str = ""
    colour: str = GREY


@dataclass
class Note:
    """A ring round one point of a line, with a label."""
    x: float
    y: float
    label: str
    colour: str = RED


@dataclass
class Band:
    """Stretches of the x axis to shade, which share one entry in the legend."""
    name: str
    spans: Sequence[tuple[float, float]]
    colour: str = GREY


@dataclass
class Chart:
    kind: Literal["line", "area", "bar", "scatter"]  # areas are stacked
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    caption: str = ""
    x_marks: Sequence[Mark] = ()
    y_marks: Sequence[Mark] = ()
    bands: Sequence[Band] = ()
    log_x: bool = False
    log_y: bool = False
    y_max: float | None = None
    stacked: bool = False  # of bars
    height: int = 340
    sideways: bool = False  # of bars, whose labels then have room on a narrow screen
    notes: Sequence[Note] = ()
