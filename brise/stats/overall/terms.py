"""The terms that are taken out of a block's variables, and out of the labels."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from brise.stats.design.covariates import indicators, is_number, level_codes, standardised
from brise.stats.design.design import Design
from brise.stats.design.patterns import find_patterns
from brise.stats.overall.regression import NOTHING_LEFT, Regression
from brise.stats.overall.scores import normal_scores
from brise.types import Bools, Floats

_KNOTS = (0, -0.67, 0.67)  # the quartiles of a normal score
_MOST_INTERACTING = 6
_SAME_TERM = 0.99  # a correlation from which a number's normal score adds nothing to its value
# How many degrees of freedom pay for one further term, and the most such terms.
_FOR_PATTERNS, _FOR_CURVES = (12, 24), (20, 40)
_LARGE_PATTERN = 25  # subjects, from which a pattern gets a term of its own
# Subjects who lack an adjuster are left in a variable while their share, times the z-score of its link with that
# adjuster, is under this. They then add about half of it to the variable's own z-score, at most.
_HARMLESS_LINK = 0.4


@dataclass(frozen=True, eq=False)
class Regressor:
    """A covariate or a driver. Arrays are position by term, and 0 where it is blank."""

    name: str
    known: Bools
    main: Floats
    score: Floats | None  # of a number, or of a category with two levels
    is_graded: bool

    @classmethod
    def of_number(cls, name: str, values: Floats) -> "Regressor":
        known = ~np.isnan(values)
        plain, score = standardised(values[:, None]), normal_scores(values[:, None])
        main = plain if (plain * score).sum() >= _SAME_TERM * known.sum() else np.hstack([plain, score])
        return cls(name, known, main, score, len(np.unique(score[known])) > 2)

    @classmethod
    def of(cls, name: str, column: pd.Series) -> "Regressor":
        if is_number(column):
            return cls.of_number(name, column.to_numpy(dtype=float, na_value=np.nan))
        known = column.notna().to_numpy()
        levels = indicators(level_codes(column))[:, int(not known.all()) :]
        score = standardised(np.where(known[:, None], levels[:, :1], np.nan)) if levels.shape[1] == 2 else None
        return cls(name, known, levels[:, 1:], score, False)

    def goes_with(self, scores: Floats, known: Bools) -> Bools:
        """The scores for which those who lack this adjuster would leave too much confounding."""
        lacking = known[~self.known].sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        both = known & self.known[:, None]
        terms = np.hstack([self.main, self.score**2]) if self.is_graded and self.score is not None else self.main
        everyone = Design.unrestricted(self.known)
        whole, left = (
            (Regression(everyone, some, both).residuals(scores) ** 2).sum(axis=0) for some in (terms[:, :0], terms)
        )
        link = both.sum(axis=0) * (whole - left) / np.maximum(whole, NOTHING_LEFT) - terms.shape[1]
        return np.asarray(lacking**2 * link > _HARMLESS_LINK**2)


def adjusting_terms(adjusters: Sequence[Regressor], design: Design, has: Bools) -> Floats:
    """Each adjuster and its blanks; then squares, products and bends, as far as the subjects who have the block go."""
    main = [one.main for one in adjusters] + [1.0 * ~one.known[:, None] for one in adjusters if not one.known.all()]
    scores = [one.score for one in adjusters if one.score is not None]
    graded = [one for one in adjusters if one.is_graded and one.score is not None]
    curves = [one.score**2 for one in graded if one.score is not None]
    curves += [first * second for first, second in itertools.combinations(scores[:_MOST_INTERACTING], 2)]
    curves += [
        np.abs(one.score - knot) * one.known[:, None] for knot in _KNOTS for one in graded if one.score is not None
    ]
    nothing = np.empty((len(has), 0))
    return np.hstack([nothing, *main, _affordable(np.hstack([nothing, *curves]), design, has, *_FOR_CURVES)])


def pattern_terms(having: Bools, weights: Floats, design: Design, has: Bools) -> Floats:
    """Which other blocks a subject has: its main directions, the square of their number, and each large pattern."""
    counts = having[has].sum(axis=0)
    varies = (counts > 0) & (counts < has.sum())
    having, weights = having[:, varies], weights[varies]
    if not varies.any():
        return np.empty((len(has), 0))
    centred = (having - having[has].mean(axis=0)) * weights
    values, vectors = np.linalg.eigh(centred[has].T @ centred[has])
    directions = centred @ vectors[:, values > NOTHING_LEFT][:, ::-1]
    pattern = find_patterns(having)[1]
    sizes = np.bincount(pattern[has])
    large = np.argsort(-sizes, kind="stable")[: min((sizes >= _LARGE_PATTERN).sum(), _FOR_PATTERNS[1])]
    return _affordable(
        np.column_stack([directions, centred.sum(axis=1) ** 2, pattern[:, None] == large]), design, has, *_FOR_PATTERNS
    )


def _affordable(terms: Floats, design: Design, has: Bools, freedom_per_term: int, most: int) -> Floats:
    """The first of them. With clusters, a term costs only the share of its variance that lies between them."""
    if not terms.size:
        return terms
    cells = Regression(design, terms[:, :0], np.broadcast_to(has[:, None], terms.shape))
    centred = cells.residuals(terms)
    whole = cells.unit_means(centred**2).sum(axis=0)
    varies = whole > NOTHING_LEFT
    costs = (cells.unit_means(centred) ** 2).sum(axis=0)[varies] / whole[varies]
    budget = np.ceil(cells.freedom / freedom_per_term) + NOTHING_LEFT
    return terms[:, varies][:, np.cumsum(costs) <= budget][:, :most]
