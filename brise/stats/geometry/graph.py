"""The symmetric rank matrix, held as one sparse block per pair of patterns."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from brise.stats.geometry.layout import Layout
from brise.stats.geometry.neighbours import PairNeighbours
from brise.stats.geometry.space import Nodes
from brise.types import Floats

GRAPHS = ("knn", "mst")


@dataclass(frozen=True, eq=False)
class Edges:
    """`ranks[u, v]` is the rank between any subject of node u and any other subject of node v."""

    first: Nodes
    second: Nodes
    ranks: sparse.csr_array

    @property
    def within(self) -> bool:
        return self.first is self.second


def neighbour_graph(pairs: list[PairNeighbours], k: int) -> list[Edges]:
    """The rank of two subjects is the mean of the scores that they give each other."""
    blocks = []
    for pair in pairs:
        forward = pair.forward.scores(k, len(pair.second))
        backward = forward if pair.first is pair.second else pair.backward.scores(k, len(pair.first))
        ranks = forward + backward.T
        ranks.data /= 2
        blocks.append(Edges(pair.first, pair.second, ranks))
    return blocks


def rank_matrix(layout: Layout, blocks: list[Edges]) -> Floats:
    """The whole matrix, dense and in the layout's order. For small cohorts."""
    ranks = np.zeros((len(layout.subjects), len(layout.subjects)))
    for block in blocks:
        dense = block.ranks.toarray()[np.ix_(block.first.of_subject, block.second.of_subject)]
        rows, columns = layout.span(block.first.pattern), layout.span(block.second.pattern)
        ranks[rows, columns], ranks[columns, rows] = dense, dense.T
    np.fill_diagonal(ranks, 0)
    return ranks
