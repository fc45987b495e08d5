"""A checked cohort with its distances, on which tests can be run many times."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from brise.errors import InputError
from brise.stats import inputs
from brise.stats.design.arrangement import arrange
from brise.stats.design.patterns import comparable, find_patterns, modalities_keeping_most, name_pattern
from brise.stats.design.placement import lay_out
from brise.stats.geometry.graph import GRAPHS, Edges, neighbour_graph
from brise.stats.geometry.metrics import remembered_if_wide
from brise.stats.geometry.modality import Measured
from brise.stats.geometry.neighbours import PairNeighbours, find_neighbours
from brise.stats.geometry.space import Space
from brise.stats.geometry.trees import tree_graph
from brise.stats.subjects import Subjects
from brise.types import Bools, Progress, silent


class Study(Subjects):
    """Two groups, laid out for the paper's tests too. Another k or permutation count computes no distance again.

    `in_brise` names the modalities of the paper's tests, if not all are. With `may_narrow`, some are left out of those
    if nobody could be compared otherwise. The overall test uses all.
    """

    def __init__(
        self,
        modalities: Mapping[str, Any],
        groups: Any,
        *,
        min_per_group: int = 2,
        in_brise: Collection[str] | None = None,
        may_narrow: bool = False,
        **of_subjects: Any,
    ) -> None:
        roles = {name: of_subjects.get(name) for name in ("strata", "covariates", "matched", "clusters")}
        inputs.require_aligned(modalities, groups, **roles)
        at_least = inputs.whole_number(min_per_group, "The fewest subjects per group in a pattern", 2)
        self.in_x, self.groups = inputs.two_groups(groups)
        super().__init__(modalities, (~self.in_x).astype(np.intp), **of_subjects)
        self.modalities = [one for one in self.all_modalities if in_brise is None or one.name in in_brise]
        if may_narrow and self.roles.matched is None:
            self.modalities = self._with_someone_to_compare(at_least if self.roles.covariates is None else 1)
        self.names = [modality.name for modality in self.modalities]
        self.keys = [self._key_of[name] for name in self.names]

        have = np.column_stack([modality.present for modality in self.modalities])
        arranged = arrange(have, self.in_x, self.roles, self.keys)
        self.present = arranged.present
        self.unshared = have & ~self.present  # subject by modality: set aside, as a matched partner lacks it
        order = np.lexsort([*self._ranks, arranged.cell])
        self.design, self.left_out = lay_out(arranged, self.in_x, self.roles.clusters, order, at_least, self.names)
        self.pattern_names = [name_pattern(pattern, self.names) for pattern in self.design.patterns]
        self.search_depth, self._tree_count = 0, 0
        self._neighbours: list[PairNeighbours] = []
        self._trees: list[Edges] = []

    def _with_someone_to_compare(self, at_least: int) -> list[Measured]:
        ordered = self.by_key(self.modalities)
        have = np.column_stack([one.present for one in ordered])
        if comparable(have, self.in_x, at_least).any():
            return self.modalities
        kept = [ordered[place] for place in modalities_keeping_most(have, self.in_x, at_least)]
        return [one for one in self.modalities if one in kept] or self.modalities

    @cached_property
    def space(self) -> Space:
        metrics, identities = {}, {}
        unanalysed = np.ones(len(self.in_x), dtype=bool)
        unanalysed[self.design.subjects] = False
        for index in np.flatnonzero(self.design.patterns.any(axis=0)).tolist():
            modality, key = self.modalities[index], self._sort_keys[self.names[index]]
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
