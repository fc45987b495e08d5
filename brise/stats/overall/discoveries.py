"""Each variable's q-value: the false discovery rate of the list that ends with it."""

from collections import defaultdict

import numpy as np
import pandas as pd

from brise.stats.overall.shapes import CENTRE, SPREAD
from brise.stats.overall.views import Views
from brise.types import Bools, Floats, Ints

_STEPS, _LARGEST_Z = 200, 10  # in which the shuffled |z| are counted, to a unit; and where counting stops
_VALUES_AT_ONCE = 4_000_000


def qvalues(variables: pd.DataFrame, views: Views, labels: Bools) -> Floats:
    """Benjamini and Hochberg's, within each modality, for centres and for spreads apart.

    A p-value is the share of all that modality's z-scores, under these shuffled `labels`, that are as large. That is
    fine enough for thousands of variables, and it holds for few subjects and many ties, where a normal tail does not.
    """
    counts: dict[tuple[str, str], Floats] = defaultdict(lambda: np.zeros(_STEPS * _LARGEST_Z + 1))
    step = max(
        1,
        _VALUES_AT_ONCE // views.contrasts // max(len(labels), *(len(part.columns) for part in views.comparison.parts)),
    )
    for z_of in (views.z_under(labels[:, start : start + step]) for start in range(0, labels.shape[1], step)):
        for part, *both in zip(views.comparison.parts, views.centres, views.spreads, strict=True):
            for kind, adjusted in zip((CENTRE, SPREAD), both, strict=True):
                own = counts[part.scores.modality, kind]
                own += np.bincount(_step_of(z_of(adjusted)[adjusted.size > 0]).ravel(), minlength=len(own))
    found, z = np.ones(len(variables)), variables["z"].to_numpy(dtype=float)
    for (modality, kind), rows in variables.groupby(["modality", "kind"]).indices.items():
        as_large = np.cumsum(counts[modality, kind][::-1])[::-1]
        found[rows] = benjamini_hochberg((1 + as_large[_step_of(np.nan_to_num(z[rows]))]) / (1 + as_large[0]))
    return found


def benjamini_hochberg(pvalues: Floats) -> Floats:
    """scipy.stats has it too, but takes a second to import."""
    order = np.argsort(-pvalues)
    found = np.empty(len(pvalues))
    found[order] = np.minimum.accumulate(pvalues[order] * len(order) / np.arange(len(order), 0, -1))
    return found


def _step_of(z: Floats) -> Ints:
    """Scores that tie, but for rounding, hardly ever fall on two sides of a step."""
    return (np.minimum(np.abs(z), _LARGEST_Z) * _STEPS + np.pi / 10).astype(np.intp)
