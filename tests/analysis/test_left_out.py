"""Who and what each test leaves out, as the tables and sentences tell it."""

import json

import files
import numpy as np
import pandas as pd
import pytest
from troubles import MRI_IN_CASES, PATCHY, TABLE, blanked

from brise.figures.kept import kept_subjects
from brise.present import summaries, tables


def riddled(seed):
    table, rng = PATCHY.sample(70, random_state=seed), np.random.default_rng(seed)
    for name in ("age", "mri_left", "lab_crp"):
        table = blanked(table, [name], rng.random(70) < 0.15)
    return blanked(table, ["age", *files.MRI, *files.LAB], rng.random(70) < 0.1)


@pytest.mark.parametrize("blanks", ["trim", "drop-subjects", "shared-cells"])
@pytest.mark.parametrize("strata", [[], ["smoker"]])
def test_every_count_of_subjects_is_the_engines(blanks, strata):
    modalities = [{"name": name, "columns": columns} for name, columns in (("mri", files.MRI), ("lab", files.LAB))]
    given = {"modalities": modalities, "patchy": ["iron", "age"], "blanks": blanks, "strata": strata}
    given["adjustment"] = "quartiles"  # strata stay exact, however many subjects they lose
    for seed in range(5):
        found = files.analysis(riddled(seed), primary="overall", permutations=19, **given)
        result, flow = found.result, tables.flow(found).set_index("Step")["All"]
        n = result.overall.n
        assert set(np.flatnonzero(found.cohort.in_overall_test)) == set(found.study.overall_design.subjects)
        assert flow["Analysed by the overall test"] == n == 70 - flow.filter(like="Left out:").sum()
        assert flow["Analysed by BRISE-c"] == result.c.n == n - flow.filter(like="Left out of BRISE-c").sum() < n
        assert tables.patterns(found)["In the overall test"].sum() == n
        assert (
            tables.subjects(files.facts(found)).iloc[:, -1].str.contains("analysed|BRISE-v|overall test alone").sum()
            == n
        )
        (check,) = [check for check in found.checks if check.kind == "subjects-left-out"]
        assert check.text.startswith(f"{n} of the 70")
        labels = kept_subjects(found.cohort, found.settings).y.labels
        assert [int(label.split("\n")[1].split()[0]) for label in labels[1:3]] == [n, result.c.n]
        iron = summaries.variables_by_group(found).set_index("Variable").loc["iron"]
        assert iron["n (X)"] + iron["n (Y)"] == riddled(seed).iron[found.cohort.in_overall_test].count()
        if strata:
            assert tables.strata(found)["In the overall test"].sum() == n


def named_in(found):
    return " ".join(check.text for check in found.checks), found.methods_paragraph


@pytest.mark.parametrize("primary", ["c", "overall"])
def test_a_column_trimmed_for_its_blanks_is_named_and_warns_unless_the_verdict_reads_it(primary):
    table = files.cohort(200)[["group"]].assign(**{f"lab_{n}": np.arange(200) * n % 97 + 0.5 for n in range(2, 11)})
    table = blanked(table, ["lab_2"], table.index % 50 < 9)
    found = files.analysis(table, primary=primary, permutations=19)
    checks, paragraph = named_in(found)
    assert "They leave out lab_2." in checks
    assert ("The primary test could not use lab_2." in paragraph) == (primary == "c")
    (check,) = [check for check in found.checks if check.kind == "values-set-aside"]
    assert check.warning == (primary == "c") and "shared" not in f"{check.advice} {check.remedies}"


@pytest.mark.parametrize("distance", [None, "euclidean"])
def test_columns_that_one_group_alone_has_are_named_for_every_test(distance):
    table = MRI_IN_CASES.assign(lesion=TABLE.smoker.where(MRI_IN_CASES.mri_left.notna()))
    modalities = [
        {"name": "a", "columns": ["age"]},
        {"name": "b", "columns": ["mri_left", "lesion"], "distance": distance},
    ]
    found = files.analysis(table, modalities=modalities, primary="overall", permutations=19)
    text, methods = named_in(found)
    assert "could not use mri_left and lesion." in methods and "smoker, mri_right, lab_crp and lab_count." in methods
    assert "BRISE-c and BRISE-v for nothing to compare within patterns: mri_left, lesion." in text
    assert "the overall test for nothing to compare between the groups: mri_left, lesion." in text
    assert "smoker, mri_right, lab_crp, lab_count." in text


def test_a_modality_of_rare_patterns_is_left_out_of_brise_v_alone():
    table = files.cohort(200)[["group", "age"]].assign(
        scan=pd.Series(np.arange(200) / 7).where(lambda one: one.index % 20 == 0)
    )
    found = files.analysis(table, modalities=[{"name": name, "columns": [name]} for name in ("age", "scan")])
    assert json.loads(found.to_json())["left_out_columns"] == [
        {"tests": ["v"], "why": "being recorded only in rare patterns", "columns": ["scan"]}
    ]


def test_a_long_list_is_cut_short_in_sentences_and_whole_in_the_table():
    extra = {f"gene{number}": TABLE.mri_left * number for number in range(1, 61)}
    found = files.analysis(TABLE.assign(**extra), patchy=list(extra))
    assert "gene12 and 48 more" in named_in(found)[0] and "could not use 60 variables" in found.methods_paragraph
    assert set(extra) <= set(tables.columns_left_out(found)["Column"])


def test_the_result_says_when_the_distances_were_sketched():
    small, large = (files.analysis(files.cohort(size), overall=True, permutations=19) for size in (80, 1200))
    assert (small.result.overall.light, large.result.overall.light) == (False, True)


def test_the_results_count_subjects_by_pattern_and_stratum():
    site = ["north"] * 76 + ["south", "north"] * 2
    table = pd.DataFrame({"group": ["a", "b"] * 40, "site": site, "crp": np.random.default_rng(0).normal(size=80)})
    text = files.analysis(table, primary="overall", permutations=19, strata=["site"]).results_paragraph
    assert "Of 80 subjects, 78 were analysed" in text and "n = 2)" in text
