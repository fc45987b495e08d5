"""The tables that pages and reports share, with headings for readers."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd

from brise.analysis.analysed import study_design
from brise.analysis.analysed.flow import fates
from brise.analysis.analysed.left_out import for_blanks
from brise.analysis.analysed.study_design import analysed, in_brief
from brise.analysis.analysis import Analysis
from brise.analysis.finished import Finished, analyses_of
from brise.analysis.settings import EXTENSIONS
from brise.analysis.tables.describe import group_headings
from brise.analysis.verdict.findings import TOO_ALIKE, is_too_alike, p_text, pair_readings, tests_run, with_role
from brise.analysis.verdict.where import Where, direction
from brise.data.cohort.cohort import PARTLY, AnyCohort
from brise.phrases import listing
from brise.stats.adaptive.run import ADAPTIVE
from brise.stats.design.patterns import NO_COUNTERPART, find_patterns
from brise.stats.geometry.distances import distance_label
from brise.stats.overall.run import VIEWS
from brise.stats.results import Result

VIEWS_REMARK = (
    "Only their combination is a test. A small p-value in one view does not show what kind of difference it is."
)
_MOST_RECORDED = 60  # of a modality's columns: thousands would fill pages, and Excel's Table 1 lists them


def is_pvalue(heading: str) -> bool:
    return heading.startswith("p, ")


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
        place: [cell(value, is_pvalue(name)) for value in column.tolist()]
        for place, (name, column) in enumerate(table.items())
    }
    return pd.DataFrame(cells).set_axis(table.columns, axis=1)


def tests(analysis: Analysis) -> pd.DataFrame:
    result, settings = analysis.result, analysis.settings
    names, rows = tests_run(result, settings), []
    for name in names:
        test, heading = getattr(result, name), with_role(name, settings)
        if name in EXTENSIONS:
            rows.append((heading, "this project", test.n, None, None, test.pvalue, None))
        else:
            rows.append(
                (heading, "the paper", test.n, test.statistic, test.df, test.pvalue_permutation, test.pvalue_asymptotic)
            )
    headings = ["Test", "From", "Subjects", "Statistic", "df", "p, permutation", "p, chi-square"]
    table = pd.DataFrame(rows, columns=headings).astype({"df": "Int64"})
    too_alike = [is_too_alike(result, name, settings.alpha) for name in names]
    if any(too_alike):
        table["Small because"] = np.where(too_alike, TOO_ALIKE, "")
    return table.drop(columns=["df", "p, chi-square"]) if analysis.cohort.clusters else table


def modalities(analysis: Finished) -> pd.DataFrame:
    present = analysis.study.present if isinstance(analysis, Analysis) else analysis.cohort.used
    in_distance = dict(zip(analysis.cohort.brise_names, present.sum(axis=0).tolist(), strict=True))
    rows = [
        (
            block.spec.name,
            listing(one.column.name for one in block.profiles),
            int((block.state > 0).sum()),
            int((block.state == PARTLY).sum()),
            in_distance.get(block.spec.name, 0),
            distance_label(block.spec.distance),
            block.spec.scaling,
            f"{block.spec.weight:g}",
        )
        for block in analysis.cohort.blocks
    ]
    return pd.DataFrame(
        rows,
        columns=["Modality", "Columns", "Have it", "Partly filled", "In BRISE", "Distance", "Scaling", "Weight"],
    )


def patterns(analysis: Analysis) -> pd.DataFrame:
    study, result = analysis.study, analysis.result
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
        "p, adjusted": ranked["pvalue_adjusted"],
        "Suggests": ranked["reading"],
    })  # fmt: skip


def views(where: Where) -> pd.DataFrame:
    looks_at = {view.name: view.looks_at for view in ADAPTIVE}
    if where.test == "overall":
        looks_at = {name: at for name, (_, at) in VIEWS.items()}
    names, pvalues = where.found.views["view"], where.found.views["pvalue"]
    return pd.DataFrame({"View": names, "Looks at": names.map(looks_at), "p, unadjusted": pvalues})


def grid(where: Where) -> pd.DataFrame:
    cells = where.grid
    return pd.DataFrame({
        "Modality": cells["modality"],
        "Kind": cells["kind"],
        "p, adjusted": cells["pvalue_adjusted"],
        "Stands out": np.select([cells["stands_out"], cells["pvalue_adjusted"].isna()], ["yes", "not tested"], ""),
        "Wider in": cells["wider_in"],
    })  # fmt: skip


def effects(where: Where) -> pd.DataFrame:
    found = where.variables
    return pd.DataFrame({
        "Modality": found["modality"],
        "Variable": found["label"],
        "Kind": found["kind"],
        "Effect": found["effect"],
        "Unit": np.where(found["in_points"], "% points", "SD"),
        "95% from": found["low"],
        "95% to": found["high"],
        "p, adjusted": found["pvalue_adjusted"],
        "Stands out, in X": [
            direction(row.kind, row.z, row.is_share) if row.stands_out else "" for row in found.itertuples()
        ],
    })  # fmt: skip


def effects_remark(where: Where) -> str:
    x, y = where.result.groups
    return " ".join([
        f"Effects are “{x}” (X) minus “{y}”, {where.compared}: Hedges' g in standard deviations (SD), or "
        "percentage points.",
        *where.reading_aids(where.variables),
    ])  # fmt: skip


def variables_remark(analysis: Analysis) -> str:
    test = "the overall test" if analysis.result.overall else "BRISE-c"
    pooled = "pooled over the patterns" + (" and not adjusted in any way" if in_brief(analysis.cohort) else "")
    return (
        f"Descriptive only: mean ± SD, or count (%), of the subjects and values in {test}, {pooled}. "
        "A standardised difference is in standard deviations, X minus Y."
    )


def strata(analysis: Analysis) -> pd.DataFrame:
    """How many subjects each stratum has, and how many of them are analysed."""
    cohort = analysis.cohort
    labels = [
        ", ".join(parts)
        for parts in zip(*([f"{c.name}: {text}" for text in c.texts()] for c in cohort.strata), strict=True)
    ]
    in_c = analysed(analysis.study, overall=False)
    x, y = group_headings(cohort.groups.names)
    counted = {"Analysed": in_c, "Left out": ~in_c}
    if analysis.result.overall:
        counted = {"In the overall test": analysed(analysis.study, overall=True), "In BRISE-c": in_c}
    table = pd.DataFrame({"Stratum": labels, x: cohort.in_x, y: ~cohort.in_x} | counted)
    return table.groupby("Stratum", as_index=False).sum()


def without_counterpart(analysis: Analysis) -> pd.DataFrame:
    """Those whom BRISE leaves out for that, if it gives the verdict. Empty if there are none."""
    alone = analysis.study.left_out.get(NO_COUNTERPART)
    if analysis.settings.primary == "overall" or not analysis.cohort.covariates or alone is None or not alone.any():
        return pd.DataFrame()
    return study_design.side_by_side(analysis.cohort, alone, analysed(analysis.study, overall=False))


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


def left_out_columns(analysis: Analysis) -> pd.DataFrame:
    rows = [(name, one.test_names, str(one.why)) for one in analysis.left_out_columns for name in one.columns]
    rows += [(name, "every test", why) for name, why in unused(analysis.cohort, overall=True).to_numpy()]
    return pd.DataFrame(rows, columns=["Column", "Left out of", "Why"])


def subjects(analysis: Analysis) -> pd.DataFrame:
    """Holds ids, so it is exported only on request."""
    cohort = analysis.cohort
    return pd.DataFrame({
        "Subject": cohort.dataset.ids,
        "Group": cohort.groups.column.texts(),
        "Outcome in the analysis": fates(cohort, analysis.study, analysis.result),
    })  # fmt: skip


def record(analysis: Finished) -> pd.DataFrame:
    """All settings, the versions and the input's hashes."""
    rows = [
        (name, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
        for name, value in replace(analysis.settings, modalities=None).choices.items()
        if name != "modalities"
    ]
    specs = [block.spec for block in analysis.cohort.blocks]
    rows += [(f"columns of {spec.name}", listing(spec.columns, _MOST_RECORDED)) for spec in specs]
    rows += [(f"{name} version", version) for name, version in analyses_of(analysis)[0].versions.items()]
    rows += [(f"SHA-256 of {name}", digest) for name, digest in analysis.inputs.items()]
    blank = {"null": "not given", "": "not given", "{}": "none", "[]": "none"}
    return pd.DataFrame([(name, blank.get(value, value)) for name, value in rows], columns=["Setting", "Value"])
