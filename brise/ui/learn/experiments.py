"""Three lessons that count rejections over many simulated cohorts."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from brise.figures import lessons
from brise.figures.chart import Axis, Chart
from brise.simulate.cohorts import FAMILIES, Scenario, draw
from brise.simulate.rejections import pvalues, summarise
from brise.types import Floats
from brise.ui import widgets
from brise.ui.learn import live

_RIVALS = {
    "overall": "Overall test (this project's)",
    "BRISE-c": "BRISE-c (the paper's)",
    "Table 1": "Table 1: each variable, with Holm's correction",
    "RISE": "Drop incomplete, then RISE",
    "MMD": "Drop incomplete, then MMD",
    "BD": "Drop incomplete, then Ball Divergence",
    "MT": "Drop incomplete, then transport ranks",
    "MMD-Miss": "Assume the worst (MMD-Miss)",
    "MICE+RISE": "Impute in each group, then RISE",
    "MICE(pooled)+RISE": "Impute in both together, then RISE",
}
_FAILING = {"BRISE-c(perm)": "BRISE-c", "BRISE-v(perm)": "BRISE-v", "overall": "Overall test"}


def _runner(scenarios: Sequence[Scenario], methods: Sequence[str]) -> Callable[[int], Floats]:
    """One run gives scenario by method."""
    return lambda run: np.array([next(pvalues(one, methods, [run], permutations=199)) for one in scenarios])


def _by_scenario(found: Floats, method: int) -> pd.DataFrame:
    return summarise([""] * found.shape[1], list(found[:, :, method]))


def drop_or_impute() -> None:
    widgets.header(
        "Why not drop or impute",
        "A good test finds a difference in only 5% of studies when there is none (**false positives**), and in as many "
        "as possible when there is one (**power**). Here each simulated group has 100 subjects and two modalities.",
    )
    live.notice(
        "Lower the rates. RISE is BRISE on the complete cases alone, so the gap in their power is "
        "the price of dropping. Imputing in each group invents differences. Imputing in both together invents fewer, "
        "and gains little power. Table 1 tests each variable on those who have it, and corrects for their number; the "
        "overall test weighs all variables together."
    )
    first, second, third = st.columns(3)
    null = Scenario(
        d=10,
        rate_x=live.slider(first, "Chance that X has a modality", 0.2, 1.0, 0.5, 0.1),
        rate_y=live.slider(second, "Chance that Y has a modality", 0.2, 1.0, 0.5, 0.1),
    )
    real = replace(null, shift=live.slider(third, "The real shift, in SD", 0.1, 1.0, 0.4, 0.1))
    place = st.container()
    live.hand_over(lambda: draw(real, 0))
    widgets.go("Next lesson: why shuffle within patterns", "shuffle_within", primary=False)

    def show(found: Floats) -> tuple[Chart, str]:
        false, power = (summarise(list(_RIVALS), list(found[:, case])).set_index("method") for case in (0, 1))
        text = (
            f"With no difference, BRISE-c rejects in {false['rate']['BRISE-c']:.0%} of cohorts, and imputing in "
            f"each group in {false['rate']['MICE+RISE']:.0%}. With the shift, BRISE-c finds it in "
            f"{power['rate']['BRISE-c']:.0%}, dropping in {power['rate']['RISE']:.0%}, Table 1 in "
            f"{power['rate']['Table 1']:.0%}, and the overall test in {power['rate']['overall']:.0%}."
        )
        panels = {"False positives": false, "Power": power}
        return lessons.rate_bars(
            "How often each test rejects", list(_RIVALS.values()), panels, ["False positives"]
        ), text

    live.simulate(place, "rivals", real, _runner([null, real], list(_RIVALS)), show)


def shuffle_within() -> None:
    widgets.header(
        "Why shuffle within patterns",
        "These simulated groups **do not differ** in their values, only in how often they are measured. Ordinary "
        "shuffling mixes all labels. BRISE swaps labels only between subjects with the same pattern.",
    )
    live.notice(
        "Where Y's rate equals X's, both keep to 5%. As the rates part, ordinary shuffling "
        "takes the gap in missingness for a difference in values."
    )
    first, second, third = st.columns(3)
    rate_x = live.slider(first, "Chance that X has a modality", 0.3, 0.9, 0.5, 0.1)
    columns = live.slider(second, "Columns", 10, 500, 200, 10)
    family = third.selectbox(
        "Values", list(FAMILIES), 2, format_func=FAMILIES.__getitem__, key="lesson family", persist_state="session"
    )
    rates = [0.3, 0.5, 0.65, 0.8, 0.9]
    scenarios = [Scenario(family, d=columns, rate_x=rate_x, rate_y=rate) for rate in rates]
    place = st.container()
    live.hand_over(lambda: draw(scenarios[3], 0))
    widgets.go("Next lesson: when BRISE itself fails", "when_it_fails", primary=False)

    def show(found: Floats) -> tuple[Chart, str]:
        within, ordinary = _by_scenario(found, 0), _by_scenario(found, 1)
        text = (
            f"At rates {rate_x:g} and 0.8, ordinary shuffling gives {ordinary['rate'][3]:.0%} false positives, "
            f"and BRISE {within['rate'][3]:.0%}."
        )
        x = Axis("Chance that Y has a modality", [f"{rate:g}" for rate in rates], rates)
        return lessons.rate_curves(
            "False positives", x, "Cohorts rejected", {"within patterns": within, "ordinary": ordinary}, 0.05
        ), text

    live.simulate(place, "shuffling", tuple(scenarios), _runner(scenarios, ["BRISE-c(perm)", "BRISE-c(sp)"]), show)


def when_it_fails() -> None:
    widgets.header(
        "When BRISE itself fails",
        "Again the simulated groups **do not differ**. But now high values make a measurement more likely, as when "
        "doctors scan the patients who look ill.",
    )
    live.notice(
        "BRISE keeps to 5% when that holds in both groups **and** they are measured equally often. "
        "When it holds in one, the measured subjects really do differ. So they do under one rule for both, if one "
        "group is measured more often: the other's few are then its most ill. The overall test allows for that where a "
        "recorded value decides. Otherwise only knowing how the data arose can tell."
    )
    first, second = st.columns(2)
    dependence = live.slider(first, "How strongly values drive missingness", 0.0, 1.0, 0.8, 0.1)
    size = live.slider(second, "Subjects in each group", 30, 300, 100, 10)
    alike = Scenario(m=size, n=size, d=10, dependence=dependence)
    selective = replace(alike, missingness="recorded", rate_x=0.7, rate_y=0.3)
    cases = {
        "Missing at random": alike,
        "Values drive it in both groups, at equal rates": replace(alike, missingness="both"),
        "Values drive it in Y alone": replace(alike, missingness="one"),
        "A recorded value drives it in both, at 70% against 30%": selective,
    }
    scenarios = list(cases.values())
    place = st.container()
    live.hand_over(lambda: draw(selective, 0))
    widgets.go("Next lesson: plan a study", "plan_a_study", primary=False)

    def show(found: Floats) -> tuple[Chart, str]:
        panels = {name: _by_scenario(found, method) for method, name in enumerate(_FAILING.values())}
        c, v, overall = (table["rate"] for table in panels.values())
        text = (
            f"With values driving missingness in one group, BRISE-c gives {c[2]:.0%} false positives and BRISE-v "
            f"{v[2]:.0%}. With one rule at different rates, they give {c[3]:.0%} and {v[3]:.0%}, and the overall test "
            f"{overall[3]:.0%}."
        )
        return lessons.rate_bars("False positives", list(cases), panels, list(panels)), text

    live.simulate(place, "failure", tuple(scenarios), _runner(scenarios, list(_FAILING)), show)
