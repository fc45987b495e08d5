"""Which modality differs, and whether in its centre, its spread or its shape."""

from functools import partial

import numpy as np
import pandas as pd

from brise.stats.adaptive.distance_views import ModalityScores, by_modality, strongest
from brise.stats.adaptive.exact_forms import ExactForms
from brise.stats.adaptive.similarity import similarities
from brise.stats.adaptive.view import MOST_TIED, Shuffles
from brise.stats.design.combination import surprise
from brise.stats.design.pvalues import share_at_least
from brise.types import Floats

_WORTH_A_SECOND_LOOK = 0.2  # an adjusted p-value, well above any usual level


def kind_surprises(shuffles: Shuffles) -> pd.DataFrame:
    """A row per modality and kind, with the real labels' `surprise`, to compare with `distance_views.strongest`.

    With unequal groups, one kind of difference can pass for another. Where two show, each must also show
    with the other taken out. That can only raise a p-value.
    """
    study, reference = shuffles.study, shuffles.once(strongest)
    tick = partial(shuffles.progress, "Telling the kinds apart")

    def observed(scores: Floats, at_most: float = np.inf) -> float:
        return float(surprise(np.append(min(scores[0], at_most), scores[1:]), MOST_TIED)[0])

    def shows(*surprises: float) -> bool:
        return bool(share_at_least(reference, np.array(surprises)).min() <= _WORTH_A_SECOND_LOOK)

    rows = []
    for index, signed in shuffles.once(by_modality).items():
        scores, direction = signed.unsigned(), np.sign(signed.spread[0])
        plain, robust, spread, shape = map(observed, scores)
        if shows(plain, robust) and shows(spread, shape):
            recentred = ExactForms(similarities(study)[index], study.design).without_shift(tick)
            left = ModalityScores(*recentred.scores(study.design.in_x[:, None], tick))
            spread = observed(scores.spread, at_most=direction * left.spread[0])
            shape = observed(scores.shape, at_most=left.shape[0])
        centre = robust if shows(spread) else max(plain, robust)
        name = study.names[index]
        wider = study.groups[int(direction < 0)] if direction else None
        rows += [(name, "centre", centre, None), (name, "spread", spread, wider), (name, "shape", shape, None)]
    return pd.DataFrame(rows, columns=["modality", "kind", "surprise", "wider_in"])
