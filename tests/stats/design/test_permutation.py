import naive
import numpy as np
import pytest
from scipy.stats import binom, chisquare

import brise
from brise.stats.design.labellings import Labellings, _subsets


def test_random_labellings_are_uniform_within_cells():
    in_x = np.array([1, 1, 0, 0, 0, 1, 1, 1, 0, 0], dtype=bool)
    drawn = np.hstack([Labellings(in_x, np.array([0, 5, 10]), 99, seed).all()[:, 1:] for seed in range(100)])
    assert (drawn[:5].sum(axis=0) == 2).all() and (drawn[5:].sum(axis=0) == 3).all()
    counts = np.unique(drawn, axis=1, return_counts=True)[1]
    assert len(counts) == 100
    assert chisquare(counts).pvalue > 0.01


def test_a_tie_in_the_random_keys_is_drawn_again(monkeypatch):
    class Coarse:
        def __init__(self):
            self.bits = np.random.PCG64(0)

        def random_raw(self, count):
            return self.bits.random_raw(count) & np.uint64(0x0000000700000007)

    as_small_cell = _subsets(Coarse(), 500, 6, 2)
    assert (as_small_cell.sum(axis=1) == 2).all()
    monkeypatch.setattr("brise.stats.design.labellings._SMALL_CELL", 0)
    assert np.array_equal(_subsets(Coarse(), 500, 6, 2), as_small_cell)


@pytest.mark.parametrize(
    ("sizes", "levels", "columns"),
    [
        (((1, 1, 15, 15), (1, 0, 8, 8), (0, 1, 8, 8)), 2, 1),
        (((1, 1, 8, 28), (1, 0, 16, 6), (0, 1, 16, 6)), None, 10),
    ],
    ids=["tied and sorted by group", "unequal missingness"],
)
def test_size_holds(sizes, levels, columns):
    runs = 400
    results = [brise.compare(*naive.cohort(s, sizes, levels, columns), permutations=99, rng=s) for s in range(runs)]
    low, high = binom.interval(0.999, runs, 0.05)
    assert low <= sum(result.c.pvalue <= 0.05 for result in results) <= high
    assert low <= sum(result.v.pvalue <= 0.05 for result in results) <= high


@pytest.mark.parametrize("graph", ["knn", "mst"])
def test_twenty_against_eighty_percent_on_one_binary_column_is_found(graph):
    values = np.repeat([1, 0, 1, 0], [10, 40, 40, 10])
    assert brise.compare({"a": values}, np.repeat([0, 1], 50), graph=graph, permutations=999, rng=0).c.pvalue == 0.001


def test_constant_data_gives_p_of_one_and_says_why():
    result = brise.compare({"a": np.full((30, 2), 0.1)}, np.arange(30) % 2, permutations=99, adaptive=True)
    for test in (result.c, result.v):
        assert (test.statistic, test.df, test.pvalue, test.pvalue_asymptotic) == (0, 0, 1, 1)
        assert "equally far apart" in test.note
    assert result.adaptive.pvalue == 1


def test_no_permutations_gives_the_chi_square_value_alone():
    test = brise.compare(*naive.cohort(0), permutations=0).c
    assert test.pvalue_permutation is None
    assert test.pvalue == test.pvalue_asymptotic == pytest.approx(np.exp(-test.statistic / 2))


def test_progress_reaches_the_end_and_can_stop_the_run():
    seen = {}
    brise.compare(*naive.cohort(0), progress=seen.__setitem__)
    assert seen == {"Finding neighbours": 1, "Shuffling labels": 1}
    with pytest.raises(ZeroDivisionError):
        brise.compare(*naive.cohort(0), progress=lambda step, done: done / 0)


def test_everyone_left_out_is_listed_with_the_reason():
    sizes = ((1, 1, 25, 25), (1, 0, 2, 2), (0, 1, 1, 3), (0, 0, 1, 0))
    site = np.array([1] * 3 + [0] * 56)
    result = brise.compare(*naive.cohort(0, sizes), permutations=0, strata=site)
    assert result.left_out.groupby("reason").row.agg(list).to_dict() == {
        "too few of one group in the stratum": [0, 1, 2],
        "pattern too rare for BRISE-v": [50, 51, 52, 53],
        "too few of one group in the pattern": [54, 55, 56, 57],
        "no modality": [58],
    }
    assert (result.c.n, result.v.n) == (51, 47)
    assert brise.compare(*naive.cohort(0, sizes), permutations=0, rare_fraction=0).v.n == 54
    assert brise.compare(*naive.cohort(0, sizes), permutations=0, min_per_group=3).c.n == 50
