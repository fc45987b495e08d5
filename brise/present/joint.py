"""What a joint test of several groups shows, in words and as a table."""

import numpy as np
import pandas as pd

from brise.analysis.joint import JointTest
from brise.analysis.outcome import Outcome
from brise.phrases import in_a_row, p_phrase

_MOST_NAMED = 5  # variables in each direction


def joint_name(test: JointTest) -> str:
    return "test of trend" if test.is_trend else "overall test of all groups"


def along_the_order(outcome: Outcome) -> str:
    return f"from “{outcome.cohort.groups.names[0]}” to “{outcome.cohort.groups.names[-1]}”"


def joint_variables(outcome: Outcome, *, past: bool = False) -> list[str]:
    """Nothing, unless the verdict finds a difference."""
    test = outcome.joint
    if not (test and test.differs) or test.variables.empty:
        return []
    clear = test.standing_out
    if clear.empty:
        return [f"No single variable {'showed' if past else 'shows'} it clearly in its typical value."]
    if not test.is_trend:
        return [f"The groups {'differed' if past else 'differ'} in {in_a_row(clear['label'], _MOST_NAMED)}."]
    told = [
        f"{in_a_row(rows['label'], _MOST_NAMED)} {then if past else now + 's' * (len(rows) == 1)}"
        for rows, now, then in ((clear[clear["z"] > 0], "rise", "rose"), (clear[clear["z"] < 0], "fall", "fell"))
        if len(rows)
    ]
    return [f"Going {along_the_order(outcome)}, {', while '.join(told)}."]


def of_one_variable(outcome: Outcome, test: JointTest, column: str) -> str:
    rows = test.variables[test.variables["column"] == column]
    if rows.empty:
        return "It was not tested on its own."
    row = rows.iloc[0]
    evidence = f"({joint_name(test)}, adjusted {p_phrase(row['pvalue_adjusted'])})"
    if not row["stands_out"]:
        return f"It shows no clear {'trend' if test.is_trend else 'difference'} {evidence}."
    if not test.is_trend:
        return f"It differs between the groups {evidence}."
    whose = f"The share with {row['label']}" if row["is_share"] else "It"
    return f"{whose} {'rises' if row['z'] > 0 else 'falls'} {along_the_order(outcome)} {evidence}."


def joint_table(test: JointTest) -> pd.DataFrame:
    """For programs."""
    table = test.variables[["modality", "variable", "z", "pvalue_adjusted", "qvalue", "stands_out"]]
    return table.assign(direction=np.where(table["z"] > 0, "rises", "falls")) if test.is_trend else table.copy()
