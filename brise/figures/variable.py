"""One variable's values by group, on an axis that suits them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from brise.analysis.outcome import Outcome
from brise.analysis.plotted import Plotted, analysed_subjects
from brise.data.cohort.groups import Group
from brise.data.columns.column_types import Profile, label_of
from brise.figures import chart as c
from brise.figures.chart import Axis, Bars, Boxes, Chart, Line, Panel, Points
from brise.figures.courses import course_of, course_plot
from brise.figures.levels import coloured
from brise.figures.patterns import short_pattern
from brise.figures.wrapping import most_lines, within
from brise.phrases import percent
from brise.present.variables import effect_sentences
from brise.types import Bools, Floats

_MOST_ROWS = 16  # with their headings, about a page; the smallest patterns are pooled to keep to it
_MOST_POINTS = 4000  # in the whole figure; more hide each other and slow the page
_CROWDED = 300  # points in a row, from which they are drawn small
_FEWEST_FOR_A_BOX = 5
_WHISKER = 1.5  # box lengths, as Tukey has it
_HALF_BOX, _HALF_JITTER = 0.36, 0.27  # of a row's height
_NARROWEST_WITH_TEXT = 0.07  # share of a bar that holds a percentage
_LABEL_WIDTH = 40  # characters
_SQUEEZED = 0.2  # of a plain axis; if three quarters of the values lie in its first so much, boxes cannot be read
_FEWEST_VALUES = 10  # different ones; a few small counts read better as they are
_LEAST_RATIO = 20  # of largest to smallest, under which logarithms change little
_ZERO_GAP = 0.15  # of the logarithms' range, between zero's place and the smallest positive value
_MOST_TICKS = 9
_STEPS_IN_A_DECADE = ((1, 2, 5), (1, 3), (1,))


class _Row(NamedTuple):
    place: int
    members: Bools  # who have a value
    colour: str


@dataclass(frozen=True)
class ValueAxis:
    positive: tuple[float, float] | None = None  # the smallest and largest such value, if the axis is logarithmic
    has_zeros: bool = False

    @classmethod
    def suiting(cls, values: Floats) -> "ValueAxis":
        positive = values[values > 0]
        if values.min() < 0 or len(np.unique(positive)) < _FEWEST_VALUES:
            return cls()
        smallest, largest = float(positive.min()), float(positive.max())
        is_squeezed = np.quantile(values, 0.75) - values.min() < _SQUEEZED * np.ptp(values)
        if is_squeezed and largest > _LEAST_RATIO * smallest:
            return cls((smallest, largest), len(positive) < len(values))
        return cls()

    @property
    def remark(self) -> str:
        if not self.positive:
            return ""
        zeros = ", with zeros set apart at the left" if self.has_zeros else ""
        return f"The values are very skewed, so the axis is logarithmic{zeros}."

    def places(self, values: Floats) -> Floats:
        if not self.positive:
            return values
        low, high = np.log10(self.positive)
        return np.log10(np.maximum(values, 10 ** (low - _ZERO_GAP * (high - low))))

    def axis(self, title: str) -> Axis:
        if not self.positive:
            return Axis(title)
        smallest, largest = self.positive
        powers = range(int(np.floor(np.log10(smallest))), int(np.log10(largest)) + 1)
        for steps in _STEPS_IN_A_DECADE:
            ticks = [step * 10.0**power for power in powers for step in steps]
            ticks = [tick for tick in ticks if smallest <= tick <= largest]
            if len(ticks) <= _MOST_TICKS:
                break
        ticks = [*([0.0] if self.has_zeros else []), *ticks[:: -(-len(ticks) // _MOST_TICKS)]]
        return Axis(f"{title}, log scale", [f"{tick:,.7g}" for tick in ticks], self.places(np.array(ticks)))


def variable_plot(outcome: Outcome, column: str, by_pattern: bool = False) -> Chart:
    """The analysed subjects' values as recorded, with what the test says of the variable."""
    shown, dataset = analysed_subjects(outcome), outcome.cohort.dataset
    one = dataset.profiles[dataset.column(column, "a variable to plot").name]
    values = one.column.values[outcome.cohort.rows[shown.subjects]]
    sections = _patterns(shown, outcome.cohort.brise_names, ~np.isnan(values)) if by_pattern else []
    course = course_of(outcome.cohort, one.column.name)
    chart = course_plot(outcome.cohort, course) if course else by_group(one, values, shown.groups, sections)
    said = effect_sentences(outcome, one.column.name)
    if course:  # its level and its change share the plot
        said = [
            f"For the {name}: {' '.join(told)}" for name in course.columns if (told := effect_sentences(outcome, name))
        ]
    return replace(chart, caption=" ".join([*said, chart.caption]))


def _patterns(shown: Plotted, names: Sequence[str], has_value: Bools) -> list[Group]:
    """Those with any value, the largest first."""
    counts = np.bincount(shown.pattern_of[has_value], minlength=len(shown.patterns))
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    room = max(_MOST_ROWS // len(shown.groups), 2)
    apart = order if len(order) <= room else order[: room - 1]
    sections = [Group(short_pattern(shown.patterns[one], names), shown.pattern_of == one) for one in apart]
    if rest := order[len(apart) :].tolist():
        sections.append(Group(f"the {len(rest):,} other patterns", np.isin(shown.pattern_of, rest)))
    return sections


def by_group(one: Profile, values: Floats, groups: Sequence[Group], sections: Sequence[Group] = ()) -> Chart:
    """A row for each of up to twelve groups, repeated under a heading for each of the `sections`."""
    known, column = ~np.isnan(values), one.column
    rows, labels, headings = [], list[str](), []
    for section in sections or [Group("", np.ones(len(values), dtype=bool))]:
        if sections:
            headings.append(len(labels))
            labels.append(f"{section.name}:")
        for group, colour in zip(groups, c.PALETTE[: len(groups)], strict=True):
            members = group.members & section.members
            rows.append(_Row(len(labels), members & known, colour))
            labels.append(_row_label(group.name, known[members], in_one_line=bool(sections)))
    labels = [within(label, _LABEL_WIDTH) for label in labels]
    is_scale = column.levels is None and one.type != "categorical"
    most_counted = len(c.OTHERS) if one.type == "ordered" else 2
    if not known.any():
        panel, caption = Panel([], Axis(label_of(one), hidden=True)), "None of these subjects has a value."
    elif is_scale and len(column.distinct) > most_counted:
        panel, caption = _boxes(label_of(one), values, rows)
    else:
        panel, caption = _proportions(one, values, rows)
    if sections and not np.any([section.members for section in sections], axis=0).all():
        caption += " Patterns in which nobody has it are not shown."
    row_height = max(c.LINE_HEIGHT * most_lines(labels) + 8, int(np.clip(200 / len(labels), 30, 100)))
    title = f"{label_of(one)}, by group" + (" and pattern" if sections else "")
    return Chart(title, caption, [_ruled(panel, headings[1:])], c.rows(labels), 110 + row_height * len(labels))


def _row_label(name: str, known: Bools, in_one_line: bool) -> str:
    count = f"n = {known.sum():,}" if known.all() else f"n = {known.sum():,}; {(~known).sum():,} missing"
    return f"{name} ({count})" if in_one_line else f"{name}\n{count}"


def _ruled(panel: Panel, headings: Sequence[int]) -> Panel:
    """With a line above each of these rows."""
    if not (headings and panel.x.limits):
        return panel
    heights = np.array(headings) - 0.3
    left, right = (np.full(len(heights), end) for end in panel.x.limits)
    return replace(panel, marks=[Line(*c.segments(left, heights, right, heights), c.FAINT, width=1), *panel.marks])


def _boxes(title: str, values: Floats, rows: Sequence[_Row]) -> tuple[Panel, str]:
    recorded = values[np.any([row.members for row in rows], axis=0)]
    scale, most = ValueAxis.suiting(recorded), _points_per_row([int(row.members.sum()) for row in rows])
    marks: list[c.Mark] = []
    for row in rows:
        own = np.sort(values[row.members])
        if len(own):
            thinned = own[np.linspace(0, len(own) - 1, min(len(own), most)).round().astype(int)]
            marks.append(_points(thinned, row, scale))
        if len(own) >= _FEWEST_FOR_A_BOX:
            marks += _box(own, row, scale)
    said = [
        f"Each point is a subject, unadjusted. A box holds the middle half, with the median as its thick line; "
        f"whiskers reach the last value within {_WHISKER} box lengths.",
        scale.remark,
    ]
    if any(row.members.sum() > most for row in rows):
        said.append(f"Points are thinned evenly to {most:,} a row, with both extremes; the boxes are of all subjects.")
    if any(0 < row.members.sum() < _FEWEST_FOR_A_BOX for row in rows):
        said.append(f"Fewer than {_FEWEST_FOR_A_BOX} values get no box.")
    low, high = scale.places(np.array([recorded.min(), recorded.max()]))
    margin = 0.04 * ((high - low) or abs(high) or 1)
    return Panel(marks, replace(scale.axis(title), limits=(low - margin, high + margin))), " ".join(filter(None, said))


def _points_per_row(sizes: Sequence[int]) -> int:
    """Small rows leave their share to the large ones."""
    left = _MOST_POINTS
    for done, size in enumerate(sorted(sizes)):
        if size > (share := left // (len(sizes) - done)):
            return share
        left -= size
    return max(sizes)


def _points(values: Floats, row: _Row, scale: ValueAxis) -> Points:
    heights = row.place + np.random.default_rng(row.place).uniform(-_HALF_JITTER, _HALF_JITTER, len(values))
    size, opacity = (4, 0.35) if len(values) > _CROWDED else (6, 0.6)
    hover = [f"{value:,.6g}" for value in values]
    return Points(scale.places(values), heights, c.translucent(row.colour, opacity), size=size, hover=hover)


def _box(values: Floats, row: _Row, scale: ValueAxis) -> list[c.Mark]:
    lower, median, upper = scale.places(np.quantile(values, [0.25, 0.5, 0.75]))
    places, reach = scale.places(values), _WHISKER * (upper - lower)
    near = places[(places >= lower - reach) & (places <= upper + reach)]
    middle, bottom, top = [row.place] * 2, row.place - _HALF_BOX, row.place + _HALF_BOX
    whiskers = c.segments([near.min(initial=lower), upper], middle, [lower, near.max(initial=upper)], middle)
    return [
        Boxes([lower], [upper], [bottom], [top], row.colour),
        Line(*whiskers, row.colour),
        Line([median, median], [bottom, top], row.colour, width=4),
    ]


def _proportions(one: Profile, values: Floats, rows: Sequence[_Row]) -> tuple[Panel, str]:
    rows = [row for row in rows if row.members.any()]
    texts = [one.column.text_of(value) for value in np.unique(values[~np.isnan(values)])]
    totals, filled = np.array([row.members.sum() for row in rows]), np.zeros(len(rows))
    marks: list[c.Mark] = []
    for level in coloured(values, texts, one.type == "ordered"):
        counts = np.array([(row.members & level.members).sum() for row in rows])
        shares = counts / totals
        bars = Bars(
            [row.place for row in rows],
            shares,
            level.colour,
            level.name,
            texts=[percent(share) if share >= _NARROWEST_WITH_TEXT else "" for share in shares],
            hover=[f"{level.name}: {n:,} of {total:,}" for n, total in zip(counts, totals, strict=True)],
            starts=filled,
            texts_inside=True,
        )
        marks.append(bars)
        filled = filled + shares
    ticks = np.linspace(0, 1, 5)
    x = Axis(f"{label_of(one)}, share of subjects", [f"{tick:.0%}" for tick in ticks], ticks, (0, 1.04))
    return Panel(marks, x), "Each bar divides the subjects who have a value, unadjusted."
