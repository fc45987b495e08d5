"""Differences where subjects come in small cells, which are then the independent units."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from brise.stats.design.design import Design
from brise.stats.effects.within_cells import Differences, WithinCells
from brise.types import Bools, Floats


def broad_cells(design: Design) -> WithinCells:
    """The cells within which a spread is measured. Those of two or three subjects have none of their own."""
    return WithinCells(Design.unrestricted(design.in_x) if design.fine else design)


def differences(design: Design, values: Floats, known: Bools) -> Differences:
    """With g the centred labels and e the residuals, var(gap) adds up each unit's (g'e / g'g)^2 / (1 - leverage)."""
    cells = WithinCells(design)
    found = cells.differences(values, known)
    if not design.fine:
        return found
    found = replace(broad_cells(design).differences(values, known), means=found.means, sizes=found.sizes)
    unit = design.cell_of
    by_unit = sparse.csr_array((np.ones(len(unit)), (unit, np.arange(len(unit)))))
    labels = cells.centre(np.broadcast_to(design.in_x[:, None], known.shape).astype(float), known)
    pulls = by_unit @ (labels * (cells.centre(values, known) - np.nan_to_num(found.gap) * labels))
    weights = by_unit @ labels**2
    whole = weights.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        left = 1 - np.minimum(weights / whole, 1 / 2)
        freedom = whole**2 / (weights**2).sum(axis=0) - 1
        variance = np.where(freedom > 0, (pulls**2 / left).sum(axis=0) / whole**2, np.nan)
    return replace(found, between_units=(variance, freedom))
