"""Charts as SVG, PDF and PNG files, with no browser."""

import io
import threading
import warnings
from collections.abc import Iterator
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from brise.figures.chart import Axis, Bars, Boxes, Chart, Heatmap, Line, Mark, Points
from brise.figures.fitting import fitted, legend_columns, legend_entries
from brise.figures.fonts import BUNDLED, covering
from brise.figures.paper_size import PIXELS_PER_INCH, TALLEST_INCHES, WIDTH_INCHES
from brise.figures.wrapping import wrapped

Format = Literal["svg", "pdf", "png"]
MEDIA_TYPES: dict[Format, str] = {"svg": "image/svg+xml", "pdf": "application/pdf", "png": "image/png"}
DPI = 300  # what journals ask for
_MOST_SHAPES = 10_000  # in one mark; more would make a vector file slow to open, so they become a picture inside it
_DARK = 1.4  # the sum of red, green and blue under which white text reads better than black
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "font.size": 7.5,
    "font.sans-serif": [BUNDLED, "Arial", "Helvetica"],  # for a reader of the SVG who lacks the first
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "brise",  # the same chart gives the same file
    "pdf.fonttype": 42,  # TrueType, since publishers refuse Type 3
}
_UNDATED: dict[Format, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
# Matplotlib's settings are global, and two visitors may export at once.
_DRAWING = threading.Lock()


def draw(chart: Chart, kind: Format) -> bytes:
    """Without its title and caption, which a manuscript sets as text."""
    chart = fitted(chart)
    families = dict.fromkeys([BUNDLED, *covering(_texts(chart))[0], "sans-serif"])
    file = io.BytesIO()
    with _DRAWING, matplotlib.rc_context(_STYLE | {"font.family": list(families)}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # see `unprintable`
        metadata = {"Title": wrapped(chart.title).replace("\n", " "), **_UNDATED[kind]}
        _figure(chart).savefig(file, format=kind, dpi=DPI, metadata=metadata)
    return file.getvalue()


def unprintable(chart: Chart) -> str:
    """Its characters that no font on this computer has, and that a PDF or PNG shows as boxes."""
    return covering(text for text in _texts(chart) if not text.isascii())[1]


def _texts(chart: Chart) -> Iterator[str]:
    yield from legend_entries(chart)
    for axis in (chart.y, *(panel.x for panel in chart.panels)):
        yield from (axis.title, *(axis.labels or ()))
    for mark in (mark for panel in chart.panels for mark in panel.marks):
        if isinstance(mark, Heatmap):
            yield from (mark.scale_title or "", *map("".join, mark.texts or ()))
        elif not isinstance(mark, Line):
            yield from mark.texts or ()


def _figure(chart: Chart) -> Figure:
    height = min(chart.height / PIXELS_PER_INCH, TALLEST_INCHES)
    figure = Figure(figsize=(WIDTH_INCHES, height), layout="constrained")
    shares = [panel.share for panel in chart.panels]
    panels = figure.subplots(1, len(shares), sharey=True, squeeze=False, width_ratios=shares)[0]
    legend = {}
    for axes, panel in zip(panels, chart.panels, strict=True):
        for mark in panel.marks:
            drawn = _draw(axes, mark)
            if not isinstance(mark, Heatmap) and mark.name:
                legend[mark.name] = drawn
        _set_axis(axes, "x", panel.x)
        axes.tick_params(axis="y", left=axes is panels[0])
        axes.spines["left"].set_visible(not chart.y.absent and not panel.x.hidden)
    _set_axis(panels[0], "y", chart.y)
    panels[0].set_aspect("equal" if chart.true_distances else "auto")
    legend |= {name: Patch(color=colour) for name, colour in chart.key.items()}
    if legend:
        names = [f" {name}".replace("\n", "\n ") for name in legend]  # a leading underscore would hide the entry
        figure.legend(legend.values(), names, loc="outside upper center", ncols=legend_columns(names), frameon=False)
    return figure


def _set_axis(axes: Axes, which: str, axis: Axis) -> None:
    drawn = getattr(axes, f"{which}axis")
    drawn.set_label_text(axis.title)
    if axis.absent:
        drawn.set_visible(False)
        axes.spines["bottom" if which == "x" else "left"].set_visible(False)
    elif axis.hidden:
        drawn.set_ticks([])
    elif axis.labels is not None:
        slant = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if axis.slanted else {}
        drawn.set_ticks(axis.positions, axis.labels, **slant)
    if axis.limits:
        axes.set(**{f"{which}lim": axis.limits})


def _ink_on(background: Any) -> str:
    return "white" if sum(background[:3]) < _DARK else "black"


def _draw_boxes(axes: Axes, mark: Boxes) -> Patch:
    look: dict[str, Any] = {"facecolor": mark.fill, "edgecolor": mark.colour, "linewidth": 0.9}
    for left, right, bottom, top in zip(mark.left, mark.right, mark.bottom, mark.top, strict=True):
        axes.add_patch(Rectangle((left, bottom), right - left, top - bottom, clip_on=False, **look))
    for x, y, text in zip(*mark.centres, mark.texts or (), strict=False):
        axes.text(x, y, text, ha="center", va="center")
    axes.autoscale_view()
    return Patch(**look)


def _draw(axes: Axes, mark: Mark) -> Any:
    if isinstance(mark, Boxes):
        return _draw_boxes(axes, mark)
    if isinstance(mark, Line):
        for start, end in mark.last_steps if mark.arrow else ():
            head = {"arrowstyle": "-|>", "color": mark.colour, "linewidth": 0, "shrinkB": 0, "mutation_scale": 12}
            axes.annotate("", end, start, arrowprops=head)
        return axes.plot(
            mark.x, mark.y, color=mark.colour, linewidth=0.7 * mark.width, linestyle="--" if mark.dashed else "-"
        )[0]
    if isinstance(mark, Points):
        for x, y, text in zip(mark.x, mark.y, mark.texts or (), strict=False):
            axes.annotate(
                text, (x, y), xytext=(0, -2.5 if mark.texts_on_them else 5), textcoords="offset points", ha="center"
            )
        return axes.scatter(
            mark.x,
            mark.y,
            s=(0.65 * mark.size) ** 2,
            facecolors="none" if mark.hollow else mark.colour,
            edgecolors=mark.colour,
            marker="s" if mark.square else "o",
            linewidths=0.7 * mark.hollow,
            zorder=3,
            rasterized=len(mark.x) > _MOST_SHAPES,
        )
    if isinstance(mark, Bars):
        make = axes.bar if mark.upright else axes.barh
        bars = make(mark.at, mark.lengths, mark.thickness, mark.starts, color=mark.colour)
        if mark.texts and mark.texts_inside:
            ink = _ink_on(bars[0].get_facecolor())
            axes.bar_label(bars, list(mark.texts), label_type="center", fontsize=6.5, color=ink)
        elif mark.texts:
            axes.bar_label(bars, list(mark.texts), padding=2, fontsize=6.5)
        return bars
    return _draw_grid(axes, mark)


def _draw_grid(axes: Axes, mark: Heatmap) -> Any:
    height, width = mark.values.shape
    colours = LinearSegmentedColormap.from_list("", list(mark.colours), 255)
    x_edges = np.arange(width + 1) - 0.5 if mark.x_edges is None else mark.x_edges
    lines: dict[str, Any] = {"edgecolors": "white", "linewidth": 0.6} if mark.gaps and mark.x_edges is None else {}
    mesh = axes.pcolormesh(
        x_edges,
        np.arange(height + 1) - 0.5,
        mark.values,
        cmap=colours,
        vmin=mark.limits[0],
        vmax=mark.limits[1],
        rasterized=mark.values.size > _MOST_SHAPES,
        **lines,
    )
    for row in range(1, height) if mark.gaps else ():
        axes.axhline(row - 0.5, color="white", linewidth=1)
    for row, texts in enumerate(mark.texts or ()):
        for column, text in enumerate(texts):
            if text:
                ink = _ink_on(colours(mesh.norm(mark.values[row, column])))
                axes.text(column, row, text, ha="center", va="center", color=ink)
    if mark.scale_title is not None:
        scale: Any = axes.figure.colorbar(mesh, ax=axes, label=mark.scale_title, shrink=0.7)
        scale.solids.set(rasterized=False, edgecolor="face")  # the edges close the seams between its bands
    return mesh
