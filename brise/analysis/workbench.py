"""The one way from files to a result. Each stage is redone only when a setting that it reads changes."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property, partial
from typing import Any, TypeAlias, TypeVar, cast

import pandas as pd

from brise.analysis import memory
from brise.analysis.checks import checked, of_all_pairs
from brise.analysis.checks.pvalues import require_permutations
from brise.analysis.comparing import attempt, compare_pairs, require_some, study_of
from brise.analysis.design_remedies import offering_a_design
from brise.analysis.first_look import Look
from brise.analysis.joint import JointTests
from brise.analysis.named_columns import to_keep_as_written, to_read_plainly
from brise.analysis.naming import pair_with_names, renamed, with_names
from brise.analysis.outcome import Cell, Contrast, Outcome, Refused
from brise.analysis.settings import Settings, StudySettings
from brise.analysis.setup import Places, Setup
from brise.analysis.sharing import SharedWork
from brise.data.choices import CohortSettings, TableSettings
from brise.data.cohort.building import build_cohort, build_pairs, build_several, with_someone_for_brise
from brise.data.cohort.cohort import AnyCohort, Cohort
from brise.data.readers import Source
from brise.data.readers.encodings import naming_the_encoding
from brise.data.readers.packed import unzipped
from brise.data.remedies import repeats
from brise.data.subjects.dataset import Dataset, build_dataset
from brise.data.subjects.reading import read_tables
from brise.data.table import Table, unique_names
from brise.errors import OUT_OF_MEMORY, InputError, within_memory
from brise.messages import Message, Remedy
from brise.stats.study import Study
from brise.types import Progress, silent

_SEARCHED_DEEPLY = 2000  # subjects; with more, the wait for a first result matters more than a free change of k
T = TypeVar("T")
U = TypeVar("U")
Path = str | os.PathLike[str]
Data: TypeAlias = Path | Sequence[Path] | pd.DataFrame | Mapping[str, pd.DataFrame]


class Workbench:
    def __init__(
        self, sources: Sequence[Source], credit: str = "", interactive: bool = False, shared: SharedWork | None = None
    ) -> None:
        """`interactive` searches for more neighbours than k needs, so that k can change for free."""
        if not sources:
            raise InputError("Give at least one file.", kind="no-files")
        sources = unzipped(sources)
        names = unique_names(source.name for source in sources)
        self.sources = [replace(source, name=name) for source, name in zip(sources, names, strict=True)]
        self.credit, self.interactive, self.shared = credit, interactive, shared
        self._stages: dict[str, tuple[Any, Any]] = {}
        self._gave_a_dataset = False
        self.first_looks: dict[frozenset[str], Look] = {}  # by the groups' names as found

    @cached_property
    def _inputs(self) -> dict[str, str]:
        return {source.given.name: source.given.sha256 for source in self.sources}

    def _stage(self, name: str, key: Any, make: Callable[[], T], past: Any = None) -> T:
        """`past` is what the stage takes from this workbench's own history."""
        stage = self._stages.get(name)
        if stage is None or stage[0] != key:
            if self.shared:
                whose = (self._inputs, [source.name for source in self.sources], self.credit, past)
                make = partial(self.shared.once, name, (whose, key), make)
            try:
                with within_memory():
                    stage = (key, make())
            except InputError as error:
                if error.message.kind == OUT_OF_MEMORY:  # not kept, as another try may find more
                    raise
                stage = (key, error)
            self._stages[name] = stage
        if isinstance(stage[1], InputError):
            raise stage[1]
        return stage[1]

    @property
    def was_refused(self) -> bool:
        """Whether its files were tried, and have never given subjects."""
        return "tables" in self._stages and not self._gave_a_dataset

    def remember(self, name: str, owner: object, make: Callable[[], T]) -> T:
        """Keeps what was made from a stage's outcome, such as a figure, until that outcome is replaced."""
        return self._stage(f"made: {name}", owner, make)

    def tables(self, settings: Settings) -> list[Table]:
        guessed = self._tables("tables", settings)
        if plain := to_read_plainly(guessed, settings):
            return self._tables("tables as named", replace(settings, files=settings.files | plain))
        return guessed

    def _tables(self, stage: str, settings: Settings) -> list[Table]:
        key = (settings.files, (settings.id_column, settings.exact_ids) if len(self.sources) > 1 else None)
        return self._stage(stage, key, lambda: read_tables(self.sources, settings))

    def dataset(self, settings: Settings) -> Dataset:
        try:
            guessed = self._dataset("dataset", settings)
        except InputError as error:
            raise self._with_a_design(error, settings) from None
        self._gave_a_dataset = True
        if kept := to_keep_as_written(guessed.notes, settings):
            return self._dataset("dataset as named", replace(settings, as_written=(*settings.as_written, *kept)))
        return guessed

    def _with_a_design(self, error: InputError, settings: Settings) -> InputError:
        """Whether repeated rows are pairs or clusters depends on the groups, which the dataset does not know."""
        refused = error.message
        if refused.kind != "repeated-rows" or repeats("first")[0] not in refused.remedies:
            return error
        try:
            rows = self._dataset("rows apart", replace(settings, matched=refused.about.columns[0]))
        except InputError:
            return error
        return InputError.of(offering_a_design(refused, rows, settings))

    def _dataset(self, stage: str, settings: Settings) -> Dataset:
        tables = self.tables(settings)

        def build() -> Dataset:
            with naming_the_encoding(tables, self.sources):
                return build_dataset(tables, settings)

        return self._stage(stage, (tables, _part(settings, TableSettings)), build)

    def cohort(self, settings: Settings) -> AnyCohort:
        found = self._cohort_as_found(settings)
        return self._stage(
            "named cohort", (found, settings.group_names), lambda: with_names(found, settings.group_names)
        )

    def _cohort_as_found(self, settings: Settings) -> AnyCohort:
        def make() -> Any:
            dataset = self.dataset(settings)
            with naming_the_encoding(self.tables(settings), self.sources):
                return (build_several if settings.several else build_cohort)(dataset, settings)

        cohort = self._stage("cohort", _part(settings, CohortSettings), make)
        if not settings.runs_overall or settings.matched:  # partners are compared on whatever they share
            return cohort
        at_least = settings.min_per_group
        return self._stage("cohort for BRISE", (cohort, at_least), lambda: with_someone_for_brise(cohort, at_least))

    def pairs(self, settings: Settings) -> Mapping[Places, Cohort | Message]:
        """The cohort of each pair of groups, or why it has none."""
        whole, found = self.cohort(settings), self._pairs_as_found(settings)
        if isinstance(whole, Cohort):
            return {(0, 1): whole}
        return self._stage("named pairs", whole, lambda: _each(found, lambda at, one: pair_with_names(one, whole, at)))

    def _pairs_as_found(self, settings: Settings) -> Mapping[Places, Cohort | Message]:
        whole = self._cohort_as_found(settings)
        return self._stage("pairs", whole, lambda: build_pairs(whole, settings))

    def setups(self, settings: Settings) -> Mapping[Places, Setup | Message]:
        """Each pair with its distances, or why it has none. At least one has."""
        return self._setups(self.pairs(settings), settings)

    def _setups(self, pairs: Mapping[Places, Cohort | Message], settings: Settings) -> Mapping[Places, Setup | Message]:
        whole = self._cohort_as_found(settings)

        def make() -> Mapping[Places, Study | Message]:
            memory.require_room_for_values(whole)
            found = _each(self._pairs_as_found(settings), lambda _, one: attempt(partial(study_of, one, settings), one))
            require_some(found, whole.groups)
            return found

        studies = self._stage("studies", (whole, _part(settings, StudySettings)), make)
        return _each(studies, lambda at, study: Setup(cast(Cohort, pairs[at]), study, settings))

    def outcome(self, settings: Settings, progress: Progress = silent) -> Outcome:
        """Tested and checked. Names and the title are put on afterwards, so that changing them runs no test."""
        whole, pairs = self.cohort(settings), self.pairs(settings)
        tested, joint = self._stage(
            "tested", settings.for_numbers, lambda: self._test(settings.for_numbers, progress), dict(self.first_looks)
        )
        self.first_looks |= {
            frozenset(one.names): one.first_look for one in tested.values() if isinstance(one, Contrast)
        }

        def finish() -> Outcome:
            cells: list[Cell] = []
            for at, one in tested.items():
                progress("Running the checks", len(cells) / len(tested))
                if isinstance(one, Message):
                    cells.append(Refused(at, whole.groups.pair(*at).names, one))
                else:
                    cells.append(checked(renamed(one, cast(Cohort, pairs[at]), settings)))
            checks = of_all_pairs(cells, joint, settings)
            return Outcome(settings, whole, cells, checks, self._inputs, self.credit, *joint)

        return self._stage("outcome", settings, finish, tested)

    def _test(self, settings: Settings, progress: Progress) -> tuple[Mapping[Places, Contrast | Message], JointTests]:
        _require_a_level(settings)
        setups = self._setups(self._pairs_as_found(settings), settings)
        require_permutations(settings)
        deeply = self.interactive and len(setups) == 1 and len(self.dataset(settings).ids) < _SEARCHED_DEEPLY
        return compare_pairs(self._cohort_as_found(settings), setups, self.first_looks, deeply, progress)

    def has_outcome(self, settings: Settings) -> bool:
        return "outcome" in self._stages and self._stages["outcome"][0] == settings


def _each(pairs: Mapping[Places, T | Message], make: Callable[[Places, T], U | Message]) -> dict[Places, U | Message]:
    """A pair that was refused stays so."""
    return {at: one if isinstance(one, Message) else make(at, one) for at, one in pairs.items()}


def _require_a_level(settings: Settings) -> None:
    if not 0 < settings.alpha < 1:
        raise InputError(
            f"The level must be between 0 and 1, not {settings.alpha}.",
            kind="bad-level",
            remedies=[Remedy.of("Change the level", "alpha")],
        )


def _part(settings: Settings, layer: type[TableSettings]) -> list[Any]:
    return [getattr(settings, field.name) for field in fields(layer)]


def bench_of(data: Data) -> Workbench:
    if isinstance(data, pd.DataFrame):
        data = {"data": data}
    if isinstance(data, Mapping):
        return Workbench([Source.from_frame(name, frame) for name, frame in data.items()])
    return Workbench([Source.from_path(path) for path in ([data] if isinstance(data, str | os.PathLike) else data)])
