"""Table 1 of a manuscript: the subjects behind the verdict, variable by variable."""

from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from brise.analysis.checks.missingness import who_was_measured
from brise.analysis.conclusion import shuffles_of
from brise.analysis.flow import analysed_in_all, counted_test
from brise.analysis.outcome import Outcome
from brise.analysis.settings import TEST_NAMES
from brise.analysis.study_design import has_visits, in_brief
from brise.analysis.where import Tested, Where, smallest
from brise.data.cohort.groups import Group
from brise.data.cohort.readings import Readings
from brise.phrases import counted, in_a_row
from brise.present.characteristics import MEAN, MEDIAN, Described, characteristics
from brise.present.joint import joint_name
from brise.present.methods import where_labels_move_in
from brise.present.tables import P_ADJUSTED, P_SECONDARY
from brise.stats.results import Overall

ADJUSTERS = "adjusted for"  # in the place of a modality
INDENT = "\u2003"  # before a category's level; a plain space would be lost in HTML
_LEADING = 10  # variables of a wide modality
_MISSING_ROW = "(missing)"
_OF_SPREAD, _NO_FINDING = "†", "‡"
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
        sizes = pd.Series({one.column: abs(one.difference) for one in characteristics(read, groups)})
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
    def table(self) -> pd.DataFrame:
        return self._laid_out(self.variables)

    def clearest(self, most_rows: int) -> pd.DataFrame:
        """The adjusters, small modalities, and whole variables by p-value and then size, in the table's order."""
        adjusters = len(self.outcome.adjusted_for)
        pvalues = np.array(
            [self._tested[one.column].pvalue if one.column in self._tested else np.inf for _, one in self.variables]
        )
        sizes = np.nan_to_num([-abs(one.difference) for _, one in self.variables])
        small = self._small_modalities(most_rows // 2)
        competes = np.array([modality not in small for modality, _ in self.variables])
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
        return pd.DataFrame(rows, columns=["Modality", "Variable", *sized, *numbers]).astype(numbers)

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
            if one.prepared.depth is not None and one.prepared.done
        ]
        if has_visits(cohort):
            said.append("Levels and changes are a mixed model's estimates, and their SD includes its uncertainty.")
        if matrices:
            said.append(f"Text or a distance matrix has no variables to list ({', '.join(matrices)}).")
        return " ".join(said)

    def _on_the_values(self) -> list[str]:
        names = self.outcome.cohort.groups.names
        in_pairs = "" if self.outcome.only else " in at least one pair of groups"
        which = "“{}” minus “{}”".format(*names) if len(names) == 2 else "the largest found between two groups"
        summaries = {one.summary for _, one in self.variables}
        said = [f"Subjects are those analysed by {TEST_NAMES[counted_test(self.outcome.settings)]}{in_pairs}."]
        if self.outcome.joint:
            said = [f"Subjects are those in the {joint_name(self.outcome.joint)}."]
        if MEDIAN in summaries:
            said.append(
                "Skewed or heavy-tailed variables and long scales, judged blind to the groups, have their median and "
                "interquartile range (IQR)."
            )
        if MEAN in summaries:
            said.append("SD is the standard deviation.")
        said += [
            "Missing counts those with no usable value, whether the whole modality or that one value is lacking; "
            "percentages are of the others.",
            "Summaries and standardised (std.) differences pool all missingness patterns and are not adjusted. A "
            f"difference is {which}, in means or proportions, over the root of the mean of their variances.",
        ]
        if any(one.levels for _, one in self.variables):
            said.append("With over two categories it is the Mahalanobis distance between the proportions, unsigned.")
        return said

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
        said += list(filter(None, (who_was_measured(one.found) for one in wheres if isinstance(one.found, Overall))))[
            :1
        ]
        if any(one.of_spread for one in tests):
            said.append(f"{_OF_SPREAD} The p-value is that of the spread.")
        if any(map(self._is_no_finding, tests)):
            said.append(f"{_NO_FINDING} The p-value is from a pair that is not said to differ, so it is no finding.")
        if adjusters:
            said.append("What is adjusted for is not tested.")
        if any(one.column not in self._tested for _, one in self.variables[len(adjusters) :]):
            said.append("A measurement has no p-value where that test did not compare it.")
        if not self.outcome.differs and any(one.is_small for one in tests):
            said.append("As the verdict does not say that the groups differ, small p-values here are not findings.")
        return said

    def _on_the_test(self, where: Where) -> str:
        cohorts = [one.cohort for one in self.outcome.variable_tests]
        adjusted = [in_brief(cohort)[0] for cohort in cohorts if cohort.covariates]
        moves = ", ".join([where_labels_move_in(cohorts, where.test == "overall"), *adjusted[:1]])
        role = "" if where.is_primary else ", a secondary analysis"
        size = f"{where.found.n:,} subjects, {shuffles_of(where.result, where.test)[0]:,} permutations"
        tested, over = "all variables", ""
        if (correction := self.outcome.contrasts[0].correction) and correction.comparisons > 1:
            tested += f" in {counted(correction.comparisons, 'pair')} of groups"
        if not self.outcome.only:
            size, over = f"run on {counted(len(cohorts), 'pair')}", ", over the pairs"
        return (
            f"P-values are from {TEST_NAMES[where.test]}{role} ({size}). Labels were permuted "
            f"{moves}. They are adjusted for testing {tested} (family-wise error), and each is the smallest for the "
            f"variable's typical value, spread or categories{over}."
        )


def _adjusters(outcome: Outcome) -> list[Readings]:
    """As recorded, also where their bands are adjusted for."""
    cohort = outcome.cohort
    profiles = [cohort.dataset.profiles[name] for name in outcome.adjusted_for]
    if not profiles:
        return []
    return [Readings(ADJUSTERS, profiles, cohort.rows)]
