import naive
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.spatial.distance import cdist

import brise
from brise.stats.adaptive import relation_view, similarity
from brise.stats.adaptive.exact_forms import ExactForms
from brise.stats.adaptive.neighbour_views import LocalGraph
from brise.stats.adaptive.similarity import similarities
from brise.stats.design import design as design_module
from brise.stats.study import Study

FOUR_MODALITIES = ((1, 1, 1, 1, 30, 30), (1, 1, 0, 0, 20, 25), (0, 1, 1, 1, 25, 20))


def u_centred(matrix):
    n, sums = len(matrix), matrix.sum(axis=1)
    centred = matrix - (sums[:, None] + sums) / (n - 2) + sums.sum() / ((n - 1) * (n - 2))
    np.fill_diagonal(centred, 0)
    return centred / np.sqrt((centred**2).sum() / (n * (n - 1)))


@pytest.mark.parametrize(("size", "tolerance"), [(20, 1e-9), (260, 1e-4)])
def test_streamed_views_equal_their_dense_definitions(monkeypatch, size, tolerance):
    monkeypatch.setattr(design_module, "_LABELS_AT_ONCE", 5000)
    modalities, groups = naive.cohort(0, ((1, 1, size, size), (1, 0, 9, 30), (0, 1, 5, 5)))
    study = Study(modalities, groups)
    design, has = study.design, study.design.having(0)
    labels = design.labellings(99, 0).all()
    found = ExactForms(similarities(study)[0], design).scores(labels, lambda done: None)

    values, g = modalities["a"][design.subjects[has]], (labels - design.share_x[:, None])[has]
    distances = cdist(values, values, "sqeuclidean")
    centre = -u_centred(distances)
    rms = np.sqrt((centre**2).sum(axis=1) / (len(has) - 1))
    robust = centre / np.outer(rms, rms)
    spread = stats.norm.ppf((stats.rankdata(distances.mean(axis=1)) - 0.5) / len(has))
    quadratic = [((matrix @ g) * g).sum(axis=0) for matrix in (centre, robust, u_centred(robust**2))]
    shape_unit = np.sqrt(len(has) / (len(has) - 1))
    expected = [quadratic[0], quadratic[1], spread @ g, quadratic[2] * shape_unit]
    assert_allclose(found, expected, atol=tolerance * np.abs(expected).max())


@pytest.mark.parametrize("keep_up_to", [0, 3000])
def test_relation_and_local_views_equal_their_dense_definitions(monkeypatch, keep_up_to):
    monkeypatch.setattr(similarity, "_KEEP_DISTANCES_UP_TO", keep_up_to)
    monkeypatch.setattr(relation_view, "STRIP_ROWS", 7)
    modalities, groups = naive.cohort(0, ((1, 1, 1, 9, 8), (1, 1, 0, 5, 6), (1, 0, 0, 4, 4)))
    study = Study(modalities, groups)
    design = study.design
    labels = design.labellings(99, 0).all()
    g, centres = labels - design.share_x[:, None], np.zeros((3, 36, 36))
    for index, values in enumerate(modalities.values()):
        has = design.having(index)
        rows = values[design.subjects[has]]
        centres[index][np.ix_(has, has)] = u_centred(cdist(rows, rows, "sqeuclidean"))
    products = centres[0] * centres[1] + centres[0] * centres[2] + centres[1] * centres[2]
    found = relation_view.relation_scores(design, similarities(study), labels, lambda *_: None)
    assert_allclose(2 * found, ((products @ g) * g).sum(axis=0), atol=1e-9)

    ranks, x = naive.rank_matrix({"c": modalities["c"][design.subjects[:17]]}, 16), labels[:17]
    closeness, hubs = LocalGraph(study, 2, lambda *_: None).scores(labels)
    assert np.corrcoef(closeness, ((u_centred(ranks) @ x) * x).sum(axis=0))[0, 1] == pytest.approx(1)
    assert_allclose(hubs, stats.norm.ppf((stats.rankdata(ranks.sum(axis=1)) - 0.5) / 17) @ g[:17], atol=1e-9)


def test_adaptive_pvalues_of_all_labellings_are_uniform():
    modalities, groups = naive.cohort(1, ((1, 1, 2, 4), (1, 0, 2, 3)))
    labellings = naive.all_labellings(groups == "X", naive.pattern_of(modalities)[1])
    found = np.array([brise.compare(modalities, labels, k=3, adaptive=True).adaptive.pvalue for labels in labellings])
    assert_allclose(found, [(found <= p + 1e-12).mean() for p in found])
    assert len(set(found)) > 100


@pytest.mark.parametrize("kind", ["centre", "spread", "shape"])
def test_a_strong_difference_reaches_the_smallest_p_and_is_located(kind):
    modalities, groups = naive.cohort(2, FOUR_MODALITIES, columns=12)
    b, y = modalities["b"], groups == "Y"
    if kind == "shape":
        b[y] = 0.7 * b[y, :1] + 0.71 * b[y]
    else:
        b[y] = b[y] + 0.6 if kind == "centre" else 1.6 * b[y]
    found = brise.compare(modalities, groups, permutations=499, rng=0, adaptive=True).adaptive
    named = found.grid[found.grid.pvalue_adjusted <= 0.05].set_index("kind")
    assert found.pvalue == 1 / 500
    assert set(named.modality) == {"b"}
    assert kind in named.index
    assert kind != "spread" or named.wider_in["spread"] == "Y"


def test_adaptive_leaves_brise_as_it_is():
    plain, extended = (brise.compare(*naive.cohort(0), rng=1, adaptive=flag) for flag in (False, True))
    assert (plain.c.pvalue, plain.v.pvalue) == (extended.c.pvalue, extended.v.pvalue)
    pd.testing.assert_frame_equal(plain.pairs, extended.pairs)


@pytest.mark.parametrize(("shift", "stretch", "real"), [(1.5, 1, "centre"), (0, 3, "spread")])
def test_with_unequal_groups_one_kind_of_difference_does_not_pass_for_another(shift, stretch, real):
    right = wrong_cells = wrong_variables = 0
    for seed in range(40):
        modalities, groups = naive.cohort(seed, ((1, 20, 100),), columns=5)
        modalities["a"][:20] = shift + stretch * modalities["a"][:20]
        found = brise.compare(modalities, groups, adaptive=True, permutations=199, rng=seed).adaptive
        cells, variables = (set(table.kind[table.pvalue_adjusted <= 0.05]) for table in (found.grid, found.variables))
        right += real in cells and real in variables
        wrong_cells += bool(cells - {real})
        wrong_variables += bool(variables - {real})
    assert right == 40
    assert max(wrong_cells, wrong_variables) <= stats.binom.ppf(0.999, 40, 0.05)
