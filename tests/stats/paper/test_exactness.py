"""The engine against enumeration, a naive version and an independent implementation's values."""

import json

import naive
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import fractional_matrix_power

import brise
from brise.stats.paper import statistics, whitening
from brise.stats.paper.moments import exact_moments
from brise.stats.study import Study

THREE = ((1, 1, 3, 4), (1, 0, 2, 3), (0, 1, 4, 2))
FOUR = ((1, 1, 1, 2, 3), (1, 1, 0, 2, 2), (0, 1, 1, 3, 2), (0, 0, 1, 2, 2))
TWO_SITES = ((1, 1, 2, 3), (1, 1, 3, 2), (1, 0, 2, 2), (1, 0, 2, 3))


def enumerated(modalities, groups, k, strata=None):
    study = Study(modalities, groups, strata=strata)
    pattern = naive.pattern_of(modalities)[1]
    labels = naive.all_labellings(groups == "X", pattern if strata is None else np.char.add(pattern, strata))
    pairs = [(study.pattern_names[a], study.pattern_names[b]) for a, b in study.design.pairs]
    ranks = naive.rank_matrix(modalities, k)
    observed = (labels == (groups == "X")).all(axis=1).argmax()
    whole = np.column_stack([((side @ ranks) * side).sum(axis=1) for side in (labels, ~labels)])
    return study, naive.rank_sums(ranks, pattern, pairs, labels), whole, observed


@pytest.mark.parametrize("k", [1, 3, 10])
@pytest.mark.parametrize(("levels", "columns"), [(None, 3), (3, 2), (2, 1)])
@pytest.mark.parametrize("sizes", [THREE, FOUR, TWO_SITES])
def test_moments_statistics_and_pvalues_equal_enumeration(sizes, levels, columns, k):
    modalities, groups = naive.cohort(k, sizes, levels, columns)
    strata = np.repeat(list("uvuv"), [5, 5, 4, 5]) if sizes is TWO_SITES else None
    study, sums, whole, observed = enumerated(modalities, groups, k, strata)
    flat = sums.reshape(len(sums), -1)

    moments = exact_moments(study.design, study.graph("knn", k))
    assert_allclose(moments.means, sums.mean(axis=0), atol=1e-10, rtol=0)
    assert_allclose(moments.of_pairs(np.arange(sums.shape[1])), np.cov(flat.T, bias=True), atol=1e-10, rtol=1e-12)

    result = brise.compare(modalities, groups, k=k, strata=strata)
    assert (result.exact, result.permutations) == (True, len(sums) - 1)
    for found, vectors in ((result.c, whole), (result.v, flat)):
        null = naive.mahalanobis(vectors)
        assert found.statistic == pytest.approx(null[observed], abs=1e-8)
        assert found.df == round(null.mean())
        assert found.pvalue == pytest.approx(np.mean(null >= null[observed] - 1e-8))


def test_pair_table_equals_its_definitions():
    modalities, groups = naive.cohort(4, THREE)
    _, sums, whole, observed = enumerated(modalities, groups, 3)
    pairs = brise.compare(modalities, groups, k=3).pairs
    deviations = sums[observed] - sums.mean(axis=0)
    z = deviations / sums.std(axis=0)
    assert_allclose(pairs[["z_x", "z_y"]], z, atol=1e-9)

    counted = np.where(pairs.pattern_a == pairs.pattern_b, 1, 2)
    direction = np.linalg.solve(np.cov(whole.T, bias=True), whole[observed] - whole.mean(axis=0))
    assert_allclose(pairs.contribution_c, counted * (deviations @ direction), atol=1e-9)
    white = fractional_matrix_power(np.corrcoef(sums.reshape(len(sums), -1).T), -0.5) @ z.ravel()
    assert_allclose(pairs.contribution_v, (white**2).reshape(-1, 2).sum(axis=1), atol=1e-8)

    own = np.column_stack([naive.mahalanobis(sums[:, pair]) for pair in range(sums.shape[1])])
    assert_allclose(pairs.statistic, own[observed], atol=1e-9)
    assert_allclose(pairs.pvalue_adjusted, (own.max(axis=1)[:, None] >= own[observed] - 1e-9).mean(axis=0))


@pytest.mark.parametrize("k", [3, 10])
def test_worked_example(shared, k):
    data = pd.read_csv(shared / "worked-example/data.csv")
    expected = json.loads((shared / "worked-example/expected.json").read_text("utf-8"))[f"k={k}"]
    result = brise.compare({name: data.filter(regex=rf"^{name}\d") for name in "abc"}, data.group, k=k, permutations=0)
    for test, fields in expected.items():
        for field, value in fields.items():
            assert getattr(getattr(result, test), field) == pytest.approx(value, rel=1e-9)


def test_complete_data_gives_rise_by_the_published_moments():
    modalities, groups = naive.cohort(3, ((1, 1, 25, 35),))
    ranks, x, (m, n, size) = naive.rank_matrix(modalities, 10), groups == "X", (25, 35, 60)
    r0 = ranks.sum() / (size * (size - 1))
    v1 = np.mean((ranks.sum(axis=1) / (size - 1)) ** 2) - r0**2
    v2 = (ranks**2).sum() / (size * (size - 1)) - r0**2
    lead = 2 * m * n / ((size - 2) * (size - 3))
    between = (m - 1) * (n - 1) * (v2 - 2 * (size - 1) * v1)
    covariance = lead * np.array([
        [(m - 1) * ((n - 1) * v2 + 2 * (m - 2) * (size - 1) * v1), between],
        [between, (n - 1) * ((m - 1) * v2 + 2 * (n - 2) * (size - 1) * v1)],
    ])  # fmt: skip
    u = np.array([x @ ranks @ x - m * (m - 1) * r0, ~x @ ranks @ ~x - n * (n - 1) * r0])
    result = brise.compare(modalities, groups, permutations=0)
    assert [result.c.statistic, result.v.statistic] == pytest.approx([u @ np.linalg.solve(covariance, u)] * 2)


@pytest.mark.parametrize("steps", [20, 400])
@pytest.mark.parametrize(("levels", "columns"), [(None, 3), (2, 1), (1, 1)])
def test_the_factorisation_for_many_patterns_gives_the_same_numbers(monkeypatch, levels, columns, steps):
    sizes = [(*(code >> bit & 1 for bit in range(4)), 2 + code % 5, 3 + code % 3) for code in range(1, 16)]
    cohort = naive.cohort(0, sizes, levels, columns)
    expected = brise.compare(*cohort, k=3, permutations=99, rng=0)
    monkeypatch.setattr(statistics, "LARGE", 0)
    monkeypatch.setattr(whitening, "_MOST_STEPS", steps)
    found = brise.compare(*cohort, k=3, permutations=99, rng=0)
    assert (found.v.df, found.v.pvalue) == (expected.v.df, expected.v.pvalue)
    assert_allclose(found.v.null, expected.v.null, rtol=1e-8)
    assert_allclose(found.pairs.contribution_v, expected.pairs.contribution_v, atol=1e-8)


def test_the_complete_cases_statistic_is_that_of_those_subjects_alone():
    rng = np.random.default_rng(0)
    first, second, in_x = rng.normal(size=(60, 3)), rng.normal(size=(60, 2)), np.arange(60) % 2 == 0
    second[12:] = np.nan
    found = brise.compare({"a": first, "b": second}, in_x, k=3, permutations=9999, rng=0).complete_cases
    alone = brise.compare({"a": first[:12], "b": second[:12]}, in_x[:12], k=3, permutations=9999).c
    assert (found.n, found.df, found.statistic) == (12, alone.df, pytest.approx(alone.statistic))
    assert found.pvalue == pytest.approx(alone.pvalue, abs=0.02)
    first[:12] = np.nan
    assert brise.compare({"a": first, "b": second}, in_x, permutations=0).complete_cases is None
