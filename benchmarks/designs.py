"""Size and power with covariates, matched sets, clusters and selective testing. Writes results/designs.md."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import brise
from benchmarks import study_designs as designs
from benchmarks.pages import publish, run_parts
from benchmarks.runs import Generator, many
from benchmarks.study_designs import MEASURED, Simulated
from brise.library import Analysis
from brise.types import Floats

PAGE = "designs.md"
NULL_RUNS, RUNS, NULL_PERMUTATIONS, PERMUTATIONS = 1000, 200, 99, 499
Design = Callable[[float, Generator], Simulated]
NULL: dict[str, Design] = {
    "Adjusted for age, 2,000 subjects": partial(designs.by_age, 2000),
    "Adjusted for 20 sites coded 1 to 20, 400 subjects": designs.by_site,
    "100 pairs matched on age, sex and BMI": partial(designs.matched, True),
    "The same undeclared, with the pair number left in": partial(designs.matched, False),
    "Ten randomised clinics": designs.clinics,
    "BMI decides who is tested, 400 subjects": designs.selectively_tested,
    "Four covariates, 300 subjects": partial(designs.by_four, 300, False),
    "Four covariates that curve and spread, 600 subjects": partial(designs.by_four, 600, True),
}
SHIFTED: dict[str, tuple[Design, float]] = {
    "Adjusted for age, 300 subjects": (partial(designs.by_age, 300), 0.35),
    "Adjusted for 20 sites, 400 subjects": (designs.by_site, 0.3),
    "Four covariates, 300 subjects": (partial(designs.by_four, 300, False), 0.35),
    "Four covariates that curve and spread, 600 subjects": (partial(designs.by_four, 600, True), 0.27),
    "100 matched pairs": (partial(designs.matched, True), 0.4),
    "Ten randomised clinics": (designs.clinics, 0.8),
}


def _analysed(study: Simulated, permutations: int, rng: Generator) -> Analysis:
    seed = int(rng.integers(2**31))
    settings = brise.Settings(group="group", primary="overall", permutations=permutations, seed=seed, **study.settings)
    return brise.analyse(study.table, settings)


def _with_no_difference(design: Design, rng: Generator) -> Floats:
    analysis = _analysed(design(0, rng), NULL_PERMUTATIONS, rng)
    result = analysis.result
    assert result.overall
    rejects = [test.pvalue <= 0.05 for test in (result.overall, result.c, result.v)]
    return np.array([analysis.differs, *rejects, result.overall.n / len(analysis.cohort.rows)])


def size() -> None:
    rates = {
        name: many(partial(_with_no_difference, one), NULL_RUNS, seed).mean(0)
        for seed, (name, one) in enumerate(NULL.items(), 1200)
    }
    table = pd.DataFrame.from_dict(
        rates, orient="index", columns=["Verdict", "Overall", "BRISE-c", "BRISE-v", "Subjects kept"]
    )
    publish(PAGE, "size", table.map("{:.1%}".format).reset_index(names="No difference"))


def told_the_model(study: Simulated) -> float:
    """The smallest Holm-corrected p-value of a regression, paired t test or t test of cluster means per measurement."""
    table, pvalues = study.table, []
    in_x = (table["group"] == "x").to_numpy()
    for name in MEASURED:
        values = table[name].to_numpy()
        if study.model is not None:
            known = ~np.isnan(values)
            terms = np.column_stack([in_x, np.ones(len(table)), study.model])[known]
            inverse = np.linalg.pinv(terms)
            slopes, df = inverse @ values[known], len(terms) - np.linalg.matrix_rank(terms)
            error = np.linalg.norm(values[known] - terms @ slopes) / np.sqrt(df) * np.linalg.norm(inverse[0])
            pvalues.append(2 * stats.t.sf(abs(slopes[0]) / error, df))
        elif "matched" in study.settings:
            pvalues.append(stats.ttest_rel(values[in_x], values[~in_x], nan_policy="omit").pvalue)
        else:
            means = table.groupby(["group", "clinic"])[name].mean()
            pvalues.append(stats.ttest_ind(means["x"], means["y"]).pvalue)
    return min(pvalues) * len(pvalues)


def _with_a_shift(design: Design, shift: float, rng: Generator) -> Floats:
    study = design(shift, rng)
    return np.array([_analysed(study, PERMUTATIONS, rng).differs, told_the_model(study) <= 0.05])


def power() -> None:
    rows = []
    for seed, (name, (design, shift)) in enumerate(SHIFTED.items(), 1300):
        ours, theirs = many(partial(_with_a_shift, design, shift), RUNS, seed).mean(axis=0)
        rows.append([name, shift, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}"])
    publish(
        PAGE, "power", pd.DataFrame(rows, columns=["Study", "Shift, SD", "Overall", "Given the true model", "Ratio"])
    )


def kept() -> None:
    """Needs the real cohorts, in the folder that BRISE_SHARED names."""
    folder, rows = Path(os.environ["BRISE_SHARED"]) / "cohorts", []
    pbc = (
        "PBC, died",
        "pbc/cirrhosis.csv",
        partial(brise.Settings, group="Status", levels=("D", "C"), exclude=("N_Days",)),
    )
    heart = (
        "Heart, diseased",
        "heart/heart_4sites.csv",
        partial(brise.Settings, group="num", cut=0, missing_codes={"chol": ("0",)}),
    )
    for (name, file, settings), strata in [
        *((pbc, ("Age", "Sex", third)) for third in ("Stage", "Bilirubin", "Cholesterol")),
        *((heart, ("age", "sex", third)) for third in ("site", "chol", "cp")),
    ]:
        analysis = brise.analyse(folder / file, settings(strata=strata, primary="overall", permutations=99))
        result, everyone = analysis.result, len(analysis.cohort.rows)
        assert result.overall and result.balance is not None
        gaps = result.balance[["before", "after"]].abs().max().map("{:.2f}".format)
        rows.append(
            [name, ", ".join(strata), f"{result.overall.n / everyone:.0%}", f"{result.c.n / everyone:.0%}", *gaps]
        )
    columns = ["Cohort", "Adjusted for", "Kept by the overall test", "By BRISE-c", "Largest gap before, SD", "After"]
    publish(PAGE, "kept", pd.DataFrame(rows, columns=columns))


if __name__ == "__main__":
    run_parts(__doc__, kept=kept, power=power, size=size)
