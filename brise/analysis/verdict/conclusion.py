"""What the primary test allows one to say. A small p-value is a difference only if nothing here holds it back."""

from dataclasses import dataclass
from enum import StrEnum

from brise.analysis.analysed.study_design import in_brief
from brise.analysis.settings import EXTENSIONS, TEST_NAMES, Settings
from brise.analysis.several_groups.correction import Correction
from brise.analysis.verdict.findings import is_too_alike, p_phrase, p_text, primary_pvalue
from brise.analysis.verdict.selection import Selection
from brise.data.cohort.cohort import Cohort
from brise.phrases import counted, listing
from brise.stats.results import Result

_STRONG_EVIDENCE = 0.001  # the customary line; a tenth of the level where that is stricter


class Reservation(StrEnum):
    TOO_ALIKE = "more-alike-than-chance"
    SELECTIVE_TESTING = "selective-testing"
    BLANK_ADJUSTERS = "blank-adjusters"
    UNEQUAL_CLUSTERS = "unequal-clusters"


CAUSES = {
    Reservation.SELECTIVE_TESTING: "Selective testing",
    Reservation.BLANK_ADJUSTERS: "Incomplete adjustment",
    Reservation.UNEQUAL_CLUSTERS: "The size of the clusters",
}


@dataclass(frozen=True)
class SelectiveTesting:
    """A finding that the overall test does not confirm, in a cohort where recorded values decide who is measured."""

    selection: Selection
    pvalue: float  # of the overall test

    def __str__(self) -> str:
        return (
            f"the overall test, which lets recorded values decide who has {self.selection.link.modality}, does not "
            f"confirm it ({p_phrase(self.pvalue)})"
        )


@dataclass(frozen=True)
class UnequalClusters:
    """The same where one group's clusters are larger, so that more of its neighbours are of its own group."""

    sizes: tuple[float, float]
    pvalue: float

    def __str__(self) -> str:
        return (
            f"the groups' clusters have {self.sizes[0]:.1f} and {self.sizes[1]:.1f} members on average, and the "
            f"overall test, which allows for that, does not confirm it ({p_phrase(self.pvalue)})"
        )


@dataclass(frozen=True)
class WithoutBlanks:
    """The primary test again, without the subjects who were kept with a blank adjuster."""

    subjects: int
    columns: tuple[str, ...]
    pvalue: float | None  # None if too few are left to compare
    stands: bool

    def __str__(self) -> str:
        without = f"without the {counted(self.subjects, 'analysed subject')} with a blank in {listing(self.columns)}"
        if self.pvalue is None:
            return f"the test cannot be repeated {without}"
        return f"the finding {'stands' if self.stands else 'does not stand'} {without} ({p_phrase(self.pvalue)})"


@dataclass(frozen=True, eq=False)
class Conclusion:
    """The last three fields are looked into only for a finding."""

    result: Result
    settings: Settings
    correction: Correction | None = None  # where it is one of several comparisons
    selective: SelectiveTesting | None = None
    without_blanks: WithoutBlanks | None = None
    unequal_clusters: UnequalClusters | None = None

    @property
    def pvalue(self) -> float:
        """The one that the verdict rests on."""
        return self.correction.pvalue if self.correction else primary_pvalue(self.result, self.settings)

    @property
    def is_finding(self) -> bool:
        """Whether the primary test has the groups further apart than chance, if its assumptions hold."""
        return self.pvalue <= self.settings.alpha and Reservation.TOO_ALIKE not in self.reservations

    @property
    def reservations(self) -> list[Reservation]:
        applies = {
            Reservation.TOO_ALIKE: is_too_alike(self.result, self.settings.primary, self.settings.alpha),
            Reservation.SELECTIVE_TESTING: self.selective is not None,
            Reservation.BLANK_ADJUSTERS: self.without_blanks is not None and not self.without_blanks.stands,
            Reservation.UNEQUAL_CLUSTERS: self.unequal_clusters is not None,
        }
        return [reservation for reservation, holds in applies.items() if holds]

    @property
    def other_causes(self) -> list[str]:
        """A sentence for each thing that may explain a finding."""
        causes = {
            Reservation.SELECTIVE_TESTING: self.selective,
            Reservation.BLANK_ADJUSTERS: self.without_blanks,
            Reservation.UNEQUAL_CLUSTERS: self.unequal_clusters,
        }
        return [f"{CAUSES[one]} may explain it: {causes[one]}." for one in self.reservations if one in causes]

    @property
    def differs(self) -> bool:
        return self.is_finding and not self.reservations

    @property
    def p_in_words(self) -> str:
        unadjusted = primary_pvalue(self.result, self.settings)
        own = p_beside_level(unadjusted, self.settings.alpha)
        if self.correction is None or (self.correction.comparisons == 1 and self.correction.pvalue == unadjusted):
            return own
        adjusted = p_beside_level(self.correction.pvalue, self.settings.alpha)
        return f"{own}; adjusted for {counted(self.correction.comparisons, 'comparison')}, {adjusted}"

    def verdict(self, cohort: Cohort) -> str:
        result, settings = self.result, self.settings
        groups = "the groups “{}” and “{}”".format(*result.groups)
        evidence = ", ".join([*named_test(settings, cohort), self.p_in_words])
        if self.differs:
            return f"There is {evidence_word(self.pvalue, settings.alpha)} that {groups} differ ({evidence})."
        if Reservation.TOO_ALIKE in self.reservations:
            return (
                f"There is not enough evidence to say that {groups} differ: they are more alike than chance, as after "
                f"matching ({evidence}, but {p_text(result.apart[settings.primary])} with that likeness taken out)."
            )
        if not self.is_finding:
            return f"There is not enough evidence to say that {groups} differ ({evidence})."
        return " ".join([f"It is unclear whether {groups} differ ({evidence}).", *self.other_causes])


def p_beside_level(pvalue: float, alpha: float) -> str:
    """With more digits where rounding would take it to the level."""
    return f"p = {pvalue:.7g}" if pvalue > alpha >= float(f"{pvalue:.3g}") else p_phrase(pvalue)


def evidence_word(pvalue: float, alpha: float) -> str:
    return "strong evidence" if pvalue <= min(_STRONG_EVIDENCE, alpha / 10) else "evidence"


def named_test(settings: Settings, cohort: Cohort) -> list[str]:
    """Phrases that name the primary test, whose it is, and the design."""
    about = [TEST_NAMES[settings.primary].removeprefix("the ")]
    if settings.primary in EXTENSIONS:
        about.append("this project's extension")
    return [*about, *in_brief(cohort)]
