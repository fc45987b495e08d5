"""One map of the analysed subjects, coloured by group, pattern or a column."""

from dataclasses import replace

import numpy as np

from brise.analysis.maps import SubjectMap, place_subjects
from brise.analysis.outcome import Contrast
from brise.analysis.plotted import naming_people, with_values
from brise.analysis.study_design import in_brief
from brise.data.columns.column_types import label_of
from brise.data.table import Column, unique_names
from brise.errors import InputError
from brise.figures import chart as c
from brise.figures.chart import Axis, Boxes, Chart, Panel, Points
from brise.figures.levels import Level, coloured
from brise.figures.patterns import short_pattern
from brise.figures.wrapping import shortened
from brise.phrases import counted, listing
from brise.types import Floats

GROUP, PATTERN = "group", "pattern"
_MOST_VALUES = 12  # of a column that is no part of the design
_LAYERS = 8  # the colours are drawn in turns, so that the last does not hide the others
_FRAMES_ACROSS, _FRAME_STEP, _FRAME_MARGIN = 3, 2.8, 1.1  # each island is scaled to lie within -1 and 1


def colourings(contrast: Contrast) -> dict[str, Column | None]:
    """What the map can be coloured by, the design's columns first. A column has a value per subject of the cohort."""
    cohort = contrast.cohort
    design = {one.name: one for one in (*cohort.adjusters, cohort.clusters) if one}
    others = (cohort.dataset.profiles[name].column for name in with_values([contrast]) if name not in design)
    few = [one for one in others if 1 < len(one.distinct) <= _MOST_VALUES and one.name != cohort.groups.column.name]
    columns = [*design.values(), *(one.take(cohort.rows) for one in few)]
    names = unique_names([GROUP, PATTERN, *(one.name for one in columns)])
    return dict(zip(names, [None, None, *columns], strict=True))


def subject_map(contrast: Contrast, colour_by: str = GROUP, places: SubjectMap | None = None) -> Chart:
    """`places` spares laying the subjects out again for another colouring."""
    places = places or place_subjects(contrast)
    about, levels = _levels(contrast, places, colour_by)
    points, marks = _framed(places, contrast.study.names)
    size, opacity = (9, 0.8) if len(points) < 300 else (6, 0.7) if len(points) < 2000 else (4, 0.6)
    key = {}
    for level in levels:
        if count := int(level.members[places.drawn].sum()):
            key[f"{level.name} (n = {count:,})"] = level.colour
    for layer in range(_LAYERS):
        for level in levels:
            if len(who := np.flatnonzero(level.members[places.drawn])[layer::_LAYERS]):
                colour = c.translucent(level.colour, opacity)
                marks.append(Points(points[who, 0], points[who, 1], colour, size=size, hover=[level.name] * len(who)))
    axis = Axis(absent=True)
    title = f"Map of the subjects, by {about}"
    return Chart(title, _caption(contrast, places), [Panel(marks, axis)], axis, 520, key, true_distances=True)


def _levels(contrast: Contrast, places: SubjectMap, colour_by: str) -> tuple[str, list[Level]]:
    shown, cohort = places.shown, contrast.cohort
    if colour_by == GROUP:
        return GROUP, [Level(*group, colour) for group, colour in zip(shown.groups, c.PALETTE, strict=False)]
    if colour_by == PATTERN:
        names = [short_pattern(pattern, contrast.study.names) for pattern in shown.patterns]
        return PATTERN, coloured(shown.pattern_of.astype(float), names)
    options = colourings(contrast)
    if (column := options.get(colour_by)) is None:
        text = f"The map cannot be coloured by '{colour_by}'. Choose from: {listing(options, _MOST_VALUES)}."
        raise InputError(text, kind="bad-option")
    column = replace(column, values=column.values[shown.subjects])
    one = cohort.dataset.profiles[column.name]
    is_cluster = cohort.clusters is not None and column.name == cohort.clusters.name
    is_ordered = not is_cluster and (one.type == "ordered" or column.name in cohort.in_bands)
    if column.name in naming_people(cohort):
        column = column.relabelled([f"cluster {number + 1}" for number in range(len(column.distinct))])
    elif column.levels is None and len(column.distinct) > _MOST_VALUES and not is_cluster:
        column, is_ordered = _in_quarters(column), True
    levels = coloured(column.values, column.distinct_texts(), is_ordered)
    spare = c.OTHERS[-1] if levels[-1].colour == c.GREY else c.GREY
    return label_of(one), [*levels, Level("not recorded", ~column.known, spare)]


def _in_quarters(column: Column) -> Column:
    cuts = np.unique(np.quantile(column.values[column.known], [0.25, 0.5, 0.75], method="lower"))
    names = [*(f"up to {cut:,.6g}" for cut in cuts), f"over {cuts[-1]:,.6g}"]
    return column.recoded(np.searchsorted(cuts, column.distinct).tolist(), names)


def _framed(places: SubjectMap, names: list[str]) -> tuple[Floats, list[c.Mark]]:
    """Islands have no common scale or direction, so each gets a frame, named by its modalities."""
    islands = np.unique(places.island)
    if len(islands) < 2:
        return places.points, []
    rows, columns = np.divmod(np.arange(len(islands)), _FRAMES_ACROSS)
    x, y = _FRAME_STEP * columns, -_FRAME_STEP * rows
    points, titles = places.points.copy(), []
    for island, centre in zip(islands, np.column_stack([x, y]), strict=True):
        who = places.island == island
        own = points[who] - (points[who].min(axis=0) + points[who].max(axis=0)) / 2
        points[who] = centre + own / np.abs(own).max()
        titles.append(c.wrapped(short_pattern(places.present[who].any(axis=0), names), 28))
    left, right, bottom, top = x - _FRAME_MARGIN, x + _FRAME_MARGIN, y - _FRAME_MARGIN, y + _FRAME_MARGIN
    return points, [Boxes(left, right, bottom, top, c.GREY, filled=False), Points(x, top, "#00000000", texts=titles)]


def _caption(contrast: Contrast, places: SubjectMap) -> str:
    said = [
        "Each point is a subject, placed by the modalities that it has. The groups play no part, and nothing is filled "
        "in. The map keeps only the two directions in which subjects vary most, so it is no test: groups that overlap "
        "here can still differ."
    ]
    for way, name in zip(("Left to right", "Bottom to top"), places.follows, strict=True):
        if name:
            said.append(f"{way}, it goes most with “{shortened(name)}”.")
    patterns, first = np.unique(places.present, axis=0, return_index=True)
    same_island = places.island[first, None] == places.island[first]
    if same_island.sum() > len(patterns):
        said.append("Patterns are brought to a like spread, so a subject with fewer modalities is placed less surely.")
        if any(one.type != "numeric" for block in contrast.cohort.blocks for one in block.profiles):
            said.append("Categories and grades can make clumps or streaks, which may differ from pattern to pattern.")
    if (same_island & ~(patterns @ patterns.T)).any():
        said.append("Some patterns share no modality, and are related only through subjects of other patterns.")
    if not same_island.all():
        said.append("No shared modality links the frames, so places in different frames cannot be compared.")
    if in_brief(contrast.cohort):
        said.append("Unlike the test, it is not adjusted for anything.")
    placeable = len(places.shown.subjects) - places.unplaced
    if len(places.drawn) < placeable:
        said.append(f"It shows a random {len(places.drawn):,} of {placeable:,} subjects.")
    if places.unplaced:
        who = counted(places.unplaced, "analysed subject")
        said.append(f"Not drawn: {who} with too few values in any modality to be placed by.")
    if 2 * len(np.unique(places.points.round(9), axis=0)) < len(places.points):
        said.append("Many subjects have the same values, and share a point.")
    return " ".join(said)
