"""Charts of what each pair of patterns adds to the test."""

import numpy as np

from brise.analysis.maps import PairMap
from brise.analysis.outcome import Contrast
from brise.figures import chart as c
from brise.figures.chart import Axis, Bars, Chart, Heatmap, Line, Panel, Points
from brise.figures.labels import numbered, short_pattern
from brise.figures.missingness import number_axis
from brise.phrases import percent
from brise.present.contributions import WITHIN_CHANCE, pair_readings

_MOST_BARS = 10  # the caption sums up the rest
_MOST_WITH_NUMBERS = 12  # patterns; with more, the cells are too small to write in


def pair_names(contrast: Contrast) -> list[str]:
    study = contrast.study
    names = [short_pattern(pattern, study.names) for pattern in study.design.patterns]
    return [f"within [{names[a]}]" if a == b else f"[{names[a]}] with [{names[b]}]" for a, b in study.design.pairs]


def _if_secondary(contrast: Contrast, *tests: str) -> str:
    return "" if contrast.settings.primary in tests else " (secondary)"


def _on_two_lines(pair: str) -> str:
    return "\n".join(c.wrapped(part, 52) for part in pair.replace("] with [", "]\nwith [").split("\n"))


def _contributions(contrast: Contrast, test: str) -> tuple[np.ndarray, np.ndarray]:
    pairs = contrast.result.pairs
    return pairs[f"contribution_{test}"].to_numpy(), np.flatnonzero(pairs["in_v"] | (test == "c"))


def contribution_matrix(contrast: Contrast, test: str) -> Chart:
    study, names = contrast.study, pair_names(contrast)
    values, included = _contributions(contrast, test)
    shown = sorted({pattern for pair in included for pattern in study.design.pairs[pair]})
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
    labels = [c.wrapped(label, 48) for label in numbered(study.design.patterns[shown], study.names)]
    caption = f"The cells add up to BRISE-{test}. An empty cell under the diagonal is a pair that shares no modality."
    if test == "c":
        caption += " A negative cell points against the overall direction."
    return Chart(
        f"BRISE-{test} by pair of patterns{_if_secondary(contrast, test)}",
        caption,
        [Panel([grid], number_axis(len(shown)))],
        c.rows(labels),
        max(c.height_for(labels, 90, 30), 240),
    )


def contribution_bars(contrast: Contrast, test: str) -> Chart:
    (values, included), names = _contributions(contrast, test), pair_names(contrast)
    ranked = included[np.argsort(-np.abs(values[included]), kind="stable")]
    top, rest = ranked[:_MOST_BARS], ranked[_MOST_BARS:]
    labels, lengths = [_on_two_lines(names[pair]) for pair in top], values[top]
    colours = [c.GREEN if value >= 0 else c.DIVERGING[0] for value in lengths]
    bars = Bars(np.arange(len(labels)), lengths, colours, texts=[f"{value:,.1f}" for value in lengths])
    room = 0.12 * (np.abs(lengths).max() or 1)
    x = Axis(
        f"Contribution to BRISE-{test}",
        limits=(lengths.min() - room if lengths.min() < 0 else 0, max(lengths.max(), 0) + room),
    )
    caption = (
        "Where its evidence comes from. Large patterns tend to contribute more, so this is no ranking of effect sizes."
    )
    if len(rest):
        others = "pair adds" if len(rest) == 1 else f"{len(rest):,} pairs add"
        caption += f" The other {others} {values[rest].sum():,.1f}."
    return Chart(
        f"The pairs that make up BRISE-{test}{_if_secondary(contrast, test)}",
        caption,
        [Panel([bars], x)],
        c.rows(labels),
        c.height_for(labels, 90, 28),
    )


def directions(contrast: Contrast) -> Chart:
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
            "#00000000",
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
        f"Which way the pairs point{_if_secondary(contrast, 'c', 'v')}",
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
