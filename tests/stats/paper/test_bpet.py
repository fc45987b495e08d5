import files
import naive
import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from sklearn.metrics.pairwise import rbf_kernel

import brise


def test_energy_and_mmd_are_the_usual_statistics_on_complete_data():
    modalities, groups = naive.cohort(6, ((1, 10, 15),))
    values = modalities["a"]
    kernel = rbf_kernel(values, gamma=0.5 / np.median(pdist(values, "sqeuclidean")))
    for name, matrix in (("energy", -cdist(values, values)), ("mmd", kernel)):
        expected = 6 * (matrix[:10, :10].mean() + matrix[10:, 10:].mean() - 2 * matrix[:10, 10:].mean())
        assert brise.bpet(modalities, groups, name, permutations=9).statistic == pytest.approx(expected)


def test_own_statistic_gets_shared_dissimilarities_and_every_labelling():
    modalities, groups = naive.cohort(7, ((1, 1, 2, 3), (0, 1, 3, 2)))

    def across_patterns(pairs, in_x):
        (pair,) = [pair for pair in pairs if pair.pattern_a != pair.pattern_b]
        assert pair.shared == ("b",)
        return [pair.dissimilarity[x[pair.rows]][:, x[pair.columns]].sum() for x in in_x]

    result = brise.bpet(modalities, groups, across_patterns)
    distances = cdist(modalities["b"][:5], modalities["b"][5:], "sqeuclidean")
    null = np.array([x[:5] @ distances @ x[5:] for x in naive.all_labellings(groups == "X", np.arange(10) // 5)])
    assert result.statistic == pytest.approx(distances[:2, :3].sum())
    assert result.pvalue == pytest.approx(np.mean(null >= result.statistic - 1e-9))
    with files.refused("bad-statistic"):
        brise.bpet(modalities, groups, lambda pairs, in_x: 1.0)


def test_energy_sees_past_an_extreme_outlier():
    modalities, groups = naive.cohort(0, ((1, 20, 20),))
    modalities["a"][:20] += 2
    modalities["a"][0, 0] = 1e12
    assert brise.bpet(modalities, groups, permutations=199, rng=0).pvalue == 0.005
