"""Any chart with its text wrapped to the room that it has. Both renderers start here."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from brise.figures.chart import LINE_HEIGHT, Axis, Chart, Heatmap, Mark, Panel, height_for
from brise.figures.wrapping import most_lines, width_of, within

# Widths in characters.
_WHOLE_WIDTH = 110  # of a figure on a page, or in the dashboard on a laptop
_ROW_LABEL = 56
_SLANTED_LABEL = 24
_LEGEND_ENTRY = 48
_SCALE_TITLE = 26
_HOVER = 70
_IN_THE_PLOT = 90
_NARROWEST = 12  # below this, ordinary words would be broken
_PIXELS_PER_CHARACTER = 7
_AROUND_THE_PLOT = 70  # pixels of a chart's height that its vertical axis does not get


def fitted(chart: Chart) -> Chart:
    """It grows by the lines that wrapping adds."""
    upright_room = (chart.height - _AROUND_THE_PLOT) // _PIXELS_PER_CHARACTER
    y = _axis(chart.y, max(upright_room, 2 * _NARROWEST), _ROW_LABEL)
    room = _WHOLE_WIDTH - max(map(width_of, y.labels or ()), default=0)
    shares = sum(panel.share for panel in chart.panels)
    panels = [_panel(panel, int(room * panel.share / shares)) for panel in chart.panels]
    key = {within(name, _LEGEND_ENTRY): colour for name, colour in chart.key.items()}
    made = replace(chart, panels=panels, y=y, key=key)
    taller_rows = height_for(y.labels or ()) - height_for(chart.y.labels or ())
    more_lines = _lines_above_and_below(made) - _lines_above_and_below(chart)
    return replace(made, height=max(chart.height + taller_rows + LINE_HEIGHT * more_lines, _least_height(made)))


def _least_height(chart: Chart) -> int:
    """Under this, long names would leave the plot no room, and be drawn over it."""
    slanted = [width_of(label) for panel in chart.panels if panel.x.slanted for label in panel.x.labels or ()]
    hanging = _PIXELS_PER_CHARACTER * max(slanted, default=0) * 2 // 3  # about the sine of their angle
    return LINE_HEIGHT * _lines_above_and_below(chart) + hanging + 2 * _AROUND_THE_PLOT


def legend_entries(chart: Chart) -> list[str]:
    names = [mark.name for panel in chart.panels for mark in panel.marks if not isinstance(mark, Heatmap)]
    return [name for name in dict.fromkeys([*names, *chart.key]) if name]


def legend_columns(entries: Sequence[str]) -> int:
    beside_the_text = 8  # the symbol and the gaps
    widths = [width_of(entry) + beside_the_text for entry in entries]
    return max(len(widths) if sum(widths) <= _WHOLE_WIDTH else _WHOLE_WIDTH // max(widths), 1)


def _lines_above_and_below(chart: Chart) -> int:
    below = max(most_lines([panel.x.title]) + most_lines(panel.x.labels or ()) for panel in chart.panels)
    entries = legend_entries(chart)
    legend_rows = -(-len(entries) // legend_columns(entries))
    return below + legend_rows * (most_lines(entries) - 1)


def _panel(panel: Panel, room: int) -> Panel:
    each = _SLANTED_LABEL if panel.x.slanted else room // max(len(panel.x.labels or ()), 1)
    x = _axis(panel.x, max(room, 2 * _NARROWEST), max(each, _NARROWEST))
    return replace(panel, x=x, marks=[_mark(mark) for mark in panel.marks])


def _axis(axis: Axis, title_width: int, label_width: int) -> Axis:
    return replace(axis, title=within(axis.title, title_width), labels=_each(axis.labels, label_width))


def _mark(mark: Mark) -> Mark:
    if isinstance(mark, Heatmap):
        hover = mark.hover and [[within(text, _HOVER) for text in row] for row in mark.hover]
        return replace(mark, hover=hover, scale_title=mark.scale_title and within(mark.scale_title, _SCALE_TITLE))
    widths = {"texts": _IN_THE_PLOT, "hover": _HOVER}
    texts: dict[str, Any] = {
        name: _each(getattr(mark, name), width) for name, width in widths.items() if hasattr(mark, name)
    }
    return replace(mark, name=within(mark.name, _LEGEND_ENTRY), **texts)


def _each(texts: Sequence[str] | None, width: int) -> list[str] | None:
    return None if texts is None else [within(text, width) for text in texts]
