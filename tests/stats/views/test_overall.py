import naive
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import brise
from brise import limits
from brise.stats.design.design import Design
from brise.stats.geometry import variables as variables_module
from brise.stats.study import Study
from brise.stats.views import overall as overall_module
from brise.stats.views.exact_forms import ExactForms
from brise.stats.views.light_forms import light_forms
from brise.stats.views.variable_scores import Sums
from brise.stats.views.variable_views import Scored

WITH_THIN_PATTERNS = ((1, 1, 20, 25), (1, 0, 1, 6), (0, 1, 5, 1))


def overall(modalities, groups, **options):
    return brise.compare(modalities, groups, **{"overall": True, "permutations": 199, "rng": 0} | options).overall


@pytest.fixture(params=["exact", "light"])
def either_size(request, monkeypatch):
    monkeypatch.setattr(overall_module, "_MOST_EXACT_ENTRIES", 0 if request.param == "light" else np.inf)


def test_pvalues_of_all_labellings_are_uniform(either_size):
    modalities, groups = naive.cohort(1, ((1, 1, 2, 4), (1, 0, 1, 2), (0, 1, 1, 1)))
    modalities["a"][0, 1] = modalities["a"][3, 2] = np.nan
    labellings = naive.all_labellings(groups == "X", naive.pattern_of(modalities)[1])
    partial = {name: brise.Modality(values, partial=True) for name, values in modalities.items()}
    results = [overall(partial, labels, k=3) for labels in labellings]
    found = np.array([result.pvalue for result in results])
    assert {(result.exact, result.permutations, result.n) for result in results} == {(True, 89, 11)}
    assert_allclose(found, [(found <= p + 1e-12).mean() for p in found])
    assert len(set(found)) > 60


@pytest.mark.parametrize("sizes", [WITH_THIN_PATTERNS, ((1, 1, 3, 3), (1, 0, 1, 6))], ids=["drawn", "enumerated"])
def test_it_brings_in_thin_patterns_and_leaves_the_other_tests_as_they_are(sizes):
    cohort = naive.cohort(0, sizes)
    plain, both = (brise.compare(*cohort, rng=1, permutations=99, adaptive=True, overall=on) for on in (False, True))
    alone = brise.compare(*cohort, rng=1, permutations=99, overall=True)
    assert both.overall.n == len(cohort[1]) > both.c.n
    assert (plain.adaptive.pvalue, alone.overall.pvalue) == (both.adaptive.pvalue, both.overall.pvalue)
    for result in (both, alone):
        assert_allclose(result.v.null, plain.v.null)
        pd.testing.assert_frame_equal(plain.pairs, result.pairs)


def test_a_sums_variance_is_that_of_all_labellings_with_its_counts_of_values(monkeypatch):
    monkeypatch.setattr("brise.stats.views.variable_scores._COUNTS_AT_ONCE", 1)
    rng = np.random.default_rng(0)
    in_x, values = np.array([1, 1, 1, 0, 0, 0, 0, 1, 1, 0, 0], dtype=bool), rng.normal(size=(11, 2))
    known = np.ones((11, 2), dtype=bool)
    known[[0, 4, 5], 0] = False
    design = Design.of_cells(np.arange(11), np.array([0, 7, 11]), in_x)
    labels = naive.all_labellings(in_x, design.cell_of).T.astype(float)
    sums = Sums(values, known, design, np.float64)
    totals, variances, counts = sums.scores.T @ labels, sums.variances(labels), known[:, 0] @ labels
    for count in set(counts):
        assert_allclose(variances[0, counts == count], totals[0, counts == count].var())
    assert_allclose(variances[1], totals[1].var())
    assert len(set(variances[0].round(9))) > 1


@pytest.mark.parametrize("columns", [5, 70])
def test_the_views_of_variables_equal_their_definitions(monkeypatch, columns):
    monkeypatch.setattr(variables_module, "_PART_COLUMNS", 4)
    modalities, groups = naive.cohort(2, ((1, 15, 15),), columns=columns)
    study = Study(modalities, groups)
    labels = study.design.labellings(20, 0).all()
    scores = stats.norm.ppf(stats.rankdata(modalities["a"][study.design.subjects], axis=0) / 31)
    z, of_spread = (stats.zscore(values, ddof=1).T @ labels / np.sqrt(15 * 15 / 30) for values in (scores, scores**2))
    ridge = np.corrcoef(scores.T) + max(1, columns / 30) * np.eye(columns)
    found = Scored(study).summaries(labels)
    assert_allclose(found.jointly, (z * np.linalg.solve(ridge, z)).sum(axis=0))
    assert_allclose(found.few, np.log1p(np.exp(z**2 / 3).sum(axis=0)))
    assert_allclose(found.few_spreads, np.log1p(np.exp(of_spread**2 / 3).sum(axis=0)))
    assert_allclose(found.largest, np.abs(np.vstack([z, of_spread])).max(axis=0))


def test_the_sketch_gives_nearly_the_views_of_the_whole_matrix():
    study = Study(*naive.cohort(3, ((1, 1, 100, 200), (1, 0, 50, 20)), columns=4))
    labels = study.design.labellings(200, 0).all()
    exact = ExactForms(study.similarities[0], study.design).scores(labels, lambda done: None)
    light = light_forms(study)[0].scores(labels, lambda done: None)
    for of_exact, of_light in zip(exact, light, strict=True):
        assert np.corrcoef(of_exact, of_light)[0, 1] > 0.97
        assert of_light.std() == pytest.approx(of_exact.std(), rel=0.1)


@pytest.mark.parametrize("kind", ["centre", "spread", "shape", "relation"])
def test_a_strong_difference_reaches_the_smallest_p_and_is_placed(either_size, kind):
    modalities, groups = naive.cohort(2, ((1, 1, 1, 70, 70), (1, 1, 0, 20, 25)), columns=6)
    b, y = modalities["b"], groups == "Y"
    b[y] = {
        "centre": b[y] + 0.6,
        "spread": 1.6 * b[y],
        "shape": 0.8 * b[y, :1] + 0.6 * b[y],
        "relation": 0.9 * modalities["a"][y] + 0.44 * b[y],
    }[kind]
    found = overall(modalities, groups, permutations=499)
    named = found.grid[found.grid.pvalue_adjusted <= 0.05].set_index("kind")
    assert found.pvalue == 1 / 500
    assert set(named.modality) == (set() if kind == "relation" else {"b"})
    assert kind == "relation" or kind in named.index
    assert kind != "spread" or named.wider_in["spread"] == "Y"


def test_no_place_is_clearer_than_the_test_and_no_variable_than_its_modality():
    named = 0
    for seed in range(20):
        modalities, groups = naive.cohort(seed, ((1, 1, 25, 25),), columns=10)
        modalities["a"][:25, 0] += 1
        found = overall(modalities, groups)
        cells = found.grid.set_index(["modality", "kind"]).pvalue_adjusted
        clearest = found.variables.groupby(["modality", "kind"]).pvalue_adjusted.min()
        assert found.pvalue <= cells.min()
        assert (cells[clearest.index] <= clearest).all()
        named += cells["a", "centre"] <= 0.05
    assert 0 < named < 20


def test_neither_the_order_of_the_input_nor_the_groups_names_matter():
    modalities, groups = naive.cohort(4, WITH_THIN_PATTERNS, levels=3)
    extra = pd.DataFrame({"crp": np.random.default_rng(0).normal(size=len(groups))})

    def found(rows, labels, names):
        study = Study({name: modalities[name][rows] for name in names}, labels[rows], recorded={"z": extra.iloc[rows]})
        return brise.stats.compare.run_tests(study, k=5, permutations=199, rng=0, overall=True).overall.views.pvalue

    rows = np.arange(len(groups))
    assert found(rows, groups, "ab").equals(found(rows[::-1], groups == "X", "ba"))


def test_unequal_blanks_in_unequal_groups_are_no_difference():
    """With one variance for all labellings, the views of variables reject far more often here."""
    runs, rejected = 200, 0
    in_x = np.arange(200) < 30
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        values = pd.DataFrame(rng.normal(size=(200, 20))).mask(
            rng.random((200, 20)) < np.where(in_x, 0.02, 0.5)[:, None]
        )
        study = Study({"age": rng.normal(size=200)}, in_x, recorded={"labs": values})
        jointly = Scored(study).summaries(study.design.labellings(99, seed).all()).jointly
        rejected += (jointly >= jointly[0]).mean() <= 0.05
    assert rejected <= stats.binom.ppf(0.999, runs, 0.05)


def test_values_that_differ_only_between_patterns_are_no_difference():
    runs, rejected = 100, 0
    for seed in range(runs):
        modalities, groups = naive.cohort(seed, ((1, 1, 30, 8), (1, 0, 8, 30)))
        modalities["a"][:38] += 3
        rejected += overall(modalities, groups, permutations=99, rng=seed).pvalue <= 0.05
    assert rejected <= stats.binom.ppf(0.999, runs, 0.05)


def test_it_runs_on_a_matrix_on_constants_and_past_the_adaptive_tests_limits(either_size, monkeypatch):
    monkeypatch.setattr(limits, "STORED_LABELS", 2)
    monkeypatch.setattr(limits, "ADAPTIVE_SUBJECTS", 2)
    points, groups = np.r_[0:20, 15:35.0], np.arange(40) < 20
    matrix = brise.Modality(np.abs(points[:, None] - points), distance="precomputed")
    found = overall({"a": matrix}, groups)
    assert (found.pvalue, len(found.variables), found.grid.pvalue_adjusted[0] <= 0.05) == (0.005, 0, True)
    flat = overall({"a": pd.DataFrame({"one": np.full(40, 0.1)})}, groups)
    assert (flat.pvalue, flat.left_out) == (1, ("one",))


def test_a_column_that_one_group_lacks_is_named_as_left_out():
    modalities, groups = naive.cohort(0, ((1, 20, 20),))
    table = pd.DataFrame(modalities["a"], columns=["u", "v", "dose"])
    table.loc[groups == "Y", "dose"] = np.nan
    found = overall({"a": brise.Modality(table, partial=True)}, groups)
    assert (found.left_out, set(found.variables.variable)) == (("dose",), {"u", "v"})


def test_it_needs_permutations():
    with pytest.raises(brise.InputError, match="overall test has no chi-square form"):
        overall(*naive.cohort(0), permutations=0)


def test_one_value_in_a_group_has_no_spread():
    values = np.random.default_rng(0).normal(size=(200, 2))
    values[0, 1], values[1:100, 1] = 9, np.nan
    found = overall({"a": brise.Modality(values, partial=True)}, np.arange(200) < 100).variables
    assert list(found.kind[found.variable == "a 2"]) == ["centre"]


def test_row_order_does_not_matter_where_subjects_differ_only_by_a_blank_in_a_patchy_column():
    rng = np.random.default_rng(0)
    fever, groups = rng.integers(0, 2, 60), np.arange(60) < 25
    patchy = pd.DataFrame({"rash": rng.choice([0, 1, np.nan], 60)})

    def found(rows):
        study = Study({"fever": fever[rows]}, groups[rows], recorded={"patchy": patchy.iloc[rows]})
        return brise.stats.compare.run_tests(study, k=5, permutations=199, rng=0, overall=True).overall.views.pvalue

    assert found(np.arange(60)).equals(found(rng.permutation(60)))


def test_a_category_without_levels_is_named_as_left_out():
    table = pd.DataFrame({"age": np.arange(20.0), "stage": pd.Categorical([None] * 20, pd.Index([], dtype=str))})
    found = overall({"a": brise.Modality(table, distance="gower", partial=True)}, np.arange(20) < 10)
    assert found.left_out == ("stage",)


def test_a_shift_leaves_the_effect_on_spread_as_it_is_under_unequal_blanks():
    rng = np.random.default_rng(0)
    in_x = np.arange(200) < 100
    values = rng.normal(size=(200, 2)) * np.where(in_x, 2, 1)[:, None]
    values[:70, 1] = np.nan

    def spread(shift):
        found = overall({"a": brise.Modality(values + shift * in_x[:, None], partial=True)}, in_x).variables
        return found.set_index(["variable", "kind"]).effect["a 2", "spread"]

    assert spread(8) == pytest.approx(spread(0))


def test_one_binary_column_differs_in_its_share_alone():
    grid = overall({"a": np.repeat([1, 0, 1, 0], [28, 2, 10, 60])}, np.arange(100) < 30).grid
    assert list(grid.dropna(subset="pvalue_adjusted").kind) == ["centre"]
