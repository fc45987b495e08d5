"""Charts of where the groups differ."""

import numpy as np
import pandas as pd

from brise.analysis.where import Where
from brise.figures import chart as c
from brise.figures.chart import Axis, Chart, Heatmap, Line, Panel, Points
from brise.phrases import counted, p_phrase
from brise.present.where import NOT_MARKED, SHAPE, how_compared, reading_aids, withheld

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


def forest(where: Where) -> Chart | None:
    """Shares stand in a panel of their own, since percentage points and standard deviations have no common scale."""
    top = where.variables.head(_MOST_EFFECTS).reset_index(drop=True)
    if top.empty:
        return None
    names = [f"{row.label}, spread" if row.kind == "spread" else row.label for row in top.itertuples()]
    labels = [c.wrapped(f"{name}  ({p_phrase(p)})", 56) for name, p in zip(names, top["pvalue_adjusted"], strict=True)]
    named: set[str] = set()
    panels = [
        Panel(_effects(rows, len(top), where.result.groups, named), _around_zero(title, rows), share)
        for title, rows, share in (
            ("Difference, in standard deviations", top[~top["in_points"]], 2),
            ("In percentage points", top[top["in_points"]], 1),
        )
        if len(rows)
    ]
    shown = counted(len(where.variables), "comparison")
    if len(top) < len(where.variables):
        shown = f"The {len(top)} clearest of {shown}"
    caption = [
        f"{shown}, {how_compared(where)}. P-values are adjusted over all of them. The 95% intervals are not, and the "
        "top of a long list tends to overstate its effects.",
        *reading_aids(where, top),
    ]
    if len(panels) > 1:
        caption.insert(1, "Variables with two values stand at the right, in percentage points.")
    if top["effect"].isna().any():
        caption.append("A row has no point where there is no spread within the groups to measure by.")
    return Chart(
        _title("The variables behind it" if top["stands_out"].any() else "The variables, one by one", where),
        " ".join(caption),
        panels,
        c.rows(labels),
        c.height_for(labels, 120, 24),
    )


def _around_zero(title: str, rows: pd.DataFrame) -> Axis:
    """With 0 in the middle, the left of either panel is the same group."""
    reach = 1.1 * (rows[["effect", "low", "high"]].abs().fillna(0).to_numpy().max() or 1)
    return Axis(title, limits=(-reach, reach))


def _effects(rows: pd.DataFrame, height: int, groups: tuple[str, str], named: set[str]) -> list[c.Mark]:
    """Each row stands at its index. `named` gathers the legend's entries, so that two panels give each once."""
    marks: list[c.Mark] = [Line([0, 0], [-0.5, height - 0.5], c.GREY, width=1)]
    sure = rows.dropna(subset=["low", "high"])
    marks.append(Line(*c.segments(sure["low"], sure.index, sure["high"], sure.index), c.GREY))
    rows = rows.dropna(subset="effect")
    clear = rows[rows["stands_out"]]
    sorts = [
        (
            clear[((clear["kind"] == "spread") == of_spread) & (sign * clear["z"] > 0)],
            colour,
            f"{way} in {group}",
            of_spread,
        )
        for of_spread, way in ((False, "higher"), (True, "more variable"))
        for sign, colour, group in zip((1, -1), c.GROUPS, groups, strict=True)
    ]
    for chosen, colour, name, square in [*sorts, (rows[~rows["stands_out"]], c.GREY, _NOT_SINGLED_OUT, False)]:
        if len(chosen):
            effect, legend = chosen["effect"].to_numpy(), "" if name in named else name
            hover = [f"{value:.2f}" for value in effect]
            marks.append(Points(effect, chosen.index.to_numpy(), colour, legend, 10, square, hover=hover))
            named.add(name)
    return marks
