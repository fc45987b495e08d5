"""What the modalities' distances add to their variables, as further scores of each subject."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial.distance import cdist

from brise.stats.geometry.ranks import mid_ranks
from brise.stats.geometry.sketch import LANDMARKS, landmarks_among, principal_coordinates
from brise.stats.geometry.variables import Variables
from brise.stats.overall.scores import normal_scores
from brise.stats.subjects import Subjects
from brise.types import Bools, Floats, Ints

DISTANCE_VIEWS = CENTRE, SPREAD, SHAPE, LOCAL, HUBS, RELATION = (
    "centre",
    "spread",
    "shape",
    "local",
    "hubs",
    "relation",
)
SIGNED = (SPREAD, HUBS)  # these have one score in a modality, and add up where the modalities agree in its direction
_COORDINATES, _OF_A_MATRIX = 12, 48  # a matrix has no columns, so its coordinates are its variables too
_RELATION_COORDINATES, _MOST_RELATED = 3, 8  # of each modality; and modalities, the commonest first
# Shape and the local view have a score for each subject, while that gives a modality no more values than this.
_VALUES_OF_A_VIEW, _FEWEST_SCORES = 50_000, 20
_NEIGHBOURS = 16
_FEWEST_SUBJECTS = 4
_DECIMALS = 9  # of relative distances; what differs beyond is rounding
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Shape:
    """How one modality's subjects lie. The tables have a row for each position that `has` it."""

    modality: str
    has: Bools
    landmarks: Ints  # among those
    distances: Floats  # by landmark

    @property
    def is_sketched(self) -> bool:
        return len(self.landmarks) < len(self.distances)

    @property
    def kinds_of_neighbours(self) -> tuple[str, ...]:
        """A few landmarks cannot show fine structure, so a large modality has no local view."""
        return (LOCAL, HUBS) if _scores_for(len(self.distances)) > _FEWEST_SCORES else (HUBS,)

    @cached_property
    def coordinates(self) -> Floats:
        """Centred, the widest first."""
        return principal_coordinates(self.distances, self.landmarks, _OF_A_MATRIX)

    def as_variables(self) -> Variables:
        names = np.full(self.coordinates.shape[1], self.modality, dtype=object)
        return Variables(self.modality, names, names, _at_positions(_rounded(self.coordinates), self.has, np.nan))

    def scores(self, kind: str) -> Floats:
        """Position by score. A score counts in proportion to its variance."""
        values = {
            CENTRE: lambda: self.coordinates[:, :_COORDINATES],
            SPREAD: lambda: normal_scores(_rounded(self.distances.mean(axis=1))[:, None]),
            SHAPE: self._squared_cosines,
            LOCAL: lambda: self._nearness,
            HUBS: lambda: normal_scores(_rounded(self._nearness.sum(axis=1))[:, None]),
        }[kind]()
        return _at_positions(values / (np.abs(values).max() or 1), self.has)

    def _squared_cosines(self) -> Floats:
        """Scores whose products are the squared cosine between two subjects, as seen from everyone's centre."""
        outlying = self.distances.mean(axis=1)
        from_centre = outlying - outlying[self.landmarks].mean() / 2
        from_centre = np.where(from_centre > _NEGLIGIBLE * outlying.mean(), from_centre, np.inf)
        lengths = np.sqrt(from_centre)
        products = outlying[:, None] + outlying[self.landmarks] - outlying[self.landmarks].mean() - self.distances
        cosines = np.clip(products / 2 / lengths[:, None] / lengths[self.landmarks], -1, 1)
        found = principal_coordinates(1 - cosines**2, self.landmarks, _scores_for(len(lengths)))
        return found if found.size and np.abs(found).max() > np.sqrt(_NEGLIGIBLE) else np.zeros((len(lengths), 1))

    @cached_property
    def _nearness(self) -> Floats:
        """To each of some landmarks, falling with the rank of the distance."""
        size = len(self.distances)
        some = landmarks_among(len(self.landmarks), _scores_for(size))
        reach = min(_NEIGHBOURS * size / len(some), size / 4)
        ranks = mid_ranks(_rounded(self.distances[:, some]))
        return np.maximum(1 - (ranks - 1) / reach, 0)

    def on_one_centre(self, in_x: Bools) -> "Shape":
        """The same subjects once the groups' gap in the main coordinates is taken out."""
        labels, points = in_x[self.has] - in_x[self.has].mean(), self.coordinates[:, :_COORDINATES]
        moved = points - np.outer(labels, labels @ points / (labels @ labels))
        before, after = (cdist(one, one[self.landmarks], "sqeuclidean") for one in (points, moved))
        return replace(self, distances=self.distances + after - before)


def _scores_for(subjects: int) -> int:
    return max(_VALUES_OF_A_VIEW // subjects, _FEWEST_SCORES)


def shapes_of(study: Subjects) -> list[Shape]:
    """Half-filled rows are left to the variables: a distance on fewer cells is noisier, which would pass for spread."""
    design, shapes = study.overall_design, []
    for modality in study.by_key(study.all_modalities):
        whole = modality.present.copy()
        if modality.has_blanks:
            blank = np.isnan(modality.values)
            whole[modality.present] = ~blank[:, ~blank.all(axis=0)].any(axis=1)
        has = whole[design.subjects]
        is_shared = len(np.unique(study.group[design.subjects[has]])) > 1
        if has.sum() < _FEWEST_SUBJECTS or not is_shared or modality.name in study.estimated:
            continue
        subjects = design.subjects[has]
        landmarks = landmarks_among(len(subjects), max(_scores_for(len(subjects)), LANDMARKS))
        shape = Shape(modality.name, has, landmarks, study.distances(modality, subjects, landmarks))
        if shape.coordinates.size:
            shapes.append(shape)
    return shapes


def relations(shapes: list[Shape]) -> Iterator[tuple[Bools, Floats]]:
    """For each two modalities, who has both, and the products of their leading coordinates."""
    commonest = sorted(shapes, key=lambda shape: -shape.has.sum())[:_MOST_RELATED]
    leading = [_at_positions(shape.coordinates[:, :_RELATION_COORDINATES], shape.has) for shape in commonest]
    for (one, first), (other, second) in itertools.combinations(zip(commonest, leading, strict=True), 2):
        if (both := one.has & other.has).sum() >= _FEWEST_SUBJECTS:
            first, second = ((side - side[both].mean(axis=0)) / np.abs(side).max() for side in (first, second))
            products = (first[:, :, None] * second[:, None, :]).reshape(len(both), -1) * both[:, None]
            yield both, products / (np.abs(products).max() or 1)


def _rounded(values: Floats) -> Floats:
    return np.round(values / (np.abs(values).max() or 1), _DECIMALS)


def _at_positions(values: Floats, has: Bools, blank: float = 0) -> Floats:
    whole = np.full((len(has), values.shape[1]), blank, dtype=float)
    whole[has] = values
    return whole
