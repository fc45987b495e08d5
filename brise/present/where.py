"""Where the groups differ, in sentences."""

from typing import Any

import numpy as np
import pandas as pd

from brise.analysis.settings import TEST_NAMES
from brise.analysis.study_design import in_brief
from brise.analysis.where import IN_SD, Where
from brise.data.cohort.cohort import WHOLE
from brise.data.cohort.modality_names import is_made_up
from brise.phrases import in_a_row
from brise.present.tests import with_likeness
from brise.stats.effects.variables import DEVIATIONS, MEANS, SHARES, SHIFT

SHAPE = "Shape may be skew, heavy tails or, with several columns, correlation; the test cannot tell which."
NOT_MARKED = "Nothing is marked, since the verdict finds no difference."
AMONG_ALL = "among all subjects"
_NO_INTERVAL = "An interval is left out where it could not be trusted."
_BY_RANKS = "The p-value compares ranks, so the interval of a difference in means can include 0."
_MEASURES = {
    MEANS: "in means",
    SHARES: "in percentage points",
    SHIFT: "the Hodges–Lehmann shift for skewed variables",
    DEVIATIONS: "in mean absolute deviations for a spread",
    IN_SD: "in standard deviations (SD)",
}
_MOST_DECIMALS, _LARGEST_IN_FULL = 6, 1e12  # past these, powers of ten are easier to read
_MOST_VARIABLES = 4  # named in the sentence


def origin(where: Where) -> str:
    text = f"{TEST_NAMES[where.test].capitalize()} is this project's extension. It is not in the BRISE paper."
    return text if where.is_primary else f"{text} It is a secondary analysis here."


def if_secondary(where: Where) -> str:
    """To follow "stood out" in a manuscript."""
    return "" if where.is_primary else f" in a secondary analysis by {TEST_NAMES[where.test]}"


def withheld(where: Where) -> str:
    """Why a table has a small p-value that is not marked, if it has one."""
    tables = (where.grid, where.variables)
    if where.groups_differ or not any((one["pvalue_adjusted"] <= where.settings.alpha).any() for one in tables):
        return ""
    if where.conclusion.reservations:
        return "Small p-values of single variables are in the same doubt."
    return "Small p-values of single variables are only leads for another study."


def how_compared(where: Where) -> str:
    """How the effects were measured, such as "within patterns, adjusted for age"."""
    how = ["within patterns"]
    if where.test == "overall":
        is_whole = not where.cohort.patchy and (where.cohort.state == WHOLE).all()
        how = [AMONG_ALL if is_whole else "allowing for who was measured"]
    return ", ".join([*how, *in_brief(where.cohort)])


def reading_aids(where: Where, variables: pd.DataFrame) -> list[str]:
    """What would puzzle a reader of these rows of `variables`."""
    said = []
    if variables["difference_low"].isna().any():
        said.append(_NO_INTERVAL)
    clear = variables[variables["stands_out"] & (variables["measure"] == MEANS)]
    if ((clear["difference"] * clear["z"] < 0) | (clear["difference_low"] * clear["difference_high"] < 0)).any():
        said.append(_BY_RANKS)
    if withheld(where):
        said.append(NOT_MARKED)
    return said


def where_sentences(where: Where) -> list[str]:
    said = _places(where) if where.groups_differ else ["Without a finding, no variable is singled out."]
    if withheld(where):
        said.append(withheld(where))
    if where.is_primary:
        return said
    pvalue = with_likeness(where.result, where.test, where.settings.alpha)
    return [f"As a secondary analysis, {TEST_NAMES[where.test]} gives {pvalue}.", *said]


def _places(where: Where) -> list[str]:
    said = []
    cells = where.grid[where.grid["stands_out"]]
    alike: dict[str, list[str]] = {}
    for modality, found in cells.groupby("modality", sort=False):
        kinds = "; ".join(_kind(cell.kind, cell.wider_in) for cell in found.itertuples())
        alike.setdefault(kinds, []).append(modality)
    if alike:
        places = ", and in ".join(f"{_quoted(modalities)} ({kinds})" for kinds, modalities in alike.items())
        said.append(f"A difference shows in {places}.")
    clear = where.variables[where.variables["stands_out"]]
    if len(clear):
        named = where.standing_out["variable"].head(_MOST_VARIABLES)
        told = [_told(clear[clear["variable"] == variable]) for variable in named]
        more = len(where.standing_out) - _MOST_VARIABLES
        rest = f"; {more:,} more {'stands' if more == 1 else 'stand'} out" if more > 0 else ""
        said.append(f"In “{where.result.groups[0]}”, {in_a_row(told)}{rest}.")
    return [*said, *discoveries(where)] or ["No single modality or variable stands out."]


def discoveries(where: Where, *, past: bool = False) -> list[str]:
    """The longer list that a false discovery rate allows, in each wide modality."""
    counts = {name: (int(rows["is_discovery"].sum()), len(rows)) for name, rows in where.of_wide_modalities.items()}
    if not any(found for found, _ in counts.values()):
        return []
    told = in_a_row(
        f"{found:,} of {tested:,}" + f" in “{name}”" * (not is_made_up(name))
        for name, (found, tested) in counts.items()
    )
    rate, differ = f"{100 * where.settings.alpha:g}%", "differed" if past else "differ"
    return [f"At a false discovery rate of {rate} in each modality, these variables {differ}: {told}."]


def _quoted(modalities: list[str]) -> str:
    """Unquoted, a name such as "age and 7 more" would read as a claim about age."""
    return in_a_row(f"“{name}”" for name in modalities)


def _told(rows: pd.DataFrame) -> str:
    """One variable's centre and spread, whichever stand out."""
    kinds = rows.drop_duplicates("kind").sort_values("kind")
    return f"{rows['label'].iloc[0]} is {' and '.join(map(direction, kinds.itertuples()))}"


def _kind(kind: str, wider_in: str) -> str:
    if wider_in:
        return f"more spread in “{wider_in}”"
    return {"centre": "typical values", "spread": "spread", "shape": "shape of the distribution"}[kind]


def direction(row: Any) -> str:
    """In X, for a row of the variables. It follows what was tested, which is ranks."""
    ways = ("higher", "lower")
    if row.kind == "spread":
        ways = ("more variable", "less variable")
    elif row.is_share:
        ways = ("more common", "less common")
    elif row.is_change:  # a "lower" change would read as a smaller one
        ways = ("more upward", "more downward")
    return ways[not row.z > 0]


def difference_in_figures(row: Any, interval: str = "") -> str:
    """In the variable's own units, such as "2.1 (1.6 to 2.7)". `interval` names that."""
    if np.isnan(row.difference):
        return ""
    numbers = [row.difference, row.difference_low, row.difference_high]
    size = row.difference_high - row.difference_low if row.difference_high > row.difference_low else abs(row.difference)
    decimals = 1 - int(np.floor(np.log10(size))) if size else 0
    form = ".2e" if decimals > _MOST_DECIMALS or abs(row.difference) > _LARGEST_IN_FULL else f"z,.{max(decimals, 0)}f"
    value, low, high = (f"{number:{form}}".replace("-", "−") for number in numbers)
    value += " points" if row.in_points else " SD" if row.measure == IN_SD else ""
    return value if np.isnan(row.difference_low) else f"{value} ({interval}{low} to {high})"


def how_measured(where: Where, variables: pd.DataFrame) -> str:
    """What these rows' differences are."""
    kinds = [words for measure, words in _MEASURES.items() if (variables["measure"] == measure).any()]
    x, y = where.result.groups
    return f"Differences are “{x}” minus “{y}”, {how_compared(where)}{': ' * bool(kinds)}{', or '.join(kinds)}."
