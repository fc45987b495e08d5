"""The tables of several groups, pair by pair."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from brise.analysis.conclusion import pvalue_of_a_difference
from brise.analysis.flow import behind_the_verdict, counted_test, reasons_left_out
from brise.analysis.outcome import Contrast, Outcome, Refused
from brise.analysis.settings import TEST_NAMES
from brise.phrases import against, listing
from brise.present.tables import P_ADJUSTED, P_UNADJUSTED, columns_left_out, with_counts
from brise.present.verdict import how_adjusted

_NUMBERS = ["pvalue", "pvalue_adjusted", "auc", "auc_low", "auc_high"]


def comparison_numbers(outcome: Outcome) -> pd.DataFrame:
    """A row per pair, for programs. One that could not be compared has no numbers, and a `reason`."""
    rows, labels = [], outcome.cohort.groups.labels
    for cell in outcome.cells:
        row: dict[str, object] = {"group_a": labels[cell.places[0]], "group_b": labels[cell.places[1]]}
        if isinstance(cell, Refused):
            row |= {"differs": False, "reason": cell.why.text}
        else:
            row |= {"pvalue": pvalue_of_a_difference(cell.result, cell.settings), "pvalue_adjusted": cell.pvalue}
            row |= {"differs": cell.differs, "reason": ""}
            if found := cell.separation:
                row |= {"auc": found.auc, "auc_low": found.low, "auc_high": found.high}
        rows.append(row)
    columns = ["group_a", "group_b", *_NUMBERS, "differs", "reason"]
    return pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_NUMBERS, np.float64))


def comparisons(outcome: Outcome) -> pd.DataFrame:
    """The same for readers."""
    found = comparison_numbers(outcome)
    analysed = [int(behind_the_verdict(cell).sum()) if isinstance(cell, Contrast) else None for cell in outcome.cells]
    return pd.DataFrame({
        "Group": found["group_a"],
        "Against": found["group_b"],
        "Analysed": pd.array(analysed, dtype="Int64"),
        "AUC": found["auc"],
        "95% from": found["auc_low"],
        "95% to": found["auc_high"],
        P_UNADJUSTED: found["pvalue"],
        P_ADJUSTED: found["pvalue_adjusted"],
        "Verdict": [str(pair.standing) for pair in outcome.cells],
    })  # fmt: skip


def comparisons_remark(outcome: Outcome) -> str:
    count = len(outcome.contrasts)
    adjusted = f"Report the adjusted ones, which allow for {count} comparisons by Holm's method."
    if count == 1:
        adjusted = f"They are {how_adjusted(count)}."
    said = (
        f"P-values are from {TEST_NAMES[outcome.settings.primary]}. {adjusted} The separation (AUC) is 0.5 by chance "
        "and 1 if perfect; its intervals are not adjusted, so they are no tests."
    )
    if outcome.all_groups:
        said += " No adjusted p-value is smaller than that of all groups together."
    own = [getattr(one.result, outcome.settings.primary).pvalue for one in outcome.contrasts]
    if (comparison_numbers(outcome)["pvalue"].dropna().to_numpy() > own).any():
        said += " Where two groups are more alike than chance, that likeness is taken out of their p-value."
    return said


def subjects_by_group(outcome: Outcome) -> pd.DataFrame:
    """Everyone who was read is in one row."""
    cohort = outcome.cohort
    who = outcome.in_any_pair(behind_the_verdict)
    rows = [(side.name, int(side.members.sum()), int((side.members & who).sum())) for side in cohort.sides]
    labelled = int(cohort.groups.column.known.sum())
    outside = {"In another group": labelled - len(cohort.rows), "No group label": len(cohort.dataset.ids) - labelled}
    rows += [(why, count, 0) for why, count in outside.items() if count]
    rows.append(("All", len(cohort.dataset.ids), sum(kept for *_, kept in rows)))
    table = pd.DataFrame(rows, columns=["Group", "Read", "Analysed in some pair"])
    return table.assign(**{"In no pair": table["Read"] - table["Analysed in some pair"]})


def by_pair(outcome: Outcome, table_of: Callable[[Contrast], pd.DataFrame]) -> pd.DataFrame:
    """A table of each compared pair, one under the other."""
    labels = outcome.cohort.groups.labels
    found = {tuple(labels[place] for place in one.places): table_of(one) for one in outcome.contrasts}
    filled = {names: table for names, table in found.items() if not table.empty}
    if not filled:
        return pd.DataFrame()
    return pd.concat(filled, names=["Group (X)", "Against (Y)"]).reset_index(level=[0, 1]).reset_index(drop=True)


def subjects_of_a_pair(contrast: Contrast) -> pd.DataFrame:
    cohort, who = contrast.cohort, behind_the_verdict(contrast)
    row: dict[str, object] = {}
    for letter, members, side in zip("XY", cohort.groups.members, cohort.sides, strict=True):
        row |= {f"Read ({letter})": members.sum(), f"Analysed ({letter})": (who & side.members).sum()}
    reasons = reasons_left_out(contrast)
    in_pair = np.any(cohort.groups.members, axis=0)[reasons.index]
    return pd.DataFrame([row | {"Left out": with_counts(reasons[in_pair])}])


def subjects_remark(outcome: Outcome) -> str:
    return (
        f"Analysed by {TEST_NAMES[counted_test(outcome.settings)]}. A subject takes part in a pair only if the other "
        "group has comparable subjects, so the counts can differ from pair to pair."
    )


def columns_left_out_of_pairs(outcome: Outcome) -> pd.DataFrame:
    """Each column once for each reason, with the pairs that this concerns."""
    of_pairs: dict[tuple[str, ...], list[str]] = {}
    for analysis in outcome.contrasts:
        for row in columns_left_out(analysis).itertuples(index=False):
            of_pairs.setdefault(tuple(row), []).append(against(analysis.names))
    rows = [(*row, "all" if len(own) == len(outcome.contrasts) else listing(own)) for row, own in of_pairs.items()]
    return pd.DataFrame(rows, columns=["Column", "Left out of", "Why", "In pairs"])
