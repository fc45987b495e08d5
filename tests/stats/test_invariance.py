import naive
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import brise

SIZES = ((1, 1, 1, 9, 12), (1, 1, 0, 8, 5), (0, 1, 1, 4, 6), (0, 0, 1, 5, 5), (0, 1, 0, 1, 4), (0, 0, 0, 1, 1))
seeds = st.integers(0, 10_000)
cohorts = st.builds(naive.cohort, seeds, st.just(SIZES), st.sampled_from([None, 2, 3, 30]), st.integers(1, 4))
distances = st.sampled_from(["euclidean", "manhattan", "cosine", "correlation", "hamming", "gower"])
options = st.fixed_dictionaries(
    {"k": st.integers(1, 12), "balance": st.booleans(), "graph": st.sampled_from(["knn", "mst"])}
)


def numbers(modalities, groups, distance="euclidean", scaling="none", **options):
    chosen = {name: brise.Modality(values, distance=distance, scaling=scaling) for name, values in modalities.items()}
    result = brise.compare(chosen, groups, permutations=99, rng=0, adaptive=True, **options)
    statistics = [result.c.statistic, result.v.statistic, result.c.df, result.v.df]
    statistics += [*result.pairs.contribution_c, *result.pairs.contribution_v]
    return statistics, [result.c.pvalue, result.v.pvalue, result.adaptive.pvalue]


def assert_same(first, second):
    assert first[0] == pytest.approx(second[0], rel=1e-7, abs=1e-7)
    assert first[1] == second[1]


@given(cohorts, seeds, distances, st.sampled_from(["none", "standard", "rank"]), options)
def test_row_order_changes_no_statistic_and_no_pvalue(cohort, seed, distance, scaling, options):
    modalities, groups = cohort
    order = np.random.default_rng(seed).permutation(len(groups))
    shuffled = {name: values[order] for name, values in modalities.items()}
    assert_same(
        numbers(modalities, groups, distance, scaling, **options),
        numbers(shuffled, groups[order], distance, scaling, **options),
    )


@given(cohorts, distances, options)
def test_swapping_the_groups_changes_nothing(cohort, distance, options):
    modalities, groups = cohort
    swapped = np.where(groups == "X", "Y", "X")
    assert_same(numbers(modalities, groups, distance, **options), numbers(modalities, swapped, distance, **options))


@given(cohorts, st.permutations("abc"), options)
def test_order_of_modalities_changes_nothing(cohort, order, options):
    modalities, groups = cohort
    reordered = {name: modalities[name] for name in order}
    assert_same(numbers(modalities, groups, **options), numbers(reordered, groups, **options))


@given(cohorts, st.sampled_from([1, 0.1, 0.003]), st.sampled_from(["euclidean", "manhattan", "gower"]),
       st.sampled_from(["none", "standard"]), options)  # fmt: skip
def test_a_shift_of_a_million_and_decimal_units_change_no_statistic(cohort, unit, distance, scaling, options):
    modalities, groups = cohort
    moved = {name: unit * values + 1e6 for name, values in modalities.items()}
    before, after = (numbers(data, groups, distance, scaling, **options)[0] for data in (modalities, moved))
    assert after == pytest.approx(before, rel=1e-7, abs=1e-7)


@given(cohorts, options)
def test_contributions_add_up(cohort, options):
    result = brise.compare(*cohort, permutations=0, rare_fraction=0.5, **options)
    assert result.pairs.contribution_c.sum() == pytest.approx(result.c.statistic, abs=1e-8)
    assert result.pairs.contribution_v.sum() == pytest.approx(result.v.statistic, abs=1e-8)
    assert (result.pairs.contribution_v >= 0).all()
