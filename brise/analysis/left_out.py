"""Which columns each test leaves out, and why."""

from dataclasses import dataclass
from enum import StrEnum

from brise.analysis.settings import TEST_NAMES
from brise.data.cohort.cohort import AnyCohort, Block, Cohort, Unused
from brise.data.columns.column_types import Profile
from brise.phrases import listing
from brise.stats.design.patterns import find_patterns
from brise.stats.results import Overall, Result
from brise.stats.study import Study

_MOST_NAMED = 12  # in a sentence; a report's table has them all
_IN_NO_TEST = (Unused.EXCLUDED, Unused.UNASSIGNED, Unused.CONSTANT, Unused.ONE_GROUP)


class Why(StrEnum):
    BLANKS = "too many blanks"
    NOTHING_TO_COMPARE = "nothing to compare within patterns"
    PATTERNS = "splitting the subjects into too many patterns"
    NO_OTHER_GROUP = "nothing to compare between the groups"
    RARE_PATTERNS = "being recorded only in rare patterns"


@dataclass(frozen=True)
class LeftOut:
    tests: tuple[str, ...]  # keys of TEST_NAMES
    why: Why
    columns: tuple[str, ...]

    @property
    def test_names(self) -> str:
        *first, last = (TEST_NAMES[test] for test in self.tests)
        return f"{', '.join(first)} and {last}" if first else last

    @property
    def sentence(self) -> str:
        return f"Left out of {self.test_names} for {self.why}: {named(self.columns)}."


def named(columns: tuple[str, ...]) -> str:
    return listing(columns, _MOST_NAMED)


def for_blanks(cohort: AnyCohort) -> tuple[str, ...]:
    """Trimmed from a modality, or too patchy for any. Only the overall test reads these."""
    return (*(name for block in cohort.brise_blocks for name in block.set_aside), *cohort.patchy)


def in_no_test(cohort: AnyCohort) -> tuple[str, ...]:
    """Measurements that were offered to no test. Ids, dates, the groups and the strata are not among them."""
    names = [*cohort.dataset.profiles, *cohort.dataset.matrices]
    return tuple(name for name in names if cohort.unused.get(name) in _IN_NO_TEST)


def left_out_columns(cohort: Cohort, study: Study, result: Result) -> list[LeftOut]:
    """Tests that leave out the same columns for the same reason share an entry."""
    in_c, in_v = (_blocks_compared(cohort, study, result, counts) for counts in ("n_c", "n_v"))
    uncompared = [block for block in cohort.brise_blocks if block not in in_c]
    on_distances = ("c", "v", "adaptive") if result.adaptive else ("c", "v")
    found = [
        (on_distances, Why.BLANKS, for_blanks(cohort)),
        (
            on_distances,
            Why.PATTERNS,
            tuple(name for one in cohort.blocks if not one.spec.in_brise for name in one.variables),
        ),
        (on_distances, Why.NOTHING_TO_COMPARE, _kept_columns(uncompared)),
        (("v",), Why.RARE_PATTERNS, _kept_columns([block for block in in_c if block not in in_v])),
    ]
    if result.overall:
        matrices = tuple(
            one.spec.columns[0] for one in cohort.blocks if one.is_matrix and one.spec.name in result.overall.left_out
        )
        found.append((("overall",), Why.NO_OTHER_GROUP, _uncompared_variables(cohort, result.overall) + matrices))
    merged: dict[tuple[Why, tuple[str, ...]], tuple[str, ...]] = {}
    for tests, why, columns in found:
        merged[why, columns] = merged.get((why, columns), ()) + tests
    return [LeftOut(tests, why, columns) for (why, columns), tests in merged.items() if columns]


def _blocks_compared(cohort: Cohort, study: Study, result: Result, counts: str) -> list[Block]:
    has = find_patterns(study.present)[0][result.patterns[counts].to_numpy() > 0].any(axis=0)
    return [block for block, is_compared in zip(cohort.brise_blocks, has, strict=True) if is_compared]


def _kept_columns(blocks: list[Block]) -> tuple[str, ...]:
    return tuple(name for block in blocks for name in block.variables if name not in block.set_aside)


def _uncompared_variables(cohort: Cohort, overall: Overall) -> tuple[str, ...]:
    untested = set(overall.left_out)

    def is_left_out(one: Profile) -> bool:
        name = one.column.name
        if name in untested or one.type != "categorical":
            return name in untested
        # Under a distance for numbers, the engine knows a category only by its 0/1 columns.
        levels = one.column.distinct_texts()
        return all(f"{name} = {level}" in untested for level in (levels[1:] if len(levels) == 2 else levels))

    return tuple(one.column.name for read in cohort.readings(overall=True) for one in read.profiles if is_left_out(one))
