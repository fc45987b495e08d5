import files
import numpy as np
import pandas as pd
import pytest
from files import LAB, MRI, analysis, dataset, outcome, texts

import brise
from brise.present import tables

TABLE = files.cohort()
RNG = np.random.default_rng(1)


def warned(found, kind):
    return next((check for check in found.checks if check.warning and check.kind == kind), None)


def scattered(rate, size=400):
    rng = np.random.default_rng(2)
    names = [first + second for first in "uvw" for second in "abcdef"]
    table = pd.DataFrame(rng.normal(size=(size, 18)), columns=names).mask(rng.random((size, 18)) < rate)
    for block in (names[6:12], names[12:]):
        table.loc[rng.random(size) < 0.4, block] = np.nan
    return table.assign(group=np.arange(size) % 2)


@pytest.mark.parametrize("code", ["-999", "9999", "0", "haemolysed"])
def test_likely_codes_are_pointed_out_and_changed_only_on_request(code):
    table = TABLE.assign(chol=[code] * 3 + RNG.integers(150, 300, 77).tolist())
    found = analysis(table)
    assert [(one.column, one.value, one.count) for one in found.cohort.dataset.suspects] == [("chol", code, 3)]
    assert texts(found.cohort.dataset, "chol")[0] == code
    assert "chol" in warned(found, "suspect-codes").text
    confirmed = dataset(table, missing_codes={"chol": [code]})
    assert (texts(confirmed, "chol")[0], confirmed.profiles["chol"].type, confirmed.suspects) == (None, "numeric", [])


def test_restating_columns_and_outcomes_are_warned_of():
    case = TABLE.group == "case"
    table = TABLE.assign(
        sick=np.where(case ^ (TABLE.index == 3), "y", "n"),
        score=9 * case + RNG.random(80),
        survival_days=RNG.random(80),
    )
    found = analysis(table)
    assert set(warned(found, "restates-group").about.columns) == {"sick", "score"}
    assert warned(found, "outcome-columns").about.columns == ("survival_days",)
    assert outcome(table, exclude=["sick", "score", "survival_days"]) == outcome(TABLE)
    assert not warned(analysis(TABLE), "restates-group")


def test_groups_by_values_merges_and_cuts_account_for_everyone():
    table = TABLE.assign(stage=[None] * 4 + [1, 2, 3, 4] * 19)
    merged = analysis(table, group="stage", levels=["1", "2,3"])
    steps = tables.flow(merged).set_index("Step")["All"]
    assert steps[:4].to_dict() == {
        "Subjects read": 80,
        "Left out: no group label": 4,
        "Left out: in another group": 19,
        "In the two groups": 57,
    }
    assert (
        steps["Subjects read"] - steps.filter(like="Left out:").sum()
        == steps["Analysed by BRISE-c"]
        == merged.result.c.n
    )
    assert tables.subjects(files.facts(merged)).iloc[:, -1].str.contains("analysed|BRISE-v").sum() == merged.result.c.n
    assert (
        outcome(table, group="stage", cut=2)
        == outcome(table, group="stage>2")
        == outcome(table, group="stage", levels=[["3", "4"], ["1", "2"]])
    )


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"group": "grup"}, "Did you mean 'group'"),
        ({"group": "smoker"}, "3 values, not two: Café"),
        ({"levels": ["case", "healthy"]}, "no value 'healthy'"),
        ({"levels": ["case", "CASE"]}, "in both groups"),
        ({"cut": 1}, "not numeric"),
        ({"group": "age", "cut": 200}, "has 0 subject"),
        ({"strata": ["group"]}, "cannot be adjusted for"),
        ({"modalities": [{"name": "a", "columns": ["id"]}]}, "'id' is no measurement"),
        ({"modalities": [{"name": "a", "columns": ["age"]}, {"name": "b", "columns": ["age"]}]}, "in both 'a' and 'b'"),
        ({"exclude": ["age", "smoker", *MRI, *LAB]}, "No measurements are left"),
        ({"missing_codes": {"nope": ["1"]}}, "no column 'nope'"),
        ({"strata": ["age"], "bands": {"age": [500]}}, "in one band"),
        ({"alpha": 5}, "level must be between"),
    ],
)
def test_bad_choices_name_the_cause(settings, message):
    with pytest.raises(brise.InputError, match=message):
        analysis(TABLE, **settings)


@pytest.mark.parametrize(
    ("values", "ending", "settings"),
    [
        (["a", "b", "c", "d"], "merging some if need be.", ["levels", "all_pairs"]),
        ([1, 2, 3, 4], "or a cut on a number.", ["levels", "cut", "all_pairs"]),
        (["a", "a", "a", "a"], "has 1 value, not two: a (80). Choose another column.", ["group"]),
    ],
)
def test_a_column_without_two_values_is_offered_only_what_can_work(values, ending, settings):
    with pytest.raises(brise.InputError) as refused:
        analysis(TABLE.assign(arm=values * 20), group="arm")
    message = refused.value.message
    assert message.text.endswith(ending)
    assert [remedy.changes[0].setting for remedy in message.remedies] == settings


def test_the_cohort_reaches_the_engine_as_the_defaults_say():
    modalities = {
        "core": brise.Modality(TABLE[["age", "smoker"]], distance="gower", scaling="rank"),
        "mri": brise.Modality(TABLE[MRI], scaling="standard"),
        "lab": brise.Modality(TABLE[LAB], scaling="standard"),
    }
    expected = brise.compare(modalities, TABLE.group, balance=True, permutations=0)
    assert outcome(TABLE)[:2] == pytest.approx((expected.c.statistic, expected.v.statistic))


@pytest.mark.parametrize("rate", [0, 0.01, 0.03])
def test_blocks_are_found_through_stray_blanks(rate):
    blocks = analysis(scattered(rate)).cohort.blocks
    assert [{name[0] for name in block.spec.columns} for block in blocks] == [{"u"}, {"v"}, {"w"}]
    assert sum(len(block.spec.columns) for block in blocks) == 18


@pytest.mark.parametrize("rate", [0.08, 0.15, 0.3])
def test_heavy_scatter_does_not_shatter_the_cohort(rate):
    found = analysis(scattered(rate))
    assert len(found.result.patterns) <= 16
    assert found.result.c.n >= 0.8 * 400
    assert analysis(scattered(rate), blanks="shared-cells").result.c.n >= 0.97 * 400


def test_many_patterns_from_real_blocks_are_all_kept():
    rng = np.random.default_rng(0)
    names = [first + second for first in "uvwxyz" for second in "abcd"]
    table = pd.DataFrame(rng.normal(size=(1500, 24)), columns=names).mask(
        np.repeat(rng.random((1500, 6)) < 0.4, 4, axis=1)
    )
    cohort = files.bench(table.assign(group=np.arange(1500) % 2)).cohort(brise.Settings(group="group"))
    assert [len(block.profiles) for block in cohort.blocks] == [4] * 6


def test_other_labels_change_neither_the_proposal_nor_the_trimming():
    table = scattered(0.08)
    first, second = (
        analysis(table.assign(group=labels)).cohort for labels in (table.group, RNG.permutation(table.group))
    )
    assert [block.spec for block in first.blocks] == [block.spec for block in second.blocks]
    assert (first.used == second.used).all()


def test_in_a_patchy_table_columns_of_one_group_alone_go_first():
    table = scattered(0.08)
    for name in ("complication", "duration", "dose"):
        table[name] = np.where(table.group == 1, np.random.default_rng(len(name)).normal(size=400), np.nan)
    found = analysis(table)
    assert found.result.c.n >= 0.8 * 400
    assert "dose" in found.cohort.unused


def test_the_three_ways_with_blanks():
    table = TABLE.assign(a=RNG.normal(size=80), b=RNG.normal(size=80), leaky=RNG.normal(size=80))
    table.loc[[0, 50], "a"], table.loc[::2, "leaky"] = np.nan, np.nan
    chosen = [{"name": "m", "columns": ["a", "b", "leaky"]}, {"name": "age", "columns": ["age"]}]
    trim, drop, share = (
        analysis(table, modalities=chosen, blanks=how) for how in ("trim", "drop-subjects", "shared-cells")
    )
    assert (trim.cohort.blocks[0].set_aside, trim.cohort.blocks[0].used.sum()) == (["leaky"], 78)
    assert "the patchy leaky, and the partly filled block of 2 subjects" in " ".join(trim.notes)
    assert (drop.result.c.n, share.result.c.n) == (40, 80)
    assert "can look like a difference" in warned(share, "shared-cells").text


def test_a_modality_of_cases_alone_is_explained_with_its_fix():
    table = TABLE.copy()
    table.loc[table.group == "control", MRI] = np.nan
    found, lost = analysis(table), table.mri_left.notna().sum()
    check = warned(found, "poor-overlap")
    assert (check.about.modalities, check.advice) == (
        ("mri",),
        f"Leave mri out of BRISE: that wins back {lost} subjects.",
    )
    assert analysis(table, exclude=MRI).result.c.n == found.result.c.n + lost


def test_adjusting_for_age_bands_shows_who_is_lost():
    found = analysis(TABLE, strata=["age"], bands={"age": [60]})
    strata = tables.strata(found).set_index("Stratum")
    assert strata.iloc[:, :2].sum(axis=1).to_dict() == {
        "age: over 60": (TABLE.age > 60).sum(),
        "age: up to 60": (TABLE.age <= 60).sum(),
    }
    assert strata["Left out"].sum() == 80 - found.result.c.n > 0
    assert found.cohort.unused["age"] == "it is adjusted for"
    assert "adjusted for bands of age" in found.verdict
