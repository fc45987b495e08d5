import re

import files
import numpy as np
import pytest
from matplotlib.cbook import boxplot_stats

from brise.data.cohort.groups import Group
from brise.data.columns.column_types import profile
from brise.data.table import Column
from brise.figures.chart import Bars, Boxes, Line, Points
from brise.figures.interactive import to_plotly
from brise.figures.still import draw
from brise.figures.variable import by_group, variable_plot
from brise.present.variables import clearest_first

TABLE = files.cohort(200, shift=1.5).assign(note=[f"seen on ward round {n} by the team" for n in range(200)])
CASE = TABLE["group"] == "case"


@pytest.fixture(scope="module")
def analysis():
    return files.analysis(TABLE, primary="overall", permutations=199)


def marks(chart, kind):
    return [mark for mark in chart.panels[0].marks if isinstance(mark, kind)]


def plot(values, count=2, **column):
    values = np.asarray(values, dtype=float)
    groups = [Group(f"g{number}", np.arange(len(values)) % count == number) for number in range(count)]
    return by_group(profile(Column("v", values, **column), None, None), values, groups)


def test_points_boxes_and_counts_are_those_of_the_table(analysis):
    chart = variable_plot(files.facts(analysis), "mri_left")
    for row, side in enumerate((CASE, ~CASE)):
        values = TABLE["mri_left"][side].dropna()
        truth, box = boxplot_stats(values)[0], marks(chart, Boxes)[row]
        whiskers, median = marks(chart, Line)[2 * row : 2 * row + 2]
        assert list(marks(chart, Points)[row].x) == sorted(values)
        assert [box.left[0], median.x[0], box.right[0]] == pytest.approx([truth["q1"], truth["med"], truth["q3"]])
        assert [np.nanmin(whiskers.x), np.nanmax(whiskers.x)] == [truth["whislo"], truth["whishi"]]
        assert chart.y.labels[row].endswith(f"n = {len(values)}; {100 - len(values)} missing")


def test_proportions_are_those_of_the_table(analysis):
    for bars in (found := marks(variable_plot(files.facts(analysis), "smoker"), Bars)):
        assert list(bars.lengths) == [(TABLE["smoker"][side] == bars.name).mean() for side in (CASE, ~CASE)]
    assert found[-1].starts + found[-1].lengths == pytest.approx(1)


def test_by_pattern_each_value_is_drawn_once_under_its_own_pattern(analysis):
    chart = variable_plot(files.facts(analysis), "mri_left", by_pattern=True)
    has_lab = TABLE["lab_crp"].notna()
    expected = [sorted(TABLE["mri_left"][lab & side].dropna()) for lab in (has_lab, ~has_lab) for side in (CASE, ~CASE)]
    assert [list(points.x) for points in marks(chart, Points)] == expected
    assert ["lab" in chart.y.labels[row].casefold() for row in (0, 3)] == [True, False]
    assert (
        "nobody has it" in chart.caption
        and "nobody has it" not in variable_plot(files.facts(analysis), "age", True).caption
    )


def test_the_caption_has_the_tests_effect_and_adjusted_p(analysis):
    rows = analysis.where.variables.set_index(["variable", "kind"])
    row, share = rows.loc["age", "centre"], rows.loc["smoker = Heavy", "centre"]
    caption = variable_plot(files.facts(analysis), "age").caption
    told = re.search(r": (\S+) \(95% CI (\S+) to (\S+)\), adjusted p . ([\d.]+\d)", caption.replace("−", "-")).groups()
    expected = row[["difference", "difference_low", "difference_high", "pvalue_adjusted"]].tolist()
    assert list(map(float, told)) == pytest.approx(expected, abs=0.05)
    caption = variable_plot(files.facts(analysis), "smoker").caption.replace("−", "-")
    assert f"smoker = Heavy {share.difference:z.0f} points" in caption


@pytest.mark.parametrize("primary", ["overall", "c"])
def test_the_clearest_come_first_and_adjusters_and_excluded_columns_last(primary):
    found = files.analysis(TABLE, primary=primary, permutations=199, strata=["smoker"], exclude=["age"])
    listed = clearest_first(files.facts(found))
    assert set(listed[:2]) == set(files.MRI) and listed[-2:] == ["age", "smoker"]
    assert not {"id", "note"} & set(listed)
    assert "adjusted for, so it was not tested" in variable_plot(files.facts(found), "smoker").caption
    assert "adjusted p" not in variable_plot(files.facts(found), "age").caption


def test_a_huge_cohort_has_thinned_points_and_boxes_from_everyone():
    values = np.random.default_rng(0).normal(size=100_000)
    chart = plot(values)
    points = marks(chart, Points)[0]
    assert len(points.x) == 2000 and (points.x[0], points.x[-1]) == (values[::2].min(), values[::2].max())
    assert marks(chart, Boxes)[0].left[0] == np.quantile(values[::2], 0.25)
    assert "thinned" in chart.caption and "thinned" not in plot(values[:3000]).caption


def test_only_very_skewed_values_get_a_log_axis_on_which_zeros_stay():
    values = np.random.default_rng(0).lognormal(0, 2, 400)
    values[:10] = 0
    chart = plot(values, label="Ferritin [µg/L]")
    axis, points = chart.panels[0].x, marks(chart, Points)[0].x
    assert axis.title == "Ferritin [µg/L] (v), log scale" and "zeros set apart" in chart.caption
    assert axis.labels[0] == "0" and list(points[:5]) == [axis.ticks[0]] * 5 and points[5] > axis.ticks[0]
    assert [float(label.replace(",", "")) for label in axis.labels[1:]] == pytest.approx(10 ** axis.ticks[1:])
    assert 10 ** points[5:] == pytest.approx(np.sort(values[10::2]))
    for plain in (values - 1, np.random.default_rng(0).uniform(0.001, 1, 400)):
        assert "log" not in plot(plain).panels[0].x.title


def test_twelve_groups_get_twelve_colours():
    chart = plot(np.random.default_rng(0).normal(size=120), 12)
    assert len({box.colour for box in marks(chart, Boxes)}) == len(chart.y.labels) == 12


def test_the_rarest_of_many_categories_are_pooled_and_not_lost():
    column = Column.of_texts("v", [f"ward {chr(97 + n % 20)}" for n in range(400)])
    bars = marks(plot(column.values, levels=column.levels), Bars)
    assert bars[-1].name == "the 11 others" and sum(one.lengths for one in bars) == pytest.approx(1)


@pytest.mark.parametrize(
    "values",
    [[3.5] * 8, [np.nan] * 8, [1.5, np.nan, 2.5, np.nan, 4.1, np.nan], 10.0 ** np.arange(-100, 100, 5)],
    ids=["constant", "empty", "one group", "vast range"],
)
def test_odd_columns_are_drawn_with_their_counts(values):
    chart = plot(values)
    count = f"n = {np.isfinite(values[::2]).sum()}"
    assert count.encode() in draw(chart, "svg") and count in to_plotly(chart).layout.yaxis.ticktext[0]
