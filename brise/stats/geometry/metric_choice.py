"""From a modality's distance and scaling to the metric that computes it."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import pdist, squareform

from brise import limits
from brise.errors import InputError
from brise.messages import About, Remedy
from brise.stats.geometry.distances import DISTANCES, Scaled
from brise.stats.geometry.metrics import (
    Lookup,
    Metric,
)
from brise.stats.geometry.modality import Measured
from brise.stats.geometry.scaling import scale
from brise.types import Floats, Ints

_FIRST_COLUMNS = 16
_ROUNDING = 1e-12  # a function's distance may fall this far under 0


def build_metric(modality: Measured, order: Ints, balance: bool) -> Metric:
    """The metric over `modality.values[order]`."""
    metric = _unweighted(modality, order)
    metric.factor = modality.weight / (metric.mean if balance and metric.mean > 0 else 1)
    return metric


def row_ranks(values: Floats) -> Ints:
    """A number per row that depends on its content alone, and is equal for equal rows only."""
    if not len(values):
        return np.zeros(0, dtype=np.intp)
    rows = values.view(f"V{values.shape[1] * values.itemsize}").ravel()
    order = np.argsort(rows, kind="stable")
    # Most rows differ in their first values, which spares comparing them whole.
    leading = values[order, :_FIRST_COLUMNS].view(np.int64)
    differs = (leading[1:] != leading[:-1]).any(axis=1)
    alike = np.flatnonzero(~differs)
    differs[alike] = rows[order[alike]] != rows[order[alike + 1]]
    ranks = np.empty(len(values), dtype=np.intp)
    ranks[order] = np.concatenate([[0], np.cumsum(differs)])
    return ranks


def content_ranks(modality: Measured) -> Ints:
    """A rank for each subject that depends on the subject's values alone."""
    values = np.sort(modality.values, axis=1) if modality.distance == "precomputed" else modality.values
    key = np.zeros(len(modality.present), dtype=np.intp)
    key[modality.present] = row_ranks(np.ascontiguousarray(values))
    return key


def _unweighted(modality: Measured, order: Ints) -> Metric:
    name, distance = modality.name, modality.distance
    if callable(distance):
        return _from_function(name, distance, _scaled(modality, order, all_are_labels=False).amounts)
    entry = DISTANCES[distance]
    if entry.metric is None:
        return Lookup(modality.values, order)
    found = _scaled(modality, order, entry.categories == "all")
    if entry.needs_amounts and (found.amounts < 0).any():
        raise InputError(
            f"The {distance} distance needs values of 0 or more, but '{name}' has negative ones "
            f"with scaling '{modality.scaling}'. Choose another scaling or distance.",
            kind="negative-values",
            about=About(modalities=(name,)),
            remedies=[Remedy.of("Choose another scaling or distance", "modalities")],
        )
    return entry.metric(found)


def _scaled(modality: Measured, order: Ints, all_are_labels: bool) -> Scaled:
    values, columns = modality.values[order], np.array(modality.columns)
    is_label = np.full(len(columns), all_are_labels)
    is_label[list(modality.categories)] = True
    if modality.has_blanks:
        seen = ~np.isnan(values).all(axis=0)
        values, columns, is_label = values[:, seen], columns[seen], is_label[seen]
    labels = values.compress(is_label, axis=1)
    if is_label.any():
        values = values.compress(~is_label, axis=1)
    names = columns[~is_label].tolist()
    amounts, magnitude = scale(values, modality.scaling, names)
    return Scaled(amounts, labels, magnitude, modality.has_blanks, names)


def _from_function(name: str, function: Callable[[Floats, Floats], float], values: Floats) -> Metric:
    _, first, index = np.unique(row_ranks(np.ascontiguousarray(values)), return_index=True, return_inverse=True)
    limits.require_at_most(
        len(first), limits.DENSE_SUBJECTS, f"different rows in '{name}' for a distance function",
        "Use a named distance.",
    )  # fmt: skip
    one_number = np.ndim(function(values[0], values[0])) == 0
    condensed = pdist(values[first], function) if one_number else np.array([np.nan])
    if not (np.isfinite(condensed) & (condensed >= -_ROUNDING)).all():
        raise InputError(
            f"The distance function of '{name}' must return single, finite numbers of 0 or more.",
            kind="bad-distance-function",
            about=About(modalities=(name,)),
        )
    return Lookup(squareform(np.maximum(condensed, 0)), index)
