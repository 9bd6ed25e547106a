"""Cuts long series down to what a screen can show, so that a page's size has a bound."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from .history import Span

T = TypeVar("T")


def groups(items: Sequence[T], most: int) -> Iterator[Sequence[T]]:
    """At most `most` runs of neighbours."""
    size = max(1, -(-len(items) // most))
    return (items[at:at + size] for at in range(0, len(items), size))


def extremes(points: Sequence[tuple[float, int]], most: int) -> list[tuple[float, int]]:
    """Keeps the lowest and the highest of each group, where an average would hide a dip."""
    return [point for group in groups(points, most // 2) for point in sorted(
        {min(group, key=lambda point: point[1]), max(group, key=lambda point: point[1])})]


def joined(spans: Sequence[Span], most: int) -> list[Span]:
    """Closes the narrowest gaps until no more than `most` spans are left."""
    if len(spans) <= most:
        return list(spans)
    by_gap = sorted(range(1, len(spans)), key=lambda at: spans[at - 1][1] - spans[at][0])
    starts = [0, *sorted(by_gap[:most - 1])]
    return [(spans[first][0], spans[after - 1][1])
            for first, after in zip(starts, [*starts[1:], len(spans)])]
