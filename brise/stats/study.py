"""A checked cohort with its distances, on which tests can be run many times."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.stats import inputs
from brise.stats.design.arrangement import Plan, arrange
from brise.stats.design.design import Design
from brise.stats.design.patterns import find_patterns, name_pattern
from brise.stats.design.placement import lay_out, widen
from brise.stats.geometry.graph import GRAPHS, Block, neighbour_graph
from brise.stats.geometry.metric_choice import build_metric, content_ranks, row_ranks
from brise.stats.geometry.metrics import Metric, remembered_if_wide
from brise.stats.geometry.modality import Coded, Modality, measure
from brise.stats.geometry.neighbours import PairNeighbours, find_neighbours
from brise.stats.geometry.similarity import Similarity
from brise.stats.geometry.space import Space
from brise.stats.geometry.trees import tree_graph
from brise.types import Bools, Ints, Progress, silent

T = TypeVar("T")
_MANY_COLUMNS, _MANY_VALUES = 2000, 5_000_000  # from here, 9,999 permutations of them take over five seconds
_TERM_DECIMALS = 6  # so that rounding, which depends on the order of the rows, does not sort them


def is_wide(subjects: int, columns: int) -> bool:
    """Whether the variables are so many that the views of them, and not BRISE, take most of the time."""
    return columns >= _MANY_COLUMNS and columns * subjects >= _MANY_VALUES


class Study:
    """Keeps the neighbours that it finds, so another k or permutation count computes no distance again.

    `recorded` is for the views of variables: by name, a modality's values before any were set aside for blanks, and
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
        recorded: Mapping[str, Coded | pd.DataFrame] | None = None,
        keys: Mapping[str, str] | None = None,
        metric_of: Callable[[str, Ints], Metric] | None = None,
    ) -> None:
        inputs.require_aligned(
            modalities, groups, strata=strata, covariates=covariates, matched=matched, clusters=clusters
        )
        at_least = inputs.whole_number(min_per_group, "The fewest subjects per group in a pattern", 2)
        self.in_x, self.groups = inputs.two_groups(groups)
        self.modalities = [measure(str(name), given, len(self.in_x)) for name, given in modalities.items()]
        self.names = [modality.name for modality in self.modalities]
        self._sort_keys = [content_ranks(modality) for modality in self.modalities]
        self.strata = inputs.stratum_codes(strata, len(self.in_x))
        self.plan = Plan(
            self.strata,
            inputs.covariate_table(covariates, len(self.in_x)),
            inputs.unit_codes(matched, "labels of matched sets", len(self.in_x)),
            inputs.unit_codes(clusters, "cluster labels", len(self.in_x)),
        )
        fuller = {
            name: measure(name, Modality(table, distance="gower", partial=True), len(self.in_x))
            for name, table in (recorded or {}).items()
        }
        self.recorded = list((dict(zip(self.names, self.modalities, strict=True)) | fuller).values())
        have = np.column_stack([modality.present for modality in self.modalities])
        key_of = {name: name for name in (*self.names, *fuller)} | dict(keys or {})
        self.keys = [key_of[name] for name in self.names]
        self._arranged = arranged = arrange(have, self.in_x, self.plan, self.keys)
        self.present, self.cell_of = arranged.present, arranged.cell
        self.unshared = have & ~self.present  # subject by modality: set aside, as a matched partner lacks it
        # Sorted by content, and by the modalities' keys, subjects get the same labellings in any order of input.
        # A cell mixes those with and without such values, so having none must not tie with the first rank.
        ranks = [] if arranged.terms is None else [row_ranks(np.round(arranged.terms, _TERM_DECIMALS) + 0)]
        ranks += [content_ranks(fuller[name]) + fuller[name].present for name in sorted(fuller, key=key_of.__getitem__)]
        ranks += [self._sort_keys[index] for index in np.argsort(self.keys)]
        self._order = np.lexsort([*ranks, self.cell_of])
        self.design, self.left_out = lay_out(arranged, self.in_x, self.plan.clusters, self._order, at_least, self.names)
        self.pattern_names = [name_pattern(pattern, self.names) for pattern in self.design.patterns]
        self._balance, self._metric_of = balance, metric_of
        self.search_depth, self._tree_count = 0, 0
        self._neighbours: list[PairNeighbours] = []
        self._trees: list[Block] = []
        self._kept: dict[Hashable, Any] = {}

    @property
    def is_wide(self) -> bool:
        return is_wide(len(self.in_x), sum(len(one.columns) for one in self.recorded))

    @cached_property
    def wide_design(self) -> Design:
        """Everyone whom the views of variables can compare."""
        has_values = self.present.any(axis=1) | np.any([one.present for one in self.recorded], axis=0)
        return widen(self.design, self._arranged, self.in_x, self._order, has_values)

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
            if self._metric_of:
                metric = self._metric_of(modality.name, subjects)
            else:
                metric = build_metric(modality, modality.positions(subjects), self._balance)
            metrics[index] = remembered_if_wide(metric, len(analysed), len(modality.columns))
            has_equal_rows = key.max() + 1 < len(subjects)
            if has_equal_rows and modality.distance != "precomputed":
                identities[index] = key[self.design.subjects]
        return Space(self.design, metrics, identities)

    @cached_property
    def similarities(self) -> dict[int, Similarity]:
        return {index: Similarity(metric, self.design.having(index)) for index, metric in self.space.metrics.items()}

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

    def graph(self, kind: str, k: int, progress: Progress = silent) -> list[Block]:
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
