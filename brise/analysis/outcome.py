"""A finished analysis, as plain facts. Reading one runs no test, and `brise.present` has the words."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from brise.analysis.causes import by_cause
from brise.analysis.conclusion import Conclusion, Standing, confirms, primary_pvalue, shuffles_of
from brise.analysis.correction import Correction, over_all_pairs
from brise.analysis.first_look import Changed, Look
from brise.analysis.joint import JointTest
from brise.analysis.left_out import LeftOut, left_out_columns
from brise.analysis.settings import EXTENSIONS, Settings, pinned
from brise.analysis.setup import Places, Setup
from brise.analysis.study_design import has_mirror
from brise.analysis.where import Where
from brise.data.cohort.cohort import AnyCohort
from brise.messages import Message
from brise.stats.design.pvalues import share_at_least
from brise.stats.results import Overall, Result
from brise.stats.separation.estimate import Separation
from brise.types import Bools


class Size(NamedTuple):
    separation: Separation | None  # None with too few subjects
    by_modality: bool  # whether that has its modalities, which take most of the time


@dataclass(frozen=True, eq=False)
class Contrast(Setup):
    """Two groups, compared."""

    places: Places
    result: Result
    correction: Correction | None  # where these are two of several groups
    conclusion: Conclusion
    overall: Overall | None  # the result's, or one that was run as a check or for Table 1
    first_look: Look  # when these groups were first compared
    changed: list[Changed]  # since then
    checks: list[Message] = field(default_factory=list)  # those that need attention first
    size: Size | None = None  # from `comparing.describe`

    @property
    def names(self) -> tuple[str, ...]:
        return self.cohort.groups.names

    @property
    def pvalue(self) -> float:
        return self.conclusion.pvalue

    @property
    def differs(self) -> bool:
        return self.conclusion.differs

    @property
    def standing(self) -> Standing:
        if self.conclusion.is_finding:
            return Standing.DIFFERS if self.differs else Standing.UNCLEAR
        return Standing.NO_EVIDENCE

    @property
    def is_adjusted(self) -> bool:
        """A pair of several groups is not, if it is the only one that was compared."""
        return self.correction is not None and self.correction.comparisons > 1

    @property
    def separation(self) -> Separation | None:
        assert self.size, "The outcome must be described first."
        return self.size.separation

    @property
    def level(self) -> float:
        """What its own p-value must reach."""
        return self.settings.alpha / (self.correction.multiplier if self.correction else 1)

    @property
    def smallest_pvalue(self) -> float:
        """Some labellings always tie, as two equal groups do with their mirror image."""
        result, primary = self.result, self.settings.primary
        count, exact = shuffles_of(result, primary)
        if exact and primary in EXTENSIONS:
            design = self.study.overall_design if primary == "overall" else self.study.design
            return (2 if has_mirror(design) else 1) / (count + 1)
        test = getattr(result, primary)
        if not (exact and test.df):
            return 1 / (count + 1)
        everything = np.append(test.null, test.statistic)
        return float(share_at_least(everything, everything).min())

    @property
    def can_reach_level(self) -> bool:
        if not self.result.permutations or primary_pvalue(self.result, self.settings) <= self.level:
            return True
        return self.smallest_pvalue <= self.level

    @property
    def needs_second_test(self) -> bool:
        """The overall test is a check on the others, which hold under the paper's assumption alone."""
        return self.has_blanks and self.settings.primary != "overall"

    @property
    def second_test(self) -> Overall | None:
        return self.overall if self.needs_second_test else None

    @property
    def is_confirmed(self) -> bool | None:
        """By the second test. None if there is none, or it cannot reach the level."""
        return confirms(self.second_test, self.study, self.settings.alpha) if self.second_test else None

    @cached_property
    def where(self) -> Where | None:
        """Readers get one answer: the primary test's if it has one, or else the overall test's."""
        tests = [
            test for test in (self.settings.primary, *EXTENSIONS) if test in EXTENSIONS and getattr(self.result, test)
        ]
        return Where(tests[0], self.cohort, self.result, self.settings, self.conclusion) if tests else None

    @cached_property
    def variable_tests(self) -> Where | None:
        """For Table 1: the same, or else from an overall test that was not asked for."""
        if self.where or not (self.overall and self.can_test_variables_unasked):
            return self.where
        result = replace(self.result, overall=over_all_pairs(self.overall, self.correction))
        return Where("overall", self.cohort, result, self.settings, self.conclusion)

    @cached_property
    def left_out_columns(self) -> list[LeftOut]:
        return left_out_columns(self.cohort, self.study, self.result)

    @property
    def unused_columns(self) -> dict[str, str]:
        """Those in no modality and why, less the patchy ones where the overall test reads them."""
        read = set(self.cohort.patchy if self.result.overall else ())
        return {name: why for name, why in self.cohort.unused.items() if name not in read}


@dataclass(frozen=True, eq=False)
class Refused:
    """Two of several groups that could not be compared."""

    places: Places
    names: tuple[str, ...]
    why: Message
    standing = Standing.NOT_COMPARED


Cell = Contrast | Refused


@dataclass(frozen=True, eq=False)
class Outcome:
    """Any number of groups. Two are an outcome with one pair."""

    settings: Settings
    cohort: AnyCohort
    cells: list[Cell]  # one for each pair of groups; at least one is a contrast
    checks: list[Message]
    inputs: dict[str, str]  # SHA-256 by file name
    credit: str
    trend: JointTest | None = None
    all_groups: JointTest | None = None

    @property
    def joint(self) -> JointTest | None:
        """The test of several groups together that gives the verdict. Without one, the pairs give it."""
        return self.trend or self.all_groups

    @cached_property
    def contrasts(self) -> list[Contrast]:
        return [cell for cell in self.cells if isinstance(cell, Contrast)]

    @property
    def only(self) -> Contrast | None:
        """If there are just two groups."""
        return self.contrasts[0] if len(self.cells) == 1 else None

    def of_pair(self, one: Contrast) -> "Outcome":
        return replace(
            self, settings=one.settings, cohort=one.cohort, cells=[one], checks=one.checks, trend=None, all_groups=None
        )

    @property
    def pvalue(self) -> float:
        """The joint test's, or else the smallest adjusted one."""
        return self.joint.pvalue if self.joint else min(one.pvalue for one in self.contrasts)

    @property
    def standing(self) -> Standing:
        if self.joint:
            return Standing.DIFFERS if self.joint.differs else Standing.NO_EVIDENCE
        return min((one.standing for one in self.contrasts), key=list(Standing).index)

    @property
    def differs(self) -> bool:
        return self.standing is Standing.DIFFERS

    def with_standing(self, standing: Standing) -> list[Contrast]:
        return [one for one in self.contrasts if one.standing is standing]

    @property
    def refused(self) -> list[Refused]:
        return [cell for cell in self.cells if isinstance(cell, Refused)]

    @property
    def warnings(self) -> list[Message]:
        return by_cause(self.checks)

    @property
    def notes(self) -> list[Message]:
        """On the reading and the cohort: those of the whole, and those that every pair has."""
        first, *others = (one.cohort.notes for one in self.contrasts)
        common = [note for note in first if all(note in notes for notes in others)]
        notes = [*self.cohort.dataset.notes, *self.cohort.notes, *common]
        return list({note.text: note for note in notes if not note.warning}.values())

    @property
    def variable_tests(self) -> list[Where]:
        """Of every pair or of none, as a count over some would mislead."""
        found = [one.variable_tests for one in self.contrasts if one.variable_tests]
        return found if len(found) == len(self.contrasts) else []

    @cached_property
    def standing_out(self) -> Counter[str]:
        """In how many pairs each column does. Of those with equal counts, the clearest come first."""
        if self.joint:
            return Counter(self.joint.standing_out["column"])
        return Counter(column for where in self.variable_tests for column in where.standing_out["column"])

    @property
    def adjusted_for(self) -> list[str]:
        return list(dict.fromkeys(column.name for one in self.contrasts for column in one.cohort.adjusters))

    @cached_property
    def pinned_settings(self) -> Settings:
        return pinned(self.settings, self.cohort)

    def in_any_pair(self, who: Callable[[Contrast], Bools]) -> Bools:
        """Over the whole cohort. `who` picks among the subjects of one pair."""
        return np.isin(self.cohort.rows, np.concatenate([one.cohort.rows[who(one)] for one in self.contrasts]))
