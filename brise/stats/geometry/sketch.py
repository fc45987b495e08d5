"""A modality's subjects as a few coordinates, from their dissimilarities to some landmarks among them.

This is landmark scaling (de Silva and Tenenbaum, 2004). Products of the coordinates stand in for the similarity
matrix, at a cost that is linear in the subjects.
"""

from dataclasses import dataclass

import numpy as np

from brise.stats.geometry.metrics import Metric
from brise.types import Floats, Ints

LANDMARKS = 128
COORDINATES = 12
_NEGLIGIBLE = 1e-9  # share of the landmarks' variance


@dataclass(frozen=True, eq=False)
class Sketch:
    coordinates: Floats  # subject by direction, centred, the widest first
    outlying: Floats  # each subject's mean dissimilarity to the landmarks


def sketch(metric: Metric, size: int) -> Sketch:
    """Of the metric's first `size` rows."""
    landmarks = landmarks_among(size)
    distances = metric.between(slice(0, size), landmarks, precise=not metric.is_slow_if_precise)
    return Sketch(principal_coordinates(distances, landmarks, COORDINATES), distances.mean(axis=1))


def landmarks_among(size: int, most: int = LANDMARKS) -> Ints:
    """Subjects are sorted by content, so these ignore the input's order."""
    return np.unique(np.linspace(0, size - 1, most).astype(np.intp))


def principal_coordinates(distances: Floats, landmarks: Ints, most: int) -> Floats:
    """Subject by direction, centred, the widest first. `distances` is subject by landmark."""
    among = distances[landmarks]
    gram = -(among - among.mean(axis=0) - among.mean(axis=1)[:, None] + among.mean()) / 2
    values, vectors = np.linalg.eigh(gram)
    widest = np.flatnonzero(values > _NEGLIGIBLE * np.abs(values).sum())[::-1][:most]
    coordinates = distances @ (vectors[:, widest] / (-2 * np.sqrt(values[widest])))
    return coordinates - coordinates.mean(axis=0)
