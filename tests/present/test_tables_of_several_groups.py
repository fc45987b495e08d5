from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest

import brise
from brise.figures.chart import Boxes
from brise.figures.pair_matrix import pair_matrix
from brise.figures.variable import variable_plot
from brise.present.pairs import comparisons, subjects_by_group
from brise.present.variables import clearest_first

RNG = np.random.default_rng(0)
SIZES = {"a": 30, "b": 40, "c": 50}
GROUP = np.repeat(list(SIZES), list(SIZES.values()))
TABLE = pd.DataFrame({"arm": GROUP, "noise": RNG.normal(size=120), "size": RNG.normal(size=120) + 3 * (GROUP == "c")})
WITH_LONE = pd.concat([TABLE, pd.DataFrame({"arm": ["lone"], "noise": [0.5], "size": [0.25]})])
SETTINGS = brise.Settings(group="arm", primary="overall", permutations=199)


@pytest.fixture(scope="module")
def found():
    return brise.analyse_groups(WITH_LONE, replace(SETTINGS, group_names={name: name for name in SIZES}))


def cells(chart):
    """By row and column."""
    rows, columns = chart.y.labels, chart.panels[0].x.labels
    return {
        (rows[round(y)], columns[round(x)]): (mark.name, text)
        for mark in chart.panels[0].marks
        if isinstance(mark, Boxes)
        for x, y, text in zip(*mark.centres, mark.texts, strict=True)
    }


def test_the_matrix_puts_each_pair_in_its_cell(found):
    shown, pair = cells(pair_matrix(files.facts(found))), found.pair("a", "c")
    assert len(shown) == 6 and shown["b", "a"][0] == "not enough evidence" and shown["lone", "c"][0] == "not compared"
    assert shown["c", "a"] == ("differs", f"AUC {pair.separation.auc:.2f}\np = 0.015\ndiffers")
    against = cells(pair_matrix(files.facts(brise.analyse_groups(TABLE, SETTINGS, "b"))))
    assert {place: name for place, (name, _) in against.items()} == {
        ("a", "against b"): "not enough evidence",
        ("c", "against b"): "differs",
    }


def test_the_tables_count_the_subjects(found):
    pairs = comparisons(files.facts(found)).set_index(["Group", "Against"])
    assert pairs["Analysed"].dropna().to_dict() == {("a", "b"): 70, ("a", "c"): 80, ("b", "c"): 90}
    groups = subjects_by_group(files.facts(found)).set_index("Group")
    assert groups.loc["lone"].tolist() == [1, 0, 1] and groups.loc["All"].tolist() == [121, 120, 1]


def test_table_one_describes_all_groups(found):
    row = found.table_one().set_index("Variable").filter(like="size", axis=0).iloc[0]
    by_group = TABLE.groupby("arm")["size"]
    means, variances = by_group.mean(), by_group.var()
    assert row["c (n = 50)"].startswith(f"{means['c']:.2f} (") and row["lone (n = 1)"].startswith("0.25")
    gaps = [(means["c"] - means[one]) / np.sqrt((variances["c"] + variances[one]) / 2) for one in "ab"]
    assert row["Largest std. diff."] == pytest.approx(max(gaps)) and row["p, adjusted"] == found.pvalue
    assert "test of all groups" in found.table_one().attrs["footnote"]


def test_table_one_counts_the_missing_in_a_row():
    table = TABLE.assign(noise=TABLE.noise.mask(TABLE.index.isin([0, 1, 2, 30, 31, 70])))
    rows = brise.analyse_groups(table, SETTINGS).table_one()
    assert rows[rows["Variable"].str.contains("missing")].iloc[:, 2:5].to_numpy().tolist() == [["3", "2", "1"]]


def test_a_test_run_for_table_one_allows_for_all_pairs():
    found = brise.analyse_groups(TABLE, replace(SETTINGS, primary="c"))
    for one in (found, found.pair("a", "c")):
        assert one.table_one()["p, adjusted (secondary)"].min() == pytest.approx(3 / 1000)
    assert "in 3 pairs of groups" in found.table_one().attrs["footnote"]
    assert "a secondary analysis, it stands out for" in variable_plot(files.facts(found), "size").caption


def test_a_variables_plot_names_its_pairs(found):
    assert "It differs between the groups" in variable_plot(files.facts(found), "size").caption
    found = brise.analyse_groups(WITH_LONE, replace(found.settings, primary="c"))
    assert clearest_first(files.facts(found)) == ["size", "noise"]
    chart = variable_plot(files.facts(found), "size")
    assert len(chart.y.labels) == 4 and "tested in 3 of the 6 pairs" in chart.caption
    assert (
        all(f"“{one}” against “c” (adjusted p" in chart.caption for one in "ab") and "against “b”" not in chart.caption
    )
    assert "stands out in no pair" in variable_plot(files.facts(found), "noise", by_pattern=True).caption
