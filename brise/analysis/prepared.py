"""A cohort made ready for the engine."""

from copy import copy

import numpy as np
import pandas as pd

from brise.analysis.checks import check_setup
from brise.analysis.checks.inputs import Setup
from brise.analysis.checks.overlap import require_some_overlap
from brise.analysis.engine_input import build_study
from brise.analysis.settings import Settings
from brise.analysis.tables.describe import describe
from brise.data.cohort.cohort import Cohort
from brise.messages import Message
from brise.stats.compare import run_tests
from brise.stats.geometry.neighbours import count_edges
from brise.stats.results import Result
from brise.stats.study import Study, is_wide
from brise.types import Progress

LARGEST_FREE_K = 50  # neighbours are searched this deep, so that any k up to it needs no new distances
_CHEAP_EDGES = 15_000_000  # past this, so deep a search costs more memory than it saves time
_OF_SECONDARY_TESTS = (999, 1999)  # permutations: fewer could not reach a corrected level, and more would be slow
_MANY_SUBJECTS = 10_000


def is_too_wide_to_test_unasked(cohort: Cohort) -> bool:
    """Testing each variable would then take longer than all the rest. Several groups' pairs get one answer."""
    whole = cohort.part_of or cohort
    return is_wide(len(whole.rows), whole.width)


def secondary_permutations(study: Study, settings: Settings) -> int:
    """For a test that the user did not ask for. A large table gets the fewest."""
    is_large = study.is_wide or len(study.in_x) > _MANY_SUBJECTS
    return int(np.clip(0 if is_large else settings.permutations, *_OF_SECONDARY_TESTS))


class Prepared:
    """What does not depend on k, the permutations or the seed."""

    def __init__(self, cohort: Cohort, settings: Settings, interactive: bool) -> None:
        self.cohort = cohort
        require_some_overlap(cohort, settings)
        self.study = build_study(cohort, settings)
        space = self.study.space  # built now, so that an unsuited distance or scaling is refused before any test
        self.largest_free_k = LARGEST_FREE_K if count_edges(space.layout, LARGEST_FREE_K) <= _CHEAP_EDGES else 0
        self._depth = self.largest_free_k if interactive else 0
        self._variables: dict[bool, pd.DataFrame] = {}
        self._checks: dict[tuple[str, bool, bool], list[Message]] = {}

    def renamed(self, cohort: Cohort) -> "Prepared":
        """For the same cohort with other names for its groups. The distances are shared, and the words made anew."""
        if cohort is self.cohort:
            return self
        other = copy(self)
        other.cohort, other.study, other._variables, other._checks = cohort, copy(self.study), {}, {}
        other.study.groups = cohort.groups.names
        return other

    def variables(self, overall: bool) -> pd.DataFrame:
        """On the subjects and values of the overall test, or else of BRISE-c."""
        if overall not in self._variables:
            design = self.study.overall_design if overall else self.study.design
            self._variables[overall] = describe(self.cohort, design.subjects, overall)
        return self._variables[overall]

    def checks(self, settings: Settings) -> list[Message]:
        """What needs attention depends on which tests run, and on which of them gives the verdict."""
        key = (settings.primary, settings.runs_overall, settings.runs_adaptive)
        if key not in self._checks:
            self._checks[key] = check_setup(Setup(self.cohort, self.study, settings))
        return self._checks[key]

    def run(self, study: Study, settings: Settings, progress: Progress, extensions: bool = False) -> Result:
        """With `extensions`, also this project's tests that the settings ask for."""
        return run_tests(
            study, k=settings.k, permutations=settings.permutations, rng=settings.seed,
            overall=extensions and settings.runs_overall, adaptive=extensions and settings.runs_adaptive,
            graph=settings.graph, rare_fraction=settings.rare_fraction, progress=progress, search_depth=self._depth,
        )  # fmt: skip
