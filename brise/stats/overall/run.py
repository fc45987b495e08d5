"""One p-value over all views, and the adjusted p-values of modalities and variables."""

from functools import reduce

import numpy as np
import pandas as pd

from brise.stats.design.combination import Combined, combine, surprise
from brise.stats.design.labellings import Labellings
from brise.stats.design.pvalues import SINGLE_PRECISION_TOLERANCE, share_at_least
from brise.stats.design.several_design import SeveralDesign
from brise.stats.effects.variables import COLUMNS, DIFFERENCE, strongest_first, weaker
from brise.stats.geometry.modality import Measured
from brise.stats.overall.comparison import Comparison, Part
from brise.stats.overall.discoveries import qvalues
from brise.stats.overall.effects import effects_of
from brise.stats.overall.shapes import CENTRE, DISTANCE_VIEWS, HUBS, LOCAL, RELATION, SHAPE, SIGNED, SPREAD
from brise.stats.overall.views import (
    CHANGES_JOINTLY,
    FEW,
    FEW_CHANGES,
    FEW_IF_WIDE,
    FEW_SPREADS,
    JOINTLY,
    JOINTLY_IF_WIDE,
    PLACES,
    Seen,
    Views,
)
from brise.stats.results import Joint, Overall
from brise.stats.study import Study
from brise.stats.subjects import Subjects
from brise.types import Bools, Floats, Progress, Seed, silent

# Each view's weight, and what it looks at, for readers of a report.
VIEWS = {
    JOINTLY: (12, "typical values, each beside the others"),
    FEW: (6, "typical values of the clearest variables"),
    JOINTLY_IF_WIDE: (12, "typical values in the wide modalities, each beside the others"),
    FEW_IF_WIDE: (3, "typical values of their clearest variables"),
    CHANGES_JOINTLY: (12, "changes over the visits, each beside the others"),
    FEW_CHANGES: (30, "the clearest changes over the visits"),
    FEW_SPREADS: (1, "variability of the clearest variables"),
    CENTRE: (1, "typical values, over all modalities"),
    SPREAD: (2, "variability, over all modalities"),
    SHAPE: (1, "skew, tails or correlation, over all modalities"),
    LOCAL: (1, "fine structure within modalities"),
    HUBS: (2, "one group crowding more closely, within modalities"),
    RELATION: (1, "two modalities at once"),
}
# Beside a wide modality, whose variables' centres see far more, the other views keep these shares of their weights.
_SPREAD_IF_WIDE, _OTHERS_IF_WIDE = 3 / 4, 1 / 4
_NARROW_IN_FULL = 12  # variables; an age and a sex should not take half of the weight from the assays
# On real cohorts several views tend to see the same difference, and a power under 1 lets them add up.
POWER = 2 / 3
# Each permutation of a wide table reads all of its values, so it gets fewer, unless more than usual are asked for.
_WHEN_WIDE, _USUAL = 1999, 9999
_POOLED_SCORES, _POOLED_LABELLINGS = 2_000_000, (200, 1000)  # behind the q-values
# A skewed variable's difference is a search. Past so many values, only each part's clearest variables get one.
_MOST_SHIFTED, _FEWEST_SHIFTS = 1_000_000, 25
_WORTH_A_SECOND_LOOK = 0.1  # an unadjusted p-value, above which nothing is named at any usual level
_VARIABLES_OVER_MODALITIES = 2  # how the error rate is shared, since a named variable tells a reader more


def permutations_if_wide(asked: int) -> int:
    return min(asked, _WHEN_WIDE) if asked <= _USUAL else asked


def overall_test(study: Study, permutations: int, rng: Seed, progress: Progress) -> Overall:
    """Variables and modalities are one family, each compared with the strongest of all in every labelling.

    None gets a p-value under the test's own, and a modality differs where one of its variables does. So the verdict,
    the grid and the variables cannot disagree.
    """
    progress("Scoring the variables", 0)
    views = Views.of(Comparison.of(study))
    combined, seen, some, labellings = _shuffled(views, permutations, rng, progress)
    of_modalities = np.abs(seen.modalities)
    strongest = reduce(np.maximum, map(surprise, of_modalities.reshape(-1, labellings.count)), 0 * seen.largest)
    handicap = np.log(_VARIABLES_OVER_MODALITIES)
    reference = np.maximum(_rank_surprise(seen.largest, seen.largest), _rank_surprise(strongest, strongest) - handicap)

    def adjusted(surprises: Floats) -> Floats:
        return np.maximum(share_at_least(reference, surprises), combined.pvalue)

    variables, left_out = _variables(views)
    variables["pvalue_adjusted"] = adjusted(_rank_surprise(seen.largest, variables["z"].abs().to_numpy(dtype=float)))
    variables["qvalue"] = qvalues(variables, views, some)
    grid = _grid(study, views, of_modalities)
    grid["pvalue_adjusted"] = adjusted(_rank_surprise(strongest, grid["surprise"].to_numpy(dtype=float)) - handicap)
    matrices = [one.name for one in study.recorded if not one.columns]
    return Overall(
        pvalue=combined.pvalue,
        n=len(study.overall_design.subjects),
        views=combined.views,
        grid=_with_variables(grid, variables, study),
        variables=strongest_first(
            variables.loc[~variables["modality"].isin(matrices), [*COLUMNS, "qvalue", *DIFFERENCE, "measure"]]
        ),
        pvalue_error=combined.error,
        drivers=views.comparison.drivers,
        permutations=labellings.count - 1,
        exact=labellings.exact,
        light=any(shape.is_sketched for shape in views.comparison.shapes),
        left_out=(*left_out, *(name for name in matrices if name not in set(variables["modality"]) | set(left_out))),
    )


def overall_pvalue(study: Subjects, permutations: int, rng: Seed) -> float:
    """For simulations, which need none of the tables."""
    return _shuffled(Views.of(Comparison.of(study)), permutations, rng, silent)[0].pvalue


def joint_test(subjects: Subjects, trend: bool, permutations: int, rng: Seed, progress: Progress) -> Joint:
    """All groups at once: whether any differ, or with `trend` whether they differ along their order."""
    progress("Scoring the variables", 0)
    design, count = subjects.overall_design, subjects.group.max() + 1
    contrasts = np.arange(count, dtype=float)[:, None] if trend else np.eye(count)
    comparison = Comparison(subjects, SeveralDesign.of(design, subjects.group[design.subjects], contrasts))
    views, sources = Views(comparison), comparison.names
    combined, seen, some, labellings = _shuffled(views, permutations, rng, progress)
    variables = pd.concat(
        pd.DataFrame({
            "modality": part.scores.modality,
            "variable": sources[part.source][part.columns],
            "kind": CENTRE,
            "z": _weakest(views.claimed_z(adjusted)),
        })[adjusted.size > 0]
        for part, adjusted in zip(comparison.parts, views.centres, strict=True)
    )  # fmt: skip
    own = share_at_least(seen.largest, variables["z"].abs().to_numpy(dtype=float), SINGLE_PRECISION_TOLERANCE)
    variables = variables.assign(
        pvalue_adjusted=np.maximum(own, combined.pvalue), qvalue=qvalues(variables, views, some)
    )
    matrices = [one.name for one in subjects.recorded if not one.columns]
    variables = strongest_first(variables[~variables["modality"].isin(matrices)].drop(columns="kind"))
    return Joint(combined.pvalue, len(design.subjects), variables, combined.error, labellings.count - 1)


def _shuffled(
    views: Views, permutations: int, rng: Seed, progress: Progress
) -> tuple[Combined, Seen, np.ndarray, Labellings]:
    """The p-value, all that each labelling shows, and some of the shuffled labels."""
    labellings = views.units.labellings(
        permutations_if_wide(permutations) if views.comparison.study.is_wide else permutations, rng
    )
    batches, some = [], []
    pooled = np.clip(_POOLED_SCORES // (1 + sum(views.comparison.wide.values())), *_POOLED_LABELLINGS)
    every = max(1, labellings.count // pooled)
    for part, labels in labellings.batches():
        batches.append(views.under(labels))
        numbers = np.arange(part.start, part.stop)
        some.append(labels[:, (numbers % every == 0) & (numbers > 0)])
        progress("Shuffling labels for the overall test", part.stop / labellings.count)
    seen = Seen(*(np.concatenate(field, axis=-1) for field in zip(*batches, strict=True)))
    weights = _weights(views)
    real = np.column_stack([seen.views[:, 0], views.stricter()])
    combined = max(
        (combine(weights, np.column_stack([own, seen.views[:, 1:]]), POWER) for own in np.unique(real, axis=1).T),
        key=lambda one: one.pvalue,
    )

    return combined, seen, np.hstack(some), labellings


def _weights(views: Views) -> dict[str, float]:
    weights = {name: float(VIEWS[name][0]) for name in views.names}
    if wide := views.comparison.wide:
        for name in (FEW_SPREADS, *DISTANCE_VIEWS):
            weights[name] *= _SPREAD_IF_WIDE if name in SIGNED else _OTHERS_IF_WIDE
        if narrow := sum(len(part.columns) for part in views.comparison.parts if part.scores.modality not in wide):
            weights |= {
                name: weights[name] * min(1, narrow / _NARROW_IN_FULL) ** 0.5
                for name in (JOINTLY, FEW)
                if name in weights
            }
    return weights


def _rank_surprise(reference: Floats, values: Floats) -> Floats:
    shares = share_at_least(reference, values, SINGLE_PRECISION_TOLERANCE)
    return -np.log(np.maximum(shares, 1 / len(reference)))


def _weakest(z: Floats) -> Floats:
    return reduce(weaker, z.T)


def _is_corrected(z: Floats, part: Part) -> Bools:
    """Whether the corrected regression is the weaker, in the columns of `Views.claimed_z`."""
    main, _, corrected, sandwich = z.T
    return np.asarray(part.model.needs_correcting & (np.abs(corrected) < np.abs(weaker(main, sandwich))))


def _variables(views: Views) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A row per variable and kind, and the columns in which no two subjects of different groups could be compared."""
    comparison, tables, compared = views.comparison, [], dict[str, bool]()
    in_x, adjusted = comparison.design.in_x, iter(zip(views.centres, views.spreads, strict=True))
    share = _MOST_SHIFTED / max(sum(part.scores.values.size for part in comparison.parts), 1)
    for source, variables in enumerate(comparison.variables()):
        for part in (part for part in comparison.parts if part.source == source):
            of_centre, of_spread = next(adjusted)
            own = variables.only(np.isin(np.arange(len(variables.names)), part.columns))
            z_centre, z_spread = views.claimed_z(of_centre), views.claimed_z(of_spread)
            corrected = _is_corrected(z_centre, part), _is_corrected(z_spread, part)
            clearest = np.argsort(np.argsort(-np.abs(_weakest(z_centre)), kind="stable")) < max(
                share * len(own.names), _FEWEST_SHIFTS
            )
            centre, spread = effects_of(own.values, part, corrected, clearest)
            centre["z"] = _weakest(z_centre)
            # A shift of a skewed variable changes the spread of its ranks, so the values themselves must agree.
            fewest = np.minimum(*(part.scores.known[side].sum(axis=0) for side in (in_x, ~in_x)))
            has_spread = (of_spread.size > 0) & (fewest > 1) & ~np.isnan(spread["z"])
            spread["z"] = weaker(_weakest(z_spread), spread["z"])
            tested = of_centre.size > 0
            for kind, found, kept in ((CENTRE, centre, tested), (SPREAD, spread, tested & has_spread)):
                about = {"modality": own.modality, "variable": own.names[kept], "kind": kind}
                tables.append(pd.DataFrame(about | {name: values[kept] for name, values in found.items()}))
            for column, was_tested in zip(own.columns, tested, strict=True):
                compared[column] = compared.get(column, False) or was_tested
    table = pd.concat(tables) if tables else pd.DataFrame(columns=[*COLUMNS, *DIFFERENCE, "measure"])
    return table, tuple(column for column, was_tested in compared.items() if not was_tested)


def _grid(study: Study, views: Views, of_modalities: Floats) -> pd.DataFrame:
    """A row per modality and kind."""
    rows = []
    two_valued = [one.name for one in study.all_modalities if _is_one_yes_or_no(one)]
    for number, (shape, shuffled) in enumerate(zip(views.comparison.shapes, of_modalities, strict=True)):
        real = _weakest(views.claimed(number))
        if ((shuffled[1:] >= np.abs(real[1:, None])).mean(axis=1) < _WORTH_A_SECOND_LOOK).any():
            real[1:] = weaker(real[1:], views.without_shift(number))
        wider = study.groups[int(real[1] < 0)] if real[1] else None
        for kind, own, others in zip(PLACES, np.abs(real), shuffled, strict=True):
            if kind == CENTRE or (others.any() and shape.modality not in two_valued):
                found = surprise(np.append(own, others[1:]))[0]
                rows.append((shape.modality, kind, found, wider if kind == SPREAD else None))
    return pd.DataFrame(rows, columns=["modality", "kind", "surprise", "wider_in"])


def _is_one_yes_or_no(modality: Measured) -> bool:
    """Its share is all there is to it, so it has no spread or shape of its own."""
    return len(modality.columns) == 1 and len(np.unique(modality.values)) <= 2


def _with_variables(grid: pd.DataFrame, variables: pd.DataFrame, study: Study) -> pd.DataFrame:
    """Each cell takes its clearest variable's p-value if that is smaller. A kind that nothing tested has none."""
    of_variables = variables.assign(wider_in=np.where(variables["z"] > 0, *np.array(study.groups, dtype=object)))
    of_variables["wider_in"] = of_variables["wider_in"].where(variables["kind"] == SPREAD, None)
    columns = ["modality", "kind", "pvalue_adjusted", "wider_in"]
    found = pd.concat([grid[columns], strongest_first(of_variables)[columns]]).astype({"pvalue_adjusted": float})
    best = found.sort_values("pvalue_adjusted", kind="stable").drop_duplicates(["modality", "kind"])
    names = [one.name for one in study.recorded if one.name in set(found["modality"])]
    cells = pd.MultiIndex.from_product([names, PLACES], names=columns[:2])
    return best.set_index(columns[:2]).reindex(cells).reset_index()
