"""The tables that pages and reports share, with headings for readers."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from brise.analysis.conclusion import is_too_alike
from brise.analysis.flow import behind_the_verdict, fates, steps
from brise.analysis.left_out import for_blanks
from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.settings import EXTENSIONS
from brise.analysis.study_design import analysed
from brise.analysis.where import Where
from brise.data.cohort.cohort import PARTLY, AnyCohort
from brise.phrases import listing, p_text
from brise.present.contributions import pair_readings
from brise.present.tests import TOO_ALIKE, tests_run, with_role
from brise.present.where import difference_in_figures, direction, how_measured, reading_aids
from brise.stats.adaptive.run import ADAPTIVE
from brise.stats.design.patterns import find_patterns
from brise.stats.geometry.distances import distance_label
from brise.stats.overall.run import VIEWS
from brise.stats.results import Result

VIEWS_REMARK = "Only their combination is a test."
PVALUES = P_ADJUSTED, P_SECONDARY, P_UNADJUSTED, P_PERMUTATION, P_CHI_SQUARE, Q_VALUE = (
    "p, adjusted", "p, adjusted (secondary)", "p, unadjusted", "p, permutation", "p, chi-square",
    "q, false discovery rate",
)  # fmt: skip
STANDARDISED = ["Measured as", "Effect", "Unit", "95% from", "95% to"]  # of `effects`, for spreadsheets alone


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Every cell as it is printed."""

    def cell(value: object, is_p: bool) -> str:
        if isinstance(value, str):
            return value
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            return p_text(value) if is_p else f"{round(value, 2) + 0:,.2f}"
        return f"{value:,}"

    cells = {
        place: [cell(value, name in PVALUES) for value in column.tolist()]
        for place, (name, column) in enumerate(table.items())
    }
    return pd.DataFrame(cells).set_axis(table.columns, axis=1)


def tests(contrast: Contrast) -> pd.DataFrame:
    result, settings = contrast.result, contrast.settings
    names, rows = tests_run(result, settings), []
    for name in names:
        test, heading = getattr(result, name), with_role(name, settings)
        if name in EXTENSIONS:
            rows.append((heading, "this project", test.n, None, None, test.pvalue, None))
        else:
            rows.append(
                (heading, "the paper", test.n, test.statistic, test.df, test.pvalue_permutation, test.pvalue_asymptotic)
            )
    headings = ["Test", "From", "Subjects", "Statistic", "df", P_PERMUTATION, P_CHI_SQUARE]
    table = pd.DataFrame(rows, columns=headings).astype({"df": "Int64"})
    too_alike = [is_too_alike(result, name, settings.alpha) for name in names]
    if any(too_alike):
        table["Small because"] = np.where(too_alike, TOO_ALIKE, "")
    return table.drop(columns=["df", P_CHI_SQUARE]) if contrast.cohort.clusters else table


def modalities(outcome: Outcome) -> pd.DataFrame:
    present = outcome.only.study.present if outcome.only else outcome.cohort.used
    in_distance = dict(zip(outcome.cohort.brise_names, present.sum(axis=0).tolist(), strict=True))
    rows = [
        (
            block.spec.name,
            listing(one.column.name for one in block.profiles),
            block.spec.kind,
            int((block.state > 0).sum()),
            int((block.state == PARTLY).sum()),
            in_distance.get(block.spec.name, 0),
            distance_label(block.spec.distance),
            block.spec.scaling,
            f"{block.spec.weight:g}",
        )
        for block in outcome.cohort.blocks
    ]
    return pd.DataFrame(
        rows,
        columns=[
            "Modality",
            "Columns",
            "Kind",
            "Have it",
            "Partly filled",
            "In BRISE",
            "Distance",
            "Scaling",
            "Weight",
        ],
    )


def patterns(contrast: Contrast) -> pd.DataFrame:
    study, result = contrast.study, contrast.result
    table = result.patterns.set_axis(["Pattern", *group_headings(result.groups), "In BRISE-c", "In BRISE-v"], axis=1)
    if result.overall:
        counts = np.bincount(find_patterns(study.present)[1][study.overall_design.subjects], minlength=len(table))
        table.insert(table.columns.get_loc("In BRISE-c"), "In the overall test", counts)
    return table


def pairs(result: Result, alpha: float) -> pd.DataFrame:
    ranked = result.pairs.assign(reading=pair_readings(result, alpha)).sort_values(
        "contribution_c", ascending=False, kind="stable"
    )
    return pd.DataFrame({
        "Pattern": ranked["pattern_a"],
        "With": ranked["pattern_b"],
        "To BRISE-c": ranked["contribution_c"],
        "To BRISE-v": ranked["contribution_v"].where(ranked["in_v"]),
        "z (X)": ranked["z_x"],
        "z (Y)": ranked["z_y"],
        P_ADJUSTED: ranked["pvalue_adjusted"],
        "Suggests": ranked["reading"],
    })  # fmt: skip


def views(where: Where) -> pd.DataFrame:
    looks_at = {view.name: view.looks_at for view in ADAPTIVE}
    if where.test == "overall":
        looks_at = {name: at for name, (_, at) in VIEWS.items()}
    names, pvalues = where.found.views["view"], where.found.views["pvalue"]
    return pd.DataFrame({"View": names, "Looks at": names.map(looks_at), P_UNADJUSTED: pvalues})


def grid(where: Where) -> pd.DataFrame:
    cells = where.grid
    return pd.DataFrame({
        "Modality": cells["modality"],
        "Kind": cells["kind"],
        P_ADJUSTED: cells["pvalue_adjusted"],
        "Stands out": np.select([cells["stands_out"], cells["pvalue_adjusted"].isna()], ["yes", "not tested"], ""),
        "Wider in": cells["wider_in"],
    })  # fmt: skip


def effects(where: Where) -> pd.DataFrame:
    found = where.variables
    rates = {Q_VALUE: found["qvalue"]} if where.of_wide_modalities else {}
    return pd.DataFrame({
        "Modality": found["modality"],
        "Variable": found["label"],
        "Kind": found["kind"],
        "Difference (95% CI)": list(map(difference_in_figures, found.itertuples())),
        "Measured as": found["measure"],
        "Effect": found["effect"],
        "Unit": np.where(found["in_points"], "% points", "SD"),
        "95% from": found["low"],
        "95% to": found["high"],
        P_ADJUSTED: found["pvalue_adjusted"],
        **rates,
        "Stands out, in X": [
            direction(row) if row.stands_out else "" for row in found.itertuples()
        ],
    })  # fmt: skip


def effects_remark(where: Where) -> str:
    return " ".join([how_measured(where, where.variables), *reading_aids(where, where.variables)])


def discoveries_table(where: Where, modality: str) -> pd.DataFrame:
    """Empty unless the verdict finds a difference."""
    rows = where.of_wide_modalities[modality].query("is_discovery")
    return pd.DataFrame({
        "Variable": rows["label"],
        f"In “{where.result.groups[0]}”": list(map(direction, rows.itertuples())),
        "Difference (95% CI)": list(map(difference_in_figures, rows.itertuples())),
        Q_VALUE: rows["qvalue"],
    })  # fmt: skip


def strata(contrast: Contrast) -> pd.DataFrame:
    """How many subjects each stratum has, and how many of them are analysed."""
    cohort = contrast.cohort
    labels = [
        ", ".join(parts)
        for parts in zip(*([f"{c.name}: {text}" for text in c.texts()] for c in cohort.strata), strict=True)
    ]
    in_c = analysed(contrast.study, overall=False)
    x, y = group_headings(cohort.groups.names)
    counted = {"Analysed": in_c, "Left out": ~in_c}
    if contrast.result.overall:
        counted = {"In the overall test": analysed(contrast.study, overall=True), "In BRISE-c": in_c}
    table = pd.DataFrame({"Stratum": labels, x: cohort.in_x, y: ~cohort.in_x} | counted)
    return table.groupby("Stratum", as_index=False).sum()


def reasons_unused(cohort: AnyCohort) -> dict[str, str]:
    """Why each column is in none of BRISE's distances."""
    return cohort.unused | {
        name: f"it has too many blanks for '{block.spec.name}'"
        for block in cohort.brise_blocks
        for name in block.set_aside
    }


def unused(cohort: AnyCohort, overall: bool) -> pd.DataFrame:
    """Before the test. With `overall`, columns that have only their blanks against them are used."""
    read = set(for_blanks(cohort) if overall else ())
    rows = [(name, why) for name, why in reasons_unused(cohort).items() if name not in read]
    return pd.DataFrame(rows, columns=["Column", "Not used because"])


def columns_left_out(contrast: Contrast) -> pd.DataFrame:
    rows = [(name, one.test_names, str(one.why)) for one in contrast.left_out_columns for name in one.columns]
    rows += [(name, "every test", why) for name, why in unused(contrast.cohort, overall=True).to_numpy()]
    return pd.DataFrame(rows, columns=["Column", "Left out of", "Why"])


def group_headings(names: Sequence[str]) -> list[str]:
    return [f"{names[0]} (X)", f"{names[1]} (Y)"]


def subjects(outcome: Outcome) -> pd.DataFrame:
    """Holds ids, so it is exported only on request."""
    cohort = outcome.cohort
    table = pd.DataFrame({"Subject": cohort.dataset.ids, "Group": cohort.groups.column.texts()})
    if one := outcome.only:
        return table.assign(**{"Outcome in the analysis": fates(one.cohort, one.study, one.result)})
    rows = np.concatenate([one.cohort.rows[behind_the_verdict(one)] for one in outcome.contrasts])
    return table.assign(**{"Pairs in which analysed": np.bincount(rows, minlength=len(table))})


BALANCE_REMARK = (
    "Standardised differences, X minus Y, before and after adjusting. Within 0.1 of 0 is customarily called balanced."
)


def balance(result: Result) -> pd.DataFrame:
    """Empty without covariates."""
    if result.balance is None:
        return pd.DataFrame()
    return result.balance[["covariate", "before", "after"]].set_axis(["Adjusted for", "Before", "After"], axis=1)


def flow(contrast: Contrast) -> pd.DataFrame:
    """The rows that begin with "Left out" take the first row down to those analysed."""
    blanks = (None, None)
    rows = [
        (f"{step.heading}: {step.reason}" if step.reason else step.heading, *(step.by_group or blanks), step.total)
        for step in steps(contrast.cohort, contrast.study, contrast.result)
    ]
    table = pd.DataFrame(rows).astype({1: "Int64", 2: "Int64"})
    return table.set_axis(["Step", *group_headings(contrast.names), "All"], axis=1)


def with_counts(reasons: pd.Series) -> str:
    return "; ".join(f"{reason}, n = {count:,}" for reason, count in Counter(reasons).most_common())
