"""The adaptive test: one exact p-value over BRISE and several other views. Not in the paper.

Every step treats the observed labelling like any other, which is what keeps the test exact.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from brise import limits
from brise.errors import InputError
from brise.stats.effects import variable_effects
from brise.stats.moments import Moments
from brise.stats.patterns import Design
from brise.stats.permutation import Labellings, pvalue, share_at_least
from brise.stats.results import Adaptive
from brise.stats.study import Study
from brise.stats.views import VIEW_TOLERANCE
from brise.types import Bools, Floats, Progress

# BRISE-c weighs most so that little is lost where only the graph sees the difference.
WEIGHTS = {
    "BRISE-c": 4.0,
    "BRISE-v": 1.0,
    "neighbours": 1.5,
    "neighbours across modalities": 1.5,
    "centre": 1.0,
    "spread": 2.0,
    "shape": 1.0,
    "one modality": 1.0,
}
_KINDS = {"centre": [0, 1], "spread": [2], "shape": [3]}  # places in views.VIEWS
_TAIL = 20


def require_feasible(labellings: Labellings) -> None:
    if labellings.count == 1:
        raise InputError("The adaptive test has no chi-square form. Ask for permutations, such as 1999.")
    subjects = len(labellings.observed)
    limits.require_at_most(
        subjects, limits.ADAPTIVE_SUBJECTS, "subjects for the adaptive test", "Use BRISE-c and BRISE-v alone."
    )
    limits.require_at_most(
        subjects * labellings.count, limits.STORED_LABELS, "subjects times permutations for the adaptive test",
        "Ask for fewer permutations.",
    )  # fmt: skip


class Closeness:
    """The quadratic part of the rank sums: high when neighbours share a label, whoever is a hub.

    The second score takes only pairs that share several modalities, where their relation shows.
    """

    def __init__(self, design: Design, moments: Moments) -> None:
        counted = np.array([1.0 if a == b else 2.0 for a, b in design.pairs])
        several = np.array([(design.patterns[a] & design.patterns[b]).sum() > 1 for a, b in design.pairs])
        self.weights = np.array([counted, counted * several]) * (moments.quadratic_variance > 0)
        self.linear = np.hstack([self.weights[:, part.pairs] @ part.linear[:, 0] for part in moments.touching])

    def scores(self, deviations: Floats, labels: Bools) -> Floats:
        return self.weights @ deviations[:, 0] - self.linear @ labels


def adaptive_test(study: Study, labellings: Labellings, from_graph: list[Floats], progress: Progress) -> Adaptive:
    """`from_graph` holds BRISE-c, BRISE-v and the two closeness scores under the same labellings."""
    labels, design = labellings.all(), study.design
    views = np.array([
        geometry.views(labels, design.share_x, partial(progress, f"Looking at modality {number}"))
        for number, geometry in enumerate(study.geometries.values(), 1)
    ])  # fmt: skip
    views[np.ptp(views, axis=2) < 1e-3] = 0  # entries have unit variance, so this is rounding
    centre, _, spread, shape = views.sum(axis=0)
    spread_x = views[:, 2, 0].copy()
    np.abs(views[:, 2], out=views[:, 2])
    cells = np.apply_along_axis(_surprise, 2, views)
    strongest = cells.max(axis=(0, 1))
    scores = [*from_graph, centre, np.abs(spread), shape]
    surprises = np.array([*map(_surprise, scores), _surprise(strongest)])
    weights = np.array(list(WEIGHTS.values()))
    # The weighted harmonic mean of the p-values: led by the smallest, and helped by the others.
    combined = logsumexp(surprises, axis=0, b=weights[:, None])
    return Adaptive(
        pvalue=pvalue(combined),
        n=len(design.subjects),
        views=pd.DataFrame({
            "view": list(WEIGHTS),
            "weight": weights / weights.sum(),
            "pvalue": [pvalue(score, VIEW_TOLERANCE) for score in [*scores, strongest]],
        }),
        grid=_grid(study, cells[:, :, 0], strongest, spread_x),
        variables=variable_effects(study, labels, progress),
    )  # fmt: skip


def _surprise(scores: Floats) -> Floats:
    """-log of each labelling's p-value, with an exponential tail past the smallest p that ranks can give.

    Without the tail, an overwhelming score would tie with the luckiest labelling of each other view.
    """
    shares = share_at_least(scores, scores, VIEW_TOLERANCE)
    surprise = -np.log(shares)
    top = shares == shares.min()
    below = np.sort(scores[~top])[-_TAIL - 1 :]
    if len(below) > 1:
        decay = max((below[1:] - below[0]).mean(), 0.05 * scores[~top].std(), 1e-6 * np.abs(scores).max())
        surprise[top] += (scores.max() - below[-1]) / decay
    return surprise


def _grid(study: Study, observed: Floats, strongest: Floats, spread_x: Floats) -> pd.DataFrame:
    """Each cell against the strongest cell of every labelling, which controls the family-wise error."""
    adjusted = share_at_least(strongest, observed)
    rows = []
    for place, index in enumerate(study.geometries):
        wider = study.groups[int(spread_x[place] < 0)] if spread_x[place] else None
        for kind, views in _KINDS.items():
            rows.append((study.names[index], kind, adjusted[place, views].min(), wider if kind == "spread" else None))
    return pd.DataFrame(rows, columns=["modality", "kind", "pvalue_adjusted", "wider_in"])
