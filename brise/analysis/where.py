"""Where the groups differ. Sentences, tables and charts all take from here what stands out, so they agree."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from brise.analysis.conclusion import Conclusion
from brise.analysis.settings import Settings
from brise.data.cohort.cohort import Cohort
from brise.data.columns.column_types import Profile, label_of
from brise.stats.effects.variables import DIFFERENCE
from brise.stats.results import Adaptive, Overall, Result

IN_SD = "SD"
_POINTS = ["points", "points_low", "points_high"]


class Tested(NamedTuple):
    pvalue: float  # the column's smallest
    is_small: bool
    of_spread: bool  # it is small through the spread alone
    stands_out: bool


@dataclass(frozen=True, eq=False)
class Where:
    """Nothing stands out unless the verdict finds a difference, whichever test gave it."""

    test: str  # "overall" or "adaptive"
    cohort: Cohort
    result: Result
    settings: Settings
    conclusion: Conclusion

    @property
    def found(self) -> Overall | Adaptive:
        return getattr(self.result, self.test)

    @property
    def is_primary(self) -> bool:
        return self.test == self.settings.primary

    @property
    def groups_differ(self) -> bool:
        return self.conclusion.differs

    def _stands_out(self, table: pd.DataFrame) -> pd.Series:
        return (table["pvalue_adjusted"] <= self.settings.alpha) & self.groups_differ

    @cached_property
    def variables(self) -> pd.DataFrame:
        """With `stands_out`, `label` and `column`. Where `in_points`, effects and intervals are percentage points."""
        table = self.found.variables
        table = table.assign(**{name: float("nan") for name in _POINTS if name not in table})
        in_points = table["points"].notna()
        is_column = table["variable"].isin(self.cohort.dataset.profiles)
        sizes = {
            name: table[name].where(~in_points, table[points]).astype(float)
            for name, points in zip(("effect", "low", "high"), _POINTS, strict=True)
        }
        label, column = labels_and_columns(table["variable"], self.cohort.dataset.profiles)
        if "measure" not in table:  # the adaptive test has its effects alone
            table = table.assign(**dict(zip(DIFFERENCE, sizes.values(), strict=True)), measure=IN_SD)
        changes = [name for block in self.cohort.blocks for one in block.prepared.courses for name in one.columns[1:]]
        return table.drop(columns=_POINTS).assign(
            **sizes,
            is_change=column.isin(changes),
            label=label.mask(in_points & is_column, label + " (higher value)"),
            column=column,
            in_points=in_points,
            is_share=in_points | ~is_column,
            stands_out=self._stands_out(table),
        )

    @property
    def standing_out(self) -> pd.DataFrame:
        """A row of `variables` for each column that stands out, the clearest first."""
        return self.variables[self.variables["stands_out"]].drop_duplicates("column")

    @cached_property
    def of_wide_modalities(self) -> dict[str, pd.DataFrame]:
        """Their rows of `variables` for the centres, with `is_discovery`. Only the overall test gives q-values."""
        if self.test != "overall":
            return {}
        rows = self.variables[self.variables["kind"] == "centre"]
        rows = rows.assign(is_discovery=(rows["qvalue"] <= self.settings.alpha) & self.groups_differ)
        found = {one.spec.name: rows[rows["modality"] == one.spec.name] for one in self.cohort.blocks if one.is_wide}
        return {name: own for name, own in found.items() if len(own)}

    @cached_property
    def by_column(self) -> dict[str, Tested]:
        rows = self.variables.sort_values(["pvalue_adjusted", "kind"], ascending=False)  # the last one stays
        pvalues = rows["pvalue_adjusted"].astype(float)
        is_small = pvalues <= self.settings.alpha
        found = map(Tested, pvalues, is_small, is_small & (rows["kind"] == "spread"), rows["stands_out"])
        return dict(zip(rows["column"], found, strict=True))

    @cached_property
    def grid(self) -> pd.DataFrame:
        """With `stands_out`. `wider_in` is blank unless the cell stands out and none of its variables points back."""
        table = self.found.grid.assign(stands_out=self._stands_out(self.found.grid))
        spreads = self.variables[self.variables["stands_out"] & (self.variables["kind"] == "spread")]
        narrower = {(row.modality, self.result.groups[int(row.z > 0)]) for row in spreads.itertuples()}
        wider_in = [
            cell.wider_in
            if cell.stands_out and pd.notna(cell.wider_in) and (cell.modality, cell.wider_in) not in narrower
            else ""
            for cell in table.itertuples()
        ]
        return table.assign(wider_in=wider_in)


def labels_and_columns(variables: pd.Series, profiles: Mapping[str, Profile]) -> tuple[pd.Series, pd.Series]:
    """Each one's label as Table 1 has it, and its column. A variable is a column, or one of a column's levels."""
    places, distinct = pd.factorize(variables)  # most have two rows, and there may be 100,000
    labels, columns = [], []
    for variable in distinct.tolist():
        column = variable
        while column and column not in profiles:
            column = column.rpartition(" = ")[0]
        labels.append(label_of(profiles[column]) + variable.removeprefix(column) if column else variable)
        columns.append(column or variable)
    label, column = (pd.Series(pd.array(one, dtype=str)[places], variables.index) for one in (labels, columns))
    return label, column


def smallest(of_pairs: Sequence[Where]) -> dict[str, Tested]:
    """By column, over the pairs. Of equal p-values, one that is a finding."""
    if len(of_pairs) == 1:
        return of_pairs[0].by_column
    found: dict[str, list[Tested]] = {}
    for tests in of_pairs:
        for column, tested in tests.by_column.items():
            found.setdefault(column, []).append(tested)
    return {
        column: min(tests, key=lambda one: (np.isnan(one.pvalue), one.pvalue, not one.stands_out, one.of_spread))
        for column, tests in found.items()
    }
