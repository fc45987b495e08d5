"""Whether the p-value can be reported as it is."""

import math
from collections.abc import Iterator

import numpy as np

from brise import limits
from brise.analysis.analysed.study_design import has_mirror
from brise.analysis.checks.inputs import Outcome, about_brise
from brise.analysis.settings import EXTENSIONS, TEST_NAMES, Settings
from brise.analysis.verdict.findings import p_text, primary_pvalue, shuffles_of
from brise.errors import InputError
from brise.messages import Change, Message, Remedy, Severity, warn_if
from brise.stats.design.pvalues import share_at_least
from brise.stats.results import Statistic

_BORDERLINE_ERRORS = 2  # Monte Carlo standard errors: about a 95% interval
_FAR_APART = 3  # times the chi-square p-value, which then overstates the evidence
_FEWEST_BEYOND = 5  # shuffles at or past the statistic, for a permutation p-value to be more than its floor


def require_permutations(settings: Settings) -> None:
    """The engine would refuse too, but it knows no settings and so cannot offer to do without the test."""
    wanted = [test for test in EXTENSIONS if getattr(settings, test) or settings.primary == test]
    if settings.permutations or not wanted:
        return
    without = [Change(test, False) for test in wanted if getattr(settings, test)]
    if settings.primary in wanted:
        without.append(Change("primary", "c"))
    usual = Settings().permutations
    raise InputError(
        f"{TEST_NAMES[wanted[0]].capitalize()} has no chi-square form, so it cannot run with 0 permutations. Ask for "
        "permutations, or use the paper's tests alone.",
        kind="needs-permutations",
        remedies=[
            Remedy.of(f"Use {usual:,} permutations", "permutations", usual),
            Remedy("Use the paper's tests alone", tuple(without)),
        ],
    )


def enough_permutations(outcome: Outcome) -> Iterator[Message]:
    result, correction = outcome.result, outcome.conclusion.correction
    alpha = outcome.settings.alpha / (correction.multiplier if correction else 1)
    pvalue = primary_pvalue(result, outcome.settings)
    count, exact = shuffles_of(result, outcome.settings.primary)
    if not count:
        yield Message(
            "no-permutations",
            "The p-values are chi-square approximations.",
            severity=Severity.WARNING,
            title="No permutations",
            advice="Use permutations before you report them.",
            remedies=_more_permutations(count, alpha),
        )
    elif pvalue > alpha and (smallest := smallest_pvalue(outcome)) > alpha:
        needed = f" Among these comparisons, this one needs {p_text(alpha)} to reach the level." if correction else ""
        yield Message(
            "too-few-permutations",
            f"No p-value under {p_text(smallest)} is possible.{needed}",
            severity=Severity.WARNING,
            title="Too few permutations",
            advice=f"{_too_few(outcome)} for this level." if exact else "Use more permutations.",
            remedies=() if exact else _more_permutations(count, alpha),
        )
    elif not exact and abs(pvalue - alpha) < _BORDERLINE_ERRORS * _error_by_seed(outcome, pvalue, count):
        yield Message(
            "borderline-pvalue",
            "The p-value is so near the level that other shuffles could put it on the other side.",
            severity=Severity.WARNING,
            title="A borderline p-value",
            advice="Use more permutations, and do not try other seeds.",
            remedies=_more_permutations(count, alpha),
        )


def _error_by_seed(outcome: Outcome, pvalue: float, count: int) -> float:
    """A test of several views varies more than a count of shuffles does, and measures how much."""
    test = getattr(outcome.result, outcome.settings.primary)
    return math.sqrt(pvalue * (1 - pvalue) / count) if isinstance(test, Statistic) else test.pvalue_error


def _too_few(outcome: Outcome) -> str:
    if outcome.cohort.clusters:
        return "However many subjects they hold, there are too few clusters"
    return "There are too few matched sets" if outcome.cohort.matched else "The cohort is too small"


def smallest_pvalue(outcome: Outcome) -> float:
    """Some labellings always tie, as two equal groups do with their mirror image."""
    result, primary = outcome.result, outcome.settings.primary
    count, exact = shuffles_of(result, primary)
    if exact and primary in EXTENSIONS:
        design = outcome.study.overall_design if primary == "overall" else outcome.study.design
        return (2 if has_mirror(design) else 1) / (count + 1)
    test = getattr(result, primary)
    if not (exact and test.df):
        return 1 / (count + 1)
    everything = np.append(test.null, test.statistic)
    return float(share_at_least(everything, everything).min())


def _more_permutations(count: int, alpha: float) -> tuple[Remedy, ...]:
    """Ten times the labellings, at least the default, and enough for a p-value of a tenth of the level."""
    wanted = max(10 * (count + 1) - 1, Settings().permutations, math.ceil(10 / alpha) - 1)
    more = min(wanted, limits.PERMUTATIONS)
    return (Remedy.of(f"Use {more:,} permutations", "permutations", more),) if more > count else ()


def chi_square_against_permutation(outcome: Outcome) -> Iterator[Message]:
    result = outcome.result
    if not result.permutations or outcome.cohort.clusters:
        return
    apart = [
        f"{name} has {p_text(asymptotic)} by chi-square and {p_text(test.pvalue)} by permutation."
        for name, test in (("BRISE-c", result.c), ("BRISE-v", result.v))
        if (asymptotic := test.pvalue_asymptotic) is not None
        and _disagree(test, asymptotic, result.permutations, outcome.settings.alpha)
    ]
    found = Message(
        "chi-square-agreement",
        " ".join(apart) or "For BRISE-c and BRISE-v, both kinds of p-value lead to the same conclusion.",
        severity=warn_if(apart),
        title="Chi-square against permutation",
        advice="Go by the permutation p-value, which needs no approximation.",
    )
    yield about_brise(found, outcome.settings)


def _disagree(test: Statistic, asymptotic: float, permutations: int, alpha: float) -> bool:
    if (test.pvalue <= alpha) != (asymptotic <= alpha):
        return True
    return test.pvalue * (permutations + 1) > _FEWEST_BEYOND and test.pvalue > _FAR_APART * asymptotic
