"""BRISE from its definition, slowly, sharing no code with the package."""

import itertools

import numpy as np
from scipy.spatial.distance import cdist


def cohort(seed, sizes=((1, 1, 5, 6), (1, 0, 4, 3), (0, 1, 3, 4)), levels=None, columns=3):
    """Each entry of `sizes` is a pattern followed by its numbers of X and Y subjects."""
    rng = np.random.default_rng(seed)
    present = np.array([size[:-2] for size in sizes for _ in range(sum(size[-2:]))], dtype=bool)
    groups = np.array([label for *_, m, n in sizes for label in "X" * m + "Y" * n])
    modalities = {}
    for index, has in enumerate(present.T):
        shape = (len(groups), columns)
        values = rng.integers(levels, size=shape).astype(float) if levels else rng.standard_normal(shape)
        values[~has] = np.nan
        modalities["abcdef"[index]] = values
    return modalities, groups


def pattern_of(modalities):
    present = np.column_stack([~np.isnan(values).all(axis=1) for values in modalities.values()])
    return present, np.array([" + ".join(np.array(list(modalities))[row]) for row in present])


def rank_matrix(modalities, k):
    present, pattern = pattern_of(modalities)
    distance = sum(np.nan_to_num(cdist(values, values, "sqeuclidean")) for values in modalities.values())
    ranks = np.zeros_like(distance)
    for i, name in itertools.product(range(len(pattern)), set(pattern)):
        others = [j for j in np.flatnonzero(pattern == name) if j != i and (present[i] & present[j]).any()]
        for j in others:
            nearer, tied = (distance[i, others] < distance[i, j]).sum(), (distance[i, others] == distance[i, j]).sum()
            ranks[i, j] = np.mean([max(k + 1 - place, 0) for place in range(nearer + 1, nearer + tied + 1)])
    return (ranks + ranks.T) / 2


def all_labellings(in_x, cells):
    """Labelling by subject."""
    choices = [itertools.combinations(np.flatnonzero(cells == cell), in_x[cells == cell].sum()) for cell in set(cells)]
    return np.array([np.isin(np.arange(len(in_x)), np.concatenate(pick)) for pick in itertools.product(*choices)])


def rank_sums(ranks, pattern, pairs, labels):
    """Labelling by pair by (x, y)."""
    blocks = [ranks * np.outer(pattern == a, pattern == b) for a, b in pairs]
    sums = [[((side @ block) * side).sum(axis=1) for side in (labels, ~labels)] for block in blocks]
    return np.moveaxis(np.array(sums), 2, 0)


def mahalanobis(vectors):
    """Each row's statistic, with the moments of all rows."""
    centred = vectors - vectors.mean(axis=0)
    inverse = np.linalg.pinv(centred.T @ centred / len(centred), rcond=1e-10, hermitian=True)
    return ((centred @ inverse) * centred).sum(axis=1)
