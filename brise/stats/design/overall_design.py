"""Whom the overall test compares, and who may swap labels with whom. Missingness patterns restrict nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.stats.design.arrangement import Roles, crossed, is_of_clusters
from brise.stats.design.covariates import is_number, level_codes
from brise.stats.design.design import Design
from brise.stats.design.patterns import in_mixed_cell
from brise.stats.design.placement import cluster_design
from brise.stats.geometry.layout import bounds_of
from brise.types import Bools, Ints

_MOST_LEVELS_AS_TERMS = 30  # a category with more splits the cells, which takes out the same and costs no column


def comparable_subjects(has: Bools, group: Bools | Ints, cell: Ints) -> Bools:
    """Who has a modality that someone of another group in their cell has too. `has` is subject by modality."""
    found = np.zeros(len(group), dtype=bool)
    for own in has.T[has.any(axis=0)]:
        found[own] |= np.any([in_mixed_cell(cell[own], group[own] == one, 1) for one in np.unique(group)], axis=0)
    return found


def overall_design(has: Bools, group: Ints, roles: Roles, ranks: Sequence[Ints]) -> tuple[Design, pd.DataFrame]:
    """The design, and at each of its positions what its cells leave to be adjusted for. `ranks` sort the subjects."""
    in_x = group == 0
    covariates = pd.DataFrame(index=range(len(in_x))) if roles.covariates is None else roles.covariates
    fixed = [] if roles.matched is None else [roles.matched]
    if roles.clusters is None or is_of_clusters(roles.strata, roles.clusters):
        fixed.append(roles.strata)
    else:
        covariates = pd.concat([covariates, pd.Series(roles.strata, name="strata", dtype="string")], axis=1)
    cell = crossed(np.zeros(len(in_x), dtype=np.intp), *fixed)
    comparable = comparable_subjects(has, group, cell)
    if roles.clusters is None and roles.matched is None:
        levels = {name: level_codes(column) for name, column in covariates.items() if not is_number(column)}
        finest = max(levels, key=lambda name: levels[name].max(), default=None)
        if finest is not None and levels[finest].max() > _MOST_LEVELS_AS_TERMS:
            cell = crossed(cell, levels[finest])
            covariates = covariates.drop(columns=finest)
    if not comparable.any():
        text = "No two subjects of different groups can be compared. Adjust for less, or check the matched sets."
        raise InputError(text, kind="nobody-comparable")
    order = np.lexsort([*ranks, cell])
    subjects = order[comparable[order]]
    design = replace(
        Design.of_cells(subjects, bounds_of(cell[subjects]), in_x[subjects]), fine=roles.matched is not None
    )
    if roles.clusters is not None:
        design = replace(design, clusters=cluster_design(roles.clusters[subjects], cell[subjects], design.in_x))
    return design, covariates.iloc[subjects]
