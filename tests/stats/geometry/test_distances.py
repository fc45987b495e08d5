import naive
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist
from scipy.stats import rankdata
from sklearn.metrics.pairwise import nan_euclidean_distances
from sklearn.preprocessing import robust_scale, scale

import brise
from brise.stats.geometry.metric_choice import build_metric
from brise.stats.geometry.modality import measure
from brise.stats.study import Study

VALUES = np.random.default_rng(0).integers(5, size=(12, 6)).astype(float)


def matrix(data, balance=False, **options):
    modality = measure("a", brise.Modality(data, **options), len(data))
    return build_metric(modality, np.arange(len(data)), balance).between(slice(None), slice(None))


@pytest.mark.parametrize(
    ("ours", "scipys"),
    [("euclidean", "sqeuclidean"), ("manhattan", "cityblock"), ("Bray-Curtis", "braycurtis")]
    + [(name, name) for name in ("cosine", "correlation", "hamming", "jaccard")],
)
def test_named_distances_equal_scipys_and_balance_to_the_weight(ours, scipys):
    values = VALUES > 0 if ours == "jaccard" else VALUES
    expected = cdist(values, values, scipys)
    assert_allclose(matrix(VALUES, distance=ours), expected, atol=1e-12)
    assert_allclose(matrix(VALUES, True, distance=ours, weight=3), 3 * expected / (expected.sum() / 132), atol=1e-12)


def test_gower_on_numbers_grades_and_categories():
    grade = pd.Categorical(["mild", "severe", "moderate"], ["mild", "moderate", "severe"], ordered=True)
    table = pd.DataFrame({"age": [20, 60, 30], "grade": grade, "site": ["u", "w", "v"], "same": [1, 1, 1]})
    assert_allclose(4 * matrix(table, distance="gower"), [[0, 3, 1.75], [3, 0, 2.25], [1.75, 2.25, 0]])


@pytest.mark.parametrize(
    ("scaling", "transform"),
    [("standard", scale), ("robust", robust_scale), ("rank", lambda v: rankdata(v, axis=0) / len(v)), ("log", np.log)],
)
def test_scalings_and_constant_columns(scaling, transform):
    values = np.column_stack([VALUES + 1, np.full(12, 0.1)])
    expected = transform(VALUES + 1)
    assert_allclose(matrix(values, scaling=scaling), cdist(expected, expected, "sqeuclidean"), atol=1e-12)


@pytest.mark.parametrize("distance", ["cosine", "correlation", "jaccard", "braycurtis"])
def test_zero_vectors_are_alike_and_far_from_others(distance):
    found = matrix(np.array([[0.0, 0, 0], [0, 0, 0], [1, 2, 4]]), distance=distance)
    assert_allclose(found, [[0, 0, 1], [0, 0, 1], [1, 1, 0]], atol=1e-12)


def test_shared_cells_equal_scikit_learns_and_strangers_are_at_the_mean():
    values = VALUES.copy()
    values[0, :3], values[1, 3:], values[5, 2] = np.nan, np.nan, np.nan
    expected = nan_euclidean_distances(values, squared=True)
    expected[np.isnan(expected)] = np.nansum(expected) / 130
    assert_allclose(matrix(values, partial=True), expected, atol=1e-10)


def test_function_and_precomputed_matrix_give_the_named_distances_result():
    modalities, groups = naive.cohort(0, levels=4)
    a = modalities["a"]
    statistics = [
        brise.compare({"a": given, "b": modalities["b"]}, groups, k=3, permutations=0).v.statistic
        for given in (
            brise.Modality(a, distance="manhattan"),
            brise.Modality(a, distance=lambda u, v: np.abs(u - v).sum()),
            brise.Modality(cdist(a, a, "cityblock"), distance="precomputed"),
        )
    ]
    assert statistics == pytest.approx([statistics[0]] * 3)


def test_balancing_removes_units_and_column_counts():
    modalities, groups = naive.cohort(0)
    inflated = {"a": np.tile(1000 * modalities["a"], 7), "b": modalities["b"]}
    plain, balanced, unbalanced = (
        brise.compare(data, groups, k=3, permutations=0, balance=balance).v.statistic
        for data, balance in ((modalities, True), (inflated, True), (inflated, False))
    )
    assert balanced == pytest.approx(plain)
    assert unbalanced != pytest.approx(plain)


def test_input_is_left_unchanged():
    values = VALUES.copy()
    brise.compare({"a": values}, np.arange(12) % 2, adaptive=True)
    assert (values == VALUES).all()


def test_decimals_that_went_through_single_precision_still_tie():
    values, groups = np.random.default_rng(0).normal(1, 0.25, (100, 2)).round(1), np.arange(100) < 50
    mixed = np.vstack([values[:50].astype(np.float32), values[50:]])
    found = [
        brise.compare({"a": data}, groups, permutations=0).c.statistic for data in (values, mixed, values.astype("f4"))
    ]
    assert found == pytest.approx([found[0]] * 3)


def test_log_scaling_with_zeros_is_the_same_in_any_unit():
    logs = np.log1p(VALUES[:, :2])
    assert (VALUES[:, :2] == 0).any(axis=0).all()
    assert_allclose(matrix(1e-6 * VALUES[:, :2], scaling="log"), cdist(logs, logs, "sqeuclidean"), atol=1e-12)


@pytest.mark.parametrize("distance", ["manhattan", "braycurtis"])
def test_a_wide_tables_distances_are_computed_once_and_are_scipys(monkeypatch, distance):
    values = np.random.default_rng(0).random((30, 600))
    study = Study({"genes": brise.Modality(values, distance=distance)}, np.arange(30) % 2, balance=True)
    study.neighbours(3)
    ordered = values[study.design.subjects]
    expected = cdist(ordered, ordered, distance.replace("manhattan", "cityblock"))
    monkeypatch.setattr("brise.stats.geometry.metrics._symmetric", None)
    found = study.space.metrics[0].between(np.arange(5, 9), slice(0, 30), precise=True)
    np.testing.assert_allclose(found, expected[5:9] / (expected.sum() / (30 * 29)))
