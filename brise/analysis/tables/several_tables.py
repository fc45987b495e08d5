"""The tables of a comparison of several groups, with headings for readers."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from brise.analysis.analysed.flow import behind_the_verdict, counted_test, reasons_left_out, with_counts
from brise.analysis.analysis import Analysis
from brise.analysis.finished import groups_among, in_any_pair
from brise.analysis.settings import TEST_NAMES
from brise.analysis.several_groups.correction import how_adjusted
from brise.analysis.several_groups.several import Several


def comparisons(several: Several) -> pd.DataFrame:
    """A row per pair, in the order of `several.pairs`."""
    found = several.comparisons
    analysed = [int(behind_the_verdict(pair.analysis).sum()) if pair.analysis else None for pair in several.pairs]
    return pd.DataFrame({
        "Group": found["group_a"],
        "Against": found["group_b"],
        "Analysed": pd.array(analysed, dtype="Int64"),
        "AUC": found["auc"],
        "95% from": found["auc_low"],
        "95% to": found["auc_high"],
        "p, unadjusted": found["pvalue"],
        "p, adjusted": found["pvalue_adjusted"],
        "Verdict": [str(pair.standing) for pair in several.pairs],
    })  # fmt: skip


def comparisons_remark(several: Several) -> str:
    count = len(several.compared)
    adjusted = f"Report the adjusted ones, which allow for {count} comparisons by Holm's method."
    if count == 1:
        adjusted = f"They are {how_adjusted(count)}."
    said = (
        f"P-values are from {TEST_NAMES[several.settings.primary]}. {adjusted} The separation (AUC) is 0.5 by chance "
        "and 1 if perfect; its intervals are not adjusted, so they are no tests."
    )
    own = [getattr(one.result, several.settings.primary).pvalue for one in several.compared.values()]
    if (several.comparisons["pvalue"].dropna().to_numpy() > own).any():
        said += " Where two groups are more alike than chance, that likeness is taken out of their p-value."
    return said


def subjects_by_group(several: Several) -> pd.DataFrame:
    """Everyone who was read is in one row."""
    cohort = several.cohort
    analysed = groups_among(several, in_any_pair(several, behind_the_verdict))
    rows = [
        (side.name, int(side.members.sum()), int(kept.members.sum()))
        for side, kept in zip(cohort.sides, analysed, strict=True)
    ]
    labelled = int(cohort.groups.column.known.sum())
    outside = {"In another group": labelled - len(cohort.rows), "No group label": len(cohort.dataset.ids) - labelled}
    rows += [(why, count, 0) for why, count in outside.items() if count]
    rows.append(("All", len(cohort.dataset.ids), sum(kept for *_, kept in rows)))
    table = pd.DataFrame(rows, columns=["Group", "Read", "Analysed in some pair"])
    return table.assign(**{"In no pair": table["Read"] - table["Analysed in some pair"]})


def by_pair(several: Several, table_of: Callable[[Analysis], pd.DataFrame]) -> pd.DataFrame:
    """A table of each compared pair, one under the other."""
    labels = several.labels
    found = {(labels[pair.x], labels[pair.y]): table_of(one) for pair, one in several.compared.items()}
    filled = {names: table for names, table in found.items() if not table.empty}
    if not filled:
        return pd.DataFrame()
    return pd.concat(filled, names=["Group (X)", "Against (Y)"]).reset_index(level=[0, 1]).reset_index(drop=True)


def subjects_of_a_pair(analysis: Analysis) -> pd.DataFrame:
    cohort, who = analysis.cohort, behind_the_verdict(analysis)
    row: dict[str, object] = {}
    for letter, members, side in zip("XY", cohort.groups.members, cohort.sides, strict=True):
        row |= {f"Read ({letter})": members.sum(), f"Analysed ({letter})": (who & side.members).sum()}
    reasons = reasons_left_out(analysis)
    in_pair = np.any(cohort.groups.members, axis=0)[reasons.index]
    return pd.DataFrame([row | {"Left out": with_counts(reasons[in_pair])}])


def subjects(several: Several) -> pd.DataFrame:
    """Holds ids, so it is exported only on request."""
    cohort = several.cohort
    rows = np.concatenate([one.cohort.rows[behind_the_verdict(one)] for one in several.compared.values()])
    return pd.DataFrame({
        "Subject": cohort.dataset.ids,
        "Group": cohort.groups.column.texts(),
        "Pairs in which analysed": np.bincount(rows, minlength=len(cohort.dataset.ids)),
    })  # fmt: skip


def subjects_remark(several: Several) -> str:
    return (
        f"Analysed by {TEST_NAMES[counted_test(several.settings)]}. A subject takes part in a pair only if the other "
        "group has comparable subjects, so the counts can differ from pair to pair."
    )
