"""What the primary test allows one to say. A small p-value is a difference only if nothing here holds it back."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from brise.analysis.correction import Correction
from brise.analysis.selection import Selection
from brise.analysis.settings import Settings
from brise.analysis.study_design import has_mirror
from brise.stats.results import Overall, Result
from brise.stats.study import Study


class Reservation(StrEnum):
    TOO_ALIKE = "more-alike-than-chance"
    SELECTIVE_TESTING = "selective-testing"
    BLANK_ADJUSTERS = "blank-adjusters"
    UNEQUAL_CLUSTERS = "unequal-clusters"
    UNEQUAL_FOLLOW_UP = "unequal-follow-up"


class Standing(StrEnum):
    DIFFERS = "differs"
    UNCLEAR = "unclear"  # the small p-value may have another cause
    NO_EVIDENCE = "not enough evidence"
    NOT_COMPARED = "not compared"


class WithoutBlanks(NamedTuple):
    """The primary test again, without the subjects who were kept with a blank adjuster."""

    subjects: int
    columns: tuple[str, ...]
    pvalue: float | None  # None if too few are left to compare
    stands: bool


@dataclass(frozen=True, eq=False)
class Conclusion:
    """The overall test needs no second look. The last four fields are what one finds beside the other tests."""

    pvalue: float  # the primary test's, adjusted if this is one of several comparisons
    is_finding: bool  # the groups are further apart than chance, if the test's assumptions hold
    too_alike: bool
    selection: Selection | None = None  # selective testing, where the overall test does not confirm the finding
    cluster_sizes: tuple[float, float] | None = None  # likewise: the groups' means, if they differ
    uneven_visits: bool = False  # likewise
    without_blanks: WithoutBlanks | None = None

    @classmethod
    def of(cls, result: Result, settings: Settings, correction: Correction | None = None) -> "Conclusion":
        pvalue = correction.pvalue if correction else primary_pvalue(result, settings)
        too_alike = is_too_alike(result, settings.primary, settings.alpha)
        return cls(pvalue, pvalue <= settings.alpha and not too_alike, too_alike)

    @property
    def reservations(self) -> list[Reservation]:
        applies = {
            Reservation.TOO_ALIKE: self.too_alike,
            Reservation.SELECTIVE_TESTING: self.selection,
            Reservation.BLANK_ADJUSTERS: self.without_blanks and not self.without_blanks.stands,
            Reservation.UNEQUAL_CLUSTERS: self.cluster_sizes,
            Reservation.UNEQUAL_FOLLOW_UP: self.uneven_visits,
        }
        return [reservation for reservation, holds in applies.items() if holds]

    @property
    def differs(self) -> bool:
        return self.is_finding and not self.reservations


def primary_pvalue(result: Result, settings: Settings) -> float:
    return getattr(result, settings.primary).pvalue


def shuffles_of(result: Result, test: str) -> tuple[int, bool]:
    """A test's permutations, and whether they are all that exist. The overall test's further subjects give it more."""
    source = result.overall if test == "overall" and result.overall else result
    return source.permutations, source.exact


def is_too_alike(result: Result, test: str, alpha: float) -> bool:
    """Whether a test's p-value is small only because the groups are closer to each other than chance."""
    return test in result.apart and getattr(result, test).pvalue <= alpha < result.apart[test]


def confirms(overall: Overall, study: Study, alpha: float) -> bool | None:
    """Whether it finds a difference. None if its shuffles cannot reach the level, which counts against nothing."""
    if overall.pvalue <= alpha:
        return True
    tied = 2 if overall.exact and has_mirror(study.overall_design) else 1
    return None if np.isclose(overall.pvalue, tied / (overall.permutations + 1)) else False


def pvalue_of_a_difference(result: Result, settings: Settings) -> float:
    """The primary p-value, less what it owes to the groups' being more alike than chance."""
    return max(primary_pvalue(result, settings), result.apart.get(settings.primary, 0))
