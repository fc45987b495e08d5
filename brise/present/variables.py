"""Which variables to look at first, and what the test says of one."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from brise.analysis.checks.of_pairs import MOST_PAIRS
from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.plotted import with_values
from brise.analysis.settings import TEST_NAMES
from brise.analysis.where import Where
from brise.data.columns.column_types import Profile
from brise.phrases import against, in_a_row, p_phrase
from brise.present.joint import of_one_variable
from brise.present.summaries import variables_by_group
from brise.present.where import NOT_MARKED, difference_in_figures, how_compared, reading_aids, withheld

_MOST_LEVELS_TOLD = 3  # of one category, the clearest first


def clearest_first(outcome: Outcome) -> list[str]:
    """Every column that can be plotted. Those that were not compared come last."""
    ranks = pd.concat(map(_ranked, outcome.contrasts))
    ranked = ranks.index if outcome.only else ranks.sort_values(kind="stable").index
    if outcome.joint:
        ranked = pd.Index(outcome.joint.variables["variable"])
    columns, column_of = dict.fromkeys(with_values(outcome.contrasts)), _columns_of(outcome.cohort.dataset.profiles)
    return [name for name in dict.fromkeys([*map(column_of.get, ranked), *columns]) if name in columns and name]


def _ranked(contrast: Contrast) -> pd.Series:
    """By variable, the clearest first: a number that is smaller for a clearer difference, in any pair."""
    if contrast.where:
        return contrast.where.variables.set_index("variable")["pvalue_adjusted"]
    return (-variables_by_group(contrast).set_index("Variable")["Std. difference"].abs()).sort_values()


def _variables_of(one: Profile) -> Iterable[str]:
    """The tests know a category by a variable for each level."""
    name = one.column.name
    levels = one.column.distinct_texts() if one.type in ("categorical", "ordered") else []
    return [name, *(f"{name} = {text}" for text in levels)]


def _columns_of(profiles: Mapping[str, Profile]) -> dict[str, str]:
    of_levels = {variable: name for name, one in profiles.items() for variable in _variables_of(one)}
    return of_levels | {name: name for name in profiles}


def effect_sentences(outcome: Outcome, column: str) -> list[str]:
    if column in outcome.adjusted_for:
        return ["It is adjusted for, so it was not tested."]
    if outcome.joint:
        return [of_one_variable(outcome, outcome.joint, column)]
    # Of several groups, only a test can say which to look at, so that of Table 1 serves.
    wheres = {one: one.where if outcome.only else one.variable_tests for one in outcome.contrasts}
    tested = {one: _rows_of(where, column) for one, where in wheres.items() if where}
    if not tested:
        return []
    if all(rows.empty for rows in tested.values()):
        return ["It was not tested on its own."]
    where = next(filter(None, wheres.values()))
    return _of_two_groups(where, tested[outcome.only]) if outcome.only else _in_pairs(outcome, tested, where)


def _rows_of(where: Where, column: str) -> pd.DataFrame:
    profiles = where.cohort.dataset.profiles
    own = [name for name in _variables_of(profiles[column]) if name == column or name not in profiles]
    return where.variables[where.variables["variable"].isin(own)]


def _test_of(where: Where) -> str:
    return TEST_NAMES[where.test] if where.is_primary else f"{TEST_NAMES[where.test]}, a secondary analysis"


def _in_pairs(outcome: Outcome, tested: Mapping[Contrast, pd.DataFrame], where: Where) -> list[str]:
    of_pairs = {against(one.names): rows for one, rows in tested.items() if len(rows)}
    clearest = {pair: rows[rows["stands_out"]].head(1) for pair, rows in of_pairs.items()}
    found = sorted(((pair, row) for pair, rows in clearest.items() for row in rows.itertuples()), key=_by_pvalue)
    said = [f"It stands out in no pair ({_test_of(where)}), which does not show that the groups are alike in it."]
    if found:
        told = in_a_row((f"{pair} (adjusted {p_phrase(row.pvalue_adjusted)})" for pair, row in found), MOST_PAIRS)
        said = [f"By {_test_of(where)}, it stands out for {told}, {how_compared(where)}."]
    if len(of_pairs) < len(outcome.cells):
        said.append(f"It was tested in {len(of_pairs)} of the {len(outcome.cells)} pairs.")
    return said


def _by_pvalue(found: tuple[object, Any]) -> tuple[float, float]:
    return found[1].pvalue_adjusted, -abs(found[1].z)


def _of_two_groups(where: Where, rows: pd.DataFrame) -> list[str]:
    is_clearest = np.arange(len(rows)) == 0
    rows = rows[(rows["kind"] != "spread") | rows["stands_out"] | is_clearest].head(_MOST_LEVELS_TOLD)
    x, y = where.result.groups
    told = "; ".join(_effect(row) for row in rows.itertuples())
    aids = [withheld(where) if aid == NOT_MARKED else aid for aid in reading_aids(where, rows)]
    return [f"“{x}” minus “{y}”, {how_compared(where)} ({_test_of(where)}): {told}.", *aids]


def _effect(row: Any) -> str:
    what = "spread " if row.kind == "spread" else f"{row.label} " if row.is_share else ""
    size = f"{what}{difference_in_figures(row, '95% CI ')}".strip()
    return ", ".join(filter(None, [size, f"adjusted {p_phrase(row.pvalue_adjusted)}"]))
