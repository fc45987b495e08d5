"""Three lessons that count rejections over many simulated cohorts."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from brise.figures import lessons
from brise.figures.chart import Axis, Chart
from brise.simulate.cohorts import Scenario, draw
from brise.simulate.rejections import pvalues, summarise
from brise.types import Floats
from brise.ui.learn import live

_RIVALS = {
    "BRISE-c": "BRISE",
    "RISE": "Drop incomplete\nsubjects",
    "MICE+RISE": "Impute within\neach group",
    "MICE(pooled)+RISE": "Impute in both\ngroups together",
}
_FAILING = {"BRISE-c": "BRISE-c", "BRISE-v": "BRISE-v", "overall": "Overall test"}
_RATES = (0.35, 0.5, 0.65, 0.8)


def _runner(scenarios: Sequence[Scenario], methods: Sequence[str]) -> Callable[[Sequence[Floats]], Floats]:
    """One run gives scenario by method."""
    return lambda earlier: np.array([next(pvalues(one, methods, [len(earlier)], permutations=99)) for one in scenarios])


def _by_scenario(found: Floats, method: int) -> pd.DataFrame:
    return summarise([""] * found.shape[1], list(found[:, :, method]))


def drop_or_impute() -> None:
    point, controls = live.layout(
        "Why not drop or impute",
        "A good test finds a real difference often (**power**), and an unreal one in only 5% of studies (**false "
        "positives**). Here one test meets four ways of handling the blanks, with 100 subjects in each group.",
    )
    rate = live.slider(controls, "Chance of having each modality", 0.2, 1.0, 0.4, 0.1)
    null = Scenario(d=6, rate_x=rate, rate_y=rate)
    real = replace(null, shift=live.slider(controls, "The real difference, in SD", 0.1, 1.0, 0.7, 0.1))
    controls.caption("Raise the chance to 1. With no blanks, all four are the same test.")
    live.hand_over(lambda: draw(real, 0), "shuffle_within")

    def show(found: Floats) -> tuple[Chart, str]:
        false, power = (summarise(list(_RIVALS), list(found[:, case])).set_index("method") for case in (0, 1))
        text = (
            f"BRISE finds the real difference in {power['rate']['BRISE-c']:.0%} of studies, and dropping in "
            f"{power['rate']['RISE']:.0%}. Imputing within each group invents one in {false['rate']['MICE+RISE']:.0%}."
        )
        panels = {"False positives": false, "Power": power}
        return lessons.rate_bars(
            "How often each finds a difference", list(_RIVALS.values()), panels, ["False positives"]
        ), text

    live.simulate(point, (null, real), 100, _runner([null, real], list(_RIVALS)), show)


def shuffle_within() -> None:
    point, controls = live.layout(
        "Why shuffle within patterns",
        "These groups **do not differ** in their values, only in how often they are measured. Ordinary shuffling "
        "mixes all subjects. BRISE swaps only those who have the same modalities.",
    )
    rate_x = live.slider(controls, "Chance that group X has each modality", 0.3, 0.9, 0.5, 0.1)
    columns = live.slider(controls, "Columns", 10, 500, 200, 10)
    controls.caption("As the groups' chances part, ordinary shuffling takes the gap for a difference in values.")
    scenarios = tuple(Scenario("III", d=columns, rate_x=rate_x, rate_y=rate) for rate in _RATES)
    live.hand_over(lambda: draw(scenarios[-1], 0), "when_it_fails")

    def show(found: Floats) -> tuple[Chart, str]:
        within, ordinary = _by_scenario(found, 0), _by_scenario(found, 1)
        text = (
            f"When {rate_x:.0%} of X and {_RATES[-1]:.0%} of Y are measured, ordinary shuffling gives "
            f"{ordinary['rate'].iloc[-1]:.0%} false positives, and BRISE {within['rate'].iloc[-1]:.0%}."
        )
        x = Axis("Chance that group Y has each modality", [f"{rate:.0%}" for rate in _RATES], _RATES)
        curves = {"within patterns": within, "ordinary": ordinary}
        return lessons.rate_curves("False positives", x, "Share of studies", curves, 0.05), text

    live.simulate(point, scenarios, 100, _runner(scenarios, ["BRISE-c", "BRISE-c(sp)"]), show)


def when_it_fails() -> None:
    point, controls = live.layout(
        "When BRISE itself fails",
        "Again the groups **do not differ**. But now high values make a measurement more likely, as when doctors scan "
        "the patients who look ill.",
    )
    dependence = live.slider(controls, "How strongly values decide who is measured", 0.0, 1.0, 0.9, 0.1)
    size = live.slider(controls, "Subjects in each group", 30, 300, 120, 10)
    controls.caption(
        "Suppose that 70% of cases are scanned and 30% of controls, the sickest first. The scanned controls are then "
        "sicker than the scanned cases. The overall test can correct that only if the data show who was sick."
    )
    alike = Scenario(m=size, n=size, d=2, dependence=dependence)
    selective = replace(alike, missingness="recorded", rate_x=0.7, rate_y=0.3)
    cases = {
        "Chance alone decides": alike,
        "A recorded value decides\n(missing at random)": selective,
        "The missing value itself\ndecides, in one group\n(missing not at random)": replace(alike, missingness="one"),
    }
    scenarios = tuple(cases.values())
    live.hand_over(lambda: draw(selective, 0), "plan_a_study")

    def show(found: Floats) -> tuple[Chart, str]:
        panels = {name: _by_scenario(found, method) for method, name in enumerate(_FAILING.values())}
        _, v, overall = (table["rate"] for table in panels.values())
        text = (
            f"When a recorded value decides, BRISE-v gives {v[1]:.0%} false positives and the overall test "
            f"{overall[1]:.0%}. When the missing value itself decides, they give {v[2]:.0%} and {overall[2]:.0%}."
        )
        return lessons.rate_bars("False positives", list(cases), panels, list(panels)), text

    live.simulate(point, scenarios, 100, _runner(scenarios, list(_FAILING)), show)
