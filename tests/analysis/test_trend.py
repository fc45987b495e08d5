import itertools
from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import brise
from benchmarks.stages import Stages, outcome
from brise.present.verdict import which_pairs

RNG = np.random.default_rng
SETTINGS = brise.Settings(group="stage", primary="overall", trend=True, permutations=199)


def staged(names=(1, 2, 3, 4), size=25, rise=(0, 0.7, 1.4, 2.1), seed=0):
    rng, place = RNG(seed), np.repeat(np.arange(len(names)), size)
    shift, noise = np.array(rise)[place], rng.normal(size=(3, len(place)))
    columns = {"up": noise[0] + shift, "down": noise[1] - shift, "flat": noise[2]}
    return pd.DataFrame({"stage": np.array(names)[place], **columns})


def analysed(table, **settings):
    return brise.analyse_groups(table, replace(SETTINGS, **settings))


def test_a_trend_names_what_rises_and_falls_in_the_order_given():
    table = staged()
    table.loc[::3, "down"] = np.nan
    found = analysed(table)
    named = found.variables.query("stands_out").set_index("variable")["direction"]
    assert found.differs and named.to_dict() == {"up": "rises", "down": "falls"}
    assert "Going from “stage = 1” to “stage = 4”, up rises, while down falls." in which_pairs(found.outcome)
    assert analysed(table, among=("4", "3", "2", "1")).variables.set_index("variable")["direction"]["up"] == "falls"
    assert brise.analyse_groups(table, brise.Settings.from_json(found.to_json())).pvalue == found.pvalue


def test_the_scores_are_a_correlation_and_an_analysis_of_variance_on_normal_scores():
    table = staged(size=60, rise=(0, 0.3, 0.1, 0.4)).iloc[35:]
    scores = stats.norm.ppf(stats.rankdata(table["up"]) / (len(table) + 1))
    between = sum(len(own) * own.mean() ** 2 for own in np.split(scores, [25, 85, 145])) / scores.var(ddof=1)
    found = analysed(table).outcome
    trend, together = (one.variables.set_index("variable")["z"]["up"] for one in (found.trend, found.all_groups))
    assert trend == pytest.approx(np.corrcoef(scores, table["stage"])[0, 1] * np.sqrt(len(table) - 1), rel=0.02)
    assert together**2 == pytest.approx(between, rel=0.05)


def test_every_labelling_of_the_same_values_is_rejected_at_the_level():
    table = staged((1, 2, 3), 3, (0, 0, 0))
    orders = np.array(sorted(set(itertools.permutations(table["stage"]))))[RNG(0).choice(1680, 25, replace=False)]
    found = [analysed(table.assign(stage=one), k=2, min_per_group=2, seed=at).outcome for at, one in enumerate(orders)]
    for pvalues in ([one.trend.pvalue for one in found], [one.all_groups.pvalue for one in found]):
        assert stats.kstest(pvalues, "uniform").pvalue > 0.01


def test_groups_that_differ_without_a_trend_are_said_to():
    found = analysed(
        staged((1, 2, 3), rise=(0, 2, 0))[["stage", "up", "flat"]].assign(up=lambda one: one["up"].round(2))
    )
    assert found.outcome.all_groups.differs and not found.differs
    assert "differ in some other way" in " ".join(which_pairs(found.outcome))


def test_where_the_whole_differs_and_no_pair_does_just_that_is_said():
    found = analysed(staged(range(1, 7), 8, np.linspace(0, 0.6, 6)), permutations=999)
    assert found.differs and not found.comparisons["differs"].any()
    assert which_pairs(found.outcome)[-1] == "No single pair of groups differs clearly."


def test_no_pair_differs_unless_all_groups_together_do():
    found = analysed(staged(rise=(0, 0, 0, 0.5)), trend=False)
    assert found.pvalue == found.outcome.all_groups.pvalue <= found.comparisons["pvalue_adjusted"].min()


@pytest.mark.parametrize(
    "order",
    [("mild", "moderate", "severe"), ("placebo", "drug 5", "drug 20"), ("I", "II", "III", "IV"), ("2", "10", "30")],
)
def test_the_order_is_read_from_the_values(order):
    found = analysed(staged(order).sample(frac=1, random_state=0))
    assert tuple(found.cohort.groups.labels) == order


@pytest.mark.parametrize(
    ("names", "settings", "kind"),
    [
        (("north", "south", "east"), {}, "trend-without-order"),
        ((1, 2), {}, "trend-of-two"),
        ((1, 2, 3), {"permutations": 0, "primary": "c"}, "needs-permutations"),
        ((1, 2, 3), {"clusters": "ward"}, "mixed-cluster"),
    ],
)
def test_what_has_no_trend_is_refused(names, settings, kind):
    table = staged(names)
    with files.refused(kind):
        analysed(table.assign(ward=table.index // 4) if "clusters" in settings else table, **settings)


@pytest.mark.parametrize(
    "study",
    [Stages([300] * 4, by_bmi=(0, 1, 2, 3)), Stages([80] * 4, by_age=2), Stages((30, 48, 72, 96), design="clusters")],
    ids=["selective testing", "confounding", "clusters"],
)
def test_what_misleads_the_tests_of_each_variable_makes_no_trend(study):
    trend, rival, together, _ = np.sum([outcome(study, RNG(seed)) for seed in range(3)], axis=0)
    assert max(trend, together) <= 1 < rival
