"""Results in words."""

import numpy as np

from brise.analysis.settings import EXTENSIONS, TEST_NAMES, Settings
from brise.messages import Message
from brise.stats.results import Result

_ASSUMPTION = (
    "The test compares subjects who have the same measurements. It assumes that having them picks out the same kind "
    "of subject in both groups. That fails if only the sickest controls had a scan while all cases did. It also fails "
    "if the sicker are scanned first in both groups, and one group is scanned more often. Groups can then seem to "
    "differ when they do not. The data cannot prove this assumption."
)
_ASSUMPTION_OF_OVERALL = (
    "The overall test allows for who was measured, as far as the groups and the recorded values decide that. It cannot "
    "allow for reasons that were not recorded, as when only the sickest controls had a scan and nothing in the data "
    "shows who they were. Groups can then seem to differ when they do not."
)
WITHIN_CHANCE = "within chance"
TOO_ALIKE = "more alike than chance"
_SMALLEST_SHOWN = 1e-300  # just above where floating point runs out
_CLEAR_Z = 2  # about the 5% level


def assumption(settings: Settings) -> str:
    """Of the primary test."""
    return _ASSUMPTION_OF_OVERALL if settings.primary == "overall" else _ASSUMPTION


def p_text(pvalue: float) -> str:
    """Three significant digits, and never 0."""
    return f"< {_SMALLEST_SHOWN:g}" if pvalue < _SMALLEST_SHOWN else f"{pvalue:.3g}"


def p_phrase(pvalue: float) -> str:
    return f"p {p_text(pvalue)}" if pvalue < _SMALLEST_SHOWN else f"p = {p_text(pvalue)}"


def in_full(message: Message) -> str:
    """Its title, text and advice. The examples stay out, since this is exported."""
    text = f"{message.text} {message.advice}".strip()
    return f"{message.title}: {text}" if message.title else text


def titles(messages: list[Message]) -> str:
    return "; ".join(dict.fromkeys(one.title or one.kind.replace("-", " ") for one in messages))


def primary_pvalue(result: Result, settings: Settings) -> float:
    return getattr(result, settings.primary).pvalue


def shuffles_of(result: Result, test: str) -> tuple[int, bool]:
    """A test's permutations, and whether they are all that exist. The overall test's further subjects give it more."""
    source = result.overall if test == "overall" and result.overall else result
    return source.permutations, source.exact


def tests_run(result: Result, settings: Settings) -> list[str]:
    """An extension comes first if it is primary. The paper's two stay side by side."""
    run = [test for test in TEST_NAMES if getattr(result, test)]
    return sorted(run, key=lambda test: not (test == settings.primary and test in EXTENSIONS))


def with_role(test: str, settings: Settings) -> str:
    """As a heading, such as "Overall test (primary)"."""
    name = TEST_NAMES[test].removeprefix("the ")
    return f"{name[0].upper()}{name[1:]} ({'primary' if test == settings.primary else 'secondary'})"


def is_too_alike(result: Result, test: str, alpha: float) -> bool:
    """Whether a test's p-value is small only because the groups are closer to each other than chance."""
    return test in result.apart and getattr(result, test).pvalue <= alpha < result.apart[test]


def with_likeness(result: Result, test: str, alpha: float) -> str:
    """A test's p-value for a sentence, which cannot be taken for a difference where it is none."""
    phrase = p_phrase(getattr(result, test).pvalue)
    return f"{phrase} ({TOO_ALIKE}, which is no difference)" if is_too_alike(result, test, alpha) else phrase


def explanation(result: Result, settings: Settings, adjusted: float, differs: bool, can_reach_level: bool) -> str:
    """`adjusted` is the primary p-value, after any correction for several comparisons."""
    pvalue = primary_pvalue(result, settings)
    if note := getattr(getattr(result, settings.primary), "note", ""):
        return note
    if is_too_alike(result, settings.primary, settings.alpha):
        return (
            "The p-value is small because subjects' neighbours are from the other group more often than by chance. "
            "If the study was matched, say so and run the test again: until then a true difference can be missed."
        )
    permutations, exact = shuffles_of(result, settings.primary)
    if not permutations:
        how = "This p-value comes from the chi-square approximation, which runs too small for small or tied cohorts."
    else:
        beaten = round(pvalue * (permutations + 1)) - 1
        which = "other possible shuffles" if exact else "random shuffles"
        among = " among whole clusters" if settings.clusters else " within matched sets" if settings.matched else ""
        how = (
            f"Of {permutations:,} {which} of the group labels{among}, {f'{beaten:,}' if beaten else 'none'} "
            "separated the groups as well as the real labels do."
        )
        if beaten == 0:
            how += " No smaller p-value is possible with this many shuffles."
    if differs:
        return f"{how} It does not say how large the difference is, nor what causes it."
    if pvalue <= settings.alpha < adjusted:
        return f"{how} Among several comparisons, one such p-value can well come by chance. It settles nothing."
    if pvalue <= settings.alpha:
        return f"{how} Shuffling cannot tell a true difference from one that the way the data arose has made."
    if not can_reach_level:
        return f"{how} This does not show that the groups are alike: with so few shuffles, no difference could show."
    return f"{how} This does not show that the groups are alike: a difference may be too small for this many subjects."


def pair_readings(result: Result, alpha: float) -> list[str]:
    """What the directions of each pair's two z-scores suggest, where the pair stands out."""
    pairs = result.pairs
    # Without permutations, Bonferroni's correction of the chi-square value stands in.
    pvalues = pairs["pvalue_adjusted"].fillna(np.exp(-pairs["statistic"] / 2) * len(pairs))
    return [
        _reading(z_x, z_y, result) if pvalue <= alpha else WITHIN_CHANCE
        for z_x, z_y, pvalue in zip(pairs["z_x"], pairs["z_y"], pvalues, strict=True)
    ]


def _reading(z_x: float, z_y: float, result: Result) -> str:
    if result.apart and z_x + z_y < 0:
        return TOO_ALIKE
    if min(z_x, z_y) < -_CLEAR_Z and max(z_x, z_y) > _CLEAR_Z:
        return f"“{result.groups[int(z_y < z_x)]}” is more scattered"
    return "each group keeps to itself" if z_x + z_y > 0 else "neighbours tend to be from opposite groups"


def complete_case(counts: list[int], every: str, result: Result, settings: Settings) -> str:
    found = result.complete_cases
    have = f"{counts[0]:,} of “{result.groups[0]}” and {counts[1]:,} of “{result.groups[1]}” have {every}"
    if found is None:
        return f"A complete-case analysis cannot run: {have}, which leaves too few of both to compare."
    if found.n < sum(counts):
        have += f", of whom {sum(counts) - found.n:,} cannot be compared with the other group"
    pvalue = p_phrase(found.pvalue)
    if found.pvalue <= settings.alpha and result.pairs.loc[0, ["z_x", "z_y"]].sum() < 0 and result.apart:
        pvalue += f" ({TOO_ALIKE}, which is no difference)"
    return (
        f"{have}. On {result.c.n:,} subjects {with_role('c', settings)} gives "
        f"{with_likeness(result, 'c', settings.alpha)}; on {found.n:,} complete cases the same test gives "
        f"{pvalue}, as a secondary analysis."
    )
