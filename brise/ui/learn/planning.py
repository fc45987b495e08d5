"""Power against sample size."""

from typing import cast

import numpy as np
import streamlit as st

from brise.data.cohort.cohort import Cohort
from brise.errors import InputError
from brise.figures import lessons
from brise.figures.chart import Axis, Chart
from brise.phrases import counted
from brise.simulate.planning import Plan, typed_patterns
from brise.simulate.rejections import summarise
from brise.stats.design.patterns import find_patterns
from brise.types import Floats
from brise.ui import session, widgets
from brise.ui.learn import live

_EXAMPLE = "MRI + PET: 30\nMRI: 45\nPET: 25"
_WIDEST = 500  # columns in a modality; more would slow every run
_COLUMNS_FOR_A_MATRIX = 10  # a distance matrix has no columns to count
_WANTED_POWER = 0.8  # the customary target


def show() -> None:
    widgets.header(
        "Plan a study",
        "How many subjects do you need? **Power** is the chance of finding a difference that is really there. "
        "The values are simulated as bell-shaped and mildly correlated, so take the answer as a guide.",
    )
    live.notice(
        "Read off where a curve passes 80%. The gap between the curves is what the incomplete subjects are worth."
    )
    left, right = st.columns(2, gap="large")
    effect = live.slider(right, "Difference between the groups, in SD", 0.1, 1.5, 0.5, 0.05)
    affected = live.slider(right, "Share of the columns that differ", 0.05, 1.0, 0.5, 0.05)
    largest = live.slider(right, "Most subjects in each group", 50, 1000, 200, 50)
    cohort = _open_cohort()
    if (
        left.toggle(
            "Use the patterns of the open cohort", disabled=cohort is None, key="lesson own", persist_state="session"
        )
        and cohort
    ):
        masks, index = find_patterns(cohort.used)
        counts = [np.bincount(index[side], minlength=len(masks)).tolist() for side in (cohort.in_x, ~cohort.in_x)]
        patterns = tuple((tuple(mask.tolist()), x, y) for mask, x, y in zip(masks, *counts, strict=True) if mask.any())
        widths = tuple(
            (block.spec.name, min(len(block.profiles) or _COLUMNS_FOR_A_MATRIX, _WIDEST))
            for block in cohort.brise_blocks
        )
        left.caption(
            f"{counted(len(patterns), 'pattern')}, as common in each group as they are there. A modality has at most "
            f"{_WIDEST} columns here, and a distance matrix stands as {_COLUMNS_FOR_A_MATRIX}."
        )
    else:
        names, patterns = typed_patterns(
            left.text_area("Patterns, and how common each is", _EXAMPLE, key="lesson patterns", persist_state="session")
        )
        width = live.slider(left, "Columns in each modality", 1, 100, 10, 1)
        widths = tuple((name, width) for name in names)
    if not all(any(pattern[side] for pattern in patterns) for side in (1, 2)):
        raise InputError(
            "One group of the open cohort has no measurements. Type the patterns instead.",
            kind="group-without-measurements",
        )
    plan, sizes = (
        Plan(widths, patterns, effect, affected),
        [round(largest * share) for share in (0.125, 0.25, 0.5, 0.75, 1)],
    )
    place = st.container()
    live.hand_over(lambda: plan.draw(largest, np.random.default_rng(0)))

    def draw(found: Floats) -> tuple[Chart, str]:
        curves = {
            name: summarise([name] * len(sizes), list(found[:, :, test]))
            for test, name in enumerate(("BRISE-c", "complete cases only"))
        }
        enough = [size for size, rate in zip(sizes, curves["BRISE-c"]["rate"], strict=True) if rate >= _WANTED_POWER]
        text = (
            f"Of the sizes tried, BRISE-c first reaches 80% power with {enough[0]} subjects in each group."
            if enough
            else f"BRISE-c stays under 80% power up to {largest} subjects in each group."
        )
        x = Axis("Subjects in each group", [str(size) for size in sizes], sizes)
        return lessons.rate_curves("Power at the 5% level", x, "Power", curves, _WANTED_POWER), text

    live.simulate(
        place,
        "planning",
        (plan, largest),
        lambda run: np.array([plan.pvalues(size, np.random.default_rng([run, size])) for size in sizes]),
        draw,
    )


def _open_cohort() -> Cohort | None:
    state = session.current()
    try:
        return cast(Cohort, state.bench.cohort(state.settings)) if state.bench and not state.settings.several else None
    except InputError:
        return None
