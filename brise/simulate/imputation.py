"""Chained-equation imputation, here only to show what it does to a test."""

import numpy as np

from brise.types import Floats

_DONORS = 5  # the customary number for predictive mean matching
_ROUNDS = 5  # the customary number for chained equations
_RIDGE = 1e-5  # keeps the regression solvable when columns outnumber subjects


def impute(values: Floats, rng: np.random.Generator) -> Floats:
    """One completed table. scikit-learn's IterativeImputer gives the same, too slowly for a lesson."""
    blank = np.isnan(values)
    filled = np.where(blank, np.nanmean(values, axis=0), values)
    order = [column for column in np.argsort(blank.sum(axis=0), kind="stable") if blank[:, column].any()]
    for column in order * _ROUNDS:
        design, lacks = np.column_stack([np.ones(len(filled)), np.delete(filled, column, axis=1)]), blank[:, column]
        filled[lacks, column] = _mean_matched(design[~lacks], filled[~lacks, column], design[lacks], rng)
    return filled


def _mean_matched(design: Floats, target: Floats, of_blanks: Floats, rng: np.random.Generator) -> Floats:
    """Each blank takes the value of a donor with nearly the same prediction."""
    gram = design.T @ design
    root = np.linalg.inv(np.linalg.cholesky(gram + _RIDGE * np.diag(gram.diagonal() + _RIDGE))).T
    best = root @ (root.T @ (design.T @ target))
    fitted = design @ best
    sd = np.sqrt(((target - fitted) ** 2).sum() / rng.chisquare(max(len(target) - design.shape[1], 1)))
    drawn = best + sd * root @ rng.standard_normal(len(best))
    donors = np.argsort(np.abs((of_blanks @ drawn)[:, None] - fitted), axis=1)[:, :_DONORS]
    return target[donors[np.arange(len(donors)), rng.integers(donors.shape[1], size=len(donors))]]
