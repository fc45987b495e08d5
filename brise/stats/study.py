"""A checked cohort with its distances, on which tests can be run many times."""

from collections.abc import Callable, Collection, Hashable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.stats import inputs
from brise.stats.design.arrangement import Roles, arrange
from brise.stats.design.covariates import basis_of
from brise.stats.design.design import Design
from brise.stats.design.overall_design import overall_design
from brise.stats.design.patterns import comparable, find_patterns, modalities_keeping_most, name_pattern
from brise.stats.design.placement import lay_out
from brise.stats.geometry.graph import GRAPHS, Edges, neighbour_graph
from brise.stats.geometry.metric_choice import build_metric, content_ranks, row_ranks
from brise.stats.geometry.metrics import Metric, remembered_if_wide
from brise.stats.geometry.modality import Coded, Measured, Modality, measure
from brise.stats.geometry.neighbours import PairNeighbours, find_neighbours
from brise.stats.geometry.space import Space
from brise.stats.geometry.trees import tree_graph
from brise.types import Bools, Floats, Ints, Progress, silent

T = TypeVar("T")
_MANY_COLUMNS, _MANY_VALUES = 2000, 5_000_000  # from here, 9,999 permutations of them take over five seconds
_TERM_DECIMALS = 6  # so that rounding, which depends on the order of the rows, does not sort them


def is_wide(subjects: int, columns: int) -> bool:
    """Whether the variables are so many that the views of them, and not BRISE, take most of the time."""
    return columns >= _MANY_COLUMNS and columns * subjects >= _MANY_VALUES


class Study:
    """Keeps the neighbours that it finds, so another k or permutation count computes no distance again.

    `in_brise` names the modalities of the paper's tests, if not all are. With `may_narrow`, some are left out of those
    if nobody could be compared otherwise. The overall test uses all.
    `recorded` is for that test: by name, a modality's values before any were set aside for blanks, and
    columns that are in no modality. `keys` has, by name, what a modality is sorted by in place of its name.
    `metric_of` gives a modality's metric, by its name and with some input rows first, where others share its scale.
    """

    def __init__(
        self,
        modalities: Mapping[str, Any],
        groups: Any,
        *,
        strata: Any = None,
        covariates: Any = None,
        matched: Any = None,
        clusters: Any = None,
        balance: bool = False,
        min_per_group: int = 2,
        in_brise: Collection[str] | None = None,
        may_narrow: bool = False,
        recorded: Mapping[str, Coded | pd.DataFrame] | None = None,
        keys: Mapping[str, str] | None = None,
        metric_of: Callable[[str, Ints], Metric] | None = None,
    ) -> None:
        inputs.require_aligned(
            modalities, groups, strata=strata, covariates=covariates, matched=matched, clusters=clusters
        )
        at_least = inputs.whole_number(min_per_group, "The fewest subjects per group in a pattern", 2)
        self.in_x, self.groups = inputs.two_groups(groups)
        self.all_modalities = [measure(str(name), given, len(self.in_x)) for name, given in modalities.items()]
        self._key_of = {str(name): str(name) for name in (*modalities, *(recorded or ()))} | dict(keys or {})
        self.modalities = [one for one in self.all_modalities if in_brise is None or one.name in in_brise]
        if may_narrow and matched is None:
            self.modalities = self._with_someone_to_compare(1 if covariates is not None else at_least)
        self.names = [modality.name for modality in self.modalities]
        self._sort_keys = [content_ranks(modality) for modality in self.modalities]
        self.strata = inputs.stratum_codes(strata, len(self.in_x))
        self.roles = Roles(
            self.strata,
            inputs.covariate_table(covariates, len(self.in_x)),
            inputs.unit_codes(matched, "labels of matched sets", len(self.in_x)),
            inputs.unit_codes(clusters, "cluster labels", len(self.in_x)),
        )
        fuller = {
            name: measure(name, Modality(table, distance="gower", partial=True), len(self.in_x))
            for name, table in (recorded or {}).items()
        }
        self.recorded = list(({one.name: one for one in self.all_modalities} | fuller).values())
        have = np.column_stack([modality.present for modality in self.modalities])
        self.keys = [self._key_of[name] for name in self.names]
        arranged = arrange(have, self.in_x, self.roles, self.keys)
        self.present = arranged.present
        self.unshared = have & ~self.present  # subject by modality: set aside, as a matched partner lacks it
        # Sorted by content, and by the modalities' keys, subjects get the same labellings in any order of input.
        # A cell mixes those with and without such values, so having none must not tie with the first rank.
        terms = None if self.roles.covariates is None else basis_of(self.roles.covariates).terms
        self._ranks = [] if terms is None else [row_ranks(np.round(terms, _TERM_DECIMALS) + 0)]
        others = [one for one in self.by_key(self.recorded) if one not in self.modalities]
        self._ranks += [content_ranks(one) + one.present for one in others]
        self._ranks += [self._sort_keys[index] for index in np.argsort(self.keys)]
        order = np.lexsort([*self._ranks, arranged.cell])
        self.design, self.left_out = lay_out(arranged, self.in_x, self.roles.clusters, order, at_least, self.names)
        self.pattern_names = [name_pattern(pattern, self.names) for pattern in self.design.patterns]
        self._balance, self._metric_of = balance, metric_of
        self.search_depth, self._tree_count = 0, 0
        self._neighbours: list[PairNeighbours] = []
        self._trees: list[Edges] = []
        self._metrics: dict[str, tuple[Metric, Ints]] = {}  # by modality, with the input row at each of its rows
        self._kept: dict[Hashable, Any] = {}

    @property
    def is_wide(self) -> bool:
        return is_wide(len(self.in_x), sum(len(one.columns) for one in self.recorded))

    def by_key(self, modalities: list[Measured]) -> list[Measured]:
        """In an order that neither the input's nor a new name changes."""
        return sorted(modalities, key=lambda one: self._key_of[one.name])

    def _with_someone_to_compare(self, at_least: int) -> list[Measured]:
        ordered = self.by_key(self.modalities)
        have = np.column_stack([one.present for one in ordered])
        if comparable(have, self.in_x, at_least).any():
            return self.modalities
        kept = [ordered[place] for place in modalities_keeping_most(have, self.in_x, at_least)]
        return [one for one in self.modalities if one in kept] or self.modalities

    @cached_property
    def _overall(self) -> tuple[Design, pd.DataFrame]:
        has = np.column_stack([one.present for one in self.by_key(self.recorded)])
        return overall_design(has, self.in_x, self.roles, [*self._ranks, *has.T])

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

    @cached_property
    def space(self) -> Space:
        metrics, identities = {}, {}
        unanalysed = np.ones(len(self.in_x), dtype=bool)
        unanalysed[self.design.subjects] = False
        for index in np.flatnonzero(self.design.patterns.any(axis=0)).tolist():
            modality, key = self.modalities[index], self._sort_keys[index]
            others = np.flatnonzero(modality.present & (unanalysed | self.unshared[:, index]))
            analysed = self.design.subjects[self.design.having(index)]
            subjects = np.concatenate([analysed, others[np.argsort(key[others])]])
            metric = self._metric(modality, subjects)
            metrics[index] = remembered_if_wide(metric, len(analysed), len(modality.columns))
            self._metrics[modality.name] = (metrics[index] if not len(others) else metric, subjects)
            has_equal_rows = key.max() + 1 < len(subjects)
            if has_equal_rows and modality.distance != "precomputed":
                identities[index] = key[self.design.subjects]
        return Space(self.design, metrics, identities)

    def distances(self, modality: Measured, subjects: Ints, among: Ints) -> Floats:
        """From each of these input rows to those at the places `among` them. It need not be a modality of BRISE."""
        if modality.name not in self._metrics:
            rows: Ints = np.flatnonzero(modality.present)[np.argsort(content_ranks(modality)[modality.present])]
            self._metrics[modality.name] = (self._metric(modality, rows), rows)
        metric, rows = self._metrics[modality.name]
        place = np.empty(len(self.in_x), dtype=np.intp)
        place[rows] = np.arange(len(rows))
        found = metric.between(slice(0, len(rows)), place[subjects[among]], precise=not metric.is_slow_if_precise)
        return found[place[subjects]]

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        """For what is slow to make and can serve the next run too. The key must hold every option that it reads."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def neighbours(self, depth: int, progress: Progress = silent) -> list[PairNeighbours]:
        """Neighbours that serve every k up to `depth`."""
        if self.search_depth < depth:
            self._neighbours = find_neighbours(self.space, depth, progress)
            self.search_depth = depth
        return self._neighbours

    def graph(self, kind: str, k: int, progress: Progress = silent) -> list[Edges]:
        if kind not in GRAPHS:
            raise InputError(f"The graph must be 'knn' or 'mst', not {kind!r}.", kind="bad-option")
        if kind == "knn":
            return neighbour_graph(self.neighbours(k, progress), k)
        if self._tree_count != k:
            self._trees = tree_graph(self.space, k, progress)
            self._tree_count = k
        return self._trees

    def patterns_table(self, rare: Bools) -> pd.DataFrame:
        """A row per pattern, analysed or not. `rare` marks the subjects who leave BRISE-v alone."""
        patterns, index = find_patterns(self.present)
        analysed = self.design.subjects
        counted: dict[str, np.ndarray] = {
            "n_x": self.in_x,
            "n_y": ~self.in_x,
            "n_c": analysed,
            "n_v": analysed[~rare[analysed]],
        }
        counts = {name: np.bincount(index[who], minlength=len(patterns)) for name, who in counted.items()}
        return pd.DataFrame({"pattern": [name_pattern(pattern, self.names) for pattern in patterns], **counts})

    def left_out_table(self, more: Mapping[str, Bools] | None = None) -> pd.DataFrame:
        """A row per subject who is left out of any statistic. `more` adds reasons."""
        reasons = {**self.left_out, **(more or {})}
        which, rows = np.nonzero(np.array(list(reasons.values())))
        which, rows = which[np.argsort(rows)], np.sort(rows)
        return pd.DataFrame({
            "row": rows,
            "group": np.array(self.groups, dtype=object)[(~self.in_x[rows]).astype(int)],
            "reason": np.array(list(reasons))[which],
            "in_c": which >= len(self.left_out),
        })  # fmt: skip
