"""Which variables to look at first, and what the test says of one."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from brise.analysis.analysed.shown import with_values
from brise.analysis.analysis import Analysis
from brise.analysis.finished import Finished, adjusted_for, analyses_of
from brise.analysis.settings import TEST_NAMES
from brise.analysis.several_groups.pair import MOST_PAIRS
from brise.analysis.several_groups.several import Several
from brise.analysis.verdict.findings import p_phrase
from brise.analysis.verdict.variable_tests import VariableTests
from brise.analysis.verdict.where import NOT_MARKED, Where
from brise.data.columns.column_types import Profile
from brise.phrases import in_a_row

_MOST_LEVELS_TOLD = 3  # of one category, the clearest first


def clearest_first(analysis: Finished) -> list[str]:
    """Every column that can be plotted. Those that were not compared come last."""
    ranks = pd.concat(map(_ranked, analyses_of(analysis)))
    ranked = ranks.sort_values(kind="stable").index if isinstance(analysis, Several) else ranks.index
    columns, column_of = dict.fromkeys(with_values(analysis)), _columns_of(analysis.cohort.dataset.profiles)
    return [name for name in dict.fromkeys([*map(column_of.get, ranked), *columns]) if name in columns and name]


def _ranked(analysis: Analysis) -> pd.Series:
    """By variable, the clearest first: a number that is smaller for a clearer difference, in any pair."""
    if analysis.where:
        return analysis.where.variables.set_index("variable")["pvalue_adjusted"]
    return (-analysis.variables.set_index("Variable")["Std. difference"].abs()).sort_values()


def _variables_of(one: Profile) -> Iterable[str]:
    """The tests know a category by a variable for each level."""
    name = one.column.name
    levels = one.column.distinct_texts() if one.type in ("categorical", "ordered") else []
    return [name, *(f"{name} = {text}" for text in levels)]


def _columns_of(profiles: Mapping[str, Profile]) -> dict[str, str]:
    of_levels = {variable: name for name, one in profiles.items() for variable in _variables_of(one)}
    return of_levels | {name: name for name in profiles}


def effect_sentences(analysis: Finished, column: str) -> list[str]:
    if column in adjusted_for(analysis):
        return ["It is adjusted for, so it was not tested."]
    # Of several groups, only a test can say which to look at, so it is run as for Table 1.
    wheres = {one: one.where if one is analysis else VariableTests.of(one).where for one in analyses_of(analysis)}
    tested = {one: _rows_of(where, column) for one, where in wheres.items() if where}
    if not tested:
        return []
    if all(rows.empty for rows in tested.values()):
        return ["It was not tested on its own."]
    where = next(filter(None, wheres.values()))
    if isinstance(analysis, Several):
        return _in_pairs(analysis, tested, where)
    return _of_two_groups(where, tested[analysis])


def _rows_of(where: Where, column: str) -> pd.DataFrame:
    profiles = where.cohort.dataset.profiles
    own = [name for name in _variables_of(profiles[column]) if name == column or name not in profiles]
    return where.variables[where.variables["variable"].isin(own)]


def _test_of(where: Where) -> str:
    return TEST_NAMES[where.test] if where.is_primary else f"{TEST_NAMES[where.test]}, a secondary analysis"


def _in_pairs(several: Several, tested: Mapping[Analysis, pd.DataFrame], where: Where) -> list[str]:
    of_pairs = {pair: tested[one] for pair, one in several.compared.items() if one in tested and len(tested[one])}
    clearest = {pair: rows[rows["stands_out"]].head(1) for pair, rows in of_pairs.items()}
    found = sorted(((pair, row) for pair, rows in clearest.items() for row in rows.itertuples()), key=_by_pvalue)
    said = [f"It stands out in no pair ({_test_of(where)}), which does not show that the groups are alike in it."]
    if found:
        told = in_a_row((f"{pair} ({_effect(row, with_interval=False)})" for pair, row in found), MOST_PAIRS)
        said = [
            f"By {_test_of(where)}, it stands out for {told}. Effects are the first group minus the second, "
            f"{where.compared}."
        ]
    if len(of_pairs) < len(several.pairs):
        said.append(f"It was tested in {len(of_pairs)} of the {len(several.pairs)} pairs.")
    return said


def _by_pvalue(found: tuple[object, Any]) -> tuple[float, float]:
    return found[1].pvalue_adjusted, -abs(found[1].z)


def _of_two_groups(where: Where, rows: pd.DataFrame) -> list[str]:
    is_clearest = np.arange(len(rows)) == 0
    rows = rows[(rows["kind"] != "spread") | rows["stands_out"] | is_clearest].head(_MOST_LEVELS_TOLD)
    x, y = where.result.groups
    told = "; ".join(_effect(row) for row in rows.itertuples())
    aids = [where.withheld if aid == NOT_MARKED else aid for aid in where.reading_aids(rows)]
    return [f"“{x}” minus “{y}”, {where.compared} ({_test_of(where)}): {told}.", *aids]


def _effect(row: Any, with_interval: bool = True) -> str:
    what = "spread" if row.kind == "spread" else row.label if row.is_share else "mean"
    pvalue = f"adjusted {p_phrase(row.pvalue_adjusted)}"
    if np.isnan(row.effect):
        return f"{what}, {pvalue}"
    form, unit = ("+z.1f", "percentage points") if row.in_points else ("+z.2f", "SD")
    interval = (
        "" if np.isnan(row.low) or not with_interval else f" (95% interval {row.low:{form}} to {row.high:{form}})"
    )
    return f"{what} {row.effect:{form}} {unit}{interval}, {pvalue}"
