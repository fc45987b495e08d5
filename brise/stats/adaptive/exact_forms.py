"""The distance views from a modality's whole similarity matrix, a strip at a time."""

from functools import partial

import numpy as np

from brise.stats.adaptive.similarity import Centring, Similarity, Tick, add_row_sums, u_offsets
from brise.stats.adaptive.view import normal_scores
from brise.stats.design.design import Design
from brise.stats.design.pvalues import precision
from brise.stats.geometry.metrics import Metric
from brise.types import Bools, Floats, Rows

_CENTRING_SHARE = 0.3  # of a modality's progress bar
_NO_SHAPE = 1e-4  # where centring leaves less of H's sum of squares than this, the rest is rounding


class ExactForms:
    """One modality's centre, robust centre, spread and shape, as `distance_views` defines them."""

    def __init__(self, similarity: Similarity, design: Design) -> None:
        self.similarity, self.design = similarity, design

    def scores(self, labels: Bools, tick: Tick) -> Floats:
        similarity, count, dtype = self.similarity, labels.shape[1], precision(self.similarity.size)
        centre, robust, spread, shape = scores = np.zeros((4, count))
        centring = similarity.centring(lambda done: tick(_CENTRING_SHARE * done))
        outlying = normal_scores(centring.sums).astype(dtype)
        for part, centred in self.design.centred_labels(labels, similarity.positions, dtype):
            spread[part] = outlying @ centred
            if centring.typical:
                forms = _quadratic_forms(similarity, centring, centred, partial(_tick_within, tick, part, count))
                centre[part], robust[part], shape[part] = forms
        return scores

    def without_shift(self, tick: Tick) -> "ExactForms":
        """The same subjects once the groups are moved onto one centre."""
        similarity = self.similarity
        centred = (self.design.in_x - self.design.share_x)[similarity.positions]
        pull = np.zeros(similarity.size)  # E g
        for rows, strip in similarity.strips(similarity.centring().offsets, tick):
            pull[rows] += strip @ centred[rows.start :]
            pull[rows.stop :] += centred[rows] @ strip[:, len(strip) :]
        metric = _Recentred(similarity.metric, centred, pull / (centred @ centred))
        return ExactForms(Similarity(metric, similarity.positions), self.design)


def _quadratic_forms(similarity: Similarity, centring: Centring, centred: Floats, tick: Tick) -> Floats:
    """g'Eg, g'Fg and g'Hg for each column g of `centred`, which is subject by labelling. The result is 3 by labelling.

    The three matrices are symmetric, so each strip right of the diagonal counts twice. They are stacked, so that
    one large product serves all three.
    """
    size, dtype = similarity.size, centred.dtype
    damping = centring.damping.astype(dtype)
    forms = np.zeros((3, centred.shape[1]))
    squared_sums, squared_norm = np.zeros(size), 0.0
    for rows, strip in similarity.strips(centring.offsets, tick):
        height = len(strip)
        stack = np.empty((3, *strip.shape), dtype=dtype)
        plain, robust, squared = stack
        np.multiply(strip, 1 / centring.typical, out=plain, casting="same_kind")
        np.multiply(plain, damping[rows, None], out=robust)
        robust *= damping[rows.start :]
        np.square(robust, out=squared)
        add_row_sums(squared_sums, rows, squared)
        squared_norm += 2 * float(np.vdot(squared, squared)) - float((squared[:, :height] ** 2).sum())
        stack[:, :, :height] /= 2  # the square on the diagonal has no mirror image to stand for
        products = (stack.reshape(3 * height, -1) @ centred[rows.start :]).reshape(3, height, -1)
        forms += 2 * np.einsum("vib,ib->vb", products, centred[rows])
    # H is U-centred after the fact. As g adds up to 0, that changes g'Hg by 2 sum(offset * g^2) alone.
    shape, offsets = forms[2], u_offsets(squared_sums)
    shape += 2 * np.einsum("i,ib,ib->b", offsets.astype(dtype), centred, centred)
    centred_norm = squared_norm - 2 * offsets @ squared_sums
    shape *= size / np.sqrt(centred_norm) if centred_norm > _NO_SHAPE * squared_norm else 0
    return forms


def _tick_within(tick: Tick, part: slice, count: int, done: float) -> None:
    labellings_done = part.start + done * (part.stop - part.start)
    tick(_CENTRING_SHARE + (1 - _CENTRING_SHARE) * labellings_done / count)


class _Recentred(Metric):
    """Read as squared distances between points x, these are the ones between x - g * gap:

        d[i, j] + (g[i] - g[j])^2 |gap|^2 - (g[i] - g[j]) (pull[i] - pull[j])

    `pull` is twice each point's product with the groups' gap. It leaves out the point itself, so noise shrinks nobody.
    """

    def __init__(self, original: Metric, centred: Floats, pull: Floats) -> None:
        super().__init__(len(centred))
        self.original, self.centred, self.pull = original, centred, pull
        self.squared_gap = centred @ pull / (2 * centred @ centred)

    def _plain(self, rows: Rows, columns: Rows) -> Floats:
        apart = self.centred[rows, None] - self.centred[columns]
        moved = apart * (apart * self.squared_gap - self.pull[rows, None] + self.pull[columns])
        return self.original.between(rows, columns) + moved
