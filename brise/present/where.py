"""Where the groups differ, in sentences."""

import pandas as pd

from brise.analysis.settings import TEST_NAMES
from brise.analysis.study_design import in_brief
from brise.analysis.where import Where
from brise.data.cohort.cohort import WHOLE
from brise.phrases import in_a_row, listing
from brise.present.tests import with_likeness

SHAPE = "Shape may be skew, heavy tails or, with several columns, correlation; the test cannot tell which."
NOT_MARKED = "Nothing is marked, whatever its own p-value, since the verdict does not say that the groups differ."
_NO_INTERVAL = (
    "No interval is given where none could be trusted, as with skewed values, or the spread of a small group."
)
_BY_RANKS = "The p-value compares ranks and the effect compares means, so the effect's interval can include 0."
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
        return "Small p-values of single modalities or variables may have the same cause, and are not findings."
    return "Small p-values of single modalities or variables are then leads for another study, not findings."


def how_compared(where: Where) -> str:
    """How the effects were measured, such as "within patterns, adjusted for age"."""
    how = ["within patterns"]
    if where.test == "overall":
        is_whole = not where.cohort.patchy and (where.cohort.state == WHOLE).all()
        how = ["among all subjects" if is_whole else "allowing for who was measured"]
    return ", ".join([*how, *in_brief(where.cohort)])


def reading_aids(where: Where, variables: pd.DataFrame) -> list[str]:
    """What would puzzle a reader of these rows of `variables`."""
    said = []
    if variables["low"].isna().any():
        said.append(_NO_INTERVAL)
    clear = variables[variables["stands_out"]]
    if where.test == "overall" and ((clear["effect"] * clear["z"] < 0) | (clear["low"] * clear["high"] < 0)).any():
        said.append(_BY_RANKS)
    if withheld(where):
        said.append(NOT_MARKED)
    return said


def where_sentences(where: Where) -> list[str]:
    said = _places(where) if where.groups_differ else ["With this verdict, no modality or variable is singled out."]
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
        said.append(f"In “{where.result.groups[0]}”, {listing(told)}{rest}.")
    return [*said, *discoveries(where)] or ["No single modality or variable stands out."]


def discoveries(where: Where, *, past: bool = False) -> list[str]:
    """The longer list that a false discovery rate allows, in each wide modality."""
    counts = {name: (int(rows["is_discovery"].sum()), len(rows)) for name, rows in where.of_wide_modalities.items()}
    if not any(found for found, _ in counts.values()):
        return []
    told = in_a_row(f"{found:,} of {tested:,} in “{name}”" for name, (found, tested) in counts.items())
    rate, differ = f"{100 * where.settings.alpha:g}%", "differed" if past else "differ"
    return [f"At a false discovery rate of {rate} in each modality, these variables {differ}: {told}."]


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
