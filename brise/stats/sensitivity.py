"""The test under the other assumption: that recorded values, and the group, decide who gets a measurement.

The variables that nearly everyone has are compared across all patterns. Each other modality is compared among those
who have it, adjusted for those variables. Bonferroni's correction joins the steps. Not in the paper.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.stats.design.covariates import standardised
from brise.stats.design.shared_labellings import SharedLabellings
from brise.stats.geometry.metric_choice import build_metric
from brise.stats.geometry.modality import Measured, Modality
from brise.stats.geometry.ranks import mid_ranks
from brise.stats.geometry.sketch import sketch
from brise.stats.geometry.variables import Variables, coordinates_as_variables, variables_of
from brise.stats.study import Study
from brise.stats.views.combination import combine
from brise.stats.views.overall import OVERALL, POWER
from brise.stats.views.variable_views import FEW, FEW_SPREADS, JOINTLY
from brise.stats.views.view import Shuffles
from brise.types import Bools, Progress, Seed, silent

COMMON_STEP = "variables that nearly everyone has"
_NEARLY_EVERYONE = 0.9
_MOST_COVARIATES = 8  # more would leave few subjects with a counterpart
_MOST_PERMUTATIONS, _DEFAULT_PERMUTATIONS = 1999, 999
_OF_VARIABLES = {view: OVERALL[view] for view in (JOINTLY, FEW, FEW_SPREADS)}


@dataclass(frozen=True, eq=False)
class Sensitivity:
    pvalue: float
    steps: pd.DataFrame = field(repr=False)
    common: tuple[str, ...] = field(repr=False)  # the variables that nearly everyone has


def under_other_assumption(
    study: Study, permutations: int, rng: Seed, progress: Progress = silent
) -> Sensitivity | None:
    """None unless some variables are recorded for nearly everyone, and others are not."""
    is_measured = np.any([modality.present for modality in study.recorded], axis=0)
    enough = _NEARLY_EVERYONE * is_measured.sum()
    if all(not one.has_blanks and one.present.sum() >= enough for one in study.recorded):
        return None
    common: list[Variables] = []
    rest: dict[str, list[Variables]] = {}
    for part in (part for modality in study.recorded for part in _variables(modality)):
        is_common = part.known.sum(axis=0) >= enough
        if is_common.any():
            common.append(part.only(is_common))
        if not is_common.all():
            rest.setdefault(part.modality, []).append(part.only(~is_common))
    if not (common and rest):
        return None
    permutations = min(permutations or _DEFAULT_PERMUTATIONS, _MOST_PERMUTATIONS)
    deciding = _deciding(common, np.array([_has_any(own) for own in rest.values()]), study.in_x)
    steps = [(COMMON_STEP, common, None), *zip(rest, rest.values(), deciding, strict=True)]
    rows = []
    for done, (name, own, covariates) in enumerate(steps):
        progress("Testing under the other assumption", done / len(steps))
        rows.append((name, *_step(study, own, covariates, permutations, rng)))
    found = pd.DataFrame(rows, columns=["step", "n", "pvalue"])
    if not found["pvalue"].count():
        return None
    found["pvalue_adjusted"] = np.minimum(found["pvalue"] * found["pvalue"].count(), 1)
    names = dict.fromkeys(name for part in common for name in part.names.tolist())
    return Sensitivity(float(found["pvalue_adjusted"].min()), found, tuple(names))


def _variables(modality: Measured) -> Iterator[Variables]:
    """With a row for every subject. A distance matrix stands as its sketch's coordinates, under its own name."""
    if modality.columns:
        yield from variables_of(modality, np.arange(len(modality.present)))
    elif modality.present.any():
        order = np.argsort(modality.values.sum(axis=1), kind="stable")
        points = sketch(build_metric(modality, order, balance=False), len(order)).coordinates
        yield coordinates_as_variables(
            modality.name, points, np.flatnonzero(modality.present)[order], len(modality.present)
        )


def _has_any(parts: list[Variables]) -> Bools:
    return np.asarray(np.any([part.known.any(axis=1) for part in parts], axis=0))


def _deciding(common: list[Variables], having: Bools, in_x: Bools) -> list[pd.DataFrame]:
    """For each row of `having`, the common variables that go most with having that modality, within the groups."""
    unexpected = [has - np.where(in_x, has[in_x].mean(), has[~in_x].mean()) for has in having]
    scores = (standardised(mid_ranks(part.values)) for part in common)
    strengths = np.abs(np.hstack([[row @ of_part for row in unexpected] for of_part in scores]))
    columns = [column for part in common for column in part.values.T]
    return [
        pd.DataFrame({f"deciding {number}": columns[place] for number, place in enumerate(strongest)})
        for strongest in np.argsort(-strengths, kind="stable")[:, :_MOST_COVARIATES]
    ]


def _step(
    study: Study, parts: list[Variables], deciding: pd.DataFrame | None, permutations: int, rng: Seed
) -> tuple[int, float]:
    """The subjects and the p-value of the overall test's views of variables, in the study's own design."""
    plan, has = study.plan, _has_any(parts)
    given = [
        one
        for one in (None if plan.covariates is None else plan.covariates.add_prefix("given "), deciding)
        if one is not None
    ]
    try:
        step = Study(
            {"values": Modality(np.hstack([part.values[has] for part in parts]), partial=True)},
            study.in_x[has],
            strata=plan.strata[has],
            covariates=pd.concat(given, axis=1)[has] if given else None,
            matched=None if plan.matched is None else plan.matched[has],
            clusters=None if plan.clusters is None else plan.clusters[has],
        )
    except InputError:
        return 0, np.nan
    labellings = SharedLabellings(step.wide_design.labellings(permutations, rng))
    combined = combine(_OF_VARIABLES, Shuffles(step, labellings, None, silent), POWER)
    return len(step.wide_design.subjects), combined.pvalue
