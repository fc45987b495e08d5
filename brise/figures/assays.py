"""Charts of a wide modality, and those that a kind of modality brings."""

from collections.abc import Callable
from functools import partial

import numpy as np

from brise.analysis.where import Where
from brise.data.cohort.cohort import AnyCohort, Block
from brise.data.columns.number_blocks import values_of
from brise.figures import chart as c
from brise.figures.chart import Axis, Bars, Chart, Heatmap, Line, Panel, Points
from brise.figures.courses import course_plot
from brise.figures.wrapping import shortened
from brise.phrases import listing
from brise.present.where import NOT_MARKED
from brise.stats.geometry.networks import as_matrices, edges_among
from brise.stats.overall.scores import normal_scores

_NAMED, _IN_THE_HEATMAP, _PARTS = 5, 25, 8  # variables
_COURSES = 3
_MOST_SUBJECTS = 150  # of each group in the heatmap, evenly spaced
_MOST_NODES_NAMED = 40
_LONGEST = 40  # characters of a name


def charts_of(
    block: Block, cohort: AnyCohort, where: Where | None, with_subjects: bool = True
) -> dict[str, Callable[[], Chart | None]]:
    """By name, those that apply. The heatmap has a column for each subject."""
    charts: dict[str, Callable[[], Chart | None]] = {}
    if where and block.spec.name in where.of_wide_modalities:
        charts["volcano"] = partial(volcano, where, block)
        if with_subjects:
            charts["heatmap"] = partial(leading_heatmap, where, block)
    if block.prepared.depth is not None:
        charts["depth"] = partial(depth_by_group, cohort, block)
    if block.spec.kind in ("counts", "shares") and block.used.any():
        charts["composition"] = partial(composition, cohort, block)
    if block.spec.kind == "network" and where:
        charts["network"] = partial(edge_differences, where, block)
    if courses := block.prepared.courses:
        rank = dict(where.variables.groupby("column")["z"].agg(lambda z: -z.abs().max())) if where else {}
        clearest = sorted(courses, key=lambda one: min((rank.get(name, 0) for name in one.columns), default=0))
        charts |= {f"course of {one.name}": partial(course_plot, cohort, one) for one in clearest[:_COURSES]}
    return charts


def volcano(where: Where, block: Block) -> Chart | None:
    rows, alpha = where.of_wide_modalities[block.spec.name], where.settings.alpha
    rows = rows.assign(x=where.found.variables["effect"], y=-np.log10(rows["qvalue"])).dropna(subset="x")
    if rows.empty:
        return None
    reach, found = 1.15 * rows["x"].abs().max() or 1, rows[rows["is_discovery"]]
    sorts = [(rows[~rows["is_discovery"]], c.translucent(c.GREY, 0.5), "no discovery")]
    sorts += [
        (found[sign * found["z"] > 0], colour, f"higher in {group}")
        for sign, colour, group in zip((1, -1), c.GROUPS, where.result.groups, strict=True)
    ]
    marks: list[c.Mark] = [
        Points(
            own["x"].to_numpy(), own["y"].to_numpy(), colour, f"{name} ({len(own):,})", 6, hover=own["label"].tolist()
        )
        for own, colour, name in sorts
        if len(own)
    ]
    marks.append(Line([-reach, reach], [-np.log10(alpha)] * 2, c.GREY, width=1, dashed=True))
    caption = (
        f"Each point is a variable. The line marks a false discovery rate of {100 * alpha:g}%: "
        "of the variables above it, at most about that share is expected to be false."
    )
    if len(found):
        caption += f" The clearest: {listing(found['label'].head(_NAMED))}."
    elif not where.groups_differ:
        caption += f" {NOT_MARKED}"
    across = Axis("Difference, in standard deviations", limits=(-reach, reach))
    return Chart(
        f"Volcano plot of “{block.spec.name}”", caption, [Panel(marks, across)], Axis("−log10 of the q-value"), 380
    )


def leading_heatmap(where: Where, block: Block) -> Chart:
    cohort = where.cohort
    top = where.of_wide_modalities[block.spec.name].drop_duplicates("column").head(_IN_THE_HEATMAP)
    top = top.sort_values("z", ascending=False)
    values = values_of([cohort.dataset.profiles[name].column for name in top["column"]], cohort.rows)
    scores = np.where(np.isnan(values), np.nan, normal_scores(values))
    leaning = np.nansum(scores * np.sign(top["z"].to_numpy()), axis=1)
    panels: list[Panel] = []
    for side in cohort.sides:
        own = np.flatnonzero(side.members & ~np.isnan(values).all(axis=1))
        shown = own[np.argsort(-leaning[own], kind="stable")][:: 1 + len(own) // _MOST_SUBJECTS]
        cells = Heatmap(scores[shown].T, c.DIVERGING, (-2.5, 2.5), "normal score" if panels else None, gaps=False)
        panels.append(Panel([cells], Axis(f"{side.name} (n = {len(own):,})", hidden=True), max(len(shown), 1) ** 0.5))
    labels = [shortened(label, _LONGEST) for label in top["label"]]
    caption = (
        "A column is a subject, and green is high. These variables were picked for differing most, so some "
        "contrast shows even by chance."
    )
    return Chart(
        f"The leading variables of “{block.spec.name}”", caption, panels, c.rows(labels), c.height_for(labels, 90, 17)
    )


def depth_by_group(cohort: AnyCohort, block: Block) -> Chart | None:
    depth = block.prepared.depth
    if depth is None or not (depth > 0).any():
        return None
    marks: list[c.Mark] = []
    for row, (side, colour) in enumerate(zip(cohort.sides, c.PALETTE, strict=False)):
        own = np.sort(depth[side.members & (depth > 0)])
        if len(own):
            marks.append(
                Points(own, row + (np.arange(len(own)) * 0.618 % 1 - 0.5) / 2, c.translucent(colour, 0.7), size=6)
            )
            marks.append(Line([float(np.median(own))] * 2, [row - 0.38, row + 0.38], c.GREY, width=3))
    labels = [c.wrapped(side.name) for side in cohort.sides]
    across = Axis("Counts in a sample, as recorded", limits=(0, 1.05 * float(np.nanmax(depth))))
    caption = f"Each point is a sample, and the bar is the median. Before the test, {block.prepared.done}."
    return Chart(
        f"Depth of “{block.spec.name}” by group",
        caption,
        [Panel(marks, across)],
        c.rows(labels),
        c.height_for(labels, 90, 50),
    )


def composition(cohort: AnyCohort, block: Block) -> Chart:
    values = np.nan_to_num(block.values[block.used])
    weights = 1 / np.maximum(values.sum(axis=1), np.finfo(float).tiny)
    sides = [side.members[block.used] for side in cohort.sides]
    means = 100 * np.array([(weights * side) @ values / max(side.sum(), 1) for side in sides])
    largest, start, at = np.argsort(-means.sum(axis=0))[:_PARTS], np.zeros(len(sides)), np.arange(len(sides))
    parts = [
        (shortened(block.profiles[place].column.name, _LONGEST), means[:, place], colour)
        for place, colour in zip(largest, c.OTHERS, strict=False)
    ]
    if means.shape[1] > _PARTS:
        parts.append(("the rest", means.sum(axis=1) - means[:, largest].sum(axis=1), c.FAINT))
    marks = []
    for name, shares, colour in parts:
        marks.append(Bars(at, shares, colour, name, hover=[f"{name}: {one:.1f}%" for one in shares], starts=start))
        start = start + shares
    labels = [c.wrapped(side.name) for side in cohort.sides]
    panel = Panel(marks, Axis("Mean share, %", limits=(0, 100)))
    caption = "Its largest parts. When one part rises, the shares of the others fall."
    return Chart(
        f"What “{block.spec.name}” is made of", caption, [panel], c.rows(labels), c.height_for(labels, 170, 44)
    )


def edge_differences(where: Where, block: Block) -> Chart | None:
    wiring, table = edges_among(block.spec.columns), where.found.variables
    if wiring is None:
        return None
    effects = table[table["kind"] == "centre"].set_index("variable")["effect"]
    own = effects[~effects.index.duplicated()].reindex([block.spec.columns[place] for place in wiring.places])
    (cells,) = as_matrices(own.fillna(0).to_numpy(dtype=float)[None], wiring)
    reach, (x, y) = float(np.abs(cells).max() or 1), where.result.groups
    names = [shortened(node, _LONGEST) for node in wiring.nodes]
    is_named = len(names) <= _MOST_NODES_NAMED
    across = Axis(labels=names, slanted=True) if is_named else Axis("Nodes", hidden=True)
    down = c.rows(names) if is_named else Axis("Nodes", limits=(len(names) - 0.5, -0.5), hidden=True)
    caption = f"Each cell is an edge: “{x}” minus “{y}”, in standard deviations. Green is stronger in “{x}”."
    panel = Panel([Heatmap(cells, c.DIVERGING, (-reach, reach), "difference", gaps=is_named)], across)
    return Chart(
        f"The edges of “{block.spec.name}”", caption, [panel], down, c.height_for(names, 150, 16) if is_named else 520
    )
