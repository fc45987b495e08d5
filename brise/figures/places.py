"""Charts of where the groups differ."""

from typing import Any

import numpy as np
import pandas as pd

from brise.analysis.where import IN_SD, Where
from brise.figures import chart as c
from brise.figures.chart import Axis, Chart, Heatmap, Line, Panel, Points
from brise.phrases import p_phrase, p_text
from brise.present.where import (
    NOT_MARKED,
    SHAPE,
    difference_in_figures,
    how_measured,
    reading_aids,
    withheld,
)
from brise.stats.effects.variables import DIFFERENCE, SHIFT

_SPREAD_IN_POINTS, _NORMAL_QUARTILES = 50, 1.349  # the SD of a yes or no, and the quartiles' gap in SDs
_MOST_LEADING = 6
_MOST_EFFECTS = 20  # about a screenful; the table has them all
_MARKED, _UNMARKED = "#00664A", "#E4E4E4"
_NOT_SINGLED_OUT = "does not stand out"
_KINDS = ["Centre\ntypical values", "Spread\nvariability", "Shape\nof the distribution"]


def _title(text: str, where: Where) -> str:
    return text if where.is_primary else f"{text} (secondary)"


def kinds_grid(where: Where) -> Chart:
    pvalues = where.grid["pvalue_adjusted"].to_numpy().reshape(-1, len(_KINDS))
    labels = [c.wrapped(name) for name in where.grid["modality"][:: len(_KINDS)]]
    grid = Heatmap(
        where.grid["stands_out"].to_numpy(dtype=float).reshape(pvalues.shape),
        [_UNMARKED, _MARKED],
        (0, 1),
        texts=[["not tested" if np.isnan(p) else p_phrase(p) for p in row] for row in pvalues],
    )
    caption = ["P-values are adjusted over the whole grid. The kinds are a guide: one can pass for another.", SHAPE]
    if where.test == "adaptive":
        caption.append("A modality is tested as a whole, so a variable can stand out where its modality does not.")
    if withheld(where):
        caption.append(NOT_MARKED)
    return Chart(
        _title("Which modalities differ, and how" if where.groups_differ else "The modalities, one by one", where),
        " ".join(caption),
        [Panel([grid], Axis("", _KINDS))],
        c.rows(labels),
        c.height_for(labels, 110, 40),
        {f"stands out, at the {where.settings.alpha:g} level": _MARKED, _NOT_SINGLED_OUT: _UNMARKED},
    )


def leading_variables(where: Where | None) -> Chart | None:
    """None unless the verdict finds a difference and single variables show it."""
    if where is None or where.standing_out.empty:
        return None
    rows = where.standing_out
    return _forest(where, rows.head(_MOST_LEADING), len(rows), "The variables that differ")


def forest(where: Where) -> Chart | None:
    rows = where.variables[(where.variables["kind"] == "centre") | where.variables["stands_out"]]
    return _forest(where, rows.head(_MOST_EFFECTS), len(rows), "The variables, one by one") if len(rows) else None


def _forest(where: Where, rows: pd.DataFrame, whole: int, title: str) -> Chart:
    """Each row is drawn against its variable's own spread, and written in its own units."""
    listed, at, (x, y) = list(rows.itertuples()), np.arange(len(rows)), where.result.groups
    value, low, high = (rows[DIFFERENCE].to_numpy(dtype=float) / [[_spread_of(row, where)] for row in listed]).T
    marks: list[c.Mark] = [
        Line([0, 0], [-0.5, len(at) - 0.5], c.GREY, width=1),
        Line(*c.segments(low, at, high, at), c.GREY),
    ]
    clear, z = rows["stands_out"].to_numpy(), rows["z"].to_numpy()
    sorts = [
        (clear & (rows["kind"].to_numpy() == kind) & (sign * z > 0), colour, f"{way} in {group}", kind == "spread")
        for kind, way in (("centre", "higher"), ("spread", "more variable"))
        for sign, colour, group in ((1, c.X, x), (-1, c.Y, y))
    ]
    for who, colour, name, is_square in [*sorts, (~clear, c.GREY, _NOT_SINGLED_OUT, False)]:
        marks += [Points(value[who], at[who], colour, name, 10, is_square)] if who.any() else []
    reach = 1.1 * (np.nan_to_num(np.abs([value, low, high])).max() or 1)
    columns = (
        ("Difference (95% CI)", list(map(difference_in_figures, listed)), 3.4),
        ("p, adjusted", list(map(p_text, rows["pvalue_adjusted"])), 1.3),
    )
    panels = [Panel(marks, Axis("Relative to its spread", ["0"], [0], (-reach, reach)), 4)]
    for heading, texts, share in columns:
        panels.append(
            Panel(
                [Points(np.full(len(at), 0.5), at, c.NO_COLOUR, texts=texts, texts_on_them=True)],
                Axis(heading, limits=(0, 1), hidden=True),
                share,
            )
        )
    labels = [c.wrapped(f"{row.label}, spread" if row.kind == "spread" else row.label, 40) for row in listed]
    caption = [how_measured(where, rows), *reading_aids(where, rows)]
    if whole > len(rows):
        caption.insert(0, f"The clearest {len(rows)} of {whole:,}.")
    return Chart(_title(title, where), " ".join(caption), panels, c.rows(labels), c.height_for(labels, 100, 24))


def _spread_of(row: Any, where: Where) -> float:
    if row.in_points:
        return _SPREAD_IN_POINTS
    if row.measure == IN_SD:
        return 1
    values = where.cohort.dataset.profiles[row.column].column.values[where.cohort.rows]
    between_quartiles = np.ptp(np.nanquantile(values, [0.25, 0.75])) / _NORMAL_QUARTILES
    return float((between_quartiles if row.measure == SHIFT else 0) or np.nanstd(values) or 1)
