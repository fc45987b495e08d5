"""Who is held out together, and which held-out subjects of X and Y are compared.

A pair always shares its cell and its fold. Without a true difference, its two subjects are then interchangeable
whatever the rule has learned, so either ranks higher with chance one half.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from brise.stats.design.arrangement import crossed
from brise.stats.design.design import Design
from brise.stats.design.patterns import in_mixed_cell
from brise.stats.overall.comparison import Comparison
from brise.stats.overall.model import Model
from brise.stats.overall.regression import NOTHING_LEFT, Regression
from brise.types import Bools, Floats, Ints

FOLDS = 10
_BAND = 0.5  # SDs of the labels
_KEEPING_A_PARTNER = 0.97
_MOST_PARTNERS = 8  # of the smaller group, for each of the larger; all pairs would add under 3% of precision


@dataclass(frozen=True, eq=False)
class Split:
    fold: Ints  # at each position
    x: Ints  # by pair: the position of its subject of X
    y: Ints
    weight: Floats  # by pair; those of a cell add up to about mn / (m + n)


def comparison_cells(comparison: Comparison) -> Ints:
    """At each position: the design's cell, split so that a pair has much to be ranked on.

    Between subjects whom the covariates tell apart, a residual has lost part of the true difference, so cells are cut
    into bands of what those say of the group. They are then split by the blocks that are missing by chance, while
    nearly everyone keeps a partner. To split by another block would hide what decides who has it, or fake a gap.
    """
    design = comparison.design
    cell, in_x = design.cell_of, design.in_x
    if design.fine:
        return cell
    if not design.clusters:
        expected = in_x - comparison.of_covariates.labels[:, 0] - design.share_x
        band = np.rint(np.round(expected / in_x.std(), 6) / _BAND).astype(np.intp)
        cell = crossed(cell, band - band.min())
    enough = _KEEPING_A_PARTNER * in_mixed_cell(cell, in_x, 2).sum()
    for has in comparison.by_chance.T:
        if in_mixed_cell(finer := crossed(cell, has.astype(np.intp)), in_x, 2).sum() >= enough:
            cell = finer
    return cell


def split(design: Design, cell: Ints, rng: np.random.Generator) -> Split:
    """Clusters and matched sets are held out whole, since their members resemble each other."""
    if design.clusters:
        units = design.clusters.design
        fold = _folds(units.cell_of, units.in_x, False, rng)[design.clusters.of_subject]
    else:
        fold = _folds(cell, design.in_x, design.fine, rng)
    together = crossed(cell, fold)
    pieces = -(-_group_sizes(together, design.in_x).min(axis=0) // _MOST_PARTNERS)
    piece = crossed(together, _ranks(together, design.in_x, rng) % np.maximum(pieces, 1)[together])
    x, y = _all_pairs(piece, design.in_x)
    return Split(fold, x, y, 1 / np.bincount(piece)[piece[x]])


def training_labels(model: Model, splits: Sequence[Split]) -> Floats:
    """Position by split and fold: 0 if held out, and else what the model leaves of the training labels, at SD 1."""
    trains = np.hstack([one.fold[:, None] != np.arange(FOLDS) for one in splits]) & model.has[:, None]
    regression = Regression(replace(model.design, clusters=None), model.terms, trains)
    labels = regression.labels[:, regression.mask_of]
    sd = np.sqrt((labels**2).sum(axis=0) / np.maximum(trains.sum(axis=0), 1))
    return (labels / np.where(sd**2 > NOTHING_LEFT, sd, np.inf)).astype(np.float32)


def _folds(cell: Ints, in_x: Bools, whole_cells: bool, rng: np.random.Generator) -> Ints:
    """Each cell is dealt into pieces that have both groups, and the pieces to the folds in turn."""
    pieces = np.clip(_group_sizes(cell, in_x).min(axis=0), 1, 1 if whole_cells else FOLDS)
    order = rng.permutation(len(pieces))
    first = np.empty_like(pieces)
    first[order] = np.cumsum(pieces[order]) - pieces[order]
    return (first[cell] + _ranks(cell, in_x, rng) % pieces[cell]) % FOLDS


def _group_sizes(cell: Ints, in_x: Bools) -> Ints:
    """(x, y) by cell."""
    return np.array([np.bincount(cell[side], minlength=cell.max() + 1) for side in (in_x, ~in_x)])


def _ranks(cell: Ints, in_x: Bools, rng: np.random.Generator) -> Ints:
    """Random places from 0 within each cell and group. They are the same whichever group is called X."""
    side = in_x if (2 * in_x.sum(), not in_x[0]) < (len(in_x), True) else ~in_x
    keys = np.empty(len(cell))
    keys[np.argsort(side, kind="stable")] = rng.random(len(cell))
    kind = 2 * cell + side
    order = np.lexsort([keys, kind])
    ranks = np.empty(len(cell), dtype=np.intp)
    ranks[order] = np.arange(len(cell)) - np.searchsorted(kind[order], kind[order])
    return ranks


def _all_pairs(piece: Ints, in_x: Bools) -> tuple[Ints, Ints]:
    """Every subject of X with every subject of Y in the same piece."""
    x, y = np.flatnonzero(in_x), np.flatnonzero(~in_x)
    y = y[np.argsort(piece[y], kind="stable")]
    first, last = np.searchsorted(piece[y], piece[x], "left"), np.searchsorted(piece[y], piece[x], "right")
    partners = last - first
    return np.repeat(x, partners), y[np.arange(partners.sum()) + np.repeat(last - np.cumsum(partners), partners)]
