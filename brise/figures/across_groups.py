"""The variables that stand out in a joint test, across all groups."""

import numpy as np

from brise.analysis.outcome import Outcome
from brise.figures import chart as c
from brise.figures.chart import Axis, Chart, Line, Panel, Points
from brise.figures.wrapping import shortened, wrapped
from brise.stats.overall.scores import normal_scores

_MOST_LINES = 6
_LONGEST = 32  # characters of a name


def across_the_groups(outcome: Outcome) -> Chart | None:
    test, cohort = outcome.joint, outcome.cohort
    if test is None or test.standing_out.empty:
        return None
    top, at = test.standing_out.head(_MOST_LINES), np.arange(len(cohort.sides))
    marks: list[c.Mark] = [Line([-0.3, at[-1] + 0.3], [0, 0], c.FAINT, width=1)]
    for row, colour in zip(top.itertuples(), c.OTHERS, strict=False):
        column = cohort.dataset.profiles[row.column].column.take(test.rows)
        values = column.values
        if row.is_share:
            values = np.where(column.known, column.texts() == row.variable.removeprefix(f"{row.column} = "), np.nan)
        scores = normal_scores(values[:, None])[:, 0]
        having = [who[test.rows] & column.known for who in cohort.groups.members]
        means = [scores[who].mean() if who.any() else np.nan for who in having]
        marks += [Line(at, means, colour), Points(at, means, colour, shortened(row.label, _LONGEST))]
    caption = "Each group's mean, in standard deviations of the ranked values. 0 is the mean of all subjects."
    if len(top) < len(test.standing_out):
        caption += f" These are the clearest {len(top)} of {len(test.standing_out):,} variables."
    across = Axis(cohort.groups.column.name, [wrapped(name, 16) for name in cohort.groups.labels])
    title = "What rises and falls" if test.is_trend else "What differs between the groups"
    return Chart(title, caption, [Panel(marks, across)], Axis("Standard deviations"), 320)
