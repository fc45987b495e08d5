"""Power against sample size."""

from functools import partial
from typing import cast

import numpy as np

from brise.analysis.settings import TEST_NAMES
from brise.data.cohort.cohort import Cohort
from brise.errors import InputError
from brise.figures import lessons
from brise.figures.chart import Chart
from brise.phrases import counted
from brise.present.tests import as_heading
from brise.simulate.planning import SIZES, WANTED_POWER, Plan, power_curve, typed_patterns
from brise.stats.design.patterns import find_patterns
from brise.types import Floats
from brise.ui import classroom, session
from brise.ui.learn import live

_EXAMPLE = "MRI + PET: 30\nMRI: 45\nPET: 25"
_HANDED_OVER = 100  # subjects in each group
_WIDEST = 500  # columns in a modality; more would slow every run
_COLUMNS_FOR_A_MATRIX = 10  # a distance matrix has no columns to count


def show() -> None:
    point, controls = live.layout(
        "Plan a study",
        "How many subjects do you need? **Power** is the chance of finding a difference that is really there. "
        "The simulated values are bell-shaped, so take the answer as a guide.",
    )
    effect = live.slider(controls, "Difference between the groups, in SD", 0.1, 1.5, 0.5, 0.05)
    affected = live.slider(controls, "Share of the columns that differ", 0.05, 1.0, 0.3, 0.05)
    state, cohort = session.current(), _open_cohort()
    is_own = bool(cohort) and controls.toggle("Use the open data's patterns", key="lesson own", persist_state="session")
    if cohort and is_own:
        masks, index = find_patterns(cohort.used)
        counts = [np.bincount(index[side], minlength=len(masks)).tolist() for side in (cohort.in_x, ~cohort.in_x)]
        patterns = tuple((tuple(mask.tolist()), x, y) for mask, x, y in zip(masks, *counts, strict=True) if mask.any())
        widths = tuple(
            (block.spec.name, min(len(block.profiles) or _COLUMNS_FOR_A_MATRIX, _WIDEST))
            for block in cohort.brise_blocks
        )
        controls.caption(
            f"{counted(len(patterns), 'pattern')}, as common as they are there. A modality has at most {_WIDEST} "
            f"columns here, and a distance matrix stands as {_COLUMNS_FOR_A_MATRIX}."
        )
    else:
        width = live.slider(controls, "Columns in each modality", 1, 100, 10, 1)
        typed = controls.text_area(
            "Patterns, and how common each is", _EXAMPLE, key="lesson patterns", persist_state="session"
        )
        names, patterns = typed_patterns(typed)
        widths = tuple((name, width) for name in names)
    if not all(any(pattern[side] for pattern in patterns) for side in (1, 2)):
        raise InputError(
            "One group of the open cohort has no measurements. Type the patterns instead.",
            kind="group-without-measurements",
        )
    classroom.require_a_small_plan(len(patterns), sum(dict(widths).values()))
    plan = Plan(widths, patterns, effect, affected)
    test = state.settings.primary if state.bench and state.settings.primary in ("c", "v") else "overall"
    live.hand_over(lambda: plan.draw(_HANDED_OVER, np.random.default_rng(0)))

    def draw(found: Floats) -> tuple[Chart, str]:
        sizes = np.arange(SIZES[0], SIZES[1] + 1.0)
        power = power_curve(found, sizes)
        needed, most, least = (next(iter(sizes[one >= WANTED_POWER].astype(int).tolist()), None) for one in power)
        text = f"{as_heading(test)}: under {WANTED_POWER:.0%} power even with {SIZES[1]:,} subjects in each group."
        if needed:
            span = f"{least:,} to {most:,}" if most else f"at least {least:,}"
            text = f"For {WANTED_POWER:.0%} power, {TEST_NAMES[test]} needs about {needed:,} per group ({span})."
        shown = sizes <= 2.2 * (needed or SIZES[1])
        return lessons.power_by_size(sizes[shown], power[:, shown], needed, WANTED_POWER), text

    live.simulate(point, (plan, test), 200, partial(plan.next_run, test), draw, is_private=is_own)


def _open_cohort() -> Cohort | None:
    state = session.current()
    try:
        return cast(Cohort, state.bench.cohort(state.settings)) if state.bench and not state.settings.several else None
    except InputError:
        return None
