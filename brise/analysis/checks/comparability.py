"""What the design did to the comparison: likeness, balance, what partners share, and how much there is to shuffle."""

from collections.abc import Iterator

import numpy as np

from brise.analysis.analysed import study_design
from brise.analysis.checks.inputs import Outcome, about_brise
from brise.analysis.checks.pvalues import smallest_pvalue
from brise.analysis.settings import TEST_NAMES
from brise.analysis.verdict.findings import is_too_alike, p_text, shuffles_of
from brise.data.remedies import CHOOSE_MODALITIES, CHOOSE_STRATA
from brise.messages import About, Message, Remedy, Severity, warn_if
from brise.phrases import counted, listing
from brise.stats.overall.comparison import Comparison

# Standardised differences: the customary line, and the one past which adjusting is customarily not trusted.
_POOR_BALANCE = (0.1, 0.25)
_CHANCE_ERRORS = 2  # between those lines, what a randomised study of this size would show is let pass
_LITTLE_LEFT = 0.2  # of the labels' variance, as when a covariate differs by over 3 SD
_TOLERABLE_UNSHARED = 0.1  # of the blocks, as for subjects who are left out


def more_alike_than_chance(outcome: Outcome) -> Iterator[Message]:
    result, is_matched = outcome.result, outcome.cohort.matched is not None
    if not result.apart:
        return
    said = ["Subjects are closer to the other group than shuffled labels make them. That is no difference."]
    said += [
        f"It is why {TEST_NAMES[test]} has a small p-value, which is {p_text(pvalue)} without it."
        for test, pvalue in result.apart.items()
        if is_too_alike(result, test, outcome.settings.alpha)
    ]
    question = "Is anyone in both groups" if is_matched else "Was the study matched, or is anyone in both groups"
    yield Message(
        "more-alike-than-chance",
        " ".join(said),
        severity=Severity.WARNING,
        title="More alike than chance",
        advice=f"{question}? Name the column that says who belongs together, or adjust for what they were matched on.",
        remedies=(Remedy.of("Name the matched sets", "matched"), CHOOSE_STRATA),
    )


def balance(outcome: Outcome) -> Iterator[Message]:
    if outcome.result.balance is None:
        return
    table = outcome.result.balance.dropna(subset="after")
    if table.empty:
        return
    in_x = outcome.study.design.in_x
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
        title="Balance after adjusting",
        advice="Report the balance. Adjust for fewer columns, or compare only subjects in the range that both groups "
        "cover.",
        remedies=(CHOOSE_STRATA,),
    )
    yield about_brise(found, outcome.settings)


def little_overlap(outcome: Outcome) -> Iterator[Message]:
    """The overall test keeps everyone, but learns only from what the covariates leave open of the groups."""
    if outcome.settings.primary != "overall" or not outcome.cohort.covariates:
        return
    comparison = Comparison.of(outcome.study)
    left = float((comparison.of_covariates.labels**2).mean() / comparison.design.in_x.var())
    if left < _LITTLE_LEFT:
        names = listing(one.name for one in outcome.cohort.covariates)
        yield Message(
            "little-overlap",
            f"The groups barely overlap in {names}. After adjusting, the comparison is as weak as one of about "
            f"{counted(round(left * len(comparison.design.subjects)), 'subject')}.",
            severity=Severity.WARNING,
            title="Few subjects are comparable",
            advice="Adjust for less, or compare only subjects in the range that both groups cover.",
            remedies=(CHOOSE_STRATA,),
        )


def unshared_blocks(outcome: Outcome) -> Iterator[Message]:
    counts = study_design.unshared_blocks(outcome.cohort, outcome.study)
    if not counts:
        return
    unshared, recorded = sum(counts.values()), int(outcome.cohort.used.sum())
    text = (
        f"BRISE compares partners on the modalities that they share. That sets aside {unshared:,} of the "
        f"{counted(recorded, 'recorded block')}: {listing(f'{count:,} of {name}' for name, count in counts.items())}."
    )
    found = Message(
        "unshared-blocks",
        text,
        severity=warn_if(unshared > _TOLERABLE_UNSHARED * recorded),
        title="What partners do not share",
        advice="A difference in those blocks cannot show. Report how many there were.",
        about=About(modalities=tuple(counts)),
        remedies=(CHOOSE_MODALITIES,),
    )
    yield about_brise(found, outcome.settings)


def few_units(outcome: Outcome) -> Iterator[Message]:
    """Where the level is out of reach, `enough_permutations` warns as well."""
    primary = outcome.settings.primary
    units = study_design.units(outcome.cohort, outcome.study, primary == "overall")
    if not units:
        return
    count, exact = shuffles_of(outcome.result, primary)
    text = f"The evidence rests on {units}."
    if exact:
        text += (
            f" They can be labelled in {count + 1:,} ways, so no p-value under {p_text(smallest_pvalue(outcome))} is "
            "possible."
        )
    yield Message("few-units", text, title="Clusters" if outcome.cohort.clusters else "Matched sets")
