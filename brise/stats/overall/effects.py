"""How much each variable differs, by the regression that gives its p-value. A positive effect is higher in X."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri, stdtrit

from brise.stats.design.design import Design
from brise.stats.effects.descriptive import needs_median, quartiles, summarise
from brise.stats.effects.intervals import effect_margin, newcombe_interval, spread_margin
from brise.stats.effects.shift import Shifts
from brise.stats.effects.variables import DEVIATIONS, DIFFERENCE, MEANS, SHARES, SHIFT
from brise.stats.effects.within_cells import Differences, WithinCells
from brise.stats.geometry.ranks import mid_ranks
from brise.stats.overall.comparison import Part
from brise.stats.overall.regression import Gap, Regression
from brise.types import Bools, Floats

Columns = dict[str, Floats]
_POINTS = ("points", "points_low", "points_high")
_UPPER = 0.975
_HAIR = 1e-12  # to either side of no gap, so that an even number of pairs gives the mean of its middle two


def effects_of(values: Floats, part: Part, corrected: tuple[Bools, Bools], clear: Bools) -> tuple[Columns, Columns]:
    """A row per variable for its centre, and one for its spread: the absolute deviations from its group's mean.

    `effect` is Hedges' g, and `z` that of the values themselves. A variable with two values also gets the gap in the
    share of its higher one, in percentage `points`. `corrected` says which centres and which spreads have their
    p-value from the corrected regression. `difference` is in the variable's own units, and `measure` says of what.
    Of the skewed variables, only the `clear` ones get it.
    """
    design, known, graded = part.model.design, part.scores.known, part.scores.graded
    regression, groups = part.model.regression_of(known), WithinCells(Design.unrestricted(design.in_x))
    if not graded.all():
        values = np.where(graded, values, values == np.fmax.reduce(values))

    def compared(values: Floats, is_corrected: Bools) -> tuple[Differences, Differences, Gap]:
        centred = groups.centre(values, known)
        crude, gap = groups.differences(centred, known), regression.gap(regression.residuals(centred))
        if is_corrected.any():
            gap = gap.where(is_corrected, part.model.corrected(centred, known))
        means = np.array([gap.estimate, np.zeros(len(graded))])
        return crude, replace(crude, means=means, between_units=(gap.variance, gap.freedom)), gap

    crude, of_centre, gap = compared(values, corrected[0])
    centre = _table(of_centre, gap, np.where(graded, effect_margin(of_centre), np.nan))
    if not graded.all():
        share = np.where(known, values, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
        points = (gap.estimate, *_share_interval(share, crude, gap, regression))
        centre |= {name: np.where(graded, np.nan, 100 * one) for name, one in zip(_POINTS, points, strict=True)}
        centre |= {
            name: np.where(graded, centre[name], 100 * one) for name, one in zip(DIFFERENCE, points, strict=True)
        }
    is_skewed = graded & (not part.scores.estimated) & _suits_ranks(recorded := np.where(known, values, np.nan))
    for name in DIFFERENCE:
        centre[name] = np.where(is_skewed, np.nan, centre[name])
    if (wanted := is_skewed & clear & ~np.isnan(gap.estimate)).any():
        for name, one in zip(DIFFERENCE, _shifts(recorded[:, wanted], part, corrected[0][wanted]), strict=True):
            centre[name][wanted] = one
    centre["measure"] = np.where(is_skewed, SHIFT, np.where(graded, MEANS, SHARES))
    deviations = groups.centre(values - np.outer(design.in_x, np.nan_to_num(crude.gap)), known)
    _, of_spread, gap = compared(np.abs(deviations), corrected[1])
    spread = _table(of_spread, gap, spread_margin(of_spread, of_centre))
    return centre, spread | {"measure": np.full(len(graded), DEVIATIONS)}


def _suits_ranks(values: Floats) -> Bools:
    """Skewed, and not mostly one value, in which case most pairs would not differ at all."""
    skewed = needs_median(values, summarise(values))
    lower, median, upper = quartiles(values, skewed)
    return skewed & (lower < upper) & (np.fmin.reduce(values) < median) & (median < np.fmax.reduce(values))


def _shifts(values: Floats, part: Part, is_corrected: Bools) -> tuple[Floats, Floats, Floats]:
    """The shift at which the regression finds no gap in the ranks, and the range in which it finds no clear one."""
    model, known = part.model, ~np.isnan(values)

    def ranks_less(shift: Floats | float) -> Floats:
        return np.nan_to_num(mid_ranks(values - np.outer(model.design.in_x, shift)) / known.sum(axis=0))

    regression = model.regression_of(known)
    weights = regression.contrast
    if is_corrected.any():
        weights = np.where(is_corrected, model.corrected_regression_of(ranks_less(0), known).contrast, weights)
    shifts, hair = Shifts(values, np.nan_to_num(weights), model.design.in_x), np.full(len(is_corrected), _HAIR)
    estimate = (shifts.at(hair) + shifts.at(-hair)) / 2
    aligned = ranks_less(np.nan_to_num(estimate))
    gap = regression.gap(regression.residuals(aligned))
    if is_corrected.any():
        gap = gap.where(is_corrected, model.corrected(aligned, known))
    margin = stdtrit(gap.freedom, _UPPER) * np.sqrt(gap.variance)
    low, high = shifts.at(margin), shifts.at(-margin)
    return estimate, low + 0 * high, high + 0 * low  # an interval with one end is none


def _table(found: Differences, gap: Gap, margin: Floats) -> Columns:
    effect, points = found.effect, dict.fromkeys(_POINTS, np.full(len(margin), np.nan))
    half = stdtrit(gap.freedom, _UPPER) * np.sqrt(gap.variance) + 0 * margin  # withheld where the effect's is
    own = dict(zip(DIFFERENCE, (gap.estimate, gap.estimate - half, gap.estimate + half), strict=True))
    return {"effect": effect, "low": effect - margin, "high": effect + margin, "z": gap.z} | points | own


def _share_interval(share: Floats, crude: Differences, gap: Gap, regression: Regression) -> tuple[Floats, Floats]:
    """Newcombe's, for as many subjects as would be as precise without the design."""
    with np.errstate(divide="ignore", invalid="ignore"):
        sizes = crude.sizes
        widening = gap.usual_variance / (crude.pooled * (1 / sizes).sum(axis=0))
        if regression.design.clusters:
            of_clusters = (
                gap.variance / crude.independent_variance * (stdtrit(gap.freedom, _UPPER) / ndtri(_UPPER)) ** 2
            )
            widening = np.fmax(of_clusters, 1)
        widening = np.where(widening > 0, widening, 1)
        shares = share + gap.estimate * np.array([sizes[1], -sizes[0]]) / sizes.sum(axis=0)
        return newcombe_interval(gap.estimate, shares, sizes / widening)
