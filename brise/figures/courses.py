"""The groups' courses over time."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from brise.data.cohort.cohort import AnyCohort
from brise.data.kinds.kind import Followed
from brise.figures import chart as c
from brise.figures.chart import Axis, Chart, Line, Panel, Points
from brise.figures.wrapping import wrapped

_MOST_TIMES, _BINS = 12, 8  # more times than that are pooled
_FEWEST = 3  # values, for a point
_DODGE = 0.012  # of the period, between the groups


def course_of(cohort: AnyCohort, column: str) -> Followed | None:
    return next((one for block in cohort.blocks for one in block.prepared.courses if column in one.columns), None)


def course_plot(cohort: AnyCohort, course: Followed) -> Chart:
    times, values = (one[cohort.rows] for one in course.series)
    values, known = np.log(values) if course.is_log else values, ~np.isnan(times)
    distinct = np.unique(times[known])
    is_pooled = len(distinct) > _MOST_TIMES
    starts = np.unique(np.quantile(times[known], np.arange(_BINS) / _BINS, method="higher")) if is_pooled else distinct
    marks: list[c.Mark] = []
    for number, (side, colour) in enumerate(zip(cohort.sides, c.PALETTE, strict=False)):
        own = known & side.members[:, None]
        rows = pd.DataFrame({"subject": np.nonzero(own)[0], "time": times[own], "value": values[own]})
        by_subject = rows.groupby([np.searchsorted(starts, times[own], side="right"), "subject"]).mean()
        bins = by_subject.groupby(level=0)
        points = bins.mean().assign(n=bins.size(), error=bins["value"].sem()).query(f"n >= {_FEWEST}")
        at = points["time"].to_numpy() + _DODGE * np.ptp(distinct) * (number - (len(cohort.sides) - 1) / 2)
        margin = stdtrit(points["n"] - 1, 0.975) * points["error"]
        mean, low, high = ((points["value"] + step * margin).to_numpy() for step in (0, -1, 1))
        if course.is_log:
            mean, low, high = np.exp([mean, low, high])
        hover = [f"{value:,.4g} (n = {count:,})" for value, count in zip(mean, points["n"], strict=True)]
        marks += [Line(*c.segments(at, low, at, high), colour, width=1), Line(at, mean, colour)]
        marks.append(Points(at, mean, colour, side.name, hover=hover))
    across = Axis(course.clock.name)
    if course.clock.labels and not is_pooled:
        across = Axis(labels=list(map(course.clock.text, distinct)), ticks=distinct)
    caption = f"{'Geometric means' if course.is_log else 'Means'} of those measured at each time, with 95% intervals."
    if is_pooled:
        caption += " Nearby times are pooled."
    if len(np.unique(known.sum(axis=1)[known.any(axis=1)])) > 1:
        caption += " Drop-out can move these means; the test allows for it where recorded values decide it."
    return Chart(f"{course.name} over time", caption, [Panel(marks, across)], Axis(wrapped(course.name)), 340)
