"""From the table to the verdict, where who is measured, or how precisely, could fake or hide a difference."""

import json
from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import brise
from benchmarks import hard_studies as hard
from brise.analysis import remedies
from brise.figures import kept, missingness
from brise.present.separation import separation_sentences

RNG, RUNS = np.random.default_rng, 8


def analysed(case, **settings):
    given = {"group": "group", "primary": "overall", "permutations": 199} | case.settings | settings
    return brise.analyse(case.data, brise.Settings(**given))


def said(analysis):
    return {one.kind: one for one in (*analysis.cohort.dataset.notes, *analysis.cohort.notes, *analysis.checks)}


@pytest.mark.parametrize("name", [name for name in hard.STUDIES if "Twelve" not in name])
def test_a_true_difference_is_mostly_found_and_a_false_one_seldom(name):
    is_true, found, wrong, analysed_share = np.sum(
        [hard.outcome(hard.STUDIES[name], RNG(run)) for run in range(RUNS)], axis=0
    )
    seldom = stats.binom.ppf(0.99, RUNS, 0.05)
    assert (found > seldom if is_true else found <= seldom) and wrong <= seldom and analysed_share == RUNS


ASSAYS = [f"assay {letter}" for letter in "abcdefgh"]
EIGHT = hard.assays(RNG(0), 8, (0.7, 0.7), shift=2)


def test_complete_cases_have_every_assay_and_not_just_those_of_brise():
    found = analysed(EIGHT)
    with_all = set.intersection(*(set(table["id"]) for table in EIGHT.data.values()))
    assert f"Complete cases keep\n{len(with_all)} " in kept.kept_subjects(found.cohort, found.settings).y.labels[-1]


def test_each_file_is_a_modality_on_the_heatmap_and_brise_says_which_it_uses():
    found = analysed(EIGHT)
    assert sorted(found.cohort.names) == ASSAYS and not found.cohort.patchy and found.result.overall.n == 100
    assert sorted(label.splitlines()[0] for label in missingness.presence(found.cohort).y.labels) == ASSAYS
    used, told = found.result.modalities, said(found)["outside-brise"]
    assert 1 < len(used) < 8 and found.result.c.n > 80 and f"use {len(used)} of the 8 modalities" in told.text
    files = ["groups", *(name.replace(" ", "_") for name in used)]
    alone = brise.analyse({name: EIGHT.data[name] for name in files}, replace(found.settings, primary="c"))
    assert (alone.result.c.statistic, alone.result.v.pvalue) == (found.result.c.statistic, found.result.v.pvalue)
    again = brise.analyse(EIGHT.data, brise.Settings.from_json(found.to_json()))
    assert (again.result.modalities, again.result.c.pvalue, again.pvalue) == (used, found.result.c.pvalue, found.pvalue)


def test_one_click_gives_brise_all_modalities_and_another_takes_it_back_with_the_verdict_unmoved():
    found = analysed(EIGHT)
    told = said(found)["outside-brise"]
    with_all = brise.analyse(EIGHT.data, remedies.apply(told.remedies[0], found.settings))
    assert len(with_all.result.modalities) == 8 and f"at most {with_all.result.c.n} of the 100" in told.text
    back = brise.analyse(EIGHT.data, remedies.apply(said(with_all)["poor-overlap"].remedies[0], with_all.settings))
    assert back.result.c.n > 2 * with_all.result.c.n and len(back.cohort.names) == 8
    effects = [one.result.overall.variables.effect[:3].tolist() for one in (found, with_all, back)]
    assert effects[0] == pytest.approx(effects[1]) and effects[0] == pytest.approx(effects[2])


def test_named_modalities_that_leave_brise_nobody_do_not_stop_the_overall_test():
    case = hard.assays(RNG(0), 12, (0.5, 0.5), size=40)
    named = [{"name": name, "columns": list(table.columns[:6])} for name, table in list(case.data.items())[1:]]
    found = analysed(case, modalities=named)
    assert found.result.overall.n == 40 and "at most 0 of the 40" in said(found)["outside-brise"].text
    with files.refused("no-mixed-pattern"):
        analysed(case, modalities=named, primary="c")


def test_patchy_columns_are_on_the_heatmaps():
    cohort = analysed(hard.reflex(RNG(0)), patchy=["lead"]).cohort
    assert missingness.presence(cohort).y.labels[-1].startswith("lead")
    assert "lead" in missingness.values(cohort).y.labels


def test_the_answer_that_decides_the_pattern_is_named_everywhere():
    found = analysed(hard.skipped(RNG(0)))
    row = found.table_one().query("Variable.str.startswith('smoked')").iloc[0]
    assert row["p, adjusted"] == 0.005 and "smoked" in found.results_paragraph
    assert found.separation.low > 0.5 and "between-patterns-alone" not in said(found)


def test_selective_testing_earns_no_separation_and_is_told():
    found = analysed(hard.selective(RNG(0), (2, 0), size=3000))
    assert not found.differs and found.separation.low < 0.5 and (found.separation.modalities["low"] < 0.5).all()
    assert (
        "(bmi for" in said(found)["who-was-measured"].text and "who was measured" in found.table_one().attrs["footnote"]
    )


def test_a_rare_variable_that_plainly_differs_is_not_talked_down_by_the_separation():
    rng, in_x = RNG(0), np.arange(1000) % 2 == 0
    table = pd.DataFrame({"group": np.where(in_x, "x", "y"), "age": rng.normal(size=1000)})
    table["enzyme"] = np.where(np.arange(1000) < 80, rng.normal(size=1000) + 2 * in_x, np.nan)
    reading = separation_sentences(files.facts(analysed(hard.Case(table))).only)[-1]
    assert "enzyme alone separates them better" in reading


def test_a_difference_between_sites_is_told_and_goes_when_they_are_adjusted_for():
    rng, in_x = RNG(0), np.arange(400) < 200
    north = rng.random(400) < np.where(in_x, 0.8, 0.2)
    table = pd.DataFrame({
        "group": np.where(in_x, "x", "y"),
        "site": np.where(north, "north", "south"),
        "sodium": rng.normal(size=400) + 1.5 * north,
        "scan": np.where(north, rng.normal(size=400), np.nan),
    })  # fmt: skip
    found = analysed(hard.Case(table), exclude=["site"])
    assert found.differs and "differ in sodium" in said(found)["between-patterns-alone"].text
    assert not analysed(hard.Case(table), strata=["site"]).differs


@pytest.mark.parametrize("primary", ["c", "overall"])
def test_means_are_of_as_many_visits_as_both_groups_have(primary):
    case = hard.visits(RNG(0), (75, 75), (5, 2), id_column="id", repeats="mean")
    found, first_two = analysed(case, primary=primary), case.data.groupby("id").head(2).groupby("id").lead.mean()
    means = pd.Series(found.cohort.dataset.profiles["lead"].column.values, found.cohort.dataset.ids)
    assert means.to_dict() == pytest.approx(first_two.to_dict())
    assert not found.differs and "first 2 values, at most, were averaged" in found.methods_paragraph
    everything = brise.analyse(case.data, remedies.apply(said(found)["means-evened"].remedies[0], found.settings))
    assert said(everything)["means-uneven"].warning and "means-evened" not in said(everything)


def test_means_of_equally_many_visits_use_them_all():
    case = hard.visits(RNG(0), (40, 40), (4, 4), vary=True, id_column="id", repeats="mean")
    dataset = analysed(case).cohort.dataset
    means = dict(zip(dataset.ids, dataset.profiles["lead"].column.values, strict=True))
    assert means == pytest.approx(case.data.groupby("id").lead.mean().to_dict())


def test_brise_does_not_take_larger_clusters_for_a_difference():
    found = analysed(hard.visits(RNG(1), (30, 120), (5, 2), clusters="id"), primary="c")
    assert found.result.c.pvalue <= 0.05 and not found.differs and "5.0 and 2.0 members" in found.results_paragraph
    assert json.loads(found.to_json())["reservations"] == ["unequal-clusters"]


@pytest.mark.parametrize(
    ("way", "expected"),
    [
        ("limit", [2, 2, 2, 7, 9, 9, 9]),
        ("half", [1, 1, 1, 7, 9, 9, 9]),
        ("missing", [np.nan] * 3 + [7] + [np.nan] * 3),
        ("own", [2, 0.5, 1.5, 7, 9, 12, 20]),
    ],
)
def test_the_coarsest_detection_limit_is_applied_to_all(way, expected):
    texts = ["<2", "<0.5", "1.5", "7", ">9", "12", ">20"] * 4 + ["3.1", "4.2", "5.3", "6.4"] * 3
    table = pd.DataFrame({"group": ["x", "y"] * 20, "crp": texts, "age": np.arange(40) * 7 % 41})
    found = analysed(hard.Case(table), detection_limits=way)
    np.testing.assert_array_equal(found.cohort.dataset.profiles["crp"].column.values[:7], expected)
    assert ("crp (<2), crp (>9)" in found.methods_paragraph) != ("several-detection-limits" in said(found))


def test_the_limit_of_one_diluted_sample_is_not_put_on_all():
    values = RNG(0).uniform(1, 9, 100).round(2)
    table = pd.DataFrame({"group": ["x", "y"] * 50, "crp": ["<50", "<0.5", "<0.5", "<0.5", *values[4:].astype(str)]})
    np.testing.assert_array_equal(
        analysed(hard.Case(table)).cohort.dataset.profiles["crp"].column.values[4:], values[4:]
    )


def test_two_limits_are_made_one_also_where_few_values_were_detected():
    texts = ["<50"] * 18 + ["60", "75"] + ["<20"] * 17 + ["30", "30", "90"]
    found = analysed(hard.Case(pd.DataFrame({"group": np.repeat(["x", "y"], 20), "load": texts})))
    assert not found.differs and found.cohort.dataset.profiles["load"].column.values.min() == 50


def test_a_distance_matrix_in_a_dataframe_is_one():
    points, ids = RNG(0).normal(size=30), [f"S{row}" for row in range(30)]
    groups = pd.DataFrame({"id": ids, "group": ["x", "y"] * 15})
    found = analysed(hard.Case({"groups": groups, "gut": pd.DataFrame(abs(points[:, None] - points), ids, ids)}))
    assert [block.is_matrix for block in found.cohort.blocks] == [True]


def test_no_variable_goes_with_who_has_it_through_a_covariate():
    rng, site = RNG(0), np.arange(600) % 2
    score = np.where(rng.random(600) < 0.3 + 0.6 * site, rng.normal(size=600) + 2 * site, np.nan)
    table = pd.DataFrame({"group": rng.choice(["x", "y"], 600), "site": site + rng.normal(0, 0.1, 600), "score": score})
    assert not analysed(hard.Case(table.assign(age=rng.normal(size=600))), strata=["site"]).result.overall.drivers


@pytest.mark.parametrize("all_are_weighed", [True, False])
@pytest.mark.parametrize("by_value", [True, False])
def test_those_who_dropped_out_are_told_of_if_they_began_differently(by_value, all_are_weighed):
    rng = RNG(0)
    before, after = rng.normal(size=150) + rng.normal(size=(2, 150))
    stays = (before if by_value else rng.normal(size=150)) < 0.5
    ids = np.array([f"P{one}" for one in range(150)])
    table = pd.DataFrame({
        "id": [*ids, *ids[stays]],
        "group": ["before"] * 150 + ["after"] * stays.sum(),
        "pain": [*before, *after[stays]],
    })  # fmt: skip
    if all_are_weighed:
        gone = pd.DataFrame({"id": ids[~stays], "group": "after"})
        table = pd.concat([table, gone], ignore_index=True).assign(weight=rng.normal(size=300))
    told = said(analysed(hard.Case(table), matched="id")).get("dropouts-differ")
    assert bool(told) == by_value
    assert not by_value or (f"{(~stays).sum()} subjects" in told.text and "pain was higher" in told.text)
