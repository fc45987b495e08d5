"""The tutorial quotes what the product gives. If this fails, also retake its pictures with benchmarks.pictures."""

from dataclasses import replace

import files
import pandas as pd
import pytest

from brise.analysis.demos import APP_FOLDER, demos
from brise.present.separation import auc_in_figures
from brise.present.where import difference_in_figures

LIVER = APP_FOLDER / "assets" / "demos" / "pbc.csv"
LINES = (APP_FOLDER / "docs" / "tutorial.md").read_text(encoding="utf-8").splitlines()
TUTORIAL = " ".join(line.removeprefix("> ") for line in LINES)


@pytest.fixture(scope="module")
def analysis():
    demo = next(demo for demo in demos() if demo.file == LIVER.name)
    return files.analysed(
        files.bench({LIVER.name: LIVER}), replace(demo.settings, primary="overall", strata=("age", "sex"))
    )


def not_quoted(*phrases):
    return [phrase for phrase in phrases if phrase not in TUTORIAL]


def test_the_counts_are_the_files():
    patients = pd.read_csv(LIVER)
    counts = patients["status"].value_counts()
    compared = patients[patients["status"] != "transplanted"]
    assert not not_quoted(
        f"{len(patients)} patients with primary",
        f"{counts['died']} patients who died and {counts['alive']} who stayed alive",
        f"The {counts['transplanted']} who had a transplant",
        f"Only {len(compared.dropna())} of the {len(compared)} patients have every measurement",
    )
    unexamined = compared["ascites"].isna().groupby(compared["status"]).mean()
    assert unexamined.between(0.2, 0.3).all()  # "about a quarter of each group"


def test_the_results_are_as_told(analysis):
    clear = analysis.where.standing_out
    assert analysis.verdict.startswith("There is strong evidence") and analysis.warnings == []
    assert not not_quoted(
        f"strong evidence, with p = {analysis.result.overall.pvalue:.4f}",
        f"The separation is {auc_in_figures(analysis.separation)}",
        f"the {len(clear)} variables that stand out",
        f"{clear['variable'].iloc[0].capitalize()} leads: in mg/dL, it is higher by "
        + difference_in_figures(next(clear.itertuples())),
    )


def test_the_medians_are_as_told(analysis):
    bilirubin = analysis.table_one().set_index("Variable").loc["bilirubin [mg/dL], median [IQR]"]
    died, alive = (summary.split()[0] for summary in bilirubin.filter(like="(n = "))
    assert not not_quoted(f"{died} mg/dL in those who died, against {alive} in the others")


def test_the_paragraph_is_the_products(analysis):
    assert analysis.results_paragraph in TUTORIAL
