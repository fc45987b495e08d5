"""Views of each modality's dissimilarities: centre, spread and shape.

With g the centred labels and E a modality's similarity matrix at unit variance (see `geometry.similarity`):

    centre   g' E g
    robust   g' F g, where F is E with each row and column divided by its root mean square
    spread   g' s, where s holds the normal scores of each subject's mean dissimilarity
    shape    g' H g, where H is the entrywise square of F, U-centred and at unit variance
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from brise.stats.adaptive.exact_forms import ExactForms
from brise.stats.adaptive.similarity import similarities
from brise.stats.adaptive.view import MOST_TIED, Shuffles, View, without_rounding
from brise.stats.design.combination import surprise
from brise.types import Floats


class ModalityScores(NamedTuple):
    """One modality's score of each labelling."""

    centre: Floats
    robust: Floats
    spread: Floats  # positive where X is the wider
    shape: Floats

    def unsigned(self) -> "ModalityScores":
        return self._replace(spread=np.abs(self.spread))


def by_modality(shuffles: Shuffles) -> dict[int, ModalityScores]:
    found = {}
    for number, (index, similarity) in enumerate(similarities(shuffles.study).items(), 1):
        tick = partial(shuffles.progress, f"Looking at modality {number}")
        found[index] = ModalityScores(
            *without_rounding(ExactForms(similarity, shuffles.study.design).scores(shuffles.labels, tick))
        )
    return found


def _summed(shuffles: Shuffles) -> ModalityScores:
    return ModalityScores(*np.sum(list(shuffles.once(by_modality).values()), axis=0)).unsigned()


def strongest(shuffles: Shuffles) -> Floats:
    """The largest surprise of any kind in any modality."""
    modalities = shuffles.once(by_modality).values()
    return np.max([surprise(kind, MOST_TIED) for scores in modalities for kind in scores.unsigned()], axis=0)


CENTRE = View("centre", "typical values, over all modalities", lambda shuffles: shuffles.once(_summed).centre)
SPREAD = View("spread", "variability, over all modalities", lambda shuffles: shuffles.once(_summed).spread)
SHAPE = View("shape", "skew, tails or correlation, over all modalities", lambda shuffles: shuffles.once(_summed).shape)
ONE_MODALITY = View("one modality", "the strongest single modality", lambda shuffles: shuffles.once(strongest))
