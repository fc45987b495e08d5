"""Where every subject went, as the boxes and arrows that a manuscript shows."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from brise.analysis.flow import Step, steps
from brise.analysis.outcome import Contrast
from brise.figures.chart import GREY, GROUPS, Axis, Boxes, Chart, Line, Mark, Panel
from brise.figures.wrapping import wrapped

# Across, the diagram runs from 0 to 1. Down, it is in pixels.
_CHARACTERS_ACROSS = 96
_MARGIN = 0.03  # on each side of a group's boxes
_TRUNK, _ASIDE = (0.33, 0.67), (0.62, 1 - _MARGIN)
_LINE, _PADDING, _GAP = 17, 16, 26
_FRAME = 50  # what a chart's own margins take


class _Box(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float
    text: str
    colour: str
    filled: bool

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2


def flow_diagram(contrast: Contrast) -> Chart:
    everyone, *rest = steps(contrast.cohort, contrast.study, contrast.result)
    ungrouped = [step for step in rest if not step.by_group]
    grouped, *later = [step for step in rest if step.by_group]
    names = contrast.cohort.groups.names

    [first] = _row([[_counted(everyone.heading, everyone.total)]], [_TRUNK], 0, [GREY])
    boxes, fork = [first], first.bottom + _GAP
    arrows: list[list[tuple[float, float]]] = []
    if ungrouped:
        [aside] = _row([_lines(ungrouped, None)], [_ASIDE], first.bottom + _GAP / 2, [GREY], filled=False)
        level = (aside.top + aside.bottom) / 2
        boxes, fork = [first, aside], aside.bottom + _GAP / 2
        arrows.append([(first.middle, level), (aside.left, level)])

    spans = [(place / len(names) + _MARGIN, (place + 1) / len(names) - _MARGIN) for place in range(len(names))]
    headings = [[_counted(name, count)] for name, count in zip(names, grouped.by_group, strict=True)]
    rows = [_row(headings, spans, fork + _GAP, GROUPS)]
    for is_loss, run in groupby(later, key=lambda step: bool(step.reason)):
        together = list(run)
        texts = [_lines(together, place) for place in range(len(names))]
        rows.append(_row(texts, spans, rows[-1][0].bottom + _GAP, GROUPS, filled=not is_loss))
    for column in zip(*rows, strict=True):
        x = column[0].middle
        arrows.append([(first.middle, first.bottom), (first.middle, fork), (x, fork), (x, column[0].top)])
        arrows += [[(x, above.bottom), (x, below.top)] for above, below in pairwise(column)]
        boxes += column

    depth = rows[-1][0].bottom
    return Chart(
        "Flow of subjects",
        "From the subjects in the files to those in each test. The unshaded boxes say who was left out, and why.",
        [Panel(_marks(boxes, arrows), Axis(limits=(0, 1), absent=True))],
        Axis(limits=(depth + 2, -2), absent=True),
        height=round(depth + _FRAME),
    )


def _counted(what: str, count: int) -> str:
    return f"{what} (n = {count:,})"


def _lines(run: list[Step], group: int | None) -> list[str]:
    """Of steps that follow each other, and that either all lose subjects or all keep them."""
    counts = [(step, step.total if group is None else step.by_group[group]) for step in run]
    if not run[0].reason:
        return [_counted(step.heading, count) for step, count in counts]
    lost = {step.reason: count for step, count in counts if count}
    reasons = [_counted(*one) for one in lost.items()] if len(lost) > 1 else list(lost)
    total = _counted(run[0].heading, sum(count for _, count in counts))
    return [f"{total}:", *reasons] if reasons else [total]


def _row(
    texts: list[list[str]], spans: list[tuple[float, float]], top: float, colours: Sequence[str], filled: bool = True
) -> list[_Box]:
    """Boxes side by side, all as tall as the fullest."""
    fitted = [
        "\n".join(wrapped(line, int(_CHARACTERS_ACROSS * (right - left))) for line in lines)
        for lines, (left, right) in zip(texts, spans, strict=True)
    ]
    bottom = top + _PADDING + _LINE * max(text.count("\n") + 1 for text in fitted)
    return [
        _Box(*span, top, bottom, text, colour, filled)
        for span, text, colour in zip(spans, fitted, colours, strict=True)
    ]


def _marks(boxes: list[_Box], arrows: list[list[tuple[float, float]]]) -> list[Mark]:
    x, y = np.array([point for arrow in arrows for point in (*arrow, (np.nan, np.nan))]).T
    drawn = [
        Boxes([box.left], [box.right], [box.bottom], [box.top], box.colour, filled=box.filled, texts=[box.text])
        for box in boxes
    ]
    return [Line(x, y, GREY, width=1.5, arrow=True), *drawn]
