"""How much each variable differs within cells. Small cells are the independent units. Positive is higher in X."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import ndtri, stdtrit

from brise.stats.design.design import Design
from brise.stats.effects.intervals import effect_margin, newcombe_interval, spread_margin
from brise.stats.effects.within_cells import Differences, WithinCells
from brise.stats.geometry.variables import Variables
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


@dataclass(frozen=True, eq=False)
class Effects:
    """Tables with a row per variable: of all for the centre, and of the graded ones for the spread."""

    centre: pd.DataFrame
    spread: pd.DataFrame


def effects_of(variables: Variables, design: Design) -> Effects:
    """Hedges' g of the values, and of their absolute deviations from the group's centre, with Welch's `t`.

    A variable with two values also gets the gap in the share of its higher one, in percentage `points`.
    """
    cells, known, graded = broad_cells(design), variables.known, variables.graded
    centred = cells.centre(variables.values, known)
    of_centre = differences(design, centred, known)
    centre = _table(variables, variables.names, "centre", of_centre.effect, of_centre.t)
    margin = np.where(graded, effect_margin(of_centre), np.nan)
    centre = centre.assign(low=of_centre.effect - margin, high=of_centre.effect + margin)
    if not graded.all():
        of_share = differences(design, (variables.values == variables.highest)[:, ~graded], known[:, ~graded])
        shares = np.column_stack([of_share.gap, *share_interval(of_share)])
        centre.loc[~graded, ["points", "points_low", "points_high"]] = 100 * shares

    # A shift must not pass for spread, so the groups' gap is taken out first.
    shift = np.outer(
        design.in_x - (design.in_x.mean() if design.fine else design.share_x), np.nan_to_num(of_centre.gap[graded])
    )
    deviations = centred[:, graded] - shift
    of_spread = differences(design, np.abs(deviations), known[:, graded])
    spread = _table(variables, variables.names[graded], "spread", of_spread.effect, of_spread.t)
    margin = spread_margin(of_spread, of_centre, graded)
    return Effects(centre, spread.assign(low=of_spread.effect - margin, high=of_spread.effect + margin))


def _table(variables: Variables, names: np.ndarray, kind: str, effect: Floats, t: Floats) -> pd.DataFrame:
    blanks = dict.fromkeys(["low", "high", "points", "points_low", "points_high"], np.nan)
    return pd.DataFrame(
        {"modality": variables.modality, "variable": names, "kind": kind, "effect": effect, "t": t} | blanks
    )


def share_interval(found: Differences) -> tuple[Floats, Floats]:
    """Of the gap in a 0/1 variable."""
    sizes = found.sizes
    if found.between_units:  # as for fewer subjects, where small cells make the gap less precise
        with np.errstate(divide="ignore", invalid="ignore"):
            widening = found.gap_variance / found.independent_variance
            widening *= (stdtrit(found.gap_freedom, 0.975) / ndtri(0.975)) ** 2
        sizes = sizes / np.where(np.isfinite(widening), np.maximum(widening, 1), 1)
    return newcombe_interval(found.gap, found.means, sizes)
