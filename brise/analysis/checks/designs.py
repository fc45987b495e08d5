"""The design: one that the settings do not name, and what a named one did to the comparison."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr

from brise.analysis import study_design
from brise.analysis.checks.common import CHECK_LEVEL, about_brise
from brise.analysis.conclusion import is_too_alike, shuffles_of
from brise.analysis.outcome import Contrast
from brise.analysis.settings import TEST_NAMES
from brise.analysis.setup import Setup
from brise.data import remedies
from brise.data.cohort.adjusters import CORRECT_THE_ADJUSTMENT
from brise.data.cohort.cohort import Cohort
from brise.data.cohort.design_signs import Nesting, candidates, nesting, pairs_the_groups
from brise.data.remedies import CHOOSE_MODALITIES, CHOOSE_STRATA
from brise.data.table import Column, match_name
from brise.messages import About, Change, Message, Remedy, Severity, warn_if
from brise.phrases import counted, listing, p_phrase, p_text
from brise.stats.overall.comparison import Comparison

# Standardised differences: the customary line, and the one past which adjusting is customarily not trusted.
_POOR_BALANCE = (0.1, 0.25)
_CHANCE_ERRORS = 2  # between those lines, what a randomised study of this size would show is let pass
_LITTLE_LEFT = 0.2  # of the labels' variance, as when a covariate differs by over 3 SD
_TOLERABLE_UNSHARED = 0.1  # of the blocks, as for subjects who are left out


def undeclared(setup: Setup) -> Iterator[Message]:
    yield from find_undeclared(setup.cohort)


def find_undeclared(cohort: Cohort) -> list[Message]:
    """Needs no distances, so it can be asked as soon as the groups are chosen."""
    # With clusters, what is left to find ties whole clusters together, so one subject stands for each.
    units = np.unique(cohort.clusters.values, return_index=True)[1] if cohort.clusters else np.arange(len(cohort.rows))
    rows, in_x = cohort.rows[units], cohort.in_x[units]
    declared = {one.name for one in (cohort.matched, cohort.clusters, *cohort.adjusters) if one}
    free = [
        (one, one.column.take(rows))
        for one in candidates(cohort.dataset)
        if one.column.source_name != cohort.groups.column.source_name
    ]
    pairing = [column for _, column in free if pairs_the_groups(column, in_x)]
    found = []
    if pairing and not cohort.matched and declared.isdisjoint(column.name for column in pairing):
        found.append(_pairing(max(pairing, key=lambda column: column.known.sum())))
    nested = [(nesting(one, column, in_x), column) for one, column in free if column.name not in declared]
    if nested:
        # Of patients within clinics, it is the clinics that must move as wholes.
        how, column = max(nested, key=lambda pair: (pair[0].value, -len(pair[1].distinct)))
        if how is not Nesting.NONE:
            found.append(_nested(column, how, cohort))
    return found


def _pairing(column: Column) -> Message:
    return Message(
        "undeclared-matching",
        f"Subjects of both groups share values of '{column.name}', as matched pairs or sets do. The test treats them "
        "as unrelated people.",
        severity=Severity.WARNING,
        title="The study looks matched",
        advice="If they were matched, or are the same people twice, the p-value is wrong until they are compared "
        "within their sets.",
        about=About(columns=(column.name,)),
        remedies=(remedies.as_matched(column.name),),
    )


def _nested(column: Column, how: Nesting, cohort: Cohort) -> Message:
    way = remedies.as_clusters(column.name)
    if cohort.dataset.kept_apart_by:  # or else those rows would be refused again
        way = Remedy(way.label, (*way.changes, Change("repeats", "independent")))
    return Message(
        "undeclared-clusters",
        f"Each of the {len(column.distinct):,} values of '{column.name}' occurs in one group only, as with whole "
        "wards, clinics or families. The test treats their members as unrelated people.",
        severity=warn_if(how is not Nesting.POSSIBLE),
        title="The study may be clustered" if how is Nesting.POSSIBLE else "The study looks clustered",
        advice="If they belong together, false findings are likely until each cluster counts as a whole. Subtypes of "
        "a diagnosis are no clusters.",
        about=About(columns=(column.name,)),
        remedies=(way,),
    )


def more_alike_than_chance(contrast: Contrast) -> Iterator[Message]:
    result, is_matched = contrast.result, contrast.cohort.matched is not None
    if not result.apart:
        return
    said = ["Subjects resemble the other group more than chance would give. That is not a difference."]
    said += [
        f"It is why {TEST_NAMES[test]} has a small p-value, which is {p_text(pvalue)} without it."
        for test, pvalue in result.apart.items()
        if is_too_alike(result, test, contrast.settings.alpha)
    ]
    question = "Is anyone in both groups" if is_matched else "Was the study matched, or is anyone in both groups"
    yield Message(
        "more-alike-than-chance",
        " ".join(said),
        severity=Severity.WARNING,
        title="The groups are more alike than chance",
        advice=f"{question}? Name the column that says who belongs together, or adjust for what they were matched on.",
        remedies=(Remedy.of("Name the matched sets", "matched"), CHOOSE_STRATA),
    )


def balance(contrast: Contrast) -> Iterator[Message]:
    if contrast.result.balance is None:
        return
    table = contrast.result.balance.dropna(subset="after")
    if table.empty:
        return
    in_x = contrast.study.design.in_x
    line = np.clip(_CHANCE_ERRORS * np.sqrt(1 / in_x.sum() + 1 / (~in_x).sum()), *_POOR_BALANCE)
    poor = table[table["after"].abs() > line]
    text = (
        f"The largest standardised difference in what is adjusted for was {table['before'].abs().max():.2f}, and is "
        f"{table['after'].abs().max():.2f} after adjusting."
    )
    if len(poor):
        text += f" The groups still differ in {listing(poor['covariate'])}, which can explain a finding."
    elif table["after"].abs().max() > _POOR_BALANCE[0]:
        text += f" That is over the customary {_POOR_BALANCE[0]}, but a randomised study of this size could show it."
    found = Message(
        "poor-balance",
        text,
        severity=warn_if(len(poor)),
        title="The groups are still unbalanced after adjusting" if len(poor) else "Balance after adjusting",
        advice="Report the balance. Adjust for fewer columns, or compare only subjects in the range that both groups "
        "cover.",
        remedies=(CHOOSE_STRATA,),
    )
    yield about_brise(found, contrast.settings)


def little_overlap(contrast: Contrast) -> Iterator[Message]:
    """The overall test keeps everyone, but learns only from what the covariates leave open of the groups."""
    if contrast.settings.primary != "overall" or not contrast.cohort.covariates:
        return
    comparison = Comparison.of(contrast.study)
    left = float((comparison.of_covariates.labels**2).mean() / comparison.design.in_x.var())
    if left < _LITTLE_LEFT:
        names = listing(one.name for one in contrast.cohort.covariates)
        yield Message(
            "little-overlap",
            f"The groups barely overlap in {names}. After adjusting, the comparison is as weak as one of about "
            f"{counted(round(left * len(comparison.design.subjects)), 'subject')}.",
            severity=Severity.WARNING,
            title="Few subjects are comparable",
            advice="Adjust for less, or compare only subjects in the range that both groups cover.",
            remedies=(CHOOSE_STRATA,),
        )


def unshared_blocks(contrast: Contrast) -> Iterator[Message]:
    counts = study_design.unshared_blocks(contrast.cohort, contrast.study)
    if not counts:
        return
    unshared, recorded = sum(counts.values()), int(contrast.cohort.used.sum())
    text = (
        f"BRISE compares partners on the modalities that they share. That sets aside {unshared:,} of the "
        f"{counted(recorded, 'recorded block')}: {listing(f'{count:,} of {name}' for name, count in counts.items())}."
    )
    found = Message(
        "unshared-blocks",
        text,
        severity=warn_if(unshared > _TOLERABLE_UNSHARED * recorded),
        title="Some blocks were measured in only one partner",
        advice="A difference in those blocks cannot show. Report how many there were.",
        about=About(modalities=tuple(counts)),
        remedies=(CHOOSE_MODALITIES,),
    )
    yield about_brise(found, contrast.settings)


def few_units(contrast: Contrast) -> Iterator[Message]:
    """Where the level is out of reach, `enough_permutations` warns as well."""
    primary = contrast.settings.primary
    units = study_design.units(contrast.cohort, contrast.study, primary == "overall")
    if not units:
        return
    count, exact = shuffles_of(contrast.result, primary)
    text = f"The evidence rests on {units}."
    if exact:
        text += (
            f" They can be labelled in {count + 1:,} ways, so no p-value under {p_text(contrast.smallest_pvalue)} is "
            "possible."
        )
    yield Message("few-units", text, title="Clusters" if contrast.cohort.clusters else "Matched sets")


def differences_within_bands(setup: Setup) -> Iterator[Message]:
    for name in (band.name for band in setup.cohort.banded):
        pvalue = _pvalue_within_cells(setup, name)
        if pvalue <= CHECK_LEVEL:
            yield Message(
                "differs-within-bands",
                f"Within the bands, the groups differ in {name} ({p_phrase(pvalue)}), so it can still explain a "
                "finding.",
                severity=Severity.WARNING,
                title=f"{name} still differs within its bands",
                advice="Adjust for it as a number, or cut it into narrower bands.",
                about=About(columns=(name,)),
                remedies=(_as_a_number(setup, name), Remedy.of(f"Choose other bands of {name}", "bands", column=name)),
            )


def _as_a_number(setup: Setup, name: str) -> Remedy:
    changes = [Change("bands", (), column=given) for given in setup.settings.bands if match_name(given, [name])]
    if setup.settings.adjustment == "quartiles":
        changes += CORRECT_THE_ADJUSTMENT.changes
    return Remedy(f"Adjust for {name} without bands", tuple(changes))


def _pvalue_within_cells(setup: Setup, name: str) -> float:
    """The number behind the bands against the labels, by the normal approximation to permutation within cells."""
    design = setup.study.overall_design if setup.settings.primary == "overall" else setup.study.design
    values = setup.cohort.dataset.profiles[name].column.values[setup.cohort.rows[design.subjects]]
    centred = np.nan_to_num(values - pd.Series(values).groupby(design.cell_of).transform("mean").to_numpy())
    spread = design.share_x * (1 - design.share_x) * (design.cell_sizes / (design.cell_sizes - 1))[design.cell_of]
    sd = np.sqrt(spread @ centred**2) + 1e-9  # never 0, even if the number is constant in every cell
    return float(2 * ndtr(-abs(centred @ design.in_x) / sd))
