"""The one way from files to a result. Each stage is redone only when a setting that it reads changes."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, TypeAlias, TypeVar

import pandas as pd

from brise.analysis import memory
from brise.analysis.analysis import Analysis
from brise.analysis.checks.pvalues import require_permutations
from brise.analysis.named_columns import to_keep_as_written, to_read_plainly
from brise.analysis.naming import renamed, renamed_several, retitled, with_names
from brise.analysis.prepared import Prepared
from brise.analysis.settings import Settings, StudySettings
from brise.analysis.several_groups.correction import Correction
from brise.analysis.several_groups.pairwise import Places, compare_pairs, prepare_pairs
from brise.analysis.several_groups.several import Several
from brise.analysis.verdict.first_look import Look
from brise.analysis.ways_out.design_ways import offering_a_design, with_ways_out
from brise.data.choices import CohortSettings, TableSettings
from brise.data.cohort.building import Built, build_cohort, build_several, with_someone_for_brise
from brise.data.cohort.cohort import AnyCohort, Cohort, SeveralCohort
from brise.data.cohort.several_groups import TWO_GROUPS
from brise.data.readers import Source
from brise.data.readers.encodings import naming_the_encoding
from brise.data.readers.packed import unzipped
from brise.data.remedies import repeats
from brise.data.subjects.dataset import Dataset, build_dataset
from brise.data.subjects.reading import read_tables
from brise.data.table import Table, unique_names
from brise.errors import OUT_OF_MEMORY, InputError, within_memory
from brise.messages import Message, Remedy
from brise.stats.results import Result
from brise.types import Progress, silent

T = TypeVar("T")
Path = str | os.PathLike[str]
Data: TypeAlias = Path | Sequence[Path] | pd.DataFrame | Mapping[str, pd.DataFrame]


class Workbench:
    def __init__(self, sources: Sequence[Source], credit: str = "", interactive: bool = False) -> None:
        """`interactive` searches for more neighbours than k needs, so that k can change for free."""
        if not sources:
            raise InputError("Give at least one file.", kind="no-files")
        sources = unzipped(sources)
        names = unique_names(source.name for source in sources)
        self.sources = [replace(source, name=name) for source, name in zip(sources, names, strict=True)]
        self.credit, self.interactive = credit, interactive
        self._stages: dict[str, tuple[Any, Any]] = {}
        self._gave_a_dataset = False
        self.first_looks: dict[frozenset[str], Look] = {}  # by the groups' names as found

    def _stage(self, name: str, key: Any, make: Callable[[], T]) -> T:
        stage = self._stages.get(name)
        if stage is None or stage[0] != key:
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
        offer = offering_a_design(refused, rows, settings)
        return InputError(offer.text, kind=offer.kind, about=offer.about, remedies=offer.remedies)

    def _dataset(self, stage: str, settings: Settings) -> Dataset:
        tables = self.tables(settings)

        def build() -> Dataset:
            with naming_the_encoding(tables, self.sources):
                return build_dataset(tables, settings)

        return self._stage(stage, (tables, _part(settings, TableSettings)), build)

    def cohort(self, settings: Settings) -> Cohort:
        found = self._cohort_as_found(settings)
        return self._stage("named cohort", (found, settings.group_names), lambda: with_names(found, settings))

    def _cohort_as_found(self, settings: Settings) -> Cohort:
        if settings.several:
            text = "These settings compare several groups. Use brise.analyse_groups for them, or compare two groups."
            raise InputError(text, kind="settings-for-several", remedies=[TWO_GROUPS])
        return self._built("cohort", build_cohort, settings)

    def _built(self, stage: str, build: Callable[[Dataset, Settings], Built], settings: Settings) -> Built:
        def make() -> Built:
            dataset = self.dataset(settings)
            with naming_the_encoding(self.tables(settings), self.sources):
                return build(dataset, settings)

        cohort = self._stage(stage, _part(settings, CohortSettings), make)
        if not settings.runs_overall or settings.matched:  # partners are compared on whatever they share
            return cohort
        at_least = settings.min_per_group
        return self._stage(f"{stage} for BRISE", (cohort, at_least), lambda: with_someone_for_brise(cohort, at_least))

    def several_cohort(self, settings: Settings) -> SeveralCohort:
        found = self._several_as_found(settings)
        return self._stage("named several cohort", (found, settings.group_names), lambda: with_names(found, settings))

    def _several_as_found(self, settings: Settings) -> SeveralCohort:
        return self._built("several cohort", build_several, settings)

    def any_cohort(self, settings: Settings) -> AnyCohort:
        return self.several_cohort(settings) if settings.several else self.cohort(settings)

    def prepared_pairs(self, settings: Settings) -> dict[Places, Prepared | Message]:
        """By the groups' places, and under the names that the data gives them."""
        cohort = self._several_as_found(settings)
        key = (cohort, _part(settings, StudySettings))
        return self._stage("prepared pairs", key, lambda: prepare_pairs(cohort, settings))

    def prepared(self, settings: Settings) -> Prepared:
        cohort, found = self.cohort(settings), self._prepared_as_found(settings)
        return self._stage("named prepared", (found, cohort), lambda: found.renamed(cohort))

    def _prepared_as_found(self, settings: Settings) -> Prepared:
        cohort = self._cohort_as_found(settings)
        key = (cohort, _part(settings, StudySettings))

        def prepare() -> Prepared:
            memory.require_room_for_values(cohort)
            try:
                return Prepared(cohort, settings, self.interactive)
            except InputError as error:
                error.message = with_ways_out(error.message, cohort)
                raise

        return self._stage("prepared", key, prepare)

    def finished(self, settings: Settings) -> bool:
        stage = self._stages.get("several" if settings.several else "analysis")
        return stage is not None and stage[0] == settings.for_numbers

    def analysis(self, settings: Settings, progress: Progress = silent) -> Analysis:
        """Names and the title are put on afterwards, so that changing them runs no test."""
        cohort = self.cohort(settings)
        found = self._analysis_as_found(settings.for_numbers, progress)
        # The one last shown has worked out the most, so the next is made from it.
        last = self._stage("shown analysis", found, lambda: found)
        shown = retitled(renamed(last, cohort), settings)
        self._stages["shown analysis"] = (found, shown)
        return shown

    def _analysis_as_found(self, settings: Settings, progress: Progress) -> Analysis:
        def run() -> Analysis:
            _require_a_level(settings)
            prepared = self._prepared_as_found(settings)
            require_permutations(settings)
            memory.require_room_for_tests(prepared.cohort, [prepared.study], settings)
            try:
                result = prepared.run(prepared.study, settings, progress, extensions=True)
            except InputError as error:
                error.message = with_ways_out(error.message, prepared.cohort)
                raise
            return self._finished(prepared, result, settings)

        return self._stage("analysis", settings, run)

    def several(self, settings: Settings, progress: Progress = silent) -> Several:
        cohort, plain = self.several_cohort(settings), settings.for_numbers

        def run() -> Several:
            _require_a_level(plain)
            prepared = self.prepared_pairs(plain)
            require_permutations(plain)
            as_found = self._several_as_found(plain)
            return compare_pairs(as_found, prepared, plain, self._finished, progress)

        found = self._stage("several", plain, run)
        return self._stage("shown several", (found, settings), lambda: renamed_several(found, cohort, settings))

    def _finished(
        self, prepared: Prepared, result: Result, settings: Settings, correction: Correction | None = None
    ) -> Analysis:
        look, groups = Look.at(prepared.cohort, result, settings), frozenset(prepared.cohort.groups.names)
        # To correct for more comparisons is to ask a new and stricter question, not to try again.
        if groups not in self.first_looks or look.comparisons > self.first_looks[groups].comparisons:
            self.first_looks[groups] = look
        inputs = {source.given.name: source.given.sha256 for source in self.sources}
        return Analysis(settings, prepared, result, inputs, self.credit, look, self.first_looks[groups], correction)


def _require_a_level(settings: Settings) -> None:
    if not 0 < settings.alpha < 1:
        raise InputError(
            f"The level must be between 0 and 1, not {settings.alpha}.",
            kind="bad-level",
            remedies=[Remedy.of("Change the level", "alpha")],
        )


def _part(settings: Settings, layer: type[TableSettings]) -> list[Any]:
    return [getattr(settings, field.name) for field in fields(layer)]


def analyse(data: Data, settings: Settings, *, progress: Progress | None = None) -> Analysis:
    """What the dashboard and `brise run` do, from files or from DataFrames by name."""
    return bench_of(data).analysis(settings.checked(), progress or silent)


def bench_of(data: Data) -> Workbench:
    if isinstance(data, pd.DataFrame):
        data = {"data": data}
    if isinstance(data, Mapping):
        return Workbench([Source.from_frame(name, frame) for name, frame in data.items()])
    return Workbench([Source.from_path(path) for path in ([data] if isinstance(data, str | os.PathLike) else data)])
