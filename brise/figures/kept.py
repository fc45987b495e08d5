"""Charts of how many subjects the tests keep, beside a complete-case analysis."""

from collections.abc import Mapping

import numpy as np

from brise.analysis.settings import TEST_NAMES, Settings
from brise.analysis.setup import Places, Setup
from brise.analysis.study_design import analysed, has_design, lacking
from brise.data.cohort.cohort import Cohort, SeveralCohort
from brise.figures import chart as c
from brise.figures.chart import Axis, Chart, Panel
from brise.figures.missingness import bars_by_group, share_grid
from brise.messages import Message
from brise.phrases import against, percent
from brise.stats.design.patterns import in_mixed_cell
from brise.stats.study import Study

_KEPT = "How many subjects are kept"
_MOST_PAIRS_LISTED = 11  # as many as a reference can have
_KEPT_BY_PAIR = (
    "Who is kept is decided for each pair of groups, so a subject can count in one pair and not in another. A "
    "complete-case analysis drops everyone who lacks a modality."
)


def kept_subjects(cohort: Cohort, settings: Settings, study: Study | None = None) -> Chart:
    """With covariates, matched sets or clusters, only the `study` knows whom the tests keep."""
    steps = {"In the two groups": np.ones(len(cohort.rows), dtype=bool)}
    if study:
        if settings.runs_overall:
            steps["The overall test keeps"] = analysed(study, overall=True)
        steps["BRISE-c keeps"] = analysed(study, overall=False)
    elif not has_design(cohort):
        if settings.runs_overall:
            steps["The overall test keeps"] = cohort.in_overall_test
        steps["BRISE-c keeps"] = cohort.has_any & in_mixed_cell(cohort.cell, cohort.in_x, settings.min_per_group)
    steps["Complete cases keep"] = cohort.has_all
    counts = [np.array([(who & side).sum() for who in steps.values()]) for side in (cohort.in_x, ~cohort.in_x)]
    labels = [f"{step}\n{int(who.sum()):,} ({percent(who.mean())})" for step, who in steps.items()]
    panel = bars_by_group(counts, cohort.groups.names)
    caption = "A complete-case analysis drops everyone who lacks a modality."
    if len(cohort.rows) < (cohort.groups.in_x | cohort.groups.in_y).sum():
        caption += f" The counts leave out those with {lacking(cohort)}."
    return Chart(_KEPT, caption, [panel], c.rows(labels), c.height_for(labels, 120, 50))


def kept_by_pair(cohort: SeveralCohort, settings: Settings, setups: Mapping[Places, Setup | Message]) -> Chart:
    """Who can be compared depends on the other group, so several groups have no one count."""
    if len(setups) > _MOST_PAIRS_LISTED:
        return _kept_of_each_group(cohort, settings, setups)
    tests = {"The overall test keeps": True} if settings.runs_overall else {}
    tests["BRISE-c keeps"] = False
    labels, shares, texts = [], [], []
    for places, one in setups.items():
        pair = cohort.groups.pair(*places)
        size = int((pair.in_x | pair.in_y).sum())
        labels.append(c.wrapped(f"{against(pair.names)} (n = {size:,})", 56))
        if isinstance(one, Message):
            shares.append([0.0] * (len(tests) + 1))
            texts.append(["cannot be compared"] * (len(tests) + 1))
            continue
        counts = [int(analysed(one.study, overall).sum()) for overall in tests.values()]
        counts.append(int(one.cohort.has_all.sum()))
        shares.append([count / size for count in counts])
        texts.append([f"{count:,} ({percent(count / size)})" for count in counts])
    panel = Panel([share_grid(np.array(shares), texts)], Axis("", [*tests, "Complete cases keep"]))
    return Chart(_KEPT, _KEPT_BY_PAIR, [panel], c.rows(labels), c.height_for(labels, 90, 26))


def _kept_of_each_group(cohort: SeveralCohort, settings: Settings, setups: Mapping[Places, Setup | Message]) -> Chart:
    sizes, overall = np.array([side.members.sum() for side in cohort.sides]), settings.primary == "overall"
    counts = np.full((len(sizes), len(sizes) + 1), np.nan)
    counts[:, -1] = [cohort.has_all[side.members].sum() for side in cohort.sides]
    for (x, y), one in setups.items():
        if isinstance(one, Setup):
            in_x = one.cohort.in_x[analysed(one.study, overall)]
            counts[x, y], counts[y, x] = in_x.sum(), (~in_x).sum()
    texts = [["" if np.isnan(count) else f"{count:,.0f}" for count in row] for row in counts]
    numbers = [f"({number + 1})" for number in range(len(sizes))]
    labels = [
        c.wrapped(f"{number} {name}, n = {size:,}")
        for number, name, size in zip(numbers, cohort.groups.names, sizes, strict=True)
    ]
    panel = Panel([share_grid(counts / sizes[:, None], texts)], Axis("Compared with", [*numbers, "Complete\ncases"]))
    caption = (
        f"Each cell counts the subjects of its row's group whom {TEST_NAMES['overall' if overall else 'c']} keeps "
        f"against another group. A pair that cannot be compared is blank. {_KEPT_BY_PAIR}"
    )
    return Chart(_KEPT, caption, [panel], c.rows(labels), c.height_for(labels, 130, 28))
