"""A finished analysis: everything that a page, the command line or a report shows."""

import platform
from dataclasses import dataclass, replace
from functools import cached_property, partial
from importlib import metadata
from typing import Any

import pandas as pd

import brise
from brise.analysis.analysed.flow import flow
from brise.analysis.analysed.left_out import LeftOut, left_out_columns
from brise.analysis.analysed.study_design import unequal_cluster_sizes
from brise.analysis.checks import check_outcome
from brise.analysis.checks.inputs import Outcome
from brise.analysis.prepared import LARGEST_FREE_K, Prepared, secondary_permutations
from brise.analysis.saving.result_json import result_json
from brise.analysis.settings import Settings
from brise.analysis.several_groups.correction import Correction, permutations_for
from brise.analysis.verdict import findings
from brise.analysis.verdict.blank_adjusters import repeat_without_blanks
from brise.analysis.verdict.conclusion import Conclusion, SelectiveTesting, UnequalClusters
from brise.analysis.verdict.first_look import Changed, Look, changes_between
from brise.analysis.verdict.other_assumption import SecondTest, Sensitivity
from brise.analysis.verdict.selection import Links
from brise.analysis.verdict.where import Where
from brise.data.cohort.cohort import WHOLE, AnyCohort, Cohort
from brise.messages import Message
from brise.stats.compare import sweep
from brise.stats.overall.run import overall_test
from brise.stats.results import Overall, Result
from brise.stats.separation.estimate import Separation, separation
from brise.stats.study import Study
from brise.text import visible
from brise.types import Progress, silent

_SWEEP = (2, 3, 5, 7, 10, 15, 20, 30, 40, LARGEST_FREE_K)
_CHEAP_LABELS = 6_000_000  # subjects times permutations, up to which a sweep can afford to permute at every k
_QUICK_SEARCH = 5000  # subjects, up to which a sweep may search again for more neighbours than k
_SWEEP_WITH_CLUSTERS = 999  # permutations in a large cohort, where no chi-square value can stand in


@dataclass(frozen=True, eq=False)
class Sweep:
    table: pd.DataFrame
    by_permutation: bool


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Public: `result`, `settings`, `verdict`, `differs`, `separation`, `sensitivity`, `warnings` and `to_json`."""

    settings: Settings
    prepared: Prepared
    result: Result
    inputs: dict[str, str]  # SHA-256 by file name
    credit: str
    look: Look
    first_look: Look  # when these groups were first compared
    correction: Correction | None = None  # where these are two of several groups

    def __repr__(self) -> str:
        return f"<Analysis: {visible(self.verdict)}>"

    @property
    def cohort(self) -> Cohort:
        return self.prepared.cohort

    @property
    def study(self) -> Study:
        return self.prepared.study

    @property
    def verdict(self) -> str:
        return self.conclusion.verdict(self.cohort)

    @property
    def pvalue(self) -> float:
        """The one that the verdict rests on: the primary test's, adjusted if this is one of several comparisons."""
        return Conclusion(self.result, self.settings, self.correction).pvalue

    @property
    def differs(self) -> bool:
        """Whether the verdict says that the groups differ, with no reservation. A small p-value is not enough."""
        return self.conclusion.differs

    @property
    def separation(self) -> Separation | None:
        """How well a rule learned on other subjects tells the groups apart. None with too few subjects."""
        seed = self.settings.seed
        return self.study.kept((Separation, seed), lambda: separation(self.study, seed))

    @property
    def separation_alone(self) -> Separation | None:
        """The same without its modalities, which take most of the time: for a view of many pairs at once."""
        seed = self.settings.seed
        return self.study.kept((Separation, seed, "alone"), lambda: separation(self.study, seed, by_modality=False))

    @property
    def overall(self) -> Overall:
        """The overall test, for Table 1 and to check another test's finding. If not asked for, it is run now."""
        if self.result.overall:
            return self.result.overall
        settings, study = self.settings, self.study
        permutations = secondary_permutations(study, settings)
        if self.correction:
            asked = replace(settings, overall=True, permutations=permutations)
            permutations = permutations_for(self.correction.comparisons, asked, study.is_wide)
        run = partial(overall_test, study, permutations, settings.seed, silent)
        return study.kept((Overall, permutations, settings.seed, study.groups), run)

    @property
    def has_blanks(self) -> bool:
        return bool(self.cohort.patchy or (self.cohort.state[self.cohort.is_measured] != WHOLE).any())

    @property
    def sensitivity(self) -> Sensitivity | None:
        """The overall test by modality, as it holds whoever is measured. None where nothing is missing."""
        return self._second_test.sensitivity if self.has_blanks else None

    @property
    def _second_test(self) -> SecondTest:
        return SecondTest(self.overall, self.study, self.settings.alpha)

    @property
    def other_assumption(self) -> SecondTest | None:
        """None if the overall test gives the verdict itself, or nothing is missing."""
        return self._second_test if self.has_blanks and self.settings.primary != "overall" else None

    @property
    def under_both_assumptions(self) -> list[str]:
        return [self.other_assumption.sentence(self.conclusion.is_finding)] if self.other_assumption else []

    @cached_property
    def conclusion(self) -> Conclusion:
        """The overall test needs no second look. For the others, one is taken where it could change the verdict."""
        plain = Conclusion(self.result, self.settings, self.correction)
        if not plain.is_finding or self.settings.primary == "overall":
            return plain
        selection = Links.of(self.cohort, self.study, self.settings.runs_overall).selection()
        sizes = unequal_cluster_sizes(self.cohort)
        if (selection or sizes) and self._second_test.confirms is False:
            pvalue = self.overall.pvalue
            plain = replace(
                plain,
                selective=SelectiveTesting(selection, pvalue) if selection else None,
                unequal_clusters=UnequalClusters(sizes, pvalue) if sizes else None,
            )
        return replace(plain, without_blanks=repeat_without_blanks(self.prepared, self.pinned_settings))

    @cached_property
    def where(self) -> Where | None:
        return Where.shown(self.cohort, self.conclusion)

    @property
    def can_reach_level(self) -> bool:
        return all(check.kind != "too-few-permutations" for check in self.checks)

    @property
    def explanation(self) -> str:
        return findings.explanation(self.result, self.settings, self.pvalue, self.differs, self.can_reach_level)

    @property
    def after_the_verdict(self) -> list[str]:
        return [self.explanation, *(self.where.sentences if self.where else ())]

    @cached_property
    def changed(self) -> list[Changed]:
        return changes_between(self.first_look, self.look)

    @cached_property
    def left_out_columns(self) -> list[LeftOut]:
        return left_out_columns(self.cohort, self.study, self.result)

    @property
    def unused_columns(self) -> dict[str, str]:
        """Those in no modality and why, less the patchy ones where the overall test reads them."""
        read = set(self.cohort.patchy if self.result.overall else ())
        return {name: why for name, why in self.cohort.unused.items() if name not in read}

    @property
    def variables(self) -> pd.DataFrame:
        return self.prepared.variables(self.settings.runs_overall)

    @cached_property
    def flow(self) -> pd.DataFrame:
        return flow(self.cohort, self.study, self.result)

    @cached_property
    def checks(self) -> list[Message]:
        """Those that need attention come first."""
        outcome = Outcome(
            self.cohort,
            self.study,
            self.settings,
            self.result,
            self.first_look,
            self.changed,
            self.conclusion,
            self.where,
        )
        found = [*self.prepared.checks(self.settings), *check_outcome(outcome)]
        return sorted(found, key=lambda check: not check.warning)

    @property
    def warnings(self) -> list[str]:
        return [findings.in_full(check) for check in self.checks if check.warning]

    @property
    def notes(self) -> list[str]:
        return [note.text for note in self.cohort.dataset.notes + self.cohort.notes if not note.warning]

    @cached_property
    def complete_case(self) -> str:
        everyone = self.cohort.used.all(axis=1)
        every = "every modality" if len(self.cohort.brise_blocks) == len(self.cohort.blocks) else "all that BRISE uses"
        if everyone.sum() == self.cohort.has_any.sum():
            return f"Everyone in BRISE-c has {every}, so that test is a complete-case analysis already."
        counts = [int((everyone & side).sum()) for side in (self.cohort.in_x, ~self.cohort.in_x)]
        return findings.complete_case(counts, every, self.result, self.settings)

    def sweep(self, progress: Progress = silent) -> Sweep:
        """Large cohorts without clusters get chi-square p-values, since ten permutation tests would be slow."""
        settings, study = self.settings, self.study
        is_free = study.search_depth >= LARGEST_FREE_K or self.result.c.n <= _QUICK_SEARCH
        largest = max(settings.k, self.prepared.largest_free_k if settings.graph == "knn" and is_free else 0)
        ks = tuple(sorted({settings.k, *(k for k in _SWEEP if k <= largest)}))
        shuffles = settings.permutations if self.result.c.n * settings.permutations <= _CHEAP_LABELS else 0
        if self.cohort.clusters and not shuffles:
            shuffles = min(settings.permutations, _SWEEP_WITH_CLUSTERS)
        run = partial(
            sweep, study, ks, permutations=shuffles, rng=settings.seed, graph=settings.graph,
            rare_fraction=settings.rare_fraction,
        )  # fmt: skip
        return Sweep(study.kept((Sweep, ks, *run.keywords.values()), lambda: run(progress=progress)), shuffles > 0)

    @cached_property
    def pinned_settings(self) -> Settings:
        return pinned(self.settings, self.cohort)

    @cached_property
    def versions(self) -> dict[str, str]:
        libraries = {name: metadata.version(name) for name in ("numpy", "scipy", "pandas")}
        return {"BRISE": brise.__version__, "Python": platform.python_version(), **libraries}

    def to_json(self) -> str:
        return result_json(self)


def pinned(settings: Settings, cohort: AnyCohort) -> Settings:
    """With the guessed modalities and types written out, so that better guessing cannot change a saved analysis."""
    used = map(cohort.dataset.profiles.get, cohort.measurements)
    # A type given beforehand decides how rows are averaged, which a guess made afterwards must not.
    types: dict[str, Any] = {}
    if settings.repeats != "mean":
        types = {one.column.name: one.type for one in used if one and one.type != "numeric"}
    return replace(
        settings,
        modalities=tuple(block.spec for block in cohort.blocks),
        patchy=tuple(cohort.patchy),
        types=settings.types | types,
    )
