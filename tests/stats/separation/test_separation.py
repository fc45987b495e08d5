import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics import roc_auc_score

import brise
from benchmarks import study_designs
from benchmarks.separation import NO_DIFFERENCE, estimated, plain, shift_with_auc
from brise.stats.overall.comparison import Comparison
from brise.stats.separation.estimate import separation
from brise.stats.separation.splits import comparison_cells, split, training_labels
from brise.stats.study import Study

RNG = np.random.default_rng


def shifted(size=200, by=1.0, seed=0):
    in_x = np.arange(size) % 2 == 0
    values = RNG(seed).normal(size=(size, 6))
    values[in_x, 0] += by
    return values, in_x


def designs():
    rng, in_x = RNG(1), np.arange(240) % 2 == 0
    values = rng.normal(size=(240, 3))
    late = np.where(rng.random((240, 1)) < 0.3, np.nan, rng.normal(size=(240, 2)))
    blocks = {"a": values, "b": late}
    return {
        "strata": Study(blocks, in_x, strata=rng.integers(3, size=240)),
        "matched": Study(blocks, in_x, matched=np.arange(240) // 4),
        "clusters": Study(blocks, in_x, clusters=np.arange(240) % 24),
    }


def test_one_clear_variable_gives_its_own_auc():
    values, in_x = shifted()
    found = separation(Study({"a": values[:, 0]}, np.where(in_x, "a", "b")), 0)
    assert found.auc == pytest.approx(roc_auc_score(in_x, values[:, 0]), abs=0.015)
    assert found.auc == pytest.approx(roc_auc_score(in_x, found.scores), abs=0.015)
    assert found.low < found.auc < found.high and found.n == 200


@pytest.mark.parametrize(("width", "count", "correlation"), [(10, 3, 0.5), (30, 30, 0), (30, 3, 0)])
def test_a_plain_shift_comes_near_the_best_rule(width, count, correlation):
    shift = shift_with_auc(width, count, correlation, 0.8)
    found = [estimated(plain((200, 200), shift, RNG(run), correlation), RNG(run))[0] for run in range(10)]
    assert np.mean(found) == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize("name", [name for name in NO_DIFFERENCE if name.startswith(("A block", "Rare", "Ten", "30"))])
def test_nothing_is_earned_without_a_difference(name):
    auc, low, high = np.array([estimated(NO_DIFFERENCE[name](RNG(run)), RNG(run)) for run in range(25)]).T
    assert auc.mean() == pytest.approx(0.5, abs=0.04)
    assert ((low <= 0.5) & (high >= 0.5)).mean() >= 0.92


@pytest.mark.parametrize("draw", [study_designs.by_site, lambda shift, rng: study_designs.by_age(600, shift, rng)])
def test_a_site_or_a_covariate_earns_it_only_if_not_adjusted_for(draw):
    simulated = draw(0, RNG(0))
    _, low, high = estimated(simulated, RNG(0))
    ignored = study_designs.Simulated(simulated.table, {"exclude": simulated.settings["strata"]})
    assert low < 0.5 < high < estimated(ignored, RNG(0))[1] + 0.05


def test_a_difference_in_spread_separates_too():
    values, in_x = shifted(400, 0)
    values[in_x] *= 2
    assert separation(Study({"a": values}, in_x), 0).low > 0.8


def test_each_modality_has_its_own_among_those_who_have_it():
    values, in_x = shifted(400, 1.5)
    values[:100, 3:] = np.nan
    matrix = cdist(values[:, :2], values[:, :2], "sqeuclidean")
    blocks = {"shifted": values[:, :3], "not": values[:, 3:], "matrix": brise.Modality(matrix, distance="precomputed")}
    table = separation(Study(blocks, in_x), 0).modalities.set_index("modality")
    assert table["n"].to_dict() == {"shifted": 400, "not": 300, "matrix": 400}
    assert table.loc[["shifted", "matrix"], "low"].min() > 0.75 and table.loc["not", "low"] < 0.5


def test_neither_row_order_nor_the_groups_names_matter():
    values, in_x = shifted(by=0.5)
    order = RNG(0).permutation(200)
    found = separation(Study({"a": values}, in_x), 0)
    for other in (Study({"a": values[order]}, in_x[order]), Study({"a": values}, ~in_x)):
        again = separation(other, 0)
        assert (again.auc, again.low, again.high) == pytest.approx((found.auc, found.low, found.high), abs=1e-3)


@pytest.mark.parametrize("name", ["strata", "matched", "clusters"])
def test_pairs_share_their_cell_and_fold_and_are_not_learned_from(name):
    comparison = Comparison(designs()[name])
    design, cell = comparison.design, comparison_cells(comparison)
    one = split(design, cell, RNG(0))
    assert design.in_x[one.x].all() and not design.in_x[one.y].any() and len(one.x) > 100
    assert (cell[one.x] == cell[one.y]).all() and (one.fold[one.x] == one.fold[one.y]).all()
    labels = training_labels(comparison.parts[-1].model, [one])
    assert not labels[np.arange(len(cell)), one.fold].any()
    assert np.abs(pd.DataFrame(labels).groupby(design.cell_of).sum().to_numpy()).max() < 1e-4
    if name != "strata":
        unit = design.clusters.of_subject if design.clusters else cell
        assert (pd.Series(one.fold).groupby(unit).nunique() == 1).all()


def test_a_perfect_separation_of_few_subjects_keeps_an_interval():
    found = separation(Study({"a": np.arange(16.0)}, np.arange(16) < 8), 0)
    assert found.auc == found.high == 1 and 0.5 < found.low < 0.8


def test_too_few_subjects_give_none():
    assert separation(Study({"a": np.arange(6.0)}, np.arange(6) < 2), 0) is None


@pytest.mark.parametrize("per_group", [3, 4])
def test_a_few_unlike_clusters_do_not_pass_for_a_separation(per_group):
    rng, cluster = RNG(0), np.repeat(np.arange(2 * per_group), 12)
    above_chance = 0
    for _ in range(60):
        values = rng.normal(size=(len(cluster), 2)) + 3 * rng.normal(size=(2 * per_group, 2))[cluster]
        above_chance += separation(Study({"a": values}, cluster < per_group, clusters=cluster), 0).low > 0.5
    assert above_chance <= 2
