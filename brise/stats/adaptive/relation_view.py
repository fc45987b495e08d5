"""A view of how the modalities relate to one another."""

from functools import partial

import numpy as np

from brise.stats.adaptive.similarity import STRIP_ROWS, Similarity, Tick, similarities
from brise.stats.adaptive.view import Shuffles, View, without_rounding
from brise.stats.design.design import Design
from brise.stats.design.pvalues import precision
from brise.types import Bools, Floats


def relation_scores(design: Design, of_modalities: dict[int, Similarity], labels: Bools, tick: Tick) -> Floats:
    """g'Pg / 2 for each labelling, where P adds up the entrywise products of each two modalities' similarities.

    For Euclidean modalities that is the squared gap between the groups' cross-covariances.
    """
    total, size = np.zeros(labels.shape[1]), len(design.subjects)
    for part, centred in design.centred_labels(labels, np.arange(size), precision(size)):
        for done, (a, b) in enumerate(design.pairs):
            shared = [of_modalities[index] for index in design.shared(a, b)]
            if len(shared) < 2:
                continue
            first, second = design.span(a), design.span(b)
            for start in range(first.start, first.stop, STRIP_ROWS):
                tick(done / len(design.pairs))
                rows = slice(start, min(start + STRIP_ROWS, first.stop))
                columns = slice(start, second.stop) if a == b else second
                products = _pairwise_products(shared, rows, columns)
                if a == b:
                    products = np.triu(products, 1)
                total[part] += np.einsum("ib,ib->b", products.astype(centred.dtype) @ centred[columns], centred[rows])
    return total


def _pairwise_products(shared: list[Similarity], rows: slice, columns: slice) -> Floats:
    """Each block times the sum of those before it, which meets every two of them once."""
    earlier = shared[0].block(rows, columns)
    products = np.zeros_like(earlier)
    for similarity in shared[1:]:
        block = similarity.block(rows, columns)
        products += earlier * block
        earlier += block
    return products


def _score(shuffles: Shuffles) -> Floats:
    study, tick = shuffles.study, partial(shuffles.progress, "Relating the modalities")
    return without_rounding(relation_scores(study.design, similarities(study), shuffles.labels, tick))


RELATION = View("relation", "two modalities at once", _score)
