from dataclasses import replace

import files
import numpy as np
import pytest
from troubles import (
    CHECKS,
    LARGE,
    MRI_IN_ALL_CASES,
    MRI_IN_CASES,
    PATCHY,
    POOR_OVERLAP_BESIDE_PATCHY,
    TABLE,
    Trouble,
    blanked,
    said,
)

from brise.analysis import remedies


@pytest.fixture(scope="module")
def sound():
    return said(*Trouble("", LARGE).open())


@pytest.mark.parametrize("trouble", CHECKS, ids=lambda trouble: trouble.kind)
def test_each_check_warns_when_it_should_and_only_then(trouble, sound):
    warning = said(*trouble.open())[trouble.kind]
    assert warning.title and warning.advice
    assert trouble.kind not in sound


def test_changing_the_primary_test_afterwards_is_recorded_until_it_is_changed_back():
    bench, settings = Trouble("", TABLE).open()
    files.analysed(bench, settings)
    changed = replace(settings, primary="v")
    (remedy,) = said(bench, changed)["primary-changed"].remedies
    assert "primary-changed" not in said(bench, remedies.apply(remedy, changed))


@pytest.mark.parametrize(
    ("table", "given"),
    [
        (MRI_IN_CASES, {}),
        (MRI_IN_CASES, {"strata": ["smoker"]}),
        (MRI_IN_CASES, {"min_per_group": 4}),
        (blanked(MRI_IN_CASES, ["lab_crp"], TABLE.index % 9 == 0), {"blanks": "drop-subjects"}),
        (MRI_IN_ALL_CASES, {"strata": ["smoker"]}),
    ],
)
def test_leaving_out_a_modality_wins_back_as_many_as_it_says(table, given):
    bench, settings = Trouble("", table, given).open()
    found = said(bench, settings)
    message = found.get("poor-overlap") or found["no-mixed-pattern"]
    before = files.analysed(bench, settings).result.c.n if message.warning else 0
    after = files.analysed(bench, remedies.apply(message.remedies[0], settings)).result.c.n
    assert f"wins back {after - before} subjects" in f"{message.text} {message.advice}"


def test_balancing_is_not_offered_where_a_weight_would_still_dominate():
    modalities = [{"name": "a", "columns": ["age"], "weight": 50}, {"name": "b", "columns": files.MRI}]
    warning = said(*Trouble("", TABLE, {"balance": False, "modalities": modalities}).open())["modality-balance"]
    assert all(remedy.is_open for remedy in warning.remedies)


def test_one_click_never_blanks_more_values_than_its_label_names():
    table = TABLE.assign(**{name: [-999, *TABLE[name][1:]] for name in files.MRI + files.LAB})
    assert all(remedy.is_open for remedy in said(*Trouble("", table).open())["suspect-codes"].remedies)


def test_leaving_a_modality_out_of_brise_wins_back_as_many_as_it_says():
    bench, settings = POOR_OVERLAP_BESIDE_PATCHY.open()
    message, before = said(bench, settings)["poor-overlap"], files.analysed(bench, settings)
    after = files.analysed(bench, remedies.apply(message.remedies[0], settings))
    assert f"wins back {after.result.c.n - before.result.c.n} subjects" in message.advice
    assert after.cohort.patchy == before.cohort.patchy != []


@pytest.mark.parametrize("kind", ["ties", "tiny-patterns", "modality-balance", "values-set-aside"])
def test_what_bears_on_brise_alone_is_a_note_while_the_overall_test_is_primary(kind):
    bench, settings = next(trouble for trouble in CHECKS if trouble.kind == kind).open()
    assert kind in said(bench, replace(settings, overall=True))
    (check,) = [one for one in files.analysed(bench, replace(settings, primary="overall")).checks if one.kind == kind]
    assert not check.warning and not check.remedies


@pytest.mark.parametrize(
    ("kind", "values", "name"),
    [
        ("outcome-columns", PATCHY.iron, "days to death"),
        ("restates-group", PATCHY.iron + 50 * (PATCHY.group == "case"), "iron"),
        ("suspect-codes", PATCHY.iron.mask(PATCHY.iron == PATCHY.iron.max(), -999), "iron"),
    ],
)
def test_a_column_that_only_the_overall_test_reads_is_checked_too(kind, values, name):
    bench, settings = Trouble("", PATCHY.drop(columns="iron").assign(**{name: values}), {"patchy": [name]}).open()
    assert kind not in said(bench, settings)
    assert said(bench, replace(settings, primary="overall"))[kind].about.columns == (name,)


@pytest.mark.parametrize("primary", ["c", "v", "overall", "adaptive"])
def test_the_smallest_possible_pvalue_is_what_perfect_separation_gives(primary):
    table = TABLE[["group"]][37:43].assign(dose=[1.1, 2.3, 3.2, 11.5, 12.4, 14.7])
    bench, settings = Trouble("", table, {"primary": primary, "k": 2}).open()
    assert getattr(files.analysed(bench, settings).result, primary).pvalue == 0.1
    assert "under 0.1 is" in said(bench, settings)["too-few-permutations"].text


def test_codes_read_as_grades_can_restate_the_group():
    table = files.cohort(120)
    turn = np.arange(len(table)) // 2 % 2
    table["dx"] = np.where(table.group == "case", 1 + 3 * turn, 2 + turn)
    found = files.analysis(table, types={"dx": "ordered"})
    assert [check.about.columns for check in found.checks if check.kind == "restates-group"] == [("dx",)]
