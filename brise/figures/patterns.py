"""A missingness pattern as a row of filled and empty squares, or in a few words."""

from collections.abc import Sequence

import numpy as np

from brise.figures import chart as c
from brise.figures.chart import Axis, Panel, Points
from brise.figures.wrapping import shortened
from brise.stats.design.patterns import name_pattern
from brise.types import Bools

_LONGEST_NAME = 22
_SHORT = 30  # characters that fit on one line of an axis label


def short_pattern(pattern: Bools, names: Sequence[str]) -> str:
    if not pattern.any():
        return "no whole modality"
    whole = name_pattern(pattern, names)
    if len(whole) <= _SHORT or pattern.sum() == 1:
        return whole
    if pattern.all():
        return "all modalities"
    return min(
        whole, "without " + ", ".join(name for name, has in zip(names, pattern, strict=True) if not has), key=len
    )


def squares(patterns: Bools, names: Sequence[str], title: str = "") -> Panel:
    """A row for each pattern. The panel's share is beside 4 for a plot of usual width."""
    marks = []
    for has, colour in ((True, c.GREEN), (False, c.GREY)):
        rows, columns = np.nonzero(patterns == has)
        hover = [f"{'has' if has else 'lacks'} {names[column]}" for column in columns.tolist()]
        marks.append(Points(columns, rows, colour, size=13 if has else 11, square=True, hover=hover, hollow=not has))
    labels = [shortened(name, _LONGEST_NAME) for name in names]
    return Panel(marks, Axis(title, labels, limits=(-1, len(names) - 0.4), slanted=True), 0.6 + 0.35 * len(names))


def numbered_rows(count: int) -> Axis:
    return c.rows([str(number + 1) for number in range(count)])


def numbered_columns(count: int) -> Axis:
    ticks = list(range(0, count, 1 + count // 26))
    return Axis("Pattern, by its number at the left", [str(tick + 1) for tick in ticks], ticks)
