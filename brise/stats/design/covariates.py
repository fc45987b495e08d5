"""What is adjusted for, as numbers: a basis of smooth terms, and one score on which to find close subjects."""

import itertools
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from brise.types import Bools, Floats, Ints

_KNOTS = (-0.67, 0, 0.67)  # the quartiles of a normal score
_FARTHEST = 4  # SDs; a wilder value would steer the score alone
_MOST_INTERACTING = 6  # covariates, whose products number 15
# Ridge penalties. Main terms are nearly free; curves and products get the one under which the labels are likeliest.
_MAIN_PENALTY, _PENALTIES = 0.5, (300.0, 30.0, 3.0)
_MOST_STEPS, _SETTLED = 30, 1e-8  # of Newton's method
_SCORE_DECIMALS = 7  # so that equal covariates tie, in any order of the rows


@dataclass(frozen=True, eq=False)
class Basis:
    """Subject by term. A blank is 0 in its covariate's terms, and 1 in a term of its own."""

    main: Floats
    curves: Floats
    products: Floats

    @property
    def terms(self) -> Floats:
        """Subjects are sorted by these, so their values decide which shuffles a seed gives."""
        return np.hstack([self.main, self.curves / 2, self.products / 2])


def is_number(column: pd.Series) -> bool:
    return column.dtype.kind in "fiu"


def level_codes(column: pd.Series) -> Ints:
    """In sorted order, with blanks as level 0."""
    return pd.factorize(column.astype("string"), sort=True)[0] + 1


def standardised(values: Floats) -> Floats:
    """By column, at mean 0 and SD 1, with 0 for a blank or a constant."""
    known = ~np.isnan(values)
    counts = np.maximum(known.sum(axis=0), 1)
    centred = np.nan_to_num(values - np.nansum(values, axis=0) / counts)
    sd = np.sqrt((centred**2).sum(axis=0) / counts)
    return centred / np.where(np.fmax.reduce(values) > np.fmin.reduce(values), sd, np.inf)


def indicators(codes: Ints) -> Floats:
    return (codes[:, None] == np.unique(codes)).astype(float)


def basis_of(covariates: pd.DataFrame) -> Basis:
    nothing: Floats = np.empty((len(covariates), 0))
    main, curves, interacting = [nothing], [nothing], []
    for _, column in covariates.items():
        if not is_number(column):
            levels = indicators(level_codes(column))
            main.append(levels)
            if levels.shape[1] == 2:
                interacting.append(standardised(levels[:, :1]))
            continue
        values = column.to_numpy(dtype=float, na_value=np.nan)[:, None]
        main.append(np.clip(standardised(values), -_FARTHEST, _FARTHEST))
        if column.isna().any():
            main.append(np.isnan(values).astype(float))
        score = ndtri(pd.DataFrame(values).rank().to_numpy() / (column.count() + 1))
        interacting.append(standardised(score))
        if column.nunique() > 2:
            curves.append(standardised(np.hstack([score, score**2, *(np.abs(score - knot) for knot in _KNOTS)])))
    products = [first * second for first, second in itertools.combinations(interacting[:_MOST_INTERACTING], 2)]
    return Basis(np.hstack(main), np.hstack(curves), np.hstack([nothing, *products]))


def propensity_score(basis: Basis, cell_terms: Floats, in_x: Bools) -> Floats:
    """The covariates' part of the log odds of a group, at SD 1. `cell_terms` gives each cell odds of its own.

    Among subjects with the same true score the covariates say nothing of the group (Rosenbaum and Rubin, 1983).
    """
    blocks = (cell_terms, basis.main, basis.curves, basis.products)
    terms = np.hstack(blocks)

    @cache
    def fit(of_curves: float, of_products: float) -> tuple[float, Floats]:
        penalties = [_MAIN_PENALTY, _MAIN_PENALTY, of_curves, of_products]
        return _ridge_logistic(terms, in_x, np.repeat(penalties, [block.shape[1] for block in blocks]))

    of_curves = max(_PENALTIES, key=lambda penalty: fit(penalty, _PENALTIES[0])[0])
    _, slopes = max((fit(of_curves, penalty) for penalty in _PENALTIES), key=lambda found: found[0])
    own = slice(cell_terms.shape[1], None)
    score = standardised((terms[:, own] @ slopes[own])[:, None])[:, 0]
    # Its direction follows the first covariate, so that it does not matter which group is X.
    return np.round(score if score @ basis.main[:, 0] >= 0 else -score, _SCORE_DECIMALS)


def _ridge_logistic(terms: Floats, in_x: Bools, penalties: Floats) -> tuple[float, Floats]:
    """The log evidence for these penalties, by Laplace's approximation, and the slopes."""
    sign, slopes = np.where(in_x, 1, -1), np.zeros(terms.shape[1])

    def loss(slopes: Floats) -> float:
        return np.logaddexp(0, -sign * (terms @ slopes)).sum() + penalties @ slopes**2 / 2

    for _ in range(_MOST_STEPS):
        chance = expit(terms @ slopes)
        weighted = terms * np.sqrt(chance * (1 - chance))[:, None]
        curvature = weighted.T @ weighted + np.diag(penalties)
        step = np.linalg.solve(curvature, terms.T @ (in_x - chance) - penalties * slopes)
        while np.abs(step).max() > 1 and loss(slopes + step) > loss(slopes):
            step /= 2
        slopes = slopes + step
        if np.abs(step).max() < _SETTLED:
            break
    return (np.log(penalties).sum() - np.linalg.slogdet(curvature)[1]) / 2 - loss(slopes), slopes
