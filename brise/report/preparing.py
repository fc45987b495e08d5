"""The slow parts of a report, worked out beforehand so that their progress can be shown. The analysis keeps them."""

from collections.abc import Callable
from functools import partial

from brise.analysis.analysis import Analysis
from brise.analysis.finished import Finished, analyses_of
from brise.analysis.tables.table_one import TableOne
from brise.analysis.verdict.variable_tests import VariableTests
from brise.types import Progress, silent

_QUICK_VALUES, _QUICK_SUBJECTS = 500_000, 5000  # over all pairs; a report of fewer takes a few seconds


def is_slow(finished: Finished) -> bool:
    subjects = sum(len(analysis.cohort.rows) for analysis in analyses_of(finished))
    return subjects > _QUICK_SUBJECTS or subjects * finished.cohort.width > _QUICK_VALUES


def prepare(finished: Finished, progress: Progress) -> None:
    steps = [step for analysis in analyses_of(finished) for step in _steps(analysis, analysis is finished)]
    steps.append(("Making Table 1", lambda: TableOne.of(finished).table))
    if isinstance(finished, Analysis):
        steps.append(("Trying other values of k", partial(finished.sweep, silent)))
    for done, (name, work) in enumerate(steps):
        progress(name, done / len(steps))
        work()


def _steps(analysis: Analysis, by_modality: bool) -> list[tuple[str, Callable[[], object]]]:
    """A report of several groups gives no pair's separation by modality."""
    return [
        ("Running the checks", lambda: analysis.checks),
        ("Checking who was measured", lambda: analysis.other_assumption),
        ("Measuring the separation", lambda: analysis.separation if by_modality else analysis.separation_alone),
        ("Testing the variables", lambda: VariableTests.of(analysis).where),
    ]
