import re
from dataclasses import replace

import designed
import files
import numpy as np
import pandas as pd
import pytest

import brise

SHIFTED = files.cohort(120, shift=1.5)
OVERALL = {"primary": "overall", "permutations": 199}
DESIGNED = OVERALL | {"modalities": designed.MODALITIES}


def test_a_finding_has_its_separation_and_variables_with_the_results_own_numbers():
    found = files.analysis(SHIFTED, **OVERALL)
    text, first = found.results_paragraph, found.result.overall.variables.iloc[0]
    assert "There was evidence that the groups differed (overall test, p = 0.005, the smallest possible" in text
    assert f"AUC {found.separation.auc:.2f} (95% CI {found.separation.low:.2f}" in text
    assert (
        f"{first.variable} was higher (difference {first.difference:.2f}, 95% CI {first.difference_low:.2f} to " in text
    )
    assert "2 variables stood out (Table 1)" in text
    assert "cross-validated" in found.methods_paragraph and "family-wise" in found.methods_paragraph


def test_variables_after_the_papers_test_are_called_secondary():
    found = files.analysis(SHIFTED)
    assert "by the chi-square approximation" in found.results_paragraph
    assert "stood out in a secondary analysis by the overall test" in found.results_paragraph
    assert "overall test as a secondary analysis" in found.methods_paragraph


@pytest.mark.parametrize(
    ("table", "settings", "expected"),
    [
        (files.cohort(120), OVERALL, "This does not show that they were alike."),
        (SHIFTED, {"permutations": 9}, "no p-value could have reached the 0.05 level"),
        (designed.matched(closeness=0.1), DESIGNED | {"primary": "c"}, "more alike than chance, as after matching"),
        (designed.selectively_tested(), DESIGNED | {"primary": "adaptive"}, "Selective testing may explain it"),
        (designed.blank_ages(), DESIGNED | {"primary": "c", "strata": ["age"]}, "Incomplete adjustment may explain it"),
        (designed.matched(), DESIGNED | {"matched": "pair"}, "in 60 matched pairs."),
        (designed.clustered(), DESIGNED | {"clusters": "clinic"}, "in 8 clusters (4 of “case” and 4 of “control”)."),
    ],
    ids=["none", "few permutations", "too alike", "selective", "blank ages", "matched", "clusters"],
)
def test_without_a_finding_nothing_is_claimed(table, settings, expected):
    found = files.analysis(table, **settings)
    text = found.results_paragraph
    assert not found.differs and expected in text
    assert "There was evidence" not in text and "stood" not in text


@pytest.mark.parametrize("primary", ["c", "v", "overall"])
def test_those_analysed_and_those_left_out_add_up(primary):
    table = files.cohort(50, seed=3)
    table.loc[:2, "group"] = None
    found = files.analysis(table, primary=primary, overall=True, permutations=19, rare_fraction=0.6, strata=["smoker"])
    who, left_out = found.results_paragraph.split(". ")[:2]
    read, analysed, of_x, of_y = map(int, re.findall(r"\d+", who))
    assert (read, analysed, of_x + of_y) == (50, getattr(found.result, primary).n, analysed)
    assert sum(map(int, re.findall(r"n = (\d+)", left_out))) == read - analysed and "no group label, n = 3" in left_out


def test_a_change_after_a_result_is_owned_up_to():
    bench, settings = files.bench(SHIFTED), brise.Settings(group="group", **OVERALL)
    assert "exploratory" not in files.analysed(bench, settings).results_paragraph
    assert "exploratory" in files.analysed(bench, replace(settings, k=4)).results_paragraph


def test_a_tiny_study_is_not_blamed_on_the_permutations():
    table = pd.DataFrame({"group": ["case"] * 3 + ["control"] * 3, "iron": [5.1, 6.2, 5.7, 1.3, 2.4, 1.8]})
    assert "With a study of this size and design, no p-value" in files.analysis(table, **OVERALL).results_paragraph


def test_ties_count_half():
    fever = ["yes"] * 40 + ["no"] * 10 + ["yes"] * 15 + ["no"] * 35
    table = pd.DataFrame({"group": ["case"] * 50 + ["control"] * 50, "fever": fever})
    # 56% of the pairs are ranked rightly, and 38% are tied.
    assert "AUC 0.75" in files.analysis(table, **OVERALL).results_paragraph


def test_distances_alone_claim_nothing_about_variables(tmp_path):
    ids, places = [f"s{number}" for number in range(40)], np.sqrt(np.arange(40))
    paths = [tmp_path / "groups.csv", tmp_path / "distances.csv"]
    pd.DataFrame({"id": ids, "group": ["case"] * 20 + ["control"] * 20}).to_csv(paths[0], index=False)
    pd.DataFrame(abs(places[:, None] - places), pd.Index(ids, name="id"), ids).to_csv(paths[1])
    found = brise.analyse(paths, brise.Settings(group="group", **OVERALL))
    assert found.differs and "variable" not in found.results_paragraph
