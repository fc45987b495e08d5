"""What is said about where the groups differ, against the verdict and what is shown under it."""

from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest

import brise
from brise.figures import chart, places
from brise.present import tables
from brise.present.where import where_sentences
from brise.report.document import build_document
from brise.report.parts import all_text

CASE = np.arange(80) < 40
TESTS = [
    {"primary": "overall"},
    {"primary": "adaptive"},
    {"primary": "c", "overall": True},
    {"primary": "v", "adaptive": True},
]


def simulated(seed):
    """One variable shifted by up to 1 SD, which puts many runs near the level."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.normal(size=(80, 8)), columns=[f"{block}_{n}" for block in ("lab", "mri") for n in "abcd"])
    table["lab_a"] += seed % 5 / 4 * CASE
    table.loc[rng.random(80) < 0.3, "mri_a":] = np.nan
    return table.assign(group=np.where(CASE, "case", "control"))


def points(drawn, colours):
    marks = (mark for panel in drawn.panels for mark in panel.marks)
    return [mark for mark in marks if isinstance(mark, chart.Points) and mark.colour in colours]


@pytest.mark.parametrize("given", TESTS, ids=lambda given: given["primary"])
def test_verdict_sentences_tables_and_charts_agree(given):
    seen = set()
    for seed in range(40):
        found = files.analysis(simulated(seed), permutations=199, **given)
        where, differ = found.where, "not enough evidence" not in found.verdict
        text, effects, grid = " ".join(where_sentences(where)), tables.effects(where), tables.grid(where)
        marked, cells = effects[effects.iloc[:, -1] != ""], grid[grid["Stands out"] == "yes"]
        small = int((effects["p, adjusted"] <= 0.05).sum())
        assert len(marked) == (small if differ else 0)
        assert len(cells) == ((grid["p, adjusted"] <= 0.05).sum() if differ else 0)
        assert {name for name in effects["Variable"] if f"{name} is " in text} == set(marked["Variable"])
        assert {name for name in grid["Modality"] if f"“{name}”" in text} == set(cells["Modality"])
        assert sum(len(mark.x) for mark in points(places.forest(where), chart.GROUPS)) == len(marked)
        assert places.kinds_grid(where).panels[0].marks[0].values.sum() == len(cells)
        assert ("No single modality or variable stands out" in text) == (differ and marked.empty and cells.empty)
        assert ("secondary" in text) == (given["primary"] in "cv")
        if small and not differ:
            assert "only leads" in text and "Nothing is marked" in places.forest(where).caption
        seen.add((differ, bool(small)))
    assert {(True, True), (False, False)} <= seen
    assert ((False, True) in seen) == (given["primary"] != "overall")


@pytest.mark.parametrize("primary", ["overall", "adaptive"])
def test_another_shape_in_one_column_is_not_taken_for_correlation(primary):
    rng = np.random.default_rng(0)
    values = np.append(rng.choice([-1, 1], 200) + rng.normal(0, 0.1, 200), rng.normal(size=200))
    table = pd.DataFrame({"group": np.repeat(["a", "b"], 200), "dose": values})
    where = files.analysis(table, primary=primary, permutations=199).where
    # One column has no correlation, which is what the overall test's view of shape rests on.
    assert where.groups_differ and ("shape of the distribution" in " ".join(where_sentences(where))) == (
        primary == "adaptive"
    )
    assert "together" not in " ".join(
        all_text([where_sentences(where), places.kinds_grid(where), places.forest(where)])
    )


def test_two_values_differ_in_percentage_points():
    table = pd.DataFrame({"group": np.where(CASE, "a", "b"), "age": np.arange(80) * 7 % 40 + 30.5})
    table["fever"] = np.where(np.arange(80) % 40 < np.where(CASE, 30, 10), "yes", "no")
    where = files.analysis(table, primary="overall", permutations=199).where
    row = tables.effects(where).iloc[0]
    assert (row["Variable"], row["Effect"], row["Unit"]) == ("fever = yes", pytest.approx(50), "% points")
    assert 25 < row["95% from"] < 50 < row["95% to"] < 70
    assert "In “group = a”, fever = yes is more common." in where_sentences(where)
    assert places.forest(where).panels[1].marks[0].texts[0].startswith("50 points (")


def test_the_direction_follows_the_ranks_where_an_outlier_turns_the_mean():
    values = np.random.default_rng(0).normal(size=80) + 2 * CASE
    values[-1] = 500
    table = pd.DataFrame({"group": np.where(CASE, "a", "b"), "crp": values})
    where = files.analysis(table, primary="overall", permutations=199).where
    forest = places.forest(where)
    assert "In “group = a”, crp is higher." in where_sentences(where) and points(forest, [chart.X])[0].x[0] > 0
    assert where.variables["effect"][0] < 0 and where.variables["difference"][0] == pytest.approx(2, abs=0.6)


def test_a_report_marks_every_test_but_the_primary_as_secondary():
    bench = files.bench(files.cohort(shift=1.5))
    settings = brise.Settings(group="group", permutations=99, overall=True)
    for primary, own in (("overall", "Which modalities differ, and how"), ("c", "BRISE-c against chance")):
        found = files.analysed(bench, replace(settings, primary=primary))
        parts = build_document(files.facts(found), False, full=True)
        titles = [part.title.partition(". ")[2] for part in parts if isinstance(part, chart.Chart)]
        assert own in titles
        for title in (title for title in titles if "against chance" in title):
            assert title.endswith("(secondary)") == (f"BRISE-{primary}" not in title)
        assert tables.tests(found)["Test"].str.endswith("(secondary)").tolist() == [False, True, True]


def test_a_variable_that_differs_in_centre_and_spread_is_said_to_do_both():
    in_a = np.arange(200) < 100
    values = np.random.default_rng(0).normal(size=200) * (1 + 3 * in_a) + 2.5 * in_a
    table = pd.DataFrame({"group": np.where(in_a, "a", "b"), "crp": values})
    where = files.analysis(table, primary="overall", permutations=199).where
    assert "In “group = a”, crp is higher and more variable." in where_sentences(where)


@pytest.mark.parametrize(("columns", "start"), [(1, "Differences are "), (22, "The clearest 20 of 22. ")])
def test_the_chart_speaks_of_the_clearest_only_where_it_omits_some(columns, start):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(80, columns))).add_prefix("lab_")
    where = files.analysis(table.assign(group=np.where(CASE, "a", "b")), primary="overall", permutations=19).where
    assert places.forest(where).caption.startswith(start)
