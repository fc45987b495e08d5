"""The subjects of any number of groups, with their modalities and their design. The overall test needs no more."""

from collections.abc import Callable, Collection, Hashable, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from brise.stats import inputs
from brise.stats.design.arrangement import Roles
from brise.stats.design.covariates import basis_of
from brise.stats.design.design import Design
from brise.stats.design.overall_design import overall_design
from brise.stats.geometry.metric_choice import build_metric, content_ranks, row_ranks
from brise.stats.geometry.metrics import Metric
from brise.stats.geometry.modality import Coded, Measured, Modality, measure
from brise.types import Floats, Ints

T = TypeVar("T")

_MANY_COLUMNS, _MANY_VALUES = 2000, 5_000_000  # from here, 9,999 permutations of them take over five seconds
_TERM_DECIMALS = 6  # so that rounding, which depends on the order of the rows, does not sort them


def is_wide(subjects: int, columns: int) -> bool:
    """Whether the variables are so many that the views of them, and not BRISE, take most of the time."""
    return columns >= _MANY_COLUMNS and columns * subjects >= _MANY_VALUES


class Estimated(NamedTuple):
    """Values that are more precise for some subjects than for others, so that only their means can be compared."""

    changes: Collection[str]  # the columns that are changes over time
    is_uneven: bool  # whether the precision goes with the groups


class Subjects:
    """`group` numbers the groups from 0.

    `recorded` is for the overall test: by name, a modality's values before any were set aside for blanks, and
    columns that are in no modality. `estimated` has the modalities whose values are estimates, by name.
    `keys` has, by name, what a modality is sorted by in place of its name. `metric_of` gives a modality's metric, by
    its name and with some input rows first, where others share its scale.
    """

    def __init__(
        self,
        modalities: Mapping[str, Any],
        group: Ints,
        *,
        strata: Any = None,
        covariates: Any = None,
        matched: Any = None,
        clusters: Any = None,
        balance: bool = False,
        recorded: Mapping[str, Coded | pd.DataFrame] | None = None,
        estimated: Mapping[str, Estimated] | None = None,
        keys: Mapping[str, str] | None = None,
        metric_of: Callable[[str, Ints], Metric] | None = None,
    ) -> None:
        self.group, self.estimated = group, estimated or {}
        self.all_modalities = [measure(str(name), given, len(group)) for name, given in modalities.items()]
        self.modalities = self.all_modalities  # those that sort the subjects first
        self._key_of = {str(name): str(name) for name in (*modalities, *(recorded or ()))} | dict(keys or {})
        self.strata = inputs.stratum_codes(strata, len(group))
        self.roles = Roles(
            self.strata,
            inputs.covariate_table(covariates, len(group)),
            inputs.unit_codes(matched, "labels of matched sets", len(group)),
            inputs.unit_codes(clusters, "cluster labels", len(group)),
        )
        fuller = {
            name: measure(name, Modality(table, distance="gower", partial=True), len(group))
            for name, table in (recorded or {}).items()
        }
        self.recorded = list(({one.name: one for one in self.all_modalities} | fuller).values())
        self._balance, self._metric_of = balance, metric_of
        self._metrics: dict[str, tuple[Metric, Ints]] = {}  # by modality, with the input row at each of its rows
        self._kept: dict[Hashable, Any] = {}

    @cached_property
    def _sort_keys(self) -> dict[str, Ints]:
        return {one.name: content_ranks(one) for one in self.by_key(self.modalities)}

    @cached_property
    def _ranks(self) -> list[Ints]:
        """Sorted by content, and by the modalities' keys, subjects get the same labellings in any order of input."""
        terms = None if self.roles.covariates is None else basis_of(self.roles.covariates).terms
        ranks = [] if terms is None else [row_ranks(np.round(terms, _TERM_DECIMALS) + 0)]
        # A cell mixes those with and without such values, so having none must not tie with the first rank.
        others = [one for one in self.by_key(self.recorded) if one not in self.modalities]
        return [*ranks, *(content_ranks(one) + one.present for one in others), *self._sort_keys.values()]

    @property
    def is_wide(self) -> bool:
        return is_wide(len(self.group), sum(len(one.columns) for one in self.recorded))

    def by_key(self, modalities: list[Measured]) -> list[Measured]:
        """In an order that neither the input's nor a new name changes."""
        return sorted(modalities, key=lambda one: self._key_of[one.name])

    @cached_property
    def _overall(self) -> tuple[Design, pd.DataFrame]:
        has = np.column_stack([one.present for one in self.by_key(self.recorded)])
        return overall_design(has, self.group, self.roles, [*self._ranks, *has.T])

    @property
    def overall_design(self) -> Design:
        """Everyone whom the overall test can compare."""
        return self._overall[0]

    @property
    def overall_covariates(self) -> pd.DataFrame:
        """By position in that design."""
        return self._overall[1]

    def _metric(self, modality: Measured, subjects: Ints) -> Metric:
        if self._metric_of:
            return self._metric_of(modality.name, subjects)
        return build_metric(modality, modality.positions(subjects), self._balance)

    def distances(self, modality: Measured, subjects: Ints, among: Ints) -> Floats:
        """From each of these input rows to those at the places `among` them. It need not be a modality of BRISE."""
        if modality.name not in self._metrics:
            rows: Ints = np.flatnonzero(modality.present)[np.argsort(content_ranks(modality)[modality.present])]
            self._metrics[modality.name] = (self._metric(modality, rows), rows)
        metric, rows = self._metrics[modality.name]
        place = np.empty(len(self.group), dtype=np.intp)
        place[rows] = np.arange(len(rows))
        found = metric.between(slice(0, len(rows)), place[subjects[among]], precise=not metric.is_slow_if_precise)
        return found[place[subjects]]

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        """For what is slow to make and can serve the next run too. The key must hold every option that it reads."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]
