"""One p-value from several views' scores."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from brise.errors import InputError
from brise.messages import Remedy
from brise.stats.design.pvalues import SINGLE_PRECISION_TOLERANCE, pvalue, share_at_least
from brise.types import Floats

_TAIL = 20  # scores under the top one, whose mean excess gives the tail's decay
# Floors of that decay, for scores with many ties near the top: shares of their SD, and of the largest.
_LEAST_DECAY_BY_SD, _LEAST_DECAY_BY_SIZE = 0.05, 1e-6
_WITH_ITS_MIRROR = 2  # a labelling of equal groups ties with the one that swaps them
_RESAMPLES = 400


@dataclass(frozen=True, eq=False)
class Combined:
    pvalue: float
    error: float  # its SD over seeds, if the labellings were drawn
    views: pd.DataFrame  # each view's name, share of the weight, and own p-value


def require_permutations(permutations: int, test: str) -> None:
    if not permutations:
        raise InputError(
            f"The {test} test has no chi-square form. Ask for permutations, such as 1999.",
            kind="needs-permutations",
            remedies=[Remedy.of("Use 1,999 permutations", "permutations", 1999)],
        )


def combine(
    views: Mapping[str, float], scores: Floats, power: float = 1, most_tied: float = _WITH_ITS_MIRROR
) -> Combined:
    """`views` has the weights, and `scores` is view by labelling. The statistic is log(sum(weight / p^power)).

    It is led by the smallest p-value and helped by the others. Each labelling gets one, and so calibrates the real
    one's.
    """
    weights = np.array(list(views.values()))
    surprises = np.array([surprise(score, most_tied) for score in scores])
    statistics = logsumexp(power * surprises, axis=0, b=weights[:, None])
    table = pd.DataFrame({
        "view": list(views),
        "weight": weights / weights.sum(),
        "pvalue": [pvalue(score, SINGLE_PRECISION_TOLERANCE) for score in scores],
    })  # fmt: skip
    return Combined(pvalue(statistics), _error(surprises, statistics, weights, power), table)


def _error(surprises: Floats, statistics: Floats, weights: Floats, power: float) -> float:
    """By the bootstrap. It is not binomial, as the real statistic rests on the few labellings that beat each view.

    Only which views a labelling beats matters, so those are resampled as counts.
    """
    others = len(statistics) - 1
    beats = (surprises[:, 1:] >= surprises[:, :1]).T @ (1 << np.arange(len(weights)))
    kinds, counts = np.unique(beats, return_counts=True)
    rng = np.random.default_rng(0)
    beating = rng.poisson(counts, (_RESAMPLES, len(counts))) @ (kinds[:, None] >> np.arange(len(weights)) & 1)
    beating += rng.poisson(1, beating.shape)  # where none beat a view, some may with another seed
    again = logsumexp(-power * np.log((1 + beating) / (1 + others)), axis=1, b=weights)
    found = pvalue(statistics)
    return float(max(share_at_least(statistics, again).std(), np.sqrt(found * (1 - found) / max(others, 1))))


def surprise(scores: Floats, most_tied: float = _WITH_ITS_MIRROR) -> Floats:
    """-log of each labelling's p-value, with an exponential tail past the smallest p that ranks can give.

    Without the tail, an overwhelming score would tie with the luckiest labelling of each other view. A top that more
    than `most_tied` labellings share is the end of a coarse scale, and gets none: all of them would outrank a true
    finding of another view.
    """
    shares = share_at_least(scores, scores, SINGLE_PRECISION_TOLERANCE)
    surprises = -np.log(shares)
    top = shares == shares.min()
    below = np.sort(scores[~top])[-_TAIL - 1 :]
    if len(below) > 1 and top.sum() <= most_tied:
        decay = max(
            (below[1:] - below[0]).mean(),
            _LEAST_DECAY_BY_SD * scores[~top].std(),
            _LEAST_DECAY_BY_SIZE * np.abs(scores).max(),
        )
        surprises[top] += (scores.max() - below[-1]) / decay
    return surprises
