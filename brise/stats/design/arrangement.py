"""From how a study was designed to each subject's cell. docs/designs.md says what is exact."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.stats.design.close_cells import ALONE, close_cells
from brise.stats.design.covariates import (
    basis_of,
    indicators,
    is_number,
    level_codes,
    propensity_score,
    standardised,
)
from brise.stats.design.patterns import NO_COUNTERPART, NO_PARTNER, find_cells, in_mixed_cell
from brise.stats.geometry.layout import bounds_of
from brise.types import Bools, Floats, Ints

_AFFORDABLE = 0.95  # share of the comparable subjects, or clusters, that a further exact split must keep
_ENOUGH_KEPT = 0.9  # of those subjects, once the numbers are adjusted for too
_MOST_CELL_TERMS = 100  # cells with odds of their own in the propensity score; past that, patterns alone have
_MANY_CLUSTERS = 40  # enough to split further, and still have ample labellings
_SMALLEST_BAND, _MOST_BANDS = 30, 10  # of the score, for subjects in clusters


@dataclass(frozen=True, eq=False)
class Roles:
    """What is known of each subject besides its group and its measurements. Labels are codes from 0."""

    strata: Ints
    covariates: pd.DataFrame | None = None
    matched: Ints | None = None
    clusters: Ints | None = None


@dataclass(frozen=True, eq=False)
class Arrangement:
    """Arrays are by subject. Cells are numbered pattern by pattern."""

    present: Bools  # subject by modality, less what matched partners do not share
    pattern: Ints
    cell: Ints
    unplaced: dict[str, Bools]  # by reason: who has no place in this design
    fine: bool = False  # see `Design`
    swaps_within: Ints | None = None  # with clusters: the set of clusters among which the subject's may swap


def arrange(present: Bools, in_x: Bools, roles: Roles, keys: Sequence[str]) -> Arrangement:
    if roles.clusters is not None:
        return _of_clusters(present, in_x, roles, roles.clusters, keys)
    unplaced: dict[str, Bools] = {}
    if roles.matched is not None:
        present = _shared_in_sets(present, in_x, roles.matched, keys)
    pattern, cell = find_cells(present, roles.strata, keys)
    broad = cell
    if roles.matched is not None:
        cell = crossed(cell, roles.matched)
        unplaced[NO_PARTNER] = ~in_mixed_cell(cell, in_x, 1)
    if roles.covariates is None:
        return Arrangement(present, pattern, cell, unplaced, fine=roles.matched is not None)

    def split(exact: list[Ints], rest: pd.DataFrame) -> tuple[Ints, Bools]:
        within = crossed(cell, *exact)
        if rest.shape[1] == 1:  # those who lack the only covariate are compared with one another
            within = crossed(within, rest.iloc[:, 0].isna().to_numpy().astype(np.intp))
        close = close_cells(_score(rest, crossed(broad, *exact), pattern, in_x), within, in_x)
        return crossed(within, close + 1), close == ALONE

    exact, rest = _affordable_categories(roles.covariates, cell, in_x)
    options = [split(exact, rest)]
    if exact and (~options[0][1]).sum() < _ENOUGH_KEPT * in_mixed_cell(cell, in_x, 1).sum():
        options.append(split([], roles.covariates))  # exact categories left too few close counterparts
    cell, unplaced[NO_COUNTERPART] = min(options, key=lambda option: option[1].sum())
    return Arrangement(present, pattern, cell, unplaced, fine=True)


def crossed(first: Ints, *others: Ints) -> Ints:
    """A code for each combination, in the order of the first."""
    for other in others:
        first = np.unique(first * (other.max() + 1) + other, return_inverse=True)[1]
    return first


def _can_afford(cell: Ints, split: Ints, in_x: Bools) -> bool:
    return bool(in_mixed_cell(crossed(cell, split), in_x, 1).sum() >= _AFFORDABLE * in_mixed_cell(cell, in_x, 1).sum())


def _affordable_categories(covariates: pd.DataFrame, cell: Ints, in_x: Bools) -> tuple[list[Ints], pd.DataFrame]:
    """The categories that can be held exactly, those with most levels first, and the covariates left for the score."""
    categories = {name: level_codes(column) for name, column in covariates.items() if not is_number(column)}
    exact: dict[object, Ints] = {}
    for name in sorted(categories, key=lambda name: -categories[name].max()):
        if _can_afford(cell, crossed(categories[name], *exact.values()), in_x):
            exact[name] = categories[name]
    return list(exact.values()), covariates.drop(columns=list(exact))


def _score(covariates: pd.DataFrame, cell: Ints, pattern: Ints, in_x: Bools) -> Floats:
    """One number is its own score."""
    if covariates.shape[1] == 0:
        return np.zeros(len(in_x))
    if covariates.shape[1] == 1 and is_number(covariates.iloc[:, 0]):
        return standardised(covariates.to_numpy(dtype=float, na_value=np.nan))[:, 0]
    own_odds = cell if cell.max() < _MOST_CELL_TERMS else np.minimum(pattern, _MOST_CELL_TERMS)
    return propensity_score(basis_of(covariates), indicators(own_odds), in_x)


def _shared_in_sets(present: Bools, in_x: Bools, matched: Ints, keys: Sequence[str]) -> Bools:
    """Each set is compared on the modalities that give most blocks, among members of both groups who have them."""
    by_key = np.argsort(keys)
    shared = present[:, by_key]
    order = np.argsort(matched, kind="stable")
    for start, stop in itertools.pairwise(bounds_of(matched[order]).tolist()):
        members = order[start:stop]
        has, side = shared[members], in_x[members]
        if (has == has[0]).all() or side.all() or not side.any():
            continue
        options = np.unique((has[side][:, None] & has[~side]).reshape(-1, has.shape[1]), axis=0)
        covered = np.count_nonzero(has[:, None] < options, axis=2) == 0  # member by option
        best = (covered.sum(axis=0) * options.sum(axis=1)).argmax()
        if options[best].any():
            shared[members[covered[:, best]]] = options[best]
    return shared[:, np.argsort(by_key)]


def is_of_clusters(codes: np.ndarray, clusters: Ints) -> bool:
    """Whether all members of each cluster have the same code."""
    return bool((codes[np.unique(clusters, return_index=True)[1]][clusters] == codes).all())


def _of_clusters(present: Bools, in_x: Bools, roles: Roles, clusters: Ints, keys: Sequence[str]) -> Arrangement:
    """Cells only centre the statistics here. What restricts the swaps is what a whole cluster has in common."""
    first = np.unique(clusters, return_index=True)[1]
    if not is_of_clusters(in_x, clusters):
        raise InputError(
            "A cluster holds subjects of both groups, so it cannot change group as a whole. If the groups were "
            "compared within each, as in the sites of a trial, adjust for it or make it the matched set.",
            kind="mixed-cluster",
        )
    if roles.matched is not None and not is_of_clusters(roles.matched, clusters):
        raise InputError(
            "A cluster is spread over several matched sets. With clusters, a set must hold whole clusters.",
            kind="cluster-in-several-sets",
        )
    pattern, cell = find_cells(present, roles.strata, keys)
    side, many = in_x[first], len(first) >= _MANY_CLUSTERS
    fixed = [
        codes[first] for codes in (roles.strata, roles.matched) if codes is not None and is_of_clusters(codes, clusters)
    ]
    swaps = crossed(np.zeros(len(first), dtype=np.intp), *fixed)
    if many and is_of_clusters(pattern, clusters) and _can_afford(swaps, pattern[first], side):
        swaps = crossed(swaps, pattern[first])
    found = Arrangement(present, pattern, cell, {})
    if roles.covariates is not None:
        exact, rest = _affordable_categories(roles.covariates, cell, in_x)
        swaps = crossed(swaps, *(codes[first] for codes in exact if is_of_clusters(codes, clusters)))
        cell = crossed(cell, *exact)
        score = _score(rest, cell, pattern, in_x)
        if many:
            close = close_cells(np.round(np.bincount(clusters, score) / np.bincount(clusters), 7), swaps, side)
            swaps = np.where(close == ALONE, close.max() + 1 + side, close)  # a set of one group, which swaps nothing
        found = replace(found, cell=crossed(cell, _bands(score, cell)))
    unplaced = ~in_mixed_cell(swaps, side, 1)[clusters]
    reason = NO_COUNTERPART if roles.matched is None else NO_PARTNER
    return replace(found, swaps_within=swaps[clusters], unplaced={reason: unplaced} if unplaced.any() else {})


def _bands(score: Floats, cell: Ints) -> Ints:
    shares = pd.Series(score).groupby(cell).rank(pct=True).to_numpy()
    count = np.clip(np.bincount(cell) // _SMALLEST_BAND, 1, _MOST_BANDS)[cell]
    return np.ceil(shares * count).astype(np.intp)
