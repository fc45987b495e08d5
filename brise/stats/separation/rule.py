"""The rule: a linear discriminant, made steady enough for few subjects and many variables.

With A the features and g the training labels, z = A'g / sd(g) has a z-score per feature. The weights are

    w = inverse((1 - s) A'A + s I) shrunk(z)

`shrunk` is the posterior mean of each z under a prior that is fitted to all of them (Greenshtein and Park, 2009), so
it suits a difference in a few variables as well as one in all. The share s is the part of the correlations that is
noise (Schäfer and Strimmer, 2005). Nothing needs tuning, so there is no inner cross-validation.

An assay differs a little in very many correlated features, and there the inverse does its work only on z-scores that
were not shrunk one by one. So each wide modality gets a ridge regression of its own, which is added to the rule.
"""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from brise.stats.geometry.layout import bounds_of
from brise.stats.separation.features import Features
from brise.types import Bools, Floats, Ints

_CLEAR_Z = 8.0  # past this a z-score needs no shrinking
_BINS = np.linspace(-_CLEAR_Z, _CLEAR_Z, 161)
_MEANS = np.linspace(-_CLEAR_Z, _CLEAR_Z, 33)  # that the prior can give weight to
_LIKELIHOOD = np.exp(-((_BINS[:, None] - _MEANS) ** 2) / 2)
_FITTING_STEPS = 30  # stopping early keeps the prior smooth
# Imagined features without a difference, which the prior is fitted to as well. Spreads differ more rarely.
_DOUBT_OF_CENTRES, _DOUBT_OF_SPREADS = 1.0, 5.0
# A fitted prior overlooks many faint differences, so a share of each plain z-score is added: this size over the root
# of their number, which adds the same noise however many there are.
_UNSHRUNK_SIZE, _MOST_UNSHRUNK = 1.5, 0.5
_LEAST_SHRINKAGE = 0.1  # near-copies among the features would otherwise magnify noise
_WIDE_FROM, _RIDGE_IF_WIDE = 0.5, 0.5  # in features per subject
_LEAST_SIGNAL = 0.1  # the share of a wide modality's z-scores that is taken to be no noise
_MOST_TO_INVERT = 3000  # with more subjects and more features than this, correlations are ignored


def rule_weights(features: Features, labels: Sequence[Floats]) -> Floats:
    """Feature by fold, from each model's `training_labels`. Only their direction has a meaning."""
    z = np.empty((features.values.shape[1], labels[0].shape[1]), dtype=features.values.dtype)
    for start, stop in itertools.pairwise(bounds_of(features.model_of).tolist()):
        z[start:stop] = features.values[:, start:stop].T @ labels[features.model_of[start]]
    for family in np.unique(features.family):
        own = _as_stretch(np.flatnonzero(features.family == family))
        part = features.part(own)
        per_subject = part.values.shape[1] / part.has_any.sum()
        if family and per_subject > _WIDE_FROM:
            signal = np.maximum(1 - 1 / np.maximum((z[own] ** 2).mean(axis=0), 1), _LEAST_SIGNAL)
            z[own] = _decorrelated(part, _with_the_clearest_raised(z[own]), _RIDGE_IF_WIDE * per_subject) * signal
        else:
            z[own] = _decorrelated(part, _shrunk_by_kind(z[own], part.is_spread), 0)
    return z


def _as_stretch(places: Ints) -> Ints | slice:
    """A slice copies nothing."""
    return slice(places[0], places[-1] + 1) if places[-1] - places[0] + 1 == len(places) else places


def _shrunk_by_kind(z: Floats, is_spread: Bools) -> Floats:
    centres, found = z[~is_spread], np.empty_like(z)
    unshrunk = min(_UNSHRUNK_SIZE / np.sqrt(max(len(centres), 1)), _MOST_UNSHRUNK)
    found[~is_spread] = shrunk(centres, _DOUBT_OF_CENTRES) + unshrunk * centres
    found[is_spread] = shrunk(z[is_spread], _DOUBT_OF_SPREADS)
    return found


def _decorrelated(features: Features, z: Floats, least_ridge: float) -> Floats:
    """The correlations need no label, so they serve every fold. A feature that has none keeps its z."""
    values = features.values
    if not 1 < min(values.shape) <= _MOST_TO_INVERT:
        return z
    by_subject, width = values.shape[1] > len(values), values.shape[1]
    gram = (values @ values.T if by_subject else values.T @ values).astype(float)
    noise, found = width * (width - 1) / features.has_any.sum(), (gram**2).sum() - width
    if found <= noise:
        return z
    shrinkage = max(noise / found, _LEAST_SHRINKAGE)
    ridge = max(shrinkage / (1 - shrinkage), least_ridge)
    factor = cho_factor(gram + ridge * np.eye(len(gram)))
    if by_subject:  # Woodbury's identity
        return (z - values.T @ cho_solve(factor, values @ z).astype(z.dtype)) * (1 + 1 / ridge)
    return cho_solve(factor, z).astype(z.dtype) * (1 + ridge)


def _with_the_clearest_raised(z: Floats) -> Floats:
    """Feature by fold. The few that chance cannot explain together get about the weight of all the rest."""
    excess = np.maximum(np.abs(z) - np.sqrt(2 * np.log(len(z))), 0)
    return z + np.sign(z) * excess * np.sqrt(len(z)) / np.maximum(np.count_nonzero(excess, axis=0), 1)


def shrunk(z: Floats, doubt: float) -> Floats:
    """Feature by fold. Each fold's prior is fitted by expectation maximisation to a histogram of its z-scores."""
    clipped = np.clip(z, -_CLEAR_Z, _CLEAR_Z)
    place, folds = (clipped + _CLEAR_Z) / (_BINS[1] - _BINS[0]), np.arange(z.shape[1])
    codes = np.rint(place).astype(np.intp) * len(folds) + folds
    counts = np.bincount(codes.ravel(), minlength=len(_BINS) * len(folds)).reshape(len(_BINS), -1)
    prior = np.ones((len(_MEANS), z.shape[1]))
    tiny = np.finfo(float).tiny
    for _ in range(_FITTING_STEPS):
        prior *= _LIKELIHOOD.T @ (counts / (_LIKELIHOOD @ prior + tiny))
        prior[_MEANS == 0] += doubt
    means = (_LIKELIHOOD * _MEANS) @ prior / (_LIKELIHOOD @ prior + tiny)
    below = np.minimum(place.astype(np.intp), len(_BINS) - 2)
    return means[below, folds] + (place - below) * np.diff(means, axis=0)[below, folds] + (z - clipped)
