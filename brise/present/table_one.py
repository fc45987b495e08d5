"""Table 1 of a manuscript: the subjects behind the verdict, variable by variable."""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from brise.analysis.flow import analysed_in_all
from brise.analysis.outcome import Outcome
from brise.analysis.settings import TEST_NAMES
from brise.analysis.study_design import has_visits, in_brief
from brise.analysis.where import Tested, Where, smallest
from brise.data.cohort.groups import Group
from brise.data.cohort.modality_names import as_a_heading, is_made_up
from brise.data.cohort.readings import Readings
from brise.phrases import counted, in_a_row
from brise.present.characteristics import Described, characteristics, standardised_differences
from brise.present.joint import joint_name
from brise.present.tables import P_ADJUSTED, P_SECONDARY
from brise.present.where import AMONG_ALL, difference_in_figures, how_compared, how_measured
from brise.stats.effects.variables import SHIFT

ADJUSTERS = "Adjusted for"  # in the place of a modality
INDENT = "\u2003"  # before a category's level; a plain space would be lost in HTML
_FIRST = 5  # variables of a table, which tend to be age, sex and the like
_LEADING = 10  # variables of a wide modality
_MISSING_ROW = "(missing)"
DIFFERENCE = "Difference (95% CI)"
_OF_SPREAD, _NO_FINDING, _SHIFTED = "†", "‡", " §"
_NOT_TESTED = Tested(np.nan, is_small=False, of_spread=False, stands_out=False)


_KEPT: WeakKeyDictionary[Outcome, "TableOne"] = WeakKeyDictionary()  # it takes seconds on a wide table


def table_one(outcome: Outcome) -> "TableOne":
    """Of an outcome that was described with its variables."""
    if outcome not in _KEPT:
        who = analysed_in_all(outcome)
        groups = [Group(side.name, side.members & who) for side in outcome.cohort.sides]
        readings = [
            *_adjusters(outcome),
            *(_leading(read, outcome, groups) for read in outcome.cohort.readings(overall=True)),
        ]
        variables = [(read.name, one) for read in readings for one in characteristics(read, groups)]
        # A copy, as a value that held its key would never be let go.
        _KEPT[outcome] = TableOne(replace(outcome), groups, variables)
    return _KEPT[outcome]


def _leading(read: Readings, outcome: Outcome, groups: list[Group]) -> Readings:
    """Of a wide modality, its clearest variables in any pair. If none were tested, those that differ most."""
    if not any(block.is_wide and block.spec.name == read.name for block in outcome.cohort.blocks):
        return read
    if tests := [outcome.joint] if outcome.joint else outcome.variable_tests:
        rows = pd.concat(where.variables[where.variables["modality"] == read.name] for where in tests)
        sizes = rows["z"].abs().groupby(rows["column"].to_numpy()).max()
    else:
        sizes = pd.Series(standardised_differences(read, groups)).abs()
    chosen = set(sizes.astype(float).nlargest(_LEADING).index)
    return replace(
        read, profiles=[one for one in read.profiles if one.column.name in chosen] or read.profiles[:_LEADING]
    )


@dataclass(frozen=True, eq=False)
class TableOne:
    """A row per variable, and under a category of over two levels a row for each.

    With over two groups, the missing values have a row too, in place of a column for each group.
    """

    outcome: Outcome
    groups: list[Group]
    variables: list[tuple[str, Described]]  # each with its modality

    @cached_property
    def _tested(self) -> dict[str, Tested]:
        return self.outcome.joint.by_column if self.outcome.joint else smallest(self.outcome.variable_tests)

    @cached_property
    def _where(self) -> Where | None:
        """The test that gives the differences, which only two groups have."""
        return self.outcome.only.variable_tests if self.outcome.only else None

    @cached_property
    def _differences(self) -> pd.DataFrame:
        """The listed variables' rows for their centres."""
        rows = self._where.variables if self._where else pd.DataFrame(columns=["kind", "column", "variable"])
        return rows[(rows["kind"] == "centre") & rows["column"].isin([one.column for _, one in self.variables])]

    @cached_property
    def table(self) -> pd.DataFrame:
        return self._laid_out(self.variables)

    def for_readers(self, table: pd.DataFrame) -> pd.DataFrame:
        """`table` or an excerpt: with one difference for a variable, and headings that a manuscript can bear."""
        table = table.assign(Modality=table["Modality"].map(as_a_heading))
        if len(self.groups) > 2:
            return table
        first, second = (table.iloc[:, place] for place in (4, 5))
        missing = [f"{x:,} / {y:,}" if pd.notna(x) else "" for x, y in zip(first, second, strict=True)]
        rest = table.iloc[:, [7, 8] if self._where else [6, 7]]
        return pd.concat([table.iloc[:, :4], pd.Series(missing, table.index, name="Missing"), rest], axis=1)

    def clearest(self, most_rows: int) -> pd.DataFrame:
        """The adjusters, small modalities, and whole variables by p-value and then size, in the table's order."""
        adjusters = len(self.outcome.adjusted_for)
        pvalues = np.array(
            [self._tested[one.column].pvalue if one.column in self._tested else np.inf for _, one in self.variables]
        )
        sizes = np.nan_to_num([-abs(one.difference) for _, one in self.variables])
        small = self._small_modalities(most_rows // 2)
        competes = np.array([name not in small and at >= _FIRST for at, (name, _) in enumerate(self.variables)])
        order = np.lexsort([sizes, pvalues, competes, np.arange(len(pvalues)) >= adjusters])
        rows = np.cumsum([1 + len(self._under(self.variables[place][1])) for place in order])
        return self._laid_out([self.variables[place] for place in np.sort(order[rows <= most_rows])])

    def _small_modalities(self, most_rows: int) -> set[str]:
        """The smallest that fit in so many rows together. Readers expect age and sex, however alike in the groups."""
        rows = self.table["Modality"].value_counts(ascending=True)
        return set(rows.index[rows.cumsum() <= most_rows])

    def _under(self, one: Described) -> list[tuple[str, list[str]]]:
        """The rows under a variable's own."""
        has_row = len(self.groups) > 2 and any(one.missing)
        return [*one.levels, *([(_MISSING_ROW, [f"{count:,}" for count in one.missing])] if has_row else [])]

    def _is_no_finding(self, tested: Tested) -> bool:
        """Whether it needs a sign of its own, as other pairs do differ."""
        return tested.is_small and not tested.stands_out and self.outcome.differs

    def _size(self, group: Group) -> str:
        cohort, size = self.outcome.cohort, f"n = {group.members.sum():,}"
        if name := cohort.dataset.kept_apart_by:
            ids = cohort.dataset.profiles[name].column.take(cohort.rows[group.members])
            return size if ids.is_unique else f"{size} rows of {len(ids.distinct):,} subjects"
        return size

    def _laid_out(self, variables: list[tuple[str, Described]]) -> pd.DataFrame:
        missing = [f"Missing, {group.name}" for group in self.groups if len(self.groups) == 2]
        rows: list[tuple[object, ...]] = []
        blanks = [None] * (len(missing) + 2)
        for modality, one in variables:
            tested = self._tested.get(one.column, _NOT_TESTED)
            signs = _OF_SPREAD * tested.of_spread + _NO_FINDING * self._is_no_finding(tested)
            label = f"{one.label}, {one.summary} {signs}".rstrip()
            rows.append((modality, label, *one.cells, *one.missing[: len(missing)], one.difference, tested.pvalue))
            rows += [(modality, INDENT + level, *cells, *blanks) for level, cells in self._under(one)]
        sized = [f"{group.name} ({self._size(group)})" for group in self.groups]
        difference = "Std. difference" if len(self.groups) == 2 else "Largest std. diff."
        is_secondary = not self.outcome.joint and any(not where.is_primary for where in self.outcome.variable_tests)
        pvalue_heading = P_SECONDARY if is_secondary else P_ADJUSTED
        numbers = dict.fromkeys(missing, "Int64") | {difference: "float", pvalue_heading: "float"}
        table = pd.DataFrame(rows, columns=["Modality", "Variable", *sized, *numbers]).astype(numbers)
        if self._where:
            table.insert(len(table.columns) - 1, DIFFERENCE, self._in_own_units(variables))
        return table

    def _in_own_units(self, variables: list[tuple[str, Described]]) -> list[str]:
        texts = {
            (row.column, row.variable.removeprefix(row.column)): difference_in_figures(row)
            + _SHIFTED * (row.measure == SHIFT)
            for row in self._differences.dropna(subset="difference").itertuples()
        }
        of_columns = {column: text for (column, _), text in texts.items()}
        found = []
        for _, one in variables:
            found.append(texts.get((one.column, ""), "") if one.levels else of_columns.get(one.column, ""))
            found += [texts.get((one.column, f" = {level}"), "") for level, _ in one.levels]
        return found

    @cached_property
    def remark(self) -> str:
        cohort = self.outcome.cohort
        matrices = [block.spec.name for block in cohort.blocks if block.is_matrix]
        said = [*self._on_the_values(), *self._on_the_pvalues()] if self.variables else []
        if wide := [f"“{one.spec.name}” ({len(one.spec.columns):,})" for one in cohort.blocks if one.is_wide]:
            said.append(f"Only the {_LEADING} clearest variables are listed for {in_a_row(wide)}.")
        said += [
            f"In “{one.spec.name}”, {one.prepared.done}."
            for one in cohort.blocks
            if (one.prepared.depth is not None or one.prepared.courses)
            and one.prepared.done
            and not is_made_up(one.spec.name)
        ]
        if has_visits(cohort):
            said.append("Each subject with any visit has such an estimate, and the SD includes its uncertainty.")
        if matrices:
            said.append(f"Text or a distance matrix has no variables to list ({', '.join(matrices)}).")
        return " ".join(said)

    def _on_the_values(self) -> list[str]:
        names = self.outcome.cohort.groups.names
        said = [
            "Missing counts those with no value; summaries are of the others, unadjusted. "
            "IQR, interquartile range; SD, standard deviation."
        ]
        if not self._where:
            which = "“{}” minus “{}”".format(*names) if len(names) == 2 else "the largest between two groups"
            return [*said, f"The standardised (std.) difference is {which}, unadjusted."]
        measured = how_measured(self._where, self._differences).replace(
            "skewed variables", f"skewed variables ({_SHIFTED.strip()})"
        )
        is_graded = any(one.levels and (self._differences["variable"] == one.column).any() for _, one in self.variables)
        if how_compared(self._where) != AMONG_ALL:
            measured += " Being adjusted, they need not equal the gap between the columns."
        if (count := self._where.found.n) != sum(group.members.sum() for group in self.groups):
            measured += f" They and the p-values rest on {count:,} subjects."
        return [*said, measured, *["For a scale, it is in mean grades."] * is_graded]

    def _on_the_pvalues(self) -> list[str]:
        wheres, adjusters, tests = self.outcome.variable_tests, self.outcome.adjusted_for, self._tested.values()
        if joint := self.outcome.joint:
            design = "".join(f", {one}" for one in in_brief(joint.cohort))
            return [f"P-values are from the {joint_name(joint)}{design}, and allow for testing all variables."]
        if not wheres:
            return [
                "There are no p-values: so many variables are tested only on request. Run the overall test for them."
            ]
        said = [self._on_the_test(wheres[0])]
        if any(one.of_spread for one in tests):
            said.append(f"{_OF_SPREAD} The p-value is that of the spread.")
        if any(map(self._is_no_finding, tests)):
            said.append(f"{_NO_FINDING} No finding, as that pair of groups is not shown to differ.")
        if any(one.column not in self._tested for _, one in self.variables[len(adjusters) :]):
            said.append("A variable without a p-value could not be compared.")
        if not self.outcome.differs and any(one.is_small for one in tests):
            said.append("As the groups are not shown to differ, small p-values here are not findings.")
        return said

    def _on_the_test(self, where: Where) -> str:
        role, tested = "" if where.is_primary else ", a secondary analysis,", "all variables"
        if (correction := self.outcome.contrasts[0].correction) and correction.comparisons > 1:
            tested += f" in {counted(correction.comparisons, 'pair')} of groups"
        over = "" if self.outcome.only else " Each is the smallest over the pairs."
        return f"P-values are from {TEST_NAMES[where.test]}{role} and allow for testing {tested}.{over}"


def _adjusters(outcome: Outcome) -> list[Readings]:
    """As recorded, also where their bands are adjusted for."""
    cohort = outcome.cohort
    profiles = [cohort.dataset.profiles[name] for name in outcome.adjusted_for]
    if not profiles:
        return []
    return [Readings(ADJUSTERS, profiles, cohort.rows)]
