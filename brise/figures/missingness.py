"""Charts of who has what."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from brise.data.cohort.cohort import MISSING, PARTLY, WHOLE, AnyCohort
from brise.data.columns.number_blocks import known_in
from brise.figures import chart as c
from brise.figures.chart import Axis, Bars, Chart, Heatmap, Panel
from brise.figures.patterns import numbered_columns, numbered_rows, short_pattern, squares
from brise.phrases import counted, percent
from brise.stats.design.patterns import find_patterns, name_pattern
from brise.types import Floats, Ints

_STATES = {"missing": "#BBBBBB", "partly filled": c.YELLOW, "present": c.GREEN}
_MOST_PATCHY_ROWS = 10  # more share one row
_MOST_NAMED = 45  # variables whose names fit beside the heatmap
_MOST_ROWS, _MOST_COLUMNS = 200, 300  # of the heatmap; more cells would be thinner than a pixel or two
_MOST_SIDE_BY_SIDE = 4  # groups, each with a panel or a bar of its own; more are shown as a table of cells
_ROOM_FOR_NAMES = 72  # characters, under all panels together
_PRESENCE = "Who has which modality"
_MOST_WITH_NUMBERS = 20  # patterns; with more, the cells are too small to write in


def _rows(cohort: AnyCohort) -> tuple[list[str], Ints]:
    """Every modality and the patchy columns, and subject by row how much of it is there."""
    if not cohort.patchy:
        return cohort.names, cohort.state
    known = known_in([cohort.dataset.profiles[name].column for name in cohort.patchy], cohort.rows)
    if len(known) <= _MOST_PATCHY_ROWS:
        return [*cohort.names, *cohort.patchy], np.column_stack([cohort.state, np.where(known.T, WHOLE, MISSING)])
    together = np.select([known.all(axis=0), known.any(axis=0)], [WHOLE, PARTLY], MISSING)
    return [*cohort.names, f"{len(known):,} other variables"], np.column_stack([cohort.state, together])


def _sorted_groups(cohort: AnyCohort) -> list[Ints]:
    order = np.lexsort([*(-_rows(cohort)[1].T[::-1]), find_patterns(cohort.state > 0)[1]])
    return [order[side.members[order]] for side in cohort.sides]


def _are_many(cohort: AnyCohort) -> bool:
    return len(cohort.sides) > _MOST_SIDE_BY_SIDE


def _numbers_of_groups(cohort: AnyCohort) -> dict[str, str]:
    """Legend entries with no symbol, where the names have no room under their columns."""
    names = cohort.groups.names if _are_many(cohort) else ()
    return {f"({number}) {name}": c.translucent(c.GREY, 0) for number, name in enumerate(names, 1)}


def _room_for_numbers(cohort: AnyCohort) -> int:
    return c.LINE_HEIGHT * len(_numbers_of_groups(cohort)) // 2


def _group_panel(cohort: AnyCohort, name: str, size: int, marks: list[Heatmap], limits: tuple[float, float]) -> Panel:
    if _are_many(cohort):
        return Panel(marks, Axis(f"({cohort.groups.names.index(name) + 1})", limits=limits, hidden=True))
    count = len(cohort.sides)
    # More than two get equal widths, or the name of a small group would run into its neighbour's.
    width, share = (26, max(size / len(cohort.rows), 0.3)) if count == 2 else (_ROOM_FOR_NAMES // count, 1)
    return Panel(
        marks, Axis(f"{c.wrapped(name, width)}\n{counted(size, 'subject')}", limits=limits, hidden=True), share
    )


def share_grid(shares: Floats, texts: list[list[str]], hover: list[list[str]] | None = None) -> Heatmap:
    return Heatmap(shares, c.SEQUENTIAL, (0, 1), texts=texts, hover=hover)


def _presence_of_many(cohort: AnyCohort) -> Chart:
    """A row for each group, where its name has room."""
    rows, state = _rows(cohort)
    shares = np.array([(state[side.members] > 0).mean(axis=0) for side in cohort.sides])
    hover = [
        [
            f"{name}\n{modality}: {(states == WHOLE).sum():,} present, {(states == PARTLY).sum():,} partly filled, "
            f"{(states == MISSING).sum():,} missing"
            for modality, states in zip(rows, state[members].T, strict=True)
        ]
        for name, members in cohort.sides
    ]
    labels = [c.wrapped(f"{name} (n = {members.sum():,})") for name, members in cohort.sides]
    names = Axis("", [c.wrapped(name, 24) for name in rows], slanted=len(rows) > _MOST_SIDE_BY_SIDE)
    grid = share_grid(shares, [[percent(share) for share in row] for row in shares], hover)
    caption = "Each cell is the share of a group's subjects who have a modality, wholly or in part."
    return Chart(_PRESENCE, caption, [Panel([grid], names)], c.rows(labels), c.height_for(labels, 150, 28))


def presence(cohort: AnyCohort) -> Chart:
    if _are_many(cohort):
        return _presence_of_many(cohort)
    panels, states, (rows, everyone) = [], list(_STATES), _rows(cohort)
    for name, members in zip(cohort.groups.names, _sorted_groups(cohort), strict=True):
        state = everyone[members]
        # Equal neighbours become one wide cell, so any number of subjects is drawn exactly.
        edges = np.concatenate([[0], np.flatnonzero(np.diff(state, axis=0).any(axis=1)) + 1, [len(state)]])
        runs = state[edges[:-1]].T
        hover = [
            [
                f"{modality}: {states[cell]}\n{counted(size, 'subject')}"
                for cell, size in zip(row, np.diff(edges), strict=True)
            ]
            for modality, row in zip(rows, runs, strict=True)
        ]
        panels.append(
            _group_panel(
                cohort,
                name,
                len(state),
                [Heatmap(runs, list(_STATES.values()), (0, 2), x_edges=edges, hover=hover)],
                (0, len(state)),
            )
        )
    labels = [
        f"{c.wrapped(name)}\n{int(has.sum()):,} ({percent(has.mean())})"
        for name, has in zip(rows, (everyone > 0).T, strict=True)
    ]
    what = "a modality, or a variable that is in none" if cohort.patchy else "a modality"
    caption = f"Each row is {what}. Subjects run from left to right, sorted by what they have."
    return Chart(
        _PRESENCE,
        caption,
        panels,
        c.rows(labels),
        c.height_for(labels, 110, 42),
        dict(reversed(_STATES.items())),
    )


def _spaced(count: int, places: int) -> Ints:
    """Evenly spaced picks. Averaging instead would make the larger group look less variable."""
    return np.arange(places) * count // places


def values(cohort: AnyCohort) -> Chart | None:
    blocks = [(block.spec.name, block.variables) for block in cohort.blocks if not block.is_matrix]
    blocks += [("other variables", tuple(cohort.patchy))] if cohort.patchy else []
    if not blocks:
        return None
    total = cohort.width
    names: list[str] = []
    ticks, labels = [], []
    for modality, columns in blocks:
        height = len(columns) if total <= _MOST_NAMED else max(_MOST_ROWS * len(columns) // total, 10)
        names += [columns[place] for place in _spaced(len(columns), height)]
        ticks.append(len(names) - height / 2 - 0.5)
        labels.append(f"{c.wrapped(modality)} ({len(columns):,})")
    table = pd.DataFrame(np.array([cohort.dataset.profiles[name].column.values[cohort.rows] for name in names]).T)
    scores = ((table - table.mean()) / table.std().where(lambda sd: sd > 0, 1)).to_numpy()
    panels: list[Panel] = []
    for name, members in zip(cohort.groups.names, _sorted_groups(cohort), strict=True):
        shown = scores[members[_spaced(len(members), min(len(members), _MOST_COLUMNS))]].T
        edges = (-0.5, shown.shape[1] - 0.5)
        backdrop = Heatmap(np.zeros((len(shown), 1)), [c.GREY] * 2, (0, 1), x_edges=edges, gaps=False)
        grid = Heatmap(shown, c.DIVERGING, (-2.5, 2.5), "SD from the mean" if len(panels) == 1 else None, gaps=False)
        panels.append(_group_panel(cohort, name, len(members), [backdrop, grid], edges))
    caption = "Each row is a variable, standardised, and each column a subject. A category shows its level's number."
    if len(set(names)) < total or max(side.members.sum() for side in cohort.sides) > _MOST_COLUMNS:
        caption += " There are too many to draw, so these are evenly spaced among them."
    if total > _MOST_NAMED:
        y, height = Axis("", labels, ticks, (len(names) - 0.5, -0.5)), 560
    else:
        labels = [c.wrapped(name, 48) for name in names]
        y, height = c.rows(labels), c.height_for(labels, 130, 18)
    key = {"missing": c.GREY} | _numbers_of_groups(cohort)
    return Chart("The values", caption, panels, y, max(height, 280) + _room_for_numbers(cohort), key)


def bars_by_group(counts: Sequence[Ints], names: Sequence[str]) -> Panel:
    places, step = np.arange(len(counts[0])), 0.8 / len(names)
    shifts = (np.arange(len(names)) - (len(names) - 1) / 2) * step
    bars = [
        Bars(places + shift, count, colour, name, 0.95 * step, texts=[f"{n:,}" for n in count])
        for count, colour, name, shift in zip(counts, c.PALETTE[: len(names)], names, shifts, strict=True)
    ]
    return Panel(bars, Axis("Subjects", limits=(0, 1.12 * np.max(counts))))


def _by_many_groups(counts: Sequence[Ints]) -> Panel:
    table = np.column_stack(counts)
    grid = share_grid(table / table.sum(axis=0), [[f"{n:,}" for n in row] for row in table])
    return Panel([grid], Axis("Group", [f"({number + 1})" for number in range(len(counts))]))


def upset(cohort: AnyCohort) -> Chart:
    patterns, index = find_patterns(cohort.used)
    order = np.argsort(-np.bincount(index), kind="stable")
    counts = [np.bincount(index[side.members], minlength=len(patterns))[order] for side in cohort.sides]
    patterns = patterns[order]
    if _are_many(cohort):
        by_group, row_height = _by_many_groups(counts), 32
        reading = "cells count them by group, and are shaded by their share of it."
    else:
        by_group, row_height = bars_by_group(counts, cohort.groups.names), 16 * len(counts)
        reading = "bars count them by group."
    caption = f"Each row is a pattern: a filled square is a modality that its subjects have. The {reading}"
    y = Axis(limits=(len(patterns) - 0.5, -0.5), hidden=True)
    return Chart(
        "Patterns by group",
        caption,
        [squares(patterns, cohort.brise_names), replace(by_group, share=6)],
        y,
        160 + row_height * len(patterns) + _room_for_numbers(cohort),
        _numbers_of_groups(cohort),
    )


def sharing(cohort: AnyCohort) -> Chart:
    patterns = find_patterns(cohort.used[cohort.has_any])[0]
    shared = patterns.astype(int) @ patterns.T
    hover = [
        [
            f"{short_pattern(a, cohort.brise_names)}\nand {short_pattern(b, cohort.brise_names)}\nshare: "
            f"{name_pattern(a & b, cohort.brise_names)}"
            for b in patterns
        ]
        for a in patterns
    ]
    grid = Heatmap(
        shared,
        c.SEQUENTIAL,
        (0, shared.max()),
        None if len(shared) <= _MOST_WITH_NUMBERS else "Shared modalities",
        texts=shared.astype(str).tolist() if len(shared) <= _MOST_WITH_NUMBERS else None,
        hover=hover,
    )
    caption = "Each cell counts the modalities on which BRISE compares two patterns."
    return Chart(
        "What the patterns share",
        caption,
        [squares(patterns, cohort.brise_names), Panel([grid], numbered_columns(len(shared)), 6)],
        numbered_rows(len(shared)),
        max(130 + 26 * len(shared), 240),
    )
