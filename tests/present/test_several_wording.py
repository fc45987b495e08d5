"""What is said of several groups is true in the odd cases too."""

from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import brise
from brise.analysis.checks.of_pairs import each_kind_once
from brise.analysis.conclusion import Standing
from brise.messages import Message, Severity, in_full
from brise.phrases import against
from brise.present.pairs import comparisons_remark
from brise.present.results import variables_of_pairs
from brise.present.variables import effect_sentences


def simulated(*shifts, size=30):
    place = np.repeat(range(len(shifts)), size)
    values = np.random.default_rng(0).normal(size=(len(place), 2)) + np.array(shifts)[place, None]
    return pd.DataFrame(values, columns=["hb", "crp"]).assign(group=np.array(["ash", "elm", "oak", "yew"])[place])


def several(data, **settings):
    return brise.analyse_groups(
        data, brise.Settings(group="group", **{"primary": "overall", "permutations": 199} | settings)
    )


def test_raised_permutations_count_only_the_pairs_that_were_compared():
    found = several(simulated(0, 0, 2, 0).iloc[:91], permutations=19)
    [note] = [check.text for check in found.checks if check.kind == "permutations-raised"]
    assert len(found.outcome.cells) == 6 and "for 3 comparisons. So 299 were used" in note


def test_too_few_clusters_are_not_blamed_on_the_permutations():
    """Four wards against four give no p-value under 2/70, which is under the level until it is tripled."""
    found = several(simulated(0, 3, 6, size=32).assign(ward=np.arange(96) // 8), clusters="ward")
    assert found.comparisons.pvalue.max() < 0.05 < found.comparisons.pvalue_adjusted.min() and found.differs
    assert (
        "With a study of this size and design, no adjusted p-value could" in found.pair("ash", "oak").results_paragraph
    )


def test_distances_alone_say_nothing_of_variables(tmp_path):
    table = simulated(0, 0, 2).rename(index="s{}".format).rename_axis("id")
    pd.DataFrame(squareform(pdist(table[["hb", "crp"]])), table.index, table.index).to_csv(tmp_path / "apart.csv")
    table[["group"]].to_csv(tmp_path / "groups.csv")
    found = several([tmp_path / "groups.csv", tmp_path / "apart.csv"])
    assert found.differs and "variable stood out" not in found.results_paragraph


def test_an_unclear_pair_has_its_cause_named_and_is_not_said_to_stand():
    table = simulated(0, 0, 3, size=60)
    rng = np.random.default_rng(1)
    table["age"] = rng.normal(70, 8, 180).round()
    table["mri_volume"] = np.where(rng.random(180) < 0.3, np.nan, rng.normal(size=180))
    table.loc[[*range(25), *range(60, 95)], "age"] = np.nan
    table.loc[60:94, ["hb", "crp"]] -= 4
    found = several(table, strata=("age",), primary="c")
    [unclear] = found.outcome.with_standing(Standing.UNCLEAR)
    assert unclear.names == ("ash", "elm")
    said = found.results_paragraph
    assert "Incomplete adjustment" in said and "stood for every pair that differed." in said


def test_all_pairs_of_two_groups_read_as_two_groups():
    found = several(simulated(0, 2))
    plain = brise.analyse(simulated(0, 2), brise.Settings(group="group", primary="overall", permutations=199))
    assert found.verdict == plain.verdict and found.differs
    said = f"{found.results_paragraph} {found.methods_paragraph} {comparisons_remark(files.facts(found))}"
    assert not any(phrase in said for phrase in ("2 groups", "Holm", "1 comparison", "all pairs"))
    assert "1 pair of groups" not in found.table_one().attrs["footnote"]


def test_the_effects_under_a_plot_say_what_they_are_adjusted_for():
    found = several(simulated(0, 0, 2).assign(sex=["f", "m"] * 45), strata=("sex",), primary="c")
    assert "among all subjects, adjusted for sex" in effect_sentences(files.facts(found), "hb")[0]


def test_a_lone_comparison_is_not_said_to_be_adjusted():
    found = several(simulated(0, 2, 0).iloc[:61], primary="c")
    assert (len(found.outcome.cells), len(found.outcome.contrasts)) == (3, 1)
    assert "in the only pair that was compared" in found.verdict
    for one in (found, found.pair("ash", "elm")):
        said = " ".join([one.verdict, one.results_paragraph, one.methods_paragraph, found.figures["pairs"].caption])
        assert "Only one pair could be compared" in said
        assert not any(phrase in said for phrase in ("Holm", "1 comparison", "for the comparisons", "adjusted one"))


@pytest.mark.parametrize("texts", [("Few.", "Fewer."), ("Few.", "Few.")])
def test_a_count_in_the_advice_stays_with_its_own_pair(texts):
    pairs = [against(("ash", "elm")), against(("ash", "oak"))]
    warnings = [
        [Message("poor-overlap", text, severity=Severity.WARNING, advice=f"That wins back {count} subjects.")]
        for text, count in zip(texts, (7, 9), strict=True)
    ]
    [told] = each_kind_once(dict(zip(pairs, warnings, strict=True)))
    assert in_full(told) == (
        "“ash” against “elm”: Few. That wins back 7 subjects. The same goes for “ash” against “oak”."
    )


def test_a_count_in_a_refusal_says_which_pairs_it_is_of():
    table = simulated(0, 0, 0)
    table.loc[table["group"] == "ash", "crp"] = np.nan
    modalities = [{"name": name, "columns": [name]} for name in ("hb", "crp")]
    [said] = [
        one for one in several(table, modalities=modalities, primary="c").warnings if "wins back 60 subjects" in one
    ]
    assert "For each of “ash” against “elm” and “ash” against “oak”: " in said
    with pytest.raises(brise.InputError, match=r"“elm” against “ash”: .* wins back 60 subjects"):
        several(table, modalities=modalities, reference="ash", primary="c")
    assert not several(table, modalities=modalities).outcome.refused  # the overall test needs no shared pattern


def test_variables_are_counted_over_all_pairs_or_not_at_all():
    table = files.cohort(120, shift=2).assign(group=["a"] * 60 + ["b", "c"] * 30)
    whole = files.facts(brise.analyse_groups(table, brise.Settings(group="group", permutations=99)))
    some = replace(whole, cells=[replace(whole.cells[0], overall=None), *whole.cells[1:]])
    assert "in 2 pairs" in variables_of_pairs(whole)[0] and variables_of_pairs(some) == []
