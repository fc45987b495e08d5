import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.distance import cdist, pdist
from sklearn.metrics.pairwise import laplacian_kernel, rbf_kernel

import brise
from brise.simulate import METHODS, Scenario, draw, rejection_rates, rivals
from brise.simulate.imputation import impute
from brise.simulate.planning import Plan, power_curve
from brise.simulate.rejections import interval
from brise.simulate.table_one import table_one
from brise.stats.study import Study

X = np.array([[0, 0], [1, 0], [0, 2], [3, 1], [1, 1.0]])
Y = np.array([[2, 2], [4, 1], [3, 3], [0, 5], [1, 0], [5, 5.0]])
POOLED, LABELS = np.vstack([X, Y]), (np.arange(11) < 5)[:, None]


def unbiased_mmd(kernel, x):
    m, n = x.sum(), (~x).sum()
    return (
        (kernel[x][:, x].sum() - m) / (m * (m - 1)) + (kernel[~x][:, ~x].sum() - n) / (n * (n - 1))
        - 2 * kernel[x][:, ~x].mean()
    )  # fmt: skip


@pytest.mark.parametrize(
    ("setting", "variance", "lag_one"),
    [("I", 1, 0.6), ("I-b", (1 + 0.12 * np.log(20) / 20**0.5) ** 2, 0.6), ("I-c", 1, 0.3),
     ("II-c", 1 + 0.1 * 2.5**0.25, 0.6), ("III", 5 / 3, 0.6), ("III-b", 1.25, 0.3), ("III-c", 5 / 3, 0.8)],
)  # fmt: skip
def test_settings_have_the_papers_covariance(setting, variance, lag_one):
    y = draw(Scenario(setting, m=2, n=20_000, d=20, rate_x=1, rate_y=1), 0).values[2:]
    y = np.log(y) if setting.startswith("II-") else y
    assert y.var(axis=0).mean() == pytest.approx(variance, rel=0.04)
    assert np.diag(np.corrcoef(y.T), 1).mean() == pytest.approx(lag_one, abs=0.01)


def test_sparse_shift_alternates_over_the_first_twentieth():
    y = draw(Scenario("III-a", m=2, n=20_000, d=40, rate_y=1), 0).values[2:]
    assert_allclose(y.mean(axis=0), np.array([-1, 1] + [0] * 38) * 2 * np.log(40) / 40**0.5, atol=0.04)


@pytest.mark.parametrize(("missingness", "biased"), [("random", [0, 0]), ("both", [1, 1]), ("one", [0, 1])])
def test_group_sizes_count_subjects_with_data_and_missingness_follows_values(missingness, biased):
    sample = draw(Scenario(m=3000, n=2000, d=6, modalities=3, rate_x=0.3, missingness=missingness), 0)
    assert (sample.in_x.sum(), len(sample.in_x)) == (3000, 5000)
    assert not np.isnan(sample.values).all(axis=1).any()
    assert [np.nanmean(sample.values[side]) > 0.2 for side in (sample.in_x, ~sample.in_x)] == biased
    if missingness == "random":
        assert np.mean(~np.isnan(sample.values[:3000])) == pytest.approx(0.3 / (1 - 0.7**3), abs=0.02)


def test_ball_divergence_equals_the_ball_packages_value():
    assert rivals.ball_divergence(POOLED, LABELS) == pytest.approx(0.2599382716049383)  # Ball 0.3.0, bd(X, Y)


def test_mmd_equals_the_definition_on_scikit_learns_kernel():
    values = POOLED + np.arange(11)[:, None] / 7
    kernel = rbf_kernel(values, gamma=0.5 / np.median(pdist(values)) ** 2)
    assert rivals.mmd(values, LABELS) == pytest.approx(unbiased_mmd(kernel, LABELS[:, 0]))


def test_transport_ranks_are_the_best_matching_and_give_scipys_energy_distance():
    values = np.random.default_rng(0).standard_normal((6, 2))
    halton = np.array([[1 / 2, 1 / 3], [1 / 4, 2 / 3], [3 / 4, 1 / 9], [1 / 8, 4 / 9], [5 / 8, 7 / 9], [3 / 8, 2 / 9]])
    best = min(itertools.permutations(halton), key=lambda grid: ((values - grid) ** 2).sum())
    assert_allclose(rivals.transport_ranks(values), best)
    ranks = np.sort(halton[:, 0])[stats.rankdata(values[:, 0]).astype(int) - 1]
    expected = 2 * 4 / 6 * stats.energy_distance(ranks[:2], ranks[2:]) ** 2
    assert rivals.rank_energy(values[:, :1], (np.arange(6) < 2)[:, None]) == pytest.approx(expected)


def test_mmd_miss_bounds_hold_for_every_completion_and_close_on_complete_data():
    rng = np.random.default_rng(0)
    full, x = rng.standard_normal((14, 2)), np.arange(14) < 7
    exact = unbiased_mmd(laplacian_kernel(full, gamma=1 / np.median(pdist(full, "cityblock"))), x)
    assert_allclose(rivals.mmd_bounds(full, x[:, None]), [[exact], [exact]])
    values = full.copy()
    values[[0, 1, 9], [0, 1, 1]] = np.nan
    (lower,), (upper,) = rivals.mmd_bounds(values, x[:, None])
    gamma = 1 / np.median(pdist(np.delete(full, [0, 1, 9], axis=0), "cityblock"))
    completions = [np.where(np.isnan(values), rng.standard_cauchy((14, 2)), values) for _ in range(500)]
    found = [unbiased_mmd(np.exp(-gamma * cdist(rows, rows, "cityblock")), x) for rows in completions]
    assert lower <= min(found) and max(found) <= upper

    whole = np.flatnonzero(~np.isnan(values).any(axis=1))
    sign = np.where(x[:, None] == x, 2 / 42, -2 / 49)
    most = np.exp(-gamma * np.nansum(np.abs(values[:, None] - values), axis=2))
    expected = np.full(2, sum(sign[i, j] * most[i, j] for i, j in itertools.combinations(whole, 2)))
    for i, j in itertools.combinations([0, 1, 9], 2):
        expected[int(x[i] == x[j])] += sign[i, j] * most[i, j]
    for i, blank in ((0, 0), (1, 1), (9, 1)):
        ends = [
            sign[i, j] * most[i, j] * np.exp(-gamma * np.array([0, np.abs(full[whole, blank] - full[j, blank]).max()]))
            for j in whole
        ]
        expected += [min(np.min(ends, axis=1).sum(), 0), max(np.max(ends, axis=1).sum(), 0)]
    assert_allclose([lower, upper], expected)


def test_imputation_draws_observed_values_that_keep_the_joint_law():
    rng = np.random.default_rng(0)
    values = rng.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 1500)
    values[:600, 1] = np.nan
    filled = impute(values, rng)
    assert np.isin(filled[:600, 1], values[600:, 1]).all()
    assert_allclose(np.cov(filled[:600].T), [[1, 0.7], [0.7, 1]], atol=0.15)


def test_ordinary_permutation_is_brise_on_complete_data_and_fails_with_unequal_rates():
    sample = draw(Scenario(rate_x=1, rate_y=1, d=10), 0)
    expected = brise.compare(sample.modalities, sample.groups, permutations=0).c.pvalue
    assert rivals.ordinary_brise_c(Study(sample.modalities, sample.groups), 10) == pytest.approx(expected)
    rates = rejection_rates(Scenario("III", rate_y=0.8), ["BRISE-c", "BRISE-c(sp)"], runs=100)
    assert rates.low[0] < 0.05 < 0.12 < rates.low[1]


def test_every_method_runs_and_workers_change_nothing():
    scenario = Scenario(m=30, n=30, d=4, shift=0.7)
    alone, together = (rejection_rates(scenario, METHODS, runs=6, permutations=99, jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(alone, together)
    assert alone.could_not_run.sum() == 0


def test_too_few_complete_cases_are_counted():
    rates = rejection_rates(Scenario(m=20, n=20, d=4, rate_x=0.01, rate_y=0.01), ["RISE"], runs=5)
    assert (rates.rate[0], rates.could_not_run[0]) == (0, 5)


@pytest.mark.parametrize("count", [0, 7, 50])
def test_intervals_equal_scipys(count):
    assert interval(count, 50) == pytest.approx(tuple(stats.binomtest(count, 50).proportion_ci()))


def test_table_one_tests_each_column_on_those_who_have_it_and_corrects_for_their_number():
    in_x, rng = np.arange(60) < 30, np.random.default_rng(0)
    table = pd.DataFrame({"crp": rng.normal(in_x), "sex": np.repeat(list("fmfm"), [24, 6, 8, 22]), "same": 1})
    table.loc[:4, "crp"] = np.nan
    of_crp = stats.mannwhitneyu(table.crp[5:30], table.crp[30:]).pvalue
    assert table_one(table[["crp", "same"]], in_x) == pytest.approx(of_crp)
    assert table_one(table, in_x) == pytest.approx(2 * min(of_crp, stats.chi2_contingency([[24, 6], [8, 22]]).pvalue))


def test_a_recorded_value_can_decide_who_is_measured_at_each_groups_own_rate():
    sample = draw(Scenario(m=2000, n=2000, d=4, missingness="recorded", rate_x=0.7, rate_y=0.3), 0)
    first, has_second = sample.modalities["m1"], ~np.isnan(sample.modalities["m2"][:, 0])
    assert not np.isnan(first).any()
    for group, rate in ((sample.in_x, 0.7), (~sample.in_x, 0.3)):
        assert has_second[group].mean() == pytest.approx(rate, abs=0.03)
        assert first[group, 0].mean() == pytest.approx(0, abs=0.07)
        assert first[group & has_second, 0].mean() > first[group & ~has_second, 0].mean() + 1


def test_the_planned_size_has_the_power_that_the_curve_gives_it():
    plan, runs = Plan((("a", 3), ("b", 3)), (((True, True), 1, 1), ((True, False), 1, 1)), 0.7, 0.5), []
    for _ in range(100):
        runs.append(plan.next_run("overall", runs))
    sizes = np.arange(6.0, 200)
    needed = int(sizes[power_curve(np.array(runs), sizes)[0] >= 0.8][0])
    found = [plan.pvalue("overall", needed, np.random.default_rng([7, run])) <= 0.05 for run in range(120)]
    assert np.mean(found) == pytest.approx(0.8, abs=0.12)
