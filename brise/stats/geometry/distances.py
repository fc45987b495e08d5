"""The named distances. Each is one entry, from which the checks, the dashboard and the reports take what they need."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from brise import limits
from brise.errors import InputError
from brise.messages import Remedy
from brise.stats.geometry.metrics import (
    EPS,
    INPUT_ROUNDINGS,
    Additive,
    Lookup,
    Metric,
    Overlap,
    SharedCells,
    SquaredEuclidean,
)
from brise.stats.geometry.networks import diffusion_distances, edges_among
from brise.types import Floats


class Scaled(NamedTuple):
    """A modality's columns after scaling. The tables have a row per subject, and may be written to."""

    amounts: Floats
    labels: Floats  # the categories, as level numbers
    magnitude: Floats  # by column of `amounts`: what its rounding is relative to
    has_blanks: bool
    names: Sequence[str]  # of the amounts


@dataclass(frozen=True)
class Distance:
    label: str
    advice: str
    metric: Callable[[Scaled], Metric] | None  # None where the user brings the distances
    scaling: str | None = "standard"  # that a table gets unless another is chosen; None if it takes none
    categories: Literal["none", "some", "all"] = "none"  # the columns that it compares as equal or not
    partial: bool = False  # it can compare half-filled rows on their shared cells
    needs_amounts: bool = False  # of 0 or more


def _summed(found: Scaled, squared: bool = False, mean: bool = False) -> Metric:
    """The sum over the columns of each one's difference, or their mean."""
    amounts, labels, magnitude, has_blanks, _ = found
    width = amounts.shape[1] + labels.shape[1]
    divisor = width if mean else 1
    if has_blanks:
        is_label = np.arange(width) >= amounts.shape[1]
        return SharedCells(np.hstack([amounts, labels]), is_label, squared, np.append(magnitude, 0), width / divisor)
    return SquaredEuclidean(amounts, magnitude) if squared else Additive(amounts, labels, magnitude, divisor)


def _gower(found: Scaled) -> Metric:
    span = np.nanmax(found.amounts, axis=0) - np.nanmin(found.amounts, axis=0)
    span = np.where(span > 0, span, np.inf)
    np.divide(found.amounts, span, out=found.amounts)
    return _summed(found._replace(magnitude=found.magnitude / span), mean=True)


def _angular(found: Scaled, centred: bool) -> Metric:
    """1 - cosine is the squared distance between vectors of length sqrt(1/2).

    Rows with no direction share one of their own: 0 from each other and 1 from all others.
    """
    values, magnitude = found.amounts, found.magnitude
    size = np.linalg.norm(values, axis=1) + np.linalg.norm(magnitude)
    if centred:
        values = values - values.mean(axis=1, keepdims=True)
    length = np.linalg.norm(values, axis=1)
    flat = length <= INPUT_ROUNDINGS * EPS * size
    length[flat] = np.inf
    directions = np.column_stack([values / length[:, None], flat]) * np.sqrt(0.5)
    return SquaredEuclidean(directions, np.zeros(directions.shape[1]), size / length)


def _aitchison(found: Scaled) -> Metric:
    """Between centred log ratios. Beside zeros, half of the smallest share is added to all."""
    shares, totals = found.amounts, found.amounts.sum(axis=1, keepdims=True)
    shares /= np.where(totals > 0, totals, 1)
    if not shares.all():
        shares += np.min(shares, where=shares > 0, initial=1) / 2
    logs = np.log(shares, out=shares)
    logs -= logs.mean(axis=1, keepdims=True)
    return SquaredEuclidean(logs, np.ones(logs.shape[1]))


def _diffusion(found: Scaled) -> Metric:
    wiring = edges_among(found.names)
    if wiring is None or len(wiring.places) < len(found.names):
        raise InputError(
            "The diffusion distance needs a column for each edge, named after its two nodes, such as 'left-right'. "
            "Rename the columns, or choose another distance.",
            kind="not-a-network",
            remedies=[Remedy.of("Choose another distance", "modalities")],
        )
    advice = "Choose the Euclidean distance."
    limits.require_at_most(len(found.amounts), limits.DENSE_SUBJECTS, "subjects for the diffusion distance", advice)
    limits.require_at_most(len(found.amounts) * len(wiring.nodes) ** 2, limits.CELLS, "cells in the networks", advice)
    distinct, index = np.unique(found.amounts, axis=0, return_inverse=True)  # so that equal networks tie
    return Lookup(diffusion_distances(distinct, wiring), index.ravel())


DISTANCES = {
    "euclidean": Distance(
        "Euclidean (squared)",
        "The usual choice for numbers. Large gaps count most, so scale skewed values by rank or log.",
        partial(_summed, squared=True),
        partial=True,
    ),
    "manhattan": Distance(
        "Manhattan", "For numbers with outliers: every gap counts in proportion.", _summed, partial=True
    ),
    "gower": Distance(
        "Gower",
        "For a mix of numbers and categories: each column counts from 0 to 1.",
        _gower,
        scaling="rank",  # it divides by the range, which one outlier can stretch
        categories="some",
        partial=True,
    ),
    "hamming": Distance(
        "Hamming",
        "For categories: the share of columns in which two subjects differ.",
        partial(_summed, mean=True),
        scaling="none",
        categories="all",
        partial=True,
    ),
    "cosine": Distance(
        "cosine",
        "For profiles whose direction matters and whose size does not, such as embeddings.",
        partial(_angular, centred=False),
    ),
    "correlation": Distance(
        "correlation",
        "For profiles of many like columns, such as gene expression, when only their shape matters.",
        partial(_angular, centred=True),
    ),
    "jaccard": Distance(
        "Jaccard",
        "For present or absent, such as mutations, when sharing an absence means little. Above 0 is present.",
        lambda found: Overlap((found.amounts > 0).astype(float), jaccard=True),
        scaling=None,
        needs_amounts=True,
    ),
    "braycurtis": Distance(
        "Bray-Curtis",
        "For counts or abundances, such as a microbiome. Values must be 0 or more.",
        lambda found: Overlap(found.amounts, jaccard=False),
        scaling="none",
        needs_amounts=True,
    ),
    "aitchison": Distance(
        "Aitchison (squared)",
        "For counts or shares of a whole. It compares ratios, so rare parts count as much as common ones.",
        _aitchison,
        scaling=None,
        needs_amounts=True,
    ),
    "diffusion": Distance(
        "diffusion", "For networks: how differently something spreads along their edges.", _diffusion, scaling=None
    ),
    "precomputed": Distance("precomputed", "The distances come from your matrix.", None, scaling=None),
}
TAKE_CATEGORIES = tuple(name for name, one in DISTANCES.items() if one.categories != "none")
PARTIAL_DISTANCES = tuple(name for name, one in DISTANCES.items() if one.partial)


def distance_label(name: str | None) -> str:
    """A name that is only another spelling stays as the user wrote it."""
    return DISTANCES[name].label if name in DISTANCES else str(name)
