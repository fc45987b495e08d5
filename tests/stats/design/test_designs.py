"""Covariates, matched sets and clusters, against enumeration and simple truths."""

import naive
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import brise
from brise.stats.design import patterns
from brise.stats.paper import moments as moments_module
from brise.stats.study import Study

SETS = np.array([0, 1, 2, 3, 0, 1, 1, 2, 2, 2, 3, 4, 4, 5, 4, 5])  # 1:1, 1:2, 1:3 and 2:1


def compare(modalities, groups, **options):
    return brise.compare(modalities, groups, **{"overall": True, "permutations": 199, "rng": 0} | options)


def pvalues(result):
    return [result.c.pvalue, result.v.pvalue, result.overall.pvalue]


@pytest.mark.parametrize("dense_up_to", [0, 200])
@pytest.mark.parametrize(("levels", "columns"), [(None, 3), (2, 1)])
def test_moments_of_cells_with_one_of_a_group_equal_enumeration(monkeypatch, dense_up_to, levels, columns):
    monkeypatch.setattr(moments_module, "_MOST_DENSE_CELLS", dense_up_to)
    modalities, groups = naive.cohort(0, ((1, 1, 4, 7), (1, 0, 3, 2)), levels, columns)
    study, labels = Study(modalities, groups, matched=SETS), naive.all_labellings(groups == "X", SETS)
    pairs = [(study.pattern_names[a], study.pattern_names[b]) for a, b in study.design.pairs]
    sums = naive.rank_sums(naive.rank_matrix(modalities, 3), naive.pattern_of(modalities)[1], pairs, labels)
    moments = moments_module.exact_moments(study.design, study.graph("knn", 3))
    assert_allclose(moments.means, sums.mean(axis=0), atol=1e-10)
    assert_allclose(moments.of_pairs(np.arange(3)), np.cov(sums.reshape(len(sums), -1).T, bias=True), atol=1e-10)
    result = brise.compare(modalities, groups, matched=SETS, k=3)
    assert (result.exact, result.permutations + 1, result.c.n) == (True, len(labels), 16)


def test_drawn_labellings_of_matched_sets_are_uniform():
    design = Study(*naive.cohort(0, ((1, 1, 4, 7), (1, 0, 3, 2))), matched=SETS).design
    drawn = np.hstack([design.labellings(250, seed).all()[:, 1:] for seed in range(25)])
    counts = np.unique(drawn, axis=1, return_counts=True)[1]
    assert len(counts) == 2 * 3 * 4 * 2 * 3 * 2
    assert stats.chisquare(counts).pvalue > 0.001


def test_partners_are_compared_on_what_they_share():
    modalities, groups = naive.cohort(0, ((1, 1, 8, 8),))
    modalities["b"][[0, 9, 2]] = modalities["a"][10] = np.nan
    study = Study(modalities, groups, matched=np.tile(np.arange(8), 2))
    assert np.argwhere(study.unshared).tolist() == [[1, 1], [8, 1]]
    assert np.flatnonzero(study.left_out[patterns.NO_PARTNER]).tolist() == [2, 10]


def test_pairs_find_a_shift_that_is_small_beside_the_people_and_give_the_paired_interval():
    rng = np.random.default_rng(0)
    before = rng.normal(size=40)
    after = before + rng.normal(0.15, 0.1, 40)
    cohort = {"a": np.r_[after, before]}, np.repeat(["after", "before"], 40)
    paired = compare(*cohort, matched=np.tile(np.arange(40), 2)).overall
    assert paired.pvalue == 0.005 and compare(*cohort).overall.pvalue > 0.3
    found = paired.variables.iloc[0]
    of_t = stats.ttest_rel(after, before).confidence_interval()
    assert (found.high - found.low) / found.effect == pytest.approx(
        (of_t.high - of_t.low) / (after - before).mean(), rel=0.3
    )


def test_pvalues_of_all_labellings_of_clusters_are_uniform():
    rng = np.random.default_rng(0)
    cluster = np.repeat(np.arange(7), [6, 8, 5, 7, 9, 6, 5])
    values = rng.normal(size=(46, 3)) + rng.normal(size=(7, 3))[cluster]
    labellings = naive.all_labellings(np.arange(7) < 3, np.zeros(7))
    results = [compare({"a": values}, labels[cluster], clusters=cluster, k=3) for labels in labellings]
    assert {(one.exact, one.permutations, one.c.pvalue_asymptotic) for one in results} == {(True, 34, None)}
    found = np.array([one.c.pvalue for one in results])
    assert_allclose(found, [(found <= p + 1e-12).mean() for p in found])
    overall = np.array([one.overall.pvalue for one in results])
    assert all((overall <= p + 1e-12).mean() <= p + 1e-12 for p in overall) and overall.min() < 0.06


def test_clusters_with_other_rates_of_testing_are_no_difference():
    runs, rejected = 40, np.zeros(3)
    cluster = np.repeat(np.arange(12), 15)
    for seed in range(runs):
        rng = np.random.default_rng(seed)
        scan = np.where(
            rng.random((180, 1)) < np.where(cluster < 6, 0.8, 0.3)[:, None], rng.normal(size=(180, 3)), np.nan
        )
        result = compare({"a": rng.normal(size=(180, 3)), "b": scan}, cluster < 6, clusters=cluster, permutations=99)
        rejected += np.array(pvalues(result)) <= 0.05
    assert rejected.max() <= stats.binom.ppf(0.999, runs, 0.05)


def confounded(size=400, seed=0):
    rng = np.random.default_rng(seed)
    covariates = pd.DataFrame(
        {"age": rng.normal(size=size), "bmi": rng.normal(size=size), "sex": rng.choice(["f", "m"], size)}
    )
    drive = covariates.age + 0.5 * covariates.bmi + (covariates.sex == "m")
    in_x = (drive + rng.logistic(size=size) > 0.5).to_numpy()
    return {"a": rng.normal(size=(size, 3)) + drive.to_numpy()[:, None]}, in_x, covariates


def test_covariates_remove_what_they_explain_keep_most_subjects_and_leave_a_real_shift():
    modalities, in_x, covariates = confounded()
    covariates.loc[:9, "bmi"] = np.nan
    adjusted = compare(modalities, in_x, covariates=covariates)
    assert max(pvalues(compare(modalities, in_x))) == 0.005 and min(pvalues(adjusted)) > 0.05
    assert adjusted.c.n > 0.85 * 400
    balance = adjusted.balance.set_index("covariate").abs()
    assert balance.before["age"] > 0.6 and balance.after.max() < 0.2
    modalities["a"][~in_x, 0] += 0.7
    found = compare(modalities, in_x, covariates=covariates).overall
    sd = np.sqrt(np.mean([modalities["a"][side, 0].var() for side in (in_x, ~in_x)]))
    assert found.pvalue == 0.005 and found.variables.low[0] < 0.7 / sd < found.variables.high[0]


def test_those_beyond_the_other_groups_range_are_named():
    age = np.r_[np.linspace(40, 60, 30), np.linspace(40.2, 60.2, 30), 95, 96]
    result = compare({"a": np.random.default_rng(0).normal(size=62)}, np.arange(62) < 30, covariates=age)
    assert result.left_out.groupby("reason").row.agg(list).to_dict() == {patterns.NO_COUNTERPART: [60, 61]}


@pytest.mark.parametrize("design", ["covariates", "matched", "clusters", "clusters and covariates"])
def test_the_order_of_rows_and_the_groups_names_change_nothing(design):
    modalities, in_x, covariates = confounded(120)
    rank = pd.Series(in_x).groupby(in_x).cumcount().to_numpy()
    given = {"covariates": covariates, "matched": pd.Series(rank), "clusters": pd.Series(2 * (rank // 2) + in_x)}

    def found(rows, labels):
        options = {name: one.iloc[rows] for name, one in given.items() if name in design}
        return pvalues(compare({"a": modalities["a"][rows]}, labels[rows], **options))

    assert found(np.arange(120), in_x) == found(np.random.default_rng(0).permutation(120), ~in_x)


def test_twins_in_opposite_groups_are_too_alike_and_no_difference():
    rng = np.random.default_rng(0)
    values = np.tile(rng.normal(size=(60, 3)), (2, 1)) + rng.normal(0, 0.05, (120, 3))
    result = compare({"a": values}, np.arange(120) < 60, adaptive=True, k=3)
    assert result.c.pvalue <= 0.05 < min(result.overall.pvalue, *result.apart.values())
    assert set(result.apart) == {"c", "v", "adaptive"}
    assert not compare({"a": values + (np.arange(120) < 60)[:, None]}, np.arange(120) < 60).apart


def test_selective_testing_neither_misleads_the_overall_test_nor_blinds_it():
    rng = np.random.default_rng(0)
    in_x, bmi = np.arange(1500) < 750, rng.normal(size=1500)
    labs = 0.7 * bmi[:, None] + rng.normal(size=(1500, 4))
    labs[1.5 * bmi + rng.logistic(size=1500) < np.where(in_x, -1.2, 1.3)] = np.nan
    assert compare({"body": bmi, "labs": labs}, in_x).overall.pvalue > 0.05
    labs[in_x, :2] += 1
    found = compare({"body": bmi, "labs": labs}, in_x).overall
    assert set(found.variables.query("pvalue_adjusted <= 0.05").variable) == {"labs 1", "labs 2"}


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ({"clusters": np.arange(20) % 5}, "mixed-cluster"),
        ({"clusters": np.arange(20) // 2, "permutations": 0}, "needs-permutations"),
        ({"clusters": np.arange(20) // 2, "adaptive": True}, "adaptive-with-clusters"),
        ({"clusters": np.arange(20) // 2, "matched": np.arange(20) % 10}, "cluster-in-several-sets"),
        ({"matched": np.arange(20)}, "no-mixed-set"),
        ({"matched": [1, 2]}, "unequal-lengths"),
        ({"covariates": np.full(20, np.inf)}, "bad-covariates"),
        ({"covariates": np.arange(20) // 10}, "no-mixed-stratum"),
    ],
)
def test_a_design_that_cannot_work_is_refused(options, kind):
    with pytest.raises(brise.InputError) as refused:
        compare(*naive.cohort(0, ((1, 10, 10),)), **options)
    assert refused.value.message.kind == kind


def test_a_binary_variable_in_pairs_gets_the_gap_in_its_share():
    smoker = np.r_[np.repeat([1, 1, 0, 0], [10, 14, 4, 12]), np.repeat([1, 0, 1, 0], [10, 14, 4, 12])]
    (found,) = compare(
        {"a": smoker}, np.repeat(["X", "Y"], 40), matched=np.tile(np.arange(40), 2)
    ).overall.variables.itertuples()
    assert found.points == pytest.approx(25) and 0 < found.points_low < 25 < found.points_high
