import files
import naive
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import brise
from brise import limits
from brise.stats.design.combination import combine, surprise
from brise.stats.geometry import variables as variables_module
from brise.stats.overall import shapes, sums
from brise.stats.overall.comparison import Comparison
from brise.stats.overall.run import overall_test
from brise.stats.overall.views import Views
from brise.stats.study import Study
from brise.types import silent

WITH_THIN_PATTERNS = ((1, 1, 20, 25), (1, 0, 1, 6), (0, 1, 5, 1))


def overall(modalities, groups, **options):
    return brise.compare(modalities, groups, **{"overall": True, "permutations": 199, "rng": 0} | options).overall


@pytest.fixture(params=["whole", "sketched"])
def either_size(request, monkeypatch):
    if request.param == "sketched":
        monkeypatch.setattr(shapes, "_VALUES_OF_A_VIEW", 0)


def test_pvalues_of_all_labellings_are_uniform():
    values = np.random.default_rng(1).normal(size=(8, 5))
    labellings = naive.all_labellings(np.arange(8) < 3, np.zeros(8, dtype=int))
    results = [overall({"a": values[:, :3], "b": values[:, 3:]}, labels, k=3) for labels in labellings]
    found = np.array([result.pvalue for result in results])
    assert {(result.exact, result.permutations, result.n) for result in results} == {(True, 55, 8)}
    assert_allclose(found, [(found <= p + 1e-12).mean() for p in found])
    assert len(set(found)) > 40


def test_with_missing_blocks_no_pvalue_is_smaller_than_its_share_of_all_labellings():
    values = np.random.default_rng(2).normal(size=(9, 4))
    values[:2, :2], values[2:4, 2:] = np.nan, np.nan
    labellings = naive.all_labellings(np.arange(9) < 4, np.zeros(9, dtype=int))
    found = np.array([overall({"a": values[:, :2], "b": values[:, 2:]}, labels, k=3).pvalue for labels in labellings])
    assert all((found <= p + 1e-12).mean() <= p + 1e-12 for p in found)
    assert (found <= 0.2).mean() > 0.12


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


def test_each_labellings_z_is_its_partial_correlation_given_the_other_block(monkeypatch):
    monkeypatch.setattr(sums, "_COUNTS_AT_ONCE", 1)
    modalities, groups = naive.cohort(0, ((1, 1, 15, 15), (1, 0, 8, 8), (0, 1, 7, 7)), columns=1)
    study = Study(modalities, groups)
    views, rows = Views(Comparison(study)), study.overall_design.subjects
    labels = study.overall_design.labellings(40, 0).all()
    expected = []
    for own, other in ("ab", "ba"):
        has = ~np.isnan(modalities[own][rows, 0])
        terms = np.column_stack([np.ones(has.sum()), np.isnan(modalities[other][rows, 0])[has]])
        scores = stats.norm.ppf(stats.rankdata(modalities[own][rows, 0][has]) / (has.sum() + 1))
        score, left = (one - terms @ np.linalg.lstsq(terms, one)[0] for one in (scores, 1.0 * labels[has]))
        expected.append(score @ left / np.linalg.norm(score) / np.linalg.norm(left, axis=0) * np.sqrt(has.sum() - 2))
    few = views.under(labels).views[views.names.index("a few variables")]
    assert_allclose(few, np.log1p(np.exp(np.square(expected) / 3).sum(axis=0)))


@pytest.mark.parametrize("columns", [5, 70])
def test_the_views_of_variables_equal_their_definitions(monkeypatch, columns):
    monkeypatch.setattr(variables_module, "_PART_COLUMNS", 4)
    monkeypatch.setattr("brise.stats.overall.views._SCORES_AT_ONCE", 9)
    modalities, groups = naive.cohort(2, ((1, 15, 15),), columns=columns)
    study = Study(modalities, groups)
    labels = study.overall_design.labellings(20, 0).all()
    scores = stats.norm.ppf(stats.rankdata(modalities["a"][study.overall_design.subjects], axis=0) / 31)
    z, of_spread = (stats.zscore(values, ddof=1).T @ labels / np.sqrt(15 * 15 / 30) for values in (scores, scores**2))
    ridge = np.corrcoef(scores.T) + (0.2 + columns / 30) * np.eye(columns)
    found = Views(Comparison(study)).under(labels)
    assert_allclose(found.views[0], (z * np.linalg.solve(ridge, z)).sum(axis=0))
    assert_allclose(found.views[1], np.log1p(np.exp(z**2 / 3).sum(axis=0)))
    assert_allclose(found.views[2], np.log1p(np.exp(of_spread**2 / 3).sum(axis=0)))
    assert_allclose(found.largest, np.abs(np.vstack([z, of_spread])).max(axis=0))


def test_the_views_of_distances_follow_their_whole_matrices():
    modalities, groups = naive.cohort(3, ((1, 25, 35),), columns=4)
    study = Study(modalities, groups)
    labels, views = study.overall_design.labellings(50, 0).all(), Views(Comparison(study))
    points = modalities["a"][study.overall_design.subjects]
    points, centred = points - points.mean(axis=0), labels - labels.mean(axis=0)
    directions = points / np.linalg.norm(points, axis=1, keepdims=True)
    found = dict(zip(views.names, views.under(labels).views, strict=True))
    for kind, matrix in {"centre": points @ points.T, "shape": (directions @ directions.T) ** 2}.items():
        ratio = found[kind] / np.einsum("ib,ij,jb->b", centred, matrix, centred)
        assert_allclose(ratio, ratio[0])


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
    runs, rejected = 100, 0
    in_x = np.arange(200) < 30
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        values = pd.DataFrame(rng.normal(size=(200, 20))).mask(
            rng.random((200, 20)) < np.where(in_x, 0.02, 0.5)[:, None]
        )
        study = Study({"age": rng.normal(size=200)}, in_x, recorded={"labs": values})
        jointly = Views(Comparison(study)).under(study.overall_design.labellings(99, seed).all()).views[0]
        rejected += (jointly >= jointly[0]).mean() <= 0.05
    assert rejected <= stats.binom.ppf(0.999, runs, 0.05)


@pytest.mark.parametrize("as_matrix", [False, True])
def test_values_that_differ_only_between_patterns_are_no_difference(as_matrix):
    runs, rejected = 60, 0
    for seed in range(runs):
        modalities, groups = naive.cohort(seed, ((1, 1, 30, 8), (1, 0, 8, 30), (0, 1, 8, 30)))
        for values in modalities.values():
            values[:38] += 1
        if as_matrix:
            apart = ((modalities["a"][:, None] - modalities["a"]) ** 2).sum(axis=2)
            modalities["a"] = brise.Modality(apart, distance="precomputed")
        rejected += overall(modalities, groups, permutations=99, rng=seed).pvalue <= 0.05
    assert rejected <= stats.binom.ppf(0.999, runs, 0.05)


def test_it_runs_where_no_two_subjects_have_the_same_modalities():
    rng, in_x = np.random.default_rng(0), np.arange(40) < 20
    modalities = {
        f"m{number}": np.where(
            rng.random((40, 1)) < 0.6, rng.normal(size=(40, 2)) + 3 * (number == 19) * in_x[:, None], np.nan
        )
        for number in range(20)
    }
    with files.refused("no-mixed-pattern"):
        brise.compare(modalities, in_x)
    found = brise.compare(modalities, in_x, overall=True, permutations=199, rng=0)
    assert (found.overall.n, found.overall.variables.modality[0]) == (40, "m19") and found.overall.pvalue <= 0.05
    alone = brise.compare({name: modalities[name] for name in found.modalities}, in_x, permutations=199, rng=0)
    assert len(found.modalities) < 20 and (found.c.statistic, found.c.pvalue) == (alone.c.statistic, alone.c.pvalue)


def test_the_error_of_the_pvalue_is_its_spread_over_seeds():
    modalities, groups = naive.cohort(5, ((1, 1, 20, 20),), columns=4)
    modalities["a"][:20] *= 1.3
    study = Study(modalities, groups)
    found = [overall_test(study, 1999, seed, silent) for seed in range(40)]
    pvalues = np.array([one.pvalue for one in found])
    assert pvalues.std() > 1.8 * np.sqrt(pvalues.mean() * (1 - pvalues.mean()) / 1999)
    assert np.mean([one.pvalue_error for one in found]) == pytest.approx(pvalues.std(), rel=0.35)


def test_a_coarse_view_does_not_bury_a_finding_of_another():
    rng = np.random.default_rng(0)
    fine, coarse = np.append(2.6, rng.normal(size=999)), np.append(0, rng.random(999) < 0.4)
    found = combine({"fine": 1, "coarse": 1}, np.array([fine, coarse]))
    assert found.pvalue <= 2 * found.views.pvalue[0] < 0.02
    assert surprise(coarse).max() == pytest.approx(-np.log(coarse.mean()))


def test_it_runs_on_a_matrix_on_constants_and_past_the_adaptive_tests_limits(either_size, monkeypatch):
    monkeypatch.setattr(limits, "STORED_LABELS", 2)
    monkeypatch.setattr(limits, "ADAPTIVE_SUBJECTS", 2)
    points, groups = np.r_[0:20, 15:35.0], np.arange(40) < 20
    matrix = brise.Modality(np.abs(points[:, None] - points), distance="precomputed")
    found = overall({"a": matrix}, groups)
    assert (found.pvalue, len(found.variables), found.grid.pvalue_adjusted[0] <= 0.05) == (
        0.005,
        0,
        True,
    )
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
