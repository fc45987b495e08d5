"""Where subjects lie on a plane, by the modalities' own distances and whatever their groups."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh

from brise.analysis.outcome import Contrast
from brise.analysis.plotted import Plotted, analysed_in
from brise.data.cohort.cohort import Cohort
from brise.data.columns.number_blocks import strips
from brise.stats.geometry.distances import PARTIAL_DISTANCES
from brise.stats.geometry.metric_choice import build_metric
from brise.stats.geometry.modality import Measured, measure
from brise.stats.geometry.plane import lay_flat
from brise.stats.geometry.sketch import sketch
from brise.types import Bools, Floats, Ints

MOST_DRAWN = 10_000  # more points hide each other, and slow the page
_LEAST_FILLED = 0.5  # of a modality's columns; a distance on fewer would throw the subject to the map's edge
_CLOSELY = 0.7  # a correlation at which a variable tells half of a direction's variance
_MOST_PER_PATTERN = 300  # more points hide one another, and the scaling's cost is cubic
_MOST_LINKS = 900  # more lines fill the picture


@dataclass(frozen=True, eq=False)
class SubjectMap:
    shown: Plotted
    drawn: Ints  # who among `shown`; the next three have a row for each of these
    points: Floats
    island: Ints  # see `Plane`
    present: Bools  # by modality: which placed the subject
    unplaced: int  # analysed subjects with no modality to place them by
    follows: list[str]  # for each axis, the column that goes most with it, or blank if none does closely


def place_subjects(contrast: Contrast) -> SubjectMap:
    shown = analysed_in(contrast)
    modalities = _modalities(contrast, shown.subjects)
    present = np.column_stack([one.present[shown.subjects] for one in modalities])
    drawn = np.flatnonzero(present.any(axis=1))
    unplaced = len(present) - len(drawn)
    if len(drawn) > MOST_DRAWN:
        drawn = np.sort(np.random.default_rng(0).choice(drawn, MOST_DRAWN, replace=False))
    present, subjects = present[drawn], shown.subjects[drawn]
    sketches = {
        index: _coordinates(contrast, index, modalities[index], subjects[present[:, index]])
        for index in np.flatnonzero(present.any(axis=0)).tolist()
    }
    varying = [index for index, coordinates in sketches.items() if coordinates.any()]
    present &= np.isin(np.arange(present.shape[1]), varying)
    plane = lay_flat([sketches[index] for index in varying], present[:, varying])
    placed = plane.island >= 0
    points, unplaced = plane.points[placed], unplaced + int((~placed).sum())
    is_one_plane = plane.island.max() == 0
    follows = _most_alike(contrast.cohort, subjects[placed], points.T) if is_one_plane else [""] * points.shape[1]
    return SubjectMap(shown, drawn[placed], points, plane.island[placed], present[placed], unplaced, follows)


def _modalities(contrast: Contrast, subjects: Ints) -> list[Measured]:
    """The test's own. Analysed subjects with no whole one join those that they mostly have, on the cells they have."""
    cohort, modalities = contrast.cohort, list(contrast.study.modalities)
    without_any = np.intersect1d(subjects, np.flatnonzero(~cohort.has_any))
    for index, block in enumerate(cohort.brise_blocks):
        if block.spec.distance not in PARTIAL_DISTANCES or not len(without_any):
            continue
        joining = without_any[(~np.isnan(block.values[without_any])).mean(axis=1) >= _LEAST_FILLED]
        if len(joining):
            wider = replace(block, used=block.used | np.isin(np.arange(len(block.used)), joining))
            modalities[index] = measure(block.spec.name, wider.for_engine(), len(block.used))
    return modalities


def _coordinates(contrast: Contrast, index: int, modality: Measured, subjects: Ints) -> Floats:
    """As in the test, the scaling is that of everyone who has the modality."""
    tested = contrast.study.space.metrics.get(index)
    design = contrast.study.design
    is_as_tested = np.array_equal(subjects, design.subjects[design.having(index)])
    if tested is not None and is_as_tested and modality is contrast.study.modalities[index]:
        return sketch(tested, len(subjects)).coordinates
    others = np.setdiff1d(np.flatnonzero(modality.present), subjects)
    order = modality.positions(np.concatenate([subjects, others]))
    metric = build_metric(modality, order, contrast.settings.balance and tested is None)
    if tested is not None:
        metric.factor = tested.factor  # balancing again could need every distance
    return sketch(metric, len(subjects)).coordinates


def _most_alike(cohort: Cohort, subjects: Ints, axes: Floats) -> list[str]:
    """For each axis, among the numbers, grades and two-valued columns that most subjects have."""
    names, alike = [""], [np.full((len(axes), 1), _CLOSELY)]  # no name, unless a column does better
    for block in cohort.brise_blocks:
        profiles = block.profiles
        for places, values in strips([one.column for one in profiles], block.rows[subjects]):
            is_scale = [one.type != "categorical" or one.column.extent.distinct == 2 for one in profiles[places]]
            alike.append(_likeness(values.T, axes) * is_scale)
        names += [one.column.name for one in profiles]
    return [names[place] for place in np.hstack(alike).argmax(axis=1)]


def _likeness(values: Floats, axes: Floats) -> Floats:
    """Axis by column: the size of their correlation, or 0 unless most subjects have the column."""
    known = ~np.isnan(values)
    counts = np.maximum(known.sum(axis=0), 1)
    values = np.where(known, values, 0)
    values -= values.sum(axis=0) / counts
    values *= known
    sums, squares = np.split(np.vstack([axes, axes**2]) @ known, 2)
    spreads = np.einsum("ij,ij->j", values, values) * (squares - sums**2 / counts)
    return np.abs(axes @ values) / np.sqrt(np.where(spreads > 0, spreads, np.inf)) * (2 * counts > len(values))


@dataclass(frozen=True, eq=False)
class PairMap:
    points: Floats
    in_x: Bools
    in_second: Bools  # of the pair's second pattern
    links: Ints  # pairs of points, strongest first
    subjects: int  # in the pair, shown or not
    explained: float


def pair_map(contrast: Contrast, pair: int) -> PairMap:
    """Classical scaling of the dissimilarity on the shared modalities. Large patterns are sampled."""
    study = contrast.study
    design, (a, b) = study.design, study.design.pairs[pair]
    block, rng = study.graph(contrast.settings.graph, contrast.result.k)[pair], np.random.default_rng(0)
    sizes = np.diff(design.pattern_bounds)
    local = {pattern: np.sort(rng.permutation(sizes[pattern])[:_MOST_PER_PATTERN]) for pattern in dict.fromkeys((a, b))}
    positions = np.concatenate([design.pattern_bounds[pattern] + chosen for pattern, chosen in local.items()])
    squared = np.zeros((len(positions),) * 2)
    for index in design.shared(a, b):
        rows = np.searchsorted(design.having(index), positions)
        squared += study.space.metrics[index].between(rows, rows)
    gram = -(squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()) / 2
    values, vectors = eigh(gram)
    values = np.maximum(values, 0)
    ranks = block.ranks[block.first.of_subject[local[a]]][:, block.second.of_subject[local[b]]].toarray()
    ranks = np.triu(ranks, 1) if a == b else ranks
    strongest = np.argsort(-ranks, axis=None, kind="stable")[: min(_MOST_LINKS, np.count_nonzero(ranks))]
    offset = 0 if a == b else len(local[a])
    return PairMap(
        points=(vectors * np.sqrt(values))[:, :-3:-1],
        in_x=design.in_x[positions],
        in_second=np.arange(len(positions)) >= len(local[a]),
        links=np.column_stack(np.unravel_index(strongest, ranks.shape)) + np.array([0, offset]),
        subjects=int(sizes[list(local)].sum()),
        explained=float(values[-2:].sum() / (values.sum() or 1)),
    )
