"""How much each variable differs between the groups, within cells. A positive effect is higher, or wider, in X."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from brise.stats.design.design import Design
from brise.stats.effects.dependent import broad_cells, differences
from brise.stats.effects.intervals import effect_margin, share_interval, spread_margin
from brise.stats.geometry.variables import Variables
from brise.types import Floats

COLUMNS = [
    "modality",
    "variable",
    "kind",
    "effect",
    "low",
    "high",
    "z",
    "pvalue_adjusted",
    "points",
    "points_low",
    "points_high",
]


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


def weaker(z: Floats, welch: Floats) -> Floats:
    """Welch's t allows for unequal spread. Taking the weaker of the two can only raise a p-value."""
    welch = np.where(np.isnan(welch), z, welch)
    return np.clip(z, np.minimum(welch, 0), np.maximum(welch, 0))


def strongest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("z", key=lambda z: -z.abs(), kind="stable", ignore_index=True)
