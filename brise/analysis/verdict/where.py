"""Where the groups differ. Sentences, tables and charts all take from here what stands out, so they agree."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from brise.analysis.analysed.study_design import in_brief
from brise.analysis.settings import TEST_NAMES, Settings
from brise.analysis.tables.characteristics import label_of
from brise.analysis.verdict.conclusion import Conclusion
from brise.analysis.verdict.findings import with_likeness
from brise.data.cohort.cohort import WHOLE, Cohort
from brise.phrases import in_a_row, listing
from brise.stats.results import Adaptive, Overall, Result

SHAPE = "Shape may be skew, heavy tails or, with several columns, correlation; the test cannot tell which."
NOT_MARKED = "Nothing is marked, whatever its own p-value, since the verdict does not say that the groups differ."
_NO_INTERVAL = (
    "No interval is given where none could be trusted, as with skewed values, or the spread of a small group."
)
_BY_RANKS = "The p-value compares ranks and the effect compares means, so the effect's interval can include 0."
_MOST_VARIABLES = 4  # named in the sentence
_POINTS = ["points", "points_low", "points_high"]


@dataclass(frozen=True, eq=False)
class Where:
    """Nothing stands out unless the verdict finds a difference, whichever test gave it."""

    test: str  # "overall" or "adaptive"
    cohort: Cohort
    conclusion: Conclusion

    @classmethod
    def shown(cls, cohort: Cohort, conclusion: Conclusion) -> "Where | None":
        """Readers get one answer: the primary test's if it has one, or else the overall test's."""
        for test in (conclusion.settings.primary, "overall", "adaptive"):
            if isinstance(getattr(conclusion.result, test), Overall | Adaptive):
                return cls(test, cohort, conclusion)
        return None

    @property
    def result(self) -> Result:
        return self.conclusion.result

    @property
    def settings(self) -> Settings:
        return self.conclusion.settings

    @property
    def found(self) -> Overall | Adaptive:
        return getattr(self.result, self.test)

    @property
    def is_primary(self) -> bool:
        return self.test == self.settings.primary

    @property
    def groups_differ(self) -> bool:
        return self.conclusion.differs

    @property
    def origin(self) -> str:
        text = f"{TEST_NAMES[self.test].capitalize()} is this project's extension. It is not in the BRISE paper."
        return text if self.is_primary else f"{text} It is a secondary analysis here."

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
        places, variables = pd.factorize(table["variable"])  # most have two rows, and there may be 100,000
        columns = [self._column_of(variable) for variable in variables.tolist()]
        labels = list(map(self._labelled, variables.tolist(), columns))
        label, column = (pd.Series(pd.array(one, dtype=str)[places], table.index) for one in (labels, columns))
        return table.drop(columns=_POINTS).assign(
            **sizes,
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

    @property
    def if_secondary(self) -> str:
        """To follow "stood out" in a manuscript."""
        return "" if self.is_primary else f" in a secondary analysis by {TEST_NAMES[self.test]}"

    def _column_of(self, variable: str) -> str:
        """A variable is a column, or a column and one of its levels."""
        column = variable
        while column and column not in self.cohort.dataset.profiles:
            column = column.rpartition(" = ")[0]
        return column or variable

    def _labelled(self, variable: str, column: str) -> str:
        """As Table 1 has it."""
        one = self.cohort.dataset.profiles.get(column)
        return label_of(one) + variable.removeprefix(column) if one else variable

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

    @property
    def withheld(self) -> str:
        """Why a table has a small p-value that is not marked, if it has one."""
        tables = (self.grid, self.variables)
        if self.groups_differ or not any((one["pvalue_adjusted"] <= self.settings.alpha).any() for one in tables):
            return ""
        if self.conclusion.reservations:
            return "Small p-values of single modalities or variables may have the same cause, and are not findings."
        return "Small p-values of single modalities or variables are then leads for another study, not findings."

    @property
    def compared(self) -> str:
        """How the effects were measured, such as "within patterns, adjusted for age"."""
        how = ["within patterns"]
        if self.test == "overall":
            is_whole = not self.cohort.patchy and (self.cohort.state == WHOLE).all()
            how = ["among all subjects" if is_whole else "allowing for who was measured"]
        return ", ".join([*how, *in_brief(self.cohort)])

    @property
    def who_was_measured(self) -> str:
        """Why a gap in the recorded values may not count. Blank where no recorded value goes with having a modality."""
        drivers = self.found.drivers if isinstance(self.found, Overall) else {}
        if not drivers:
            return ""
        links = "; ".join(
            f"{modality} with {listing(names, 3)}" for modality, names in list(drivers.items())[:_MOST_VARIABLES]
        )
        more = f"; and so on for {len(drivers) - _MOST_VARIABLES} more" if len(drivers) > _MOST_VARIABLES else ""
        return (
            f"Who was measured goes with recorded values ({links}{more}). The overall test counts a difference only as "
            "far as that cannot explain it."
        )

    def reading_aids(self, variables: pd.DataFrame) -> list[str]:
        """What would puzzle a reader of these rows of `variables`."""
        said = []
        if variables["low"].isna().any():
            said.append(_NO_INTERVAL)
        clear = variables[variables["stands_out"]]
        if self.test == "overall" and ((clear["effect"] * clear["z"] < 0) | (clear["low"] * clear["high"] < 0)).any():
            said.append(_BY_RANKS)
        if self.withheld:
            said.append(NOT_MARKED)
        return said

    @property
    def sentences(self) -> list[str]:
        said = self._places() if self.groups_differ else ["With this verdict, no modality or variable is singled out."]
        if self.withheld:
            said.append(self.withheld)
        if self.is_primary:
            return said
        pvalue = with_likeness(self.result, self.test, self.settings.alpha)
        return [f"As a secondary analysis, {TEST_NAMES[self.test]} gives {pvalue}.", *said]

    def _places(self) -> list[str]:
        said = []
        cells = self.grid[self.grid["stands_out"]]
        alike: dict[str, list[str]] = {}
        for modality, found in cells.groupby("modality", sort=False):
            kinds = "; ".join(_kind(cell.kind, cell.wider_in) for cell in found.itertuples())
            alike.setdefault(kinds, []).append(modality)
        if alike:
            places = ", and in ".join(f"{_quoted(modalities)} ({kinds})" for kinds, modalities in alike.items())
            said.append(f"A difference shows in {places}.")
        clear = self.variables[self.variables["stands_out"]]
        if len(clear):
            named = self.standing_out["variable"].head(_MOST_VARIABLES)
            told = [_told(clear[clear["variable"] == variable]) for variable in named]
            more = len(self.standing_out) - _MOST_VARIABLES
            rest = f"; {more:,} more {'stands' if more == 1 else 'stand'} out" if more > 0 else ""
            said.append(f"In “{self.result.groups[0]}”, {listing(told)}{rest}.")
        return said or ["No single modality or variable stands out."]


def _quoted(modalities: list[str]) -> str:
    """Unquoted, a name such as "age and 7 more" would read as a claim about age."""
    return in_a_row(f"“{name}”" for name in modalities)


def _told(rows: pd.DataFrame) -> str:
    """One variable's centre and spread, whichever stand out."""
    kinds = rows.drop_duplicates("kind").sort_values("kind")
    ways = " and ".join(direction(row.kind, row.z, row.is_share) for row in kinds.itertuples())
    return f"{rows['label'].iloc[0]} is {ways}"


def _kind(kind: str, wider_in: str) -> str:
    if wider_in:
        return f"more spread in “{wider_in}”"
    return {"centre": "typical values", "spread": "spread", "shape": "shape of the distribution"}[kind]


def direction(kind: str, z: float, is_share: bool) -> str:
    """In X. It follows what was tested, which for skewed values can differ from the sign of the means' gap."""
    if kind == "spread":
        return "more variable" if z > 0 else "less variable"
    if is_share:
        return "more common" if z > 0 else "less common"
    return "higher" if z > 0 else "lower"
