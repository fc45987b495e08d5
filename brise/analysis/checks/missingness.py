"""The test's assumption: how missingness goes with the groups and with the values."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from brise.analysis.checks.common import CHECK_LEVEL
from brise.analysis.outcome import Contrast
from brise.analysis.selection import Links
from brise.analysis.setup import Setup
from brise.data.cohort.cohort import Cohort
from brise.data.remedies import CHOOSE_MODALITIES, CHOOSE_STRATA
from brise.messages import About, Message, Severity
from brise.phrases import listing, p_phrase
from brise.stats.design.patterns import find_patterns
from brise.stats.results import Overall

_MOST_NAMED = 4  # modalities
_FEWEST_EXPECTED = 5  # in each cell, for the chi-square approximation


def _evidence(kind: str, pvalue: float, cohort: Cohort) -> str:
    """These tests take subjects to be independent, so their p-values do not hold for clusters or partners."""
    if cohort.clusters or cohort.matched:
        return f"a rough guide, which ignores the {'clusters' if cohort.clusters else 'matching'}"
    return f"{kind} {p_phrase(pvalue)}"


def patterns_by_group(setup: Setup) -> Iterator[Message]:
    kind, title, cohort = "patterns-by-group", "Patterns by group", setup.cohort
    pattern = find_patterns(cohort.state > 0 if setup.settings.primary == "overall" else cohort.used)[1]
    share = cohort.in_x.mean()
    is_large = np.bincount(pattern)[pattern] * min(share, 1 - share) >= _FEWEST_EXPECTED
    pooled = np.unique(np.where(is_large, pattern, -1), return_inverse=True)[1]
    sizes, from_x = np.bincount(pooled), np.bincount(pooled, cohort.in_x)
    if len(sizes) < 2:
        return
    statistic = ((from_x - share * sizes) ** 2 / (sizes * share * (1 - share))).sum()
    pvalue = float(chdtrc(len(sizes) - 1, statistic))
    evidence = _evidence("chi-square", pvalue, cohort)
    if pvalue > CHECK_LEVEL:
        text = f"There is no clear sign that the groups lack different modalities ({evidence})."
        yield Message(kind, text, title=title)
        return
    text = f"The groups differ in which modalities they have ({evidence})."
    if setup.settings.primary == "overall":
        yield Message(
            kind, f"{text} The overall test allows for that, and does not count it as a difference.", title=title
        )
        return
    yield Message(
        kind,
        text,
        severity=Severity.WARNING,
        title="One group was measured differently",
        advice="The tests do not count that as a difference, but it can mislead them if values also decide who is "
        "measured. Find out why it is so, and report it.",
    )


def values_and_missingness(setup: Setup) -> Iterator[Message]:
    kind, title, cohort = "values-and-missingness", "Values and missingness", setup.cohort
    if cohort.state.all() or setup.settings.primary == "overall":
        return
    links = Links.of(cohort, setup.study, setup.settings.runs_overall)
    if doubt := _doubt(links, cohort):
        modality, text = doubt
        yield Message(
            kind,
            f"{text} That can mislead BRISE.",
            severity=Severity.WARNING,
            title="Values seem to decide who was measured",
            advice="Ask why the modality was measured in each group. Adjust for the site or the reason if you have "
            "it, or repeat the test without that modality.",
            about=About(modalities=(modality,)),
            remedies=(CHOOSE_STRATA, CHOOSE_MODALITIES),
        )
        return
    link = links.strongest()
    if link is None:
        text = "Too few subjects share modalities across patterns to check whether values go with missingness."
    elif link.pvalue <= CHECK_LEVEL:
        text = (
            f"Missingness is not random: {link} ({_evidence('adjusted', link.pvalue, cohort)}). That misleads the test "
            "if it works differently by group, or if one group has the modality more often. Neither shows clearly "
            "here, which does not rule them out."
        )
    else:
        text = "No recorded value clearly goes with missingness. Values that were never recorded cannot be checked."
    yield Message(kind, text, title=title)


def allowed_for(contrast: Contrast) -> Iterator[Message]:
    if text := who_was_measured(
        contrast.result.overall if contrast.where and contrast.where.test == "overall" else None
    ):
        yield Message("who-was-measured", text, title="Who was measured")


def _doubt(links: Links, cohort: Cohort) -> tuple[str, str] | None:
    """A modality that seems to break the assumption, and how."""
    unlike = links.most_unlike()
    if unlike and unlike.pvalue <= CHECK_LEVEL:
        evidence = _evidence("adjusted", unlike.pvalue, cohort)
        return unlike.modality, f"It seems that {unlike}, and not in the same way in the two groups ({evidence})."
    if selection := links.selection():
        evidence = _evidence("adjusted", selection.link.pvalue, cohort)
        return (
            selection.link.modality,
            f"{selection.in_words(cohort.groups.names)} ({evidence}). Together these can make alike groups "
            "seem to differ.",
        )
    return None


def who_was_measured(test: Overall | None) -> str:
    """Why a gap in the recorded values may not count. Blank where no recorded value goes with having a modality."""
    drivers = test.drivers if test else {}
    if not drivers:
        return ""
    links = "; ".join(f"{listing(names, 3)} for {modality}" for modality, names in list(drivers.items())[:_MOST_NAMED])
    more = f"; and so on for {len(drivers) - _MOST_NAMED} more" if len(drivers) > _MOST_NAMED else ""
    return f"Some recorded values predict who was measured ({links}{more}). The overall test allows for that."
