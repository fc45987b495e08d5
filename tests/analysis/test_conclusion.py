"""A small p-value is called a difference only where nothing else explains it. All cohorts are simulated."""

import json

import files
import numpy as np
import pandas as pd
import pytest
from designed import MODALITIES, blank_ages, clustered, matched, selectively_tested

from brise.analysis.selection import Links
from brise.present import tables
from brise.present.contributions import WITHIN_CHANCE, pair_readings
from brise.present.tests import TOO_ALIKE
from brise.present.verdict import after_the_verdict, explanation, under_both_assumptions
from brise.report.document import build_document
from brise.report.parts import all_text


def analyse(table, **settings):
    return files.analysis(table, **{"modalities": MODALITIES, "permutations": 199} | settings)


def warned(found):
    return {check.kind: check for check in found.checks if check.warning}


def test_a_finding_that_selective_testing_explains_is_not_called_evidence():
    found = analyse(selectively_tested(), primary="adaptive")
    assert found.result.adaptive.pvalue <= 0.05 < found.sensitivity.pvalue
    assert not found.differs
    assert (
        found.verdict.startswith("It is unclear whether")
        and "Selective testing may explain it" in found.results_paragraph
    )
    assert not found.where.variables["stands_out"].any() and not found.where.grid["stands_out"].any()
    assert "how large the difference is" not in explanation(found)
    checks = warned(found)
    assert checks["selective-testing"].about.modalities == ("lab",)
    assert "goes with bmi" in checks["values-and-missingness"].text
    assert "bmi is -0." in checks["contradicting-effects"].text
    [one] = [told for told in found.outcome.warnings if told.kind in ("selective-testing", "values-and-missingness")]
    assert "goes with bmi" in one.text and "bmi is -0." in one.text and one.kind == "selective-testing"
    stored = json.loads(found.to_json())
    assert (stored["differs"], stored["reservations"]) == (False, ["selective-testing"])
    assert stored["sensitivity"]["pvalue"] == found.sensitivity.pvalue
    assert stored["sensitivity"]["stands_under_both"] is False
    assert "does not confirm the finding" in " ".join(all_text(build_document(files.facts(found), False, full=True)))


def test_a_true_difference_stands_under_both_assumptions():
    found = analyse(selectively_tested(shift=1), primary="adaptive")
    assert found.differs and found.verdict.startswith("There is")
    assert "also finds that the groups differ" in under_both_assumptions(found)[0]


def test_the_overall_test_is_its_own_sensitivity_analysis():
    found = analyse(selectively_tested(), primary="overall")
    assert found.verdict.startswith("There is not enough evidence") and not under_both_assumptions(found)
    assert (found.sensitivity.pvalue, found.sensitivity.common) == (found.pvalue, ("bmi", "pulse"))
    assert found.sensitivity.steps[["step", "n"]].to_numpy().tolist() == [
        ["basic", 400],
        ["lab", selectively_tested().lab_a.count()],
    ]


def test_a_level_beyond_the_second_tests_shuffles_is_not_held_against_a_finding():
    found = analyse(selectively_tested(shift=3), alpha=1e-5, permutations=0)
    assert found.sensitivity.pvalue > 1e-5 and found.differs


def test_with_few_clusters_the_second_test_is_said_to_be_unable_to_tell():
    found = analyse(clustered(6, shift=9), clusters="clinic")
    assert not found.differs and "too few shuffles" in under_both_assumptions(found)[0]


def test_the_second_test_is_not_run_for_the_verdict_without_signs_of_selection():
    found = files.analysis(files.cohort(shift=3))
    assert found.differs and found.outcome.only.overall is None
    assert found.sensitivity is not None


def test_there_is_no_second_test_where_everyone_has_everything():
    found = files.analysis(files.cohort()[["group", "age", "smoker"]])
    assert found.sensitivity is None and json.loads(found.to_json())["sensitivity"] is None


def test_selection_is_noticed_in_small_cohorts_and_only_at_unequal_rates():
    def noticed(seed, **given):
        bench = files.bench(selectively_tested(100, seed, **given))
        cohort = bench.cohort(files.brise.Settings(group="group", modalities=MODALITIES).checked())
        return Links(cohort, overall=False).selection() is not None

    assert sum(noticed(seed) for seed in range(20)) >= 18
    assert sum(noticed(seed, gap=0) for seed in range(20)) <= 3


@pytest.mark.parametrize("primary", ["c", "v", "adaptive", "overall"])
def test_groups_more_alike_than_chance_are_never_said_to_differ(primary):
    found = analyse(matched(closeness=0.05).drop(columns="pair"), primary=primary, adaptive=True)
    assert found.result.c.pvalue <= 0.05 and not found.differs
    assert found.verdict.startswith("There is not enough evidence")
    assert "Was the study matched" in warned(found)["more-alike-than-chance"].advice
    if primary == "c":
        assert "more alike than chance" in found.verdict and "separated" not in after_the_verdict(found)[0]
    row = tables.tests(found).set_index("Test").filter(like="BRISE-c", axis=0).iloc[0]
    assert row["Small because"] == TOO_ALIKE
    assert set(pair_readings(found.result, 0.05)) <= {TOO_ALIKE, WITHIN_CHANCE}
    assert not found.where.variables["stands_out"].any()


@pytest.mark.parametrize("shift", [0, 1.5])
def test_a_finding_is_repeated_without_those_who_have_a_blank_adjuster(shift):
    table = blank_ages(shift)
    found = analyse(table, strata=["age"], adjuster_blanks="keep")
    repeated = found.conclusion.without_blanks
    alone = analyse(table.dropna(subset="age"), strata=["age"])
    assert found.result.c.pvalue <= 0.05
    assert repeated.pvalue == pytest.approx(alone.result.c.pvalue, abs=0.1)
    assert found.differs == repeated.stands == bool(shift)
    assert (
        ("with a blank in age" in found.results_paragraph)
        == ("finding-rests-on-blanks" in warned(found))
        == (not shift)
    )


def test_an_effect_that_pooling_agrees_with_is_not_flagged():
    table = selectively_tested(gap=0)
    table["bmi"] += pd.Series(np.where(table.group == "case", 3, 0))
    found = analyse(table)
    assert found.differs and "contradicting-effects" not in warned(found)
