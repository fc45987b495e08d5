"""Charts of what each pair of patterns adds to the test."""

import numpy as np

from brise.analysis.maps import PairMap
from brise.analysis.outcome import Contrast
from brise.figures import chart as c
from brise.figures.chart import Axis, Bars, Chart, Heatmap, Line, Panel, Points
from brise.figures.patterns import numbered_columns, numbered_rows, short_pattern, squares
from brise.phrases import p_phrase, percent
from brise.present.contributions import WITHIN_CHANCE, pair_readings

_MOST_BARS = 6
_MOST_WITH_NUMBERS = 12  # patterns; with more, the cells are too small to write in


def pair_names(contrast: Contrast) -> list[str]:
    study = contrast.study
    names = [short_pattern(pattern, study.names) for pattern in study.design.patterns]
    return [
        f"{names[a]}, among themselves" if a == b else f"{names[a]}, against {names[b]}" for a, b in study.design.pairs
    ]


def _contributions(contrast: Contrast, test: str) -> tuple[np.ndarray, np.ndarray]:
    pairs = contrast.result.pairs
    return pairs[f"contribution_{test}"].to_numpy(), np.flatnonzero(pairs["in_v"] | (test == "c"))


def contribution_matrix(contrast: Contrast, test: str) -> Chart | None:
    study, names = contrast.study, pair_names(contrast)
    values, included = _contributions(contrast, test)
    shown = sorted({pattern for pair in included for pattern in study.design.pairs[pair]})
    if len(shown) < 2:
        return None
    matrix = np.full((len(shown), len(shown)), np.nan)
    hover = [[""] * len(shown) for _ in shown]
    for pair in included:
        column, row = map(shown.index, study.design.pairs[pair])
        matrix[row, column], hover[row][column] = values[pair], f"{names[pair]}\n{values[pair]:,.2f}"
    largest = float(np.nanmax(np.abs(matrix))) or 1
    decimals = 1 if largest < 100 else 0
    # Adding 0 turns -0.0 into 0.0.
    texts = [
        ["" if np.isnan(value) else f"{round(value, decimals) + 0:,.{decimals}f}" for value in row] for row in matrix
    ]
    colours, lowest = (c.DIVERGING, -largest) if test == "c" else (c.SEQUENTIAL, 0)
    grid = Heatmap(
        matrix,
        colours,
        (lowest, largest),
        "Contribution",
        texts=texts if len(shown) <= _MOST_WITH_NUMBERS else None,
        hover=hover,
    )
    caption = f"The cells add up to BRISE-{test}. An empty cell under the diagonal is a pair that shares no modality."
    if test == "c":
        caption += " A negative cell points against the overall direction."
    return Chart(
        f"BRISE-{test} by pair of patterns",
        caption,
        [squares(study.design.patterns[shown], study.names), Panel([grid], numbered_columns(len(shown)), 6)],
        numbered_rows(len(shown)),
        max(130 + 30 * len(shown), 240),
    )


def contribution_bars(contrast: Contrast) -> Chart | None:
    """None where one pair of patterns gives everything."""
    return side_by_side(contrast) if len(contrast.result.pairs) > 1 else None


def side_by_side(contrast: Contrast) -> Chart:
    """The contributions to BRISE-c and to BRISE-v."""
    design, pairs = contrast.study.design, contrast.result.pairs
    values = np.array([pairs["contribution_c"], pairs["contribution_v"].where(pairs["in_v"], 0)], dtype=float)
    shares = np.abs(values) / np.maximum(np.abs(values).sum(axis=1, keepdims=True), np.finfo(float).tiny)
    top = np.argsort(-shares.sum(axis=0), kind="stable")[:_MOST_BARS]
    panels = [
        squares(design.patterns[[design.pairs[pair][side] for pair in top]], contrast.study.names, title)
        for side, title in enumerate(("Pattern", "compared with"))
    ]
    for test, lengths, is_in in zip("cv", values[:, top], (True, pairs["in_v"].to_numpy()[top]), strict=True):
        colours = [c.GREEN if value >= 0 else c.DIVERGING[0] for value in lengths]
        texts = np.where(is_in, [f"{value:z,.1f}" for value in lengths], "too rare").tolist()
        room = 0.25 * (np.abs(lengths).max() or 1)
        limits = (lengths.min() - room if lengths.min() < 0 else 0, max(lengths.max(), 0) + room)
        title = f"BRISE-{test}\n{p_phrase(getattr(contrast.result, test).pvalue)}"
        panels.append(
            Panel([Bars(np.arange(len(top)), lengths, colours, texts=texts)], Axis(title, limits=limits), 3.5)
        )
    caption = "A filled square is a modality that the subjects have. Large patterns tend to contribute more."
    if len(top) < len(pairs):
        caption = f"The largest {len(top)} of {len(pairs):,} pairs. {caption}"
    y = Axis(limits=(len(top) - 0.5, -0.5), absent=True)
    return Chart(
        "What each pair of patterns contributes",
        caption,
        panels,
        y,
        85 + 24 * len(top) + 4 * max(map(len, panels[0].x.labels or ())),
    )


def directions(contrast: Contrast) -> Chart | None:
    if len(contrast.result.pairs) == 1:
        return None
    pairs, (x, y) = contrast.result.pairs, contrast.result.groups
    z_x, z_y = pairs["z_x"].to_numpy(), pairs["z_y"].to_numpy()
    reach = 1.15 * max(3, np.abs(z_x).max(), np.abs(z_y).max())
    readings = np.array(pair_readings(contrast.result, contrast.settings.alpha))
    hover = np.array([f"{name}\n{reading}" for name, reading in zip(pair_names(contrast), readings, strict=True)])
    clear = readings != WITHIN_CHANCE
    corners = [
        "each group keeps to itself",
        c.wrapped(f"“{y}” is more scattered"),
        c.wrapped(f"“{x}” is more scattered"),
    ]
    marks: list[c.Mark] = [
        Line(*c.segments([-reach, 0], [0, -reach], [reach, 0], [0, reach]), c.GREY, width=1),
        Points(
            np.array([0.6, 0.6, -0.6]) * reach,
            np.array([0.88, -0.98, 0.88]) * reach,
            c.NO_COLOUR,
            size=1,
            texts=corners,
        ),
        Points(z_x[~clear], z_y[~clear], c.GREY, WITHIN_CHANCE, hover=hover[~clear].tolist()),
        Points(
            z_x[clear],
            z_y[clear],
            c.RED,
            "stands out, by its adjusted p-value",
            square=True,
            hover=hover[clear].tolist(),
        ),
    ]
    caption = (
        "Each point is a pair of patterns. A z above 0 means that the group's subjects are each other's "
        "neighbours more than by chance. The corners say what that suggests."
    )
    limits = (-reach, reach * 1.1)
    return Chart(
        "Which way the pairs point",
        caption,
        [Panel(marks, Axis(f"z for {x}", limits=limits))],
        Axis(c.wrapped(f"z for {y}", 44), limits=limits),
        440,
    )


def pair_picture(found: PairMap, groups: tuple[str, str]) -> Chart:
    (x, y), (start, end) = found.points.T, found.links.T
    same = found.in_x[start] == found.in_x[end]
    kinds = ((~same, c.FAINT), (same & found.in_x[start], f"{c.X}55"), (same & ~found.in_x[start], f"{c.Y}77"))
    marks: list[c.Mark] = [
        Line(*c.segments(x[start[who]], y[start[who]], x[end[who]], y[end[who]]), colour, width=1)
        for who, colour in kinds
    ]
    for side, colour, name in zip((found.in_x, ~found.in_x), c.GROUPS, groups, strict=True):
        for second in np.unique(found.in_second):
            who = side & (found.in_second == second)
            label = f"{name}, second pattern" if second else name
            marks.append(Points(x[who], y[who], colour, label, 7, square=bool(second)))
    caption = (
        f"Similar subjects lie close together; the map holds {percent(found.explained)} of their variation. "
        f"Lines are the {len(start):,} strongest links, coloured where both ends are in one group."
    )
    if len(x) < found.subjects:
        caption += f" It shows a random {len(x):,} of the {found.subjects:,} subjects."
    return Chart(
        "The pair's subjects and their neighbours",
        caption,
        [Panel(marks, Axis(hidden=True))],
        Axis(hidden=True),
        480,
        true_distances=True,
    )
