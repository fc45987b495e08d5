"""Reasons to doubt a finding, which are looked for only when there is one."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from brise.analysis.checks.common import CHECK_LEVEL
from brise.analysis.conclusion import Reservation
from brise.analysis.outcome import Contrast
from brise.analysis.study_design import in_brief
from brise.data.cohort.readings import Readings, as_variables
from brise.data.remedies import CHOOSE_MODALITIES, CHOOSE_STRATA
from brise.messages import About, Message, Remedy, Severity, warn_if
from brise.phrases import counted, listing, p_phrase
from brise.stats.design.design import Design
from brise.stats.design.patterns import find_patterns
from brise.stats.effects.descriptive import summarise
from brise.stats.effects.within_cells import WithinCells
from brise.stats.geometry.layout import bounds_of
from brise.stats.overall.blocks import COMMON
from brise.types import Bools, Ints

_SMALL_EFFECT = 0.2  # standard deviations, by Cohen's rule; the sign of less is not worth a warning
_VANISHED = 1 / 3  # of the effect within patterns; a pooled one under this tells another story
_MOST_NAMED, _MOST_LOOKED_AT = 3, 200
_CLEAR_Z = 2
_VALUES_AT_ONCE = 1_000_000


def second_look(contrast: Contrast, at: Reservation) -> str:
    """What it found, as a clause."""
    conclusion = contrast.conclusion
    if at is Reservation.BLANK_ADJUSTERS and (found := conclusion.without_blanks):
        without = f"without the {counted(found.subjects, 'analysed subject')} with a blank in {listing(found.columns)}"
        if found.pvalue is None:
            return f"the test cannot be repeated {without}"
        return f"the finding {'stands' if found.stands else 'does not stand'} {without} ({p_phrase(found.pvalue)})"
    assert contrast.overall
    denies = f"does not confirm it ({p_phrase(contrast.overall.pvalue)})"
    if at is Reservation.SELECTIVE_TESTING and conclusion.selection:
        modality = conclusion.selection.link.modality
        return f"the overall test, which allows for who has {modality}, {denies}"
    if at is Reservation.UNEQUAL_FOLLOW_UP:
        return f"the overall test, which allows for who came to which visits, {denies}"
    sizes = "the groups' clusters have {:.1f} and {:.1f} members on average".format(*conclusion.cluster_sizes or ())
    return f"{sizes}, and the overall test, which allows for that, {denies}"


def selective_testing(contrast: Contrast) -> Iterator[Message]:
    if found := contrast.conclusion.selection:
        link = found.link
        yield Message(
            "selective-testing",
            f"{found.in_words(contrast.names)}. That alone can make alike groups seem to differ, and "
            f"{second_look(contrast, Reservation.SELECTIVE_TESTING)}.",
            severity=Severity.WARNING,
            title="Selective testing may explain the finding",
            advice=f"Report both p-values, and find out how subjects were chosen for {link.modality}. Adjust for what "
            "decided it, or repeat the test without that modality.",
            about=About(modalities=(link.modality,)),
            remedies=(CHOOSE_STRATA, CHOOSE_MODALITIES),
        )


def blank_adjusters(contrast: Contrast) -> Iterator[Message]:
    if found := contrast.conclusion.without_blanks:
        yield Message(
            "finding-rests-on-blanks",
            f"A subject cannot be adjusted for a value that is blank. As a check, "
            f"{second_look(contrast, Reservation.BLANK_ADJUSTERS)}.",
            severity=warn_if(not found.stands),
            title="The finding without blank adjusters",
            advice="Report both results. Fill in those values if you can, or leave those subjects out.",
            about=About(columns=found.columns),
            remedies=(Remedy.of("Leave those subjects out", "adjuster_blanks", "leave-out"),),
        )


def unequal_clusters(contrast: Contrast) -> Iterator[Message]:
    if contrast.conclusion.cluster_sizes:
        yield Message(
            "unequal-clusters",
            f"Larger clusters in one group can make alike groups seem to differ to BRISE. Here "
            f"{second_look(contrast, Reservation.UNEQUAL_CLUSTERS)}.",
            severity=Severity.WARNING,
            title="The size of the clusters may explain the finding",
            advice="Report both p-values.",
        )


class _Effect(NamedTuple):
    """X minus Y, in standard deviations of all subjects."""

    variable: str
    z: float  # within patterns
    within: float
    pooled: float
    z_between: float  # of the gap between those two

    def __str__(self) -> str:
        return f"{self.variable} is {self.within:+.2f} within patterns but {round(self.pooled, 2) + 0:+.2f} pooled"


def contradicting_effects(contrast: Contrast) -> Iterator[Message]:
    """Simpson's paradox: a clear effect within patterns that vanishes or turns round when they are pooled."""
    cohort = contrast.cohort
    if not contrast.conclusion.is_finding or contrast.settings.primary == "overall":
        return
    pattern = find_patterns(contrast.study.present)[1]
    readings = cohort.readings(contrast.settings.runs_overall) if pattern.any() else ()
    effects = [effect for read in readings for effect in _effects(read, pattern, cohort.in_x)]
    clear = -ndtri(CHECK_LEVEL / 2 / max(len(effects), 1))
    found = [
        one
        for one in sorted(effects, key=lambda one: -abs(one.z))
        if abs(one.z) > clear and abs(one.within) > _SMALL_EFFECT and one.pooled / one.within < _VANISHED
    ]
    if found:
        x, y = cohort.groups.names
        unadjusted = ", without allowing for the design" if in_brief(cohort) else ""
        yield Message(
            "contradicting-effects",
            f"In standard deviations, “{x}” minus “{y}”{unadjusted}: {listing(found, _MOST_NAMED)}. Sorting subjects "
            "by what was measured can make such an effect, if these values helped to decide it.",
            severity=Severity.WARNING,
            title="A difference appears only within patterns",
            advice="Do not report it as a difference between the groups until you know how subjects were chosen.",
        )


def between_patterns_alone(contrast: Contrast) -> Iterator[Message]:
    """The overall test compares what nearly everyone has across all patterns, which may be different sources."""
    cohort, where = contrast.cohort, contrast.where
    if where is None or where.test != "overall" or cohort.has_values.all():
        return
    profiles = (cohort.dataset.profiles[name] for name in where.standing_out["column"].head(_MOST_LOOKED_AT))
    common = [one for one in profiles if one.column.known[cohort.rows].mean() >= COMMON]
    if not common:
        return
    effects = _effects(Readings("", common, cohort.rows), find_patterns(cohort.has_values)[1], cohort.in_x)
    found = [
        one.variable
        for one in effects
        if one.within * one.pooled < _VANISHED * one.pooled**2 and abs(one.z_between) > _CLEAR_Z
    ]
    if found:
        yield Message(
            "between-patterns-alone",
            f"The groups differ in {listing(found, _MOST_NAMED)}, but hardly do among subjects who have the same "
            "modalities. That is expected if these values decide who is measured. It also happens when subjects come "
            "from different sites or sources.",
            severity=Severity.WARNING,
            title="A site or source may explain a difference",
            advice="If there are several sites or sources, adjust for them.",
            remedies=(CHOOSE_STRATA,),
        )


def _effects(read: Readings, pattern: Ints, in_x: Bools) -> Iterator[_Effect]:
    everything, names, _ = as_variables(read)
    order = np.argsort(pattern, kind="stable")
    in_x, step = in_x[order], max(1, _VALUES_AT_ONCE // len(order))
    patterns = WithinCells(Design.of_cells(order, bounds_of(pattern[order]), in_x))
    for start in range(0, len(names), step):
        values = everything[order, start : start + step]
        known = ~np.isnan(values)
        labels = patterns.centre(np.broadcast_to(in_x[:, None], values.shape), known)
        gaps = patterns.centre(values, known)
        products = labels * gaps
        total, counts = products.sum(axis=0), known.sum(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            sd = summarise(values).sd * np.sqrt((counts - 1) / counts)
            z = np.nan_to_num(total / np.linalg.norm(products, axis=0))
            within = total / (labels**2).sum(axis=0) / sd
            pooled = (summarise(values[in_x]).mean - summarise(values[~in_x]).mean) / sd
            share = (known * in_x[:, None]).sum(axis=0) / counts
            extra_variance = 1 / (labels**2).sum(axis=0) - 1 / (counts * share * (1 - share))
            between = np.nan_to_num((pooled - within) / np.sqrt(extra_variance))
        found = map(_Effect, names[start : start + step], *(one.tolist() for one in (z, within, pooled, between)))
        yield from itertools.compress(found, labels.any(axis=0) & gaps.any(axis=0) & (sd > 0))
