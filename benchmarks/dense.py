"""BRISE as one would first write it: a full distance matrix, a full sort, a full rank matrix.

It ignores ties and borrows the package's moments, so it is if anything too fast.
"""

import numpy as np
from scipy import sparse
from sklearn.metrics.pairwise import euclidean_distances

from brise.stats.geometry.graph import Edges
from brise.stats.geometry.space import Space
from brise.stats.paper.run import Brise, common_patterns
from brise.stats.study import Study
from brise.types import Bools, Floats


def dense_brise(modalities: dict[str, Floats], in_x: Bools, k: int = 10) -> float:
    study = Study(modalities, in_x)
    design = study.design
    size = len(design.subjects)
    distances = np.zeros((size, size))
    for values in modalities.values():
        rows = values[design.subjects]
        has = ~np.isnan(rows[:, 0])
        distances += euclidean_distances(np.nan_to_num(rows), squared=True) * np.outer(has, has)
    np.fill_diagonal(distances, np.inf)
    ranks = np.zeros((size, size))
    for a, b in {*design.pairs, *(pair[::-1] for pair in design.pairs)}:
        places = distances[design.span(a), design.span(b)].argsort(axis=1).argsort(axis=1)
        ranks[design.span(a), design.span(b)] = np.maximum(k - places, 0)
    ranks = (ranks + ranks.T) / 2
    nodes = Space(design, {}, {}).nodes
    blocks = [
        Edges(nodes(a), nodes(b), sparse.csr_array(ranks[design.span(a), design.span(b)])) for a, b in design.pairs
    ]
    return Brise(design, blocks, common_patterns(design)).run(design.labellings(0, 0)).c.statistic
