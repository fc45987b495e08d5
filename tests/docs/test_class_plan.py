"""The class plan's answers are what the product gives."""

from dataclasses import replace

import files
import pandas as pd

from brise.analysis.demos import APP_FOLDER, demos
from brise.simulate import Scenario, rejection_rates

PLAN = " ".join((APP_FOLDER / "docs" / "class-plan.md").read_text("utf-8").split())


def analysed(title, **changes):
    demo = next(demo for demo in demos() if demo.title.startswith(title))
    bench = files.bench({demo.file: demo.source().content})
    return files.analysed(bench, replace(demo.settings, primary="overall", **changes))


def test_the_answers_on_liver_disease():
    patients = pd.read_csv(APP_FOLDER / "assets/demos/pbc.csv").query("status != 'transplanted'")
    outside = patients["ascites"].isna().sum()
    assert f"{len(patients.dropna())} of the {len(patients)}. Most of the others, {outside}," in PLAN
    assert patients.groupby("status")["age"].median().idxmax() == "died"
    found = analysed("Liver")
    leader = found.where.standing_out["variable"].iloc[0].capitalize()
    assert f"p = {found.result.overall.pvalue:.4f}. {leader} leads. The AUC is {found.separation.auc:.2f}" in PLAN


def test_the_answer_on_sepsis():
    usual, small = (analysed("Sepsis", k=k).result.c.pvalue for k in (10, 3))
    assert f"It is {usual:.3f} with k = 10, and {small:.3f} with k = 3." in PLAN


def rates(scenario, *methods):
    return rejection_rates(scenario, methods, runs=20, permutations=99)["rate"].tolist()


def test_dropping_loses_power_and_imputing_invents_a_difference():
    null = Scenario(d=6, rate_x=0.4, rate_y=0.4)
    dropped, imputed = rates(null, "RISE", "MICE+RISE")
    assert dropped <= 0.2 and imputed > 0.5
    kept, dropped = rates(replace(null, shift=0.7), "BRISE-c", "RISE")
    assert kept > dropped


def test_which_tests_survive_selective_measuring():
    alike = Scenario(m=120, n=120, d=2, dependence=0.9)
    overall, v = rates(replace(alike, missingness="recorded", rate_x=0.7, rate_y=0.3), "overall", "BRISE-v")
    assert overall <= 0.2 and v > 0.5
    assert min(rates(replace(alike, missingness="one"), "overall", "BRISE-v", "BRISE-c")) > 0.5
