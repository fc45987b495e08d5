"""How often a rule learned on other subjects ranks one of X above one of Y from the same cell."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from brise.stats.design.design import Design
from brise.stats.geometry.layout import adding_up
from brise.stats.overall.comparison import Comparison
from brise.stats.overall.regression import distinct_columns
from brise.stats.separation.features import Features, features_of
from brise.stats.separation.interval import Comparisons, interval
from brise.stats.separation.rule import rule_weights
from brise.stats.separation.splits import FOLDS, Split, comparison_cells, split, training_labels
from brise.stats.study import Study
from brise.types import Bools, Floats, Ints

# A small cohort is split afresh several times, so that the luck of one split counts for little.
_MOST_SPLITS, _SUBJECTS_IN_ALL_SPLITS, _VALUES_IN_ALL_SPLITS = 10, 5000, 20_000_000
_VALUES_AT_ONCE = 2_000_000
_TIE = 1e-4  # between scores with an SD of 1, which are in single precision
_LEAST_UNSTEADINESS = 0.2  # the jackknife misses that a rule's direction, however steady, was chosen from the data
_FEWEST_PER_GROUP = 3  # subjects or clusters: one to hold out, and two to learn from


@dataclass(frozen=True, eq=False)
class Separation:
    """0.5 is chance and 1 is perfect. `modalities` has the same for a rule that reads one modality alone."""

    auc: float
    low: float
    high: float
    n: int
    modalities: pd.DataFrame = field(repr=False)
    scores: Floats = field(repr=False)  # by subject, from the rules that did not learn from it; NaN if not compared


def separation(study: Study, seed: int, by_modality: bool = True) -> Separation | None:
    """None where there are too few subjects to learn from some and try the rule on others."""
    design = study.overall_design
    comparison = Comparison.of(study)
    features, models, columns = features_of(comparison)
    if not columns:
        return None
    rng = np.random.default_rng(seed)
    count = min(_SUBJECTS_IN_ALL_SPLITS // len(design.subjects), _VALUES_IN_ALL_SPLITS // features.values.size)
    cell = comparison_cells(comparison)
    splits = [split(design, cell, rng) for _ in range(np.clip(count, 1, _MOST_SPLITS))]
    labels = [training_labels(model, splits) for model in models]
    cross_validated = partial(_cross_validated, design, cell, splits, labels)
    whole = cross_validated(features)
    if whole is None:
        return None
    rows = []
    for name in (one.name for one in study.recorded if by_modality and one.name in columns):
        if found := whole if len(columns) == 1 else cross_validated(features.part(columns[name])):
            rows.append((name, len(found.positions), found.auc, found.low, found.high))
    scores = np.full(len(study.in_x), np.nan)
    scores[design.subjects[whole.positions]] = whole.scores[whole.positions]
    table = pd.DataFrame(rows, columns=["modality", "n", "auc", "low", "high"])
    return Separation(whole.auc, whole.low, whole.high, len(whole.positions), table, scores)


@dataclass(frozen=True, eq=False)
class _Found:
    auc: float
    low: float
    high: float
    positions: Ints  # of those in any pair
    scores: Floats  # at every position


def _cross_validated(
    design: Design, cell: Ints, splits: list[Split], labels: list[Floats], features: Features
) -> _Found | None:
    everyone = np.arange(len(design.subjects))
    weights = rule_weights(features, labels)
    scores = features.values @ weights  # position by rule
    sd = np.sqrt((scores[features.has_any] ** 2).mean(axis=0))
    sd[sd == 0] = 1
    masks, mask_of = distinct_columns(features.known)
    pairs, held_out, unsteadiness = [], [], []
    for number, one in enumerate(splits):
        own = slice(number * FOLDS, (number + 1) * FOLDS)
        of_split = scores[:, own] / sd[own]
        held_out.append(of_split[everyone, one.fold])
        unsteadiness.append(_unsteadiness(of_split[features.has_any][:, np.unique(one.fold)]))
        pairs.append(_compared(features, masks, mask_of, weights[:, own] / sd[own], one))
    found = Comparisons(*map(np.concatenate, zip(*pairs, strict=True)))
    unit = design.clusters.of_subject if design.clusters else everyone
    if min(len(np.unique(unit[side])) for side in (found.x, found.y)) < _FEWEST_PER_GROUP:
        return None
    low, high = interval(found, design, cell, float(np.mean(unsteadiness)))
    return _Found(found.auc, low, high, np.union1d(found.x, found.y), np.mean(held_out, axis=0))


def _unsteadiness(scores: Floats) -> float:
    """The jackknife's variance of the rule over its size, at most 1. The columns are the folds' rules, at SD 1."""
    common = float((scores.mean(axis=1) ** 2).mean())
    noise = (scores.shape[1] - 1) * max(1 - common, 0)
    return max(noise / common, _LEAST_UNSTEADINESS) if noise < common and scores.shape[1] > 1 else 1.0


def _compared(
    features: Features, masks: Bools, mask_of: Ints, weights: Floats, one: Split
) -> tuple[Ints, Ints, Floats, Floats]:
    """The fields of `Comparisons`. A pair is ranked on the values that both have, so a blank can decide nothing."""
    parts = np.zeros(masks.shape, dtype=np.float32)  # position by mask: what its features add to the score
    step = max(1, _VALUES_AT_ONCE // len(masks))
    for columns in (slice(start, start + step) for start in range(0, len(mask_of), step)):
        own = adding_up(mask_of[columns])
        parts[:, : own.shape[0]] += (own @ (features.values[:, columns].T * weights[columns][:, one.fold])).T
    gaps, shares_any = np.zeros(len(one.x)), np.zeros(len(one.x), dtype=bool)
    step = max(1, _VALUES_AT_ONCE // max(len(gaps), 1))
    for some in (slice(start, start + step) for start in range(0, masks.shape[1], step)):
        both = masks[one.x, some] & masks[one.y, some]
        gaps += np.einsum("pj,pj->p", parts[one.x, some] - parts[one.y, some], both)
        shares_any |= both.any(axis=1)
    won = np.where(np.abs(gaps) < _TIE, 0.5, gaps > 0)
    return one.x[shares_any], one.y[shares_any], one.weight[shares_any], won[shares_any]
