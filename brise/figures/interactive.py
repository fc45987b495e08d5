"""Charts as plotly figures."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from brise.figures.chart import Axis, Bars, Boxes, Chart, Heatmap, Line, Mark, Points
from brise.figures.fitting import fitted

CONFIG: dict[str, Any] = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
}
_GAP = 0.02  # between panels, as a share of the width


def _text(text: str) -> str:
    """Plotly renders some HTML, and would take text between dollar signs for a formula."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("\n", "<br>")


def _texts(texts: Sequence[str] | None) -> list[str] | None:
    return None if texts is None else [_text(text) for text in texts]


def _colour(colour: str) -> str:
    if len(colour) < 9:
        return colour
    red, green, blue, alpha = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{alpha / 255:.2f})"


def to_plotly(chart: Chart) -> go.Figure:
    chart = fitted(chart)
    traces: list[dict[str, Any]] = []
    named: set[str] = set()
    layout: dict[str, Any] = {"yaxis": _axis(chart.y)}
    edges = np.cumsum([0, *(panel.share for panel in chart.panels)]) / sum(panel.share for panel in chart.panels)
    for number, panel in enumerate(chart.panels):
        suffix = str(number + 1) if number else ""
        domain = [edges[number] + _GAP if number else 0, min(edges[number + 1], 1)]
        layout[f"xaxis{suffix}"] = _axis(panel.x) | {"domain": domain, "anchor": "y"}
        for mark in panel.marks:
            trace = _trace(mark) | {"xaxis": f"x{suffix}"}
            if not isinstance(mark, Heatmap):
                trace |= {
                    "name": _text(mark.name),
                    "legendgroup": mark.name,
                    "showlegend": mark.name not in {"", *named},
                }
                named.add(mark.name)
            traces.append(trace)
            traces += [extra | {"xaxis": f"x{suffix}", "showlegend": False} for extra in _trimmings(mark)]
    if chart.true_distances:
        layout["xaxis"]["scaleanchor"] = "y"
    for name, colour in chart.key.items():
        marker = {"color": _colour(colour), "size": 13, "symbol": "square"}
        traces.append(
            {
                "type": "scatter",
                "x": [None],
                "y": [None],
                "mode": "markers",
                "marker": marker,
                "name": _text(name),
                "showlegend": True,
            }
        )
    layout |= {
        "height": chart.height,
        "margin": {"l": 10, "r": 10, "t": 20, "b": 10},
        "barmode": "overlay",
        "legend": {
            "orientation": "h",
            "traceorder": "normal",
            "yanchor": "bottom",
            "y": 1.0,
            "x": 0,
            "itemclick": False,
            "itemdoubleclick": False,
        },
        "hoverlabel": {"align": "left"},
    }
    return go.Figure({"data": traces, "layout": layout})


def _axis(axis: Axis) -> dict[str, Any]:
    made: dict[str, Any] = {
        "title": {"text": _text(axis.title)},
        "automargin": True,
        "zeroline": False,
        "type": "linear",
    }
    if axis.labels is not None:
        made |= {
            "tickvals": axis.positions,
            "ticktext": _texts(axis.labels),
            "showgrid": False,
            "tickangle": -40 if axis.slanted else 0,
        }
    if axis.limits:
        made["range"] = list(axis.limits)
    if axis.hidden:
        made |= {"showticklabels": False, "showgrid": False}
    if axis.absent:
        made |= {"visible": False, "fixedrange": True}
    return made | {"exponentformat": "none"}


def _trimmings(mark: Mark) -> list[dict[str, Any]]:
    """The texts of boxes and the heads of arrows, which are traces of their own."""
    common = {"type": "scatter", "hoverinfo": "skip", "cliponaxis": False}
    if isinstance(mark, Boxes) and mark.texts:
        x, y = mark.centres
        return [common | {"mode": "text", "x": x, "y": y, "text": _texts(mark.texts), "textfont": {"size": 12}}]
    if isinstance(mark, Line) and mark.arrow:
        head = {"symbol": "arrow", "angleref": "previous", "size": [0, 8 + 2 * mark.width], "opacity": 1}
        marker = head | {"color": _colour(mark.colour), "line": {"width": 0}}
        return [
            common | {"mode": "markers", "x": [start[0], end[0]], "y": [start[1], end[1]], "marker": marker}
            for start, end in mark.last_steps
        ]
    return []


def _trace(mark: Mark) -> dict[str, Any]:
    if isinstance(mark, Boxes):
        gaps = np.full(len(mark.left), np.nan)
        return {
            "type": "scatter",
            "mode": "lines",
            "x": np.column_stack([mark.left, mark.right, mark.right, mark.left, mark.left, gaps]).ravel(),
            "y": np.column_stack([mark.bottom, mark.bottom, mark.top, mark.top, mark.bottom, gaps]).ravel(),
            "fill": "toself",
            "fillcolor": _colour(mark.fill),
            "line": {"color": _colour(mark.colour), "width": 1.5},
            "hoverinfo": "skip",
        }
    if isinstance(mark, Line):
        line = {"color": _colour(mark.colour), "width": mark.width, "dash": "dash" if mark.dashed else "solid"}
        return {"type": "scatter", "mode": "lines", "x": mark.x, "y": mark.y, "line": line, "hoverinfo": "skip"}
    hover: dict[str, Any] = {"hoverinfo": "skip" if mark.hover is None else "text"}
    if isinstance(mark, Points):
        symbol = ("square" if mark.square else "circle") + "-open" * mark.hollow
        marker = {"color": _colour(mark.colour), "size": mark.size, "symbol": symbol}
        return hover | {
            "type": "scatter", "mode": "markers" if mark.texts is None else "markers+text", "x": mark.x, "y": mark.y,
            "marker": marker, "text": _texts(mark.texts), "hovertext": _texts(mark.hover), "cliponaxis": False,
            "textposition": "middle center" if mark.texts_on_them else "top center",
        }  # fmt: skip
    if isinstance(mark, Bars):
        x, y = (mark.at, mark.lengths) if mark.upright else (mark.lengths, mark.at)
        colours = _colour(mark.colour) if isinstance(mark.colour, str) else [_colour(one) for one in mark.colour]
        return hover | {
            "type": "bar",
            "x": x,
            "y": y,
            "orientation": "v" if mark.upright else "h",
            "width": mark.thickness,
            "base": mark.starts,
            "marker": {"color": colours, "line": {"width": 0}},
            "text": _texts(mark.texts),
            "textposition": "inside" if mark.texts_inside else "outside",
            "insidetextanchor": "middle",
            "textangle": 0,
            "cliponaxis": False,
            "constraintext": "none",
            "hovertext": _texts(mark.hover),
        }
    scale = [[place, colour] for place, colour in zip(np.linspace(0, 1, len(mark.colours)), mark.colours, strict=True)]
    return hover | {
        "type": "heatmap",
        "z": np.asarray(mark.values, dtype=np.float32),
        "x": mark.x_edges,
        "colorscale": scale,
        "zmin": mark.limits[0],
        "zmax": mark.limits[1],
        "showscale": mark.scale_title is not None,
        "colorbar": {
            "title": {"text": _text(mark.scale_title or ""), "side": "right"},
            "thickness": 12,
            "lenmode": "pixels",
            "len": 170,
        },
        "xgap": 2 if mark.gaps and mark.x_edges is None else 0,
        "ygap": 2 if mark.gaps else 0,
        "hoverongaps": False,
        "text": [_texts(row) for row in mark.texts] if mark.texts else None,
        "texttemplate": "%{text}" if mark.texts else None,
        "textfont": {"size": 12},
        "hovertext": [_texts(row) for row in mark.hover] if mark.hover else None,
    }
