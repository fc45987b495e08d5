"""Whether the p-value can be reported as it is."""

import math
from collections.abc import Iterator

from brise import limits
from brise.analysis.checks.common import about_brise
from brise.analysis.conclusion import primary_pvalue, shuffles_of
from brise.analysis.outcome import Contrast
from brise.analysis.settings import EXTENSIONS, TEST_NAMES, Settings
from brise.errors import InputError
from brise.messages import Change, Message, Remedy, Severity, warn_if
from brise.phrases import p_text
from brise.stats.results import Statistic

_BORDERLINE_ERRORS = 2  # Monte Carlo standard errors: about a 95% interval


def require_permutations(settings: Settings) -> None:
    """The engine would refuse too, but it knows no settings and so cannot offer to do without the test."""
    if settings.trend and not settings.permutations:
        text = "The test of trend has no chi-square form. Ask for permutations."
        raise InputError(text, kind="needs-permutations", remedies=_more_permutations(0, settings.alpha))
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


def enough_permutations(contrast: Contrast) -> Iterator[Message]:
    result, correction, alpha = contrast.result, contrast.correction, contrast.level
    pvalue = primary_pvalue(result, contrast.settings)
    count, exact = shuffles_of(result, contrast.settings.primary)
    if not count:
        yield Message(
            "no-permutations",
            "The p-values are chi-square approximations.",
            severity=Severity.WARNING,
            title="No permutations",
            advice="Use permutations before you report them.",
            remedies=_more_permutations(count, alpha),
        )
    elif not contrast.can_reach_level:
        needed = f" Among these comparisons, this one needs {p_text(alpha)} to reach the level." if correction else ""
        yield Message(
            "too-few-permutations",
            f"No p-value under {p_text(contrast.smallest_pvalue)} is possible.{needed}",
            severity=Severity.WARNING,
            title="Too few permutations",
            advice=f"{_too_few(contrast)} for this level." if exact else "Use more permutations.",
            remedies=() if exact else _more_permutations(count, alpha),
        )
    elif not exact:
        yield from borderline(pvalue, alpha, _error_by_seed(contrast, pvalue, count), count)


def borderline(pvalue: float, alpha: float, error: float, count: int) -> Iterator[Message]:
    if abs(pvalue - alpha) < _BORDERLINE_ERRORS * error:
        yield Message(
            "borderline-pvalue",
            "The p-value is so near the level that other shuffles could put it on the other side.",
            severity=Severity.WARNING,
            title="The p-value is borderline",
            advice="Use more permutations, and do not try other seeds.",
            remedies=_more_permutations(count, alpha),
        )


def _error_by_seed(contrast: Contrast, pvalue: float, count: int) -> float:
    """A test of several views varies more than a count of shuffles does, and measures how much."""
    test = getattr(contrast.result, contrast.settings.primary)
    return math.sqrt(pvalue * (1 - pvalue) / count) if isinstance(test, Statistic) else test.pvalue_error


def _too_few(contrast: Contrast) -> str:
    if contrast.cohort.clusters:
        return "However many subjects they hold, there are too few clusters"
    return "There are too few matched sets" if contrast.cohort.matched else "The cohort is too small"


def _more_permutations(count: int, alpha: float) -> tuple[Remedy, ...]:
    """Ten times the labellings, at least the default, and enough for a p-value of a tenth of the level."""
    wanted = max(10 * (count + 1) - 1, Settings().permutations, math.ceil(10 / alpha) - 1)
    more = min(wanted, limits.PERMUTATIONS)
    return (Remedy.of(f"Use {more:,} permutations", "permutations", more),) if more > count else ()


def chi_square_against_permutation(contrast: Contrast) -> Iterator[Message]:
    result = contrast.result
    if not result.permutations or contrast.cohort.clusters:
        return
    apart = [
        f"{name} has {p_text(asymptotic)} by chi-square and {p_text(test.pvalue)} by permutation."
        for name, test in (("BRISE-c", result.c), ("BRISE-v", result.v))
        if (asymptotic := test.pvalue_asymptotic) is not None
        and (test.pvalue <= contrast.settings.alpha) != (asymptotic <= contrast.settings.alpha)
    ]
    found = Message(
        "chi-square-agreement",
        " ".join(apart) or "For BRISE-c and BRISE-v, both kinds of p-value lead to the same conclusion.",
        severity=warn_if(apart),
        title=f"The chi-square and permutation p-values {'disagree' if apart else 'agree'}",
        advice="Go by the permutation p-value, which needs no approximation.",
    )
    yield about_brise(found, contrast.settings)
