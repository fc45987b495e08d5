import files
import numpy as np
import pytest

import brise
from brise.analysis.outcome import Contrast
from brise.figures import missingness, still
from brise.figures.kept import kept_by_pair

TABLE = files.cohort(shift=1.5)


def test_the_presence_heatmap_draws_every_subject():
    cohort = files.analysis(TABLE).cohort
    for panel, rows in zip(missingness.presence(cohort).panels, (TABLE[:40], TABLE[40:]), strict=True):
        (grid,) = panel.marks
        assert ((grid.values == 2) @ np.diff(grid.x_edges)).tolist() == rows[
            ["age", "mri_left", "lab_crp"]
        ].count().tolist()


def of_groups(count):
    """The first group has one subject, and only the second has nobody with the labs."""
    table = files.cohort(30 * count).assign(group=[f"site {1 + row % (count - 1):02}" for row in range(30 * count)])
    table.loc[0, "group"] = "site 00"
    table.loc[table.group == "site 01", files.LAB] = np.nan
    modalities = [{"name": columns[0], "columns": columns} for columns in (["age"], files.MRI, files.LAB)]
    settings = brise.Settings(group="group", all_pairs=True, permutations=0, modalities=modalities).checked()
    return table, files.bench(table), settings


@pytest.mark.parametrize("count", [3, 12])
def test_every_chart_has_every_group(count):
    table, bench, settings = of_groups(count)
    cohort = bench.cohort(settings)
    presence, upset, values = (draw(cohort) for draw in (missingness.presence, missingness.upset, missingness.values))
    by_group, marks = table.groupby("group"), upset.panels[1].marks
    if count == 3:
        drawn = [(panel.marks[0].values == 2) @ np.diff(panel.marks[0].x_edges) for panel in presence.panels]
        sizes = [sum(bars.lengths) for bars in marks]
    else:
        sizes = np.array(marks[0].texts, dtype=int).sum(axis=0)
        drawn = presence.panels[0].marks[0].values * sizes[:, None]
    assert list(sizes) == by_group.size().tolist() and len(values.panels) == count
    assert np.allclose(drawn, by_group[["age", "mri_left", "lab_crp"]].count())
    assert all(b"site 02" in still.draw(chart, "svg") for chart in (presence, upset, values))


@pytest.mark.parametrize("count", [4, 6])
def test_who_is_kept_is_whom_each_pairs_test_analyses(count):
    _, bench, settings = of_groups(count)
    several = files.analysed(bench, settings)
    texts = kept_by_pair(several.cohort, settings, bench.setups(settings)).panels[0].marks[0].texts
    for row, pair in enumerate(several.outcome.cells):
        x, y = pair.places
        cells = [texts[row][0]] if count == 4 else [texts[x][y], texts[y][x]]
        if isinstance(pair, Contrast):
            assert sum(int(cell.split()[0]) for cell in cells) == pair.result.c.n
        else:
            assert cells in (["cannot be compared"], ["", ""])
    assert len(several.outcome.contrasts) == len(several.outcome.cells) - count + 1
    assert any(one.result.c.n < len(one.cohort.rows) for one in several.outcome.contrasts)
