"""Ranks from successive minimum spanning trees, the paper's other graph."""

import numpy as np
from scipy import sparse
from scipy.spatial.distance import squareform

from brise import limits
from brise.messages import Remedy
from brise.stats.geometry.graph import Edges
from brise.stats.geometry.space import Space
from brise.types import Floats, Progress

_USED_UP = 1e-9  # of an edge; what is left is rounding


def tree_graph(space: Space, k: int, progress: Progress) -> list[Edges]:
    """k successive minimum spanning trees for each pair of patterns; the j-th scores k + 1 - j."""
    sizes, pairs = space.layout.pattern_sizes, space.layout.pairs
    limits.require_at_most(
        max(sizes[a] if a == b else sizes[a] + sizes[b] for a, b in pairs),
        limits.TREE_SUBJECTS,
        "subjects in one pair of patterns for spanning trees",
        "Use the nearest-neighbour graph.",
        Remedy.of("Use nearest neighbours", "graph", "knn"),
    )
    blocks = []
    for done, (a, b) in enumerate(pairs):
        progress("Growing spanning trees", done / len(pairs))
        first, second = space.nodes(a), space.nodes(b)
        distances = space.between(first, second, precise=True)
        slack = space.slack(first, second)
        slack.shortcut_noise[:] = 0
        tolerance = slack.at(distances.T).T
        if a != b:
            distances, tolerance = _bipartite(distances, np.inf), _bipartite(tolerance, 0)
        ranks = _tree_ranks(squareform(distances, checks=False), squareform(tolerance, checks=False), k)
        blocks.append(Edges(first, second, sparse.csr_array(ranks[: len(first), -len(second) :])))
    return blocks


def _bipartite(block: Floats, within: float) -> Floats:
    rows, columns = block.shape
    return np.block([[np.full((rows, rows), within), block], [block.T, np.full((columns, columns), within)]])


def _tree_ranks(lengths: Floats, tolerance: Floats, k: int) -> Floats:
    """Equally long edges share the places that a tree has for them, so no row order picks among them.

    An edge that has served a share of a place can serve the rest in later trees. `lengths` and `tolerance`
    are condensed, as from `pdist`, and the result is square. Single linkage merges at the lengths of a tree's edges.
    """
    from scipy.cluster.hierarchy import cophenet, linkage

    unused = np.isfinite(lengths).astype(float)
    barred = 2 * lengths[unused > 0].max() + 1
    ranks = np.zeros(len(lengths))
    for score in range(k, 0, -1):
        free = unused > _USED_UP
        if not free.any():
            break
        merges = linkage(np.where(free, lengths, barred), "single")
        # An edge is in some minimum tree exactly when no path of shorter edges joins its ends.
        edges = np.flatnonzero(free & (lengths <= cophenet(merges) + tolerance))
        edges = edges[np.argsort(lengths[edges])]
        opens_tie = np.diff(lengths[edges], prepend=-np.inf) > tolerance[edges]
        tie = np.cumsum(opens_tie) - 1
        heights = merges[merges[:, 2] < barred, 2]
        places = np.bincount(
            np.searchsorted(lengths[edges[opens_tie]], heights, side="right") - 1, minlength=tie[-1] + 1
        )
        share = np.minimum((places / np.bincount(tie))[tie], unused[edges])
        ranks[edges] += score * share
        unused[edges] -= share
    return squareform(ranks)
