import files
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform
from scipy.stats import ks_2samp, mannwhitneyu

from brise.analysis.maps import place_subjects
from brise.errors import InputError
from brise.figures.chart import Boxes, Points
from brise.figures.still import draw
from brise.figures.subject_map import colourings, subject_map

BLOCKS = {"a": 4, "b": 12, "c": 3}
SOME = ("abc", "ab", "a", "b", "bc", "c")


def columns(block):
    return [f"{block}_{number}" for number in range(BLOCKS[block])]


def simulated(patterns=SOME, size=1200, shift=0.0, linked=1.0, seed=0):
    """Two traits run through all blocks, as strongly as `linked` says. Patterns are dealt out blindly."""
    rng = np.random.default_rng(seed)
    case, has = np.arange(size) % 2 == 0, rng.choice(patterns, size)
    traits = linked * rng.normal(size=(size, 2)) + np.outer(case, [shift, 0])
    table = pd.DataFrame({"id": [f"P{n:04}" for n in range(size)], "group": np.where(case, "case", "control")})
    for block, width in BLOCKS.items():
        values = traits @ [np.ones(width), 0.6 * (-1) ** np.arange(width)] + rng.normal(size=(size, width))
        table[columns(block)] = np.where([[block in one] for one in has], values, np.nan)
    return table.dropna(axis=1, how="all")


def analysed(table, **settings):
    specs = [
        {"name": block, "columns": columns(block), "distance": "euclidean", "scaling": "none"}
        for block in BLOCKS
        if f"{block}_0" in table
    ]
    return files.analysis(table, **{"modalities": specs} | settings)


def by_id(analysis):
    places = place_subjects(analysis)
    ids = np.array(analysis.cohort.dataset.ids)[analysis.cohort.rows[places.shown.subjects[places.drawn]]]
    return pd.DataFrame(places.points, ids).sort_index()


def dots(chart):
    return sum(len(mark.x) for mark in chart.panels[0].marks if isinstance(mark, Points) and not mark.texts)


def test_with_nothing_missing_it_is_the_first_two_principal_components():
    table = simulated(["ac"], 120)
    values = table.iloc[:, 2:].to_numpy()
    left, sizes, _ = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    found = by_id(analysed(table, balance=False)).to_numpy()
    assert np.abs(found) == pytest.approx(np.abs(left[:, :2] * sizes[:2]), rel=0.01, abs=1e-6)


@pytest.mark.parametrize("linked", [0, 1])
def test_patterns_alone_neither_part_subjects_nor_bunch_them(linked):
    places = place_subjects(analysed(simulated(linked=linked)))
    points, pattern_of = places.points / places.points.std(axis=0), places.shown.pattern_of[places.drawn]
    assert len(points) == 1200 and pattern_of.max() == 5
    for pattern in range(6):
        own, others = points[pattern_of == pattern], points[pattern_of != pattern]
        assert np.abs(own.mean(axis=0)).max() < 0.25  # 3.5 standard errors
        assert np.sqrt(np.linalg.eigvalsh(np.cov(own.T))) == pytest.approx(1, abs=0.2)
        assert ks_2samp(np.hypot(*own.T), np.hypot(*others.T)).pvalue > 0.001


def test_a_true_shift_shows_in_every_pattern_and_in_one_direction():
    places = place_subjects(analysed(simulated(shift=2)))
    case, pattern_of = places.shown.groups[0].members[places.drawn], places.shown.pattern_of[places.drawn]
    across = places.points[:, 0] * np.sign(places.points[case, 0].mean())
    for pattern in range(6):
        x, y = (across[(pattern_of == pattern) & side] for side in (case, ~case))
        assert mannwhitneyu(x, y).statistic / len(x) / len(y) > 0.8


def test_a_modality_that_mostly_the_ill_have_does_not_part_the_ill():
    table = simulated(["ab"], shift=4)
    is_case = (table["group"] == "case").to_numpy()
    tested = np.random.default_rng(1).random(len(table)) < np.where(is_case, 0.6, 0.03)
    table.loc[~tested, columns("b")] = np.nan
    across = by_id(analysed(table))[0].to_numpy()
    between_groups = abs(across[is_case].mean() - across[~is_case].mean())
    assert abs(across[is_case & tested].mean() - across[is_case & ~tested].mean()) < 0.15 * between_groups


def test_neither_the_order_of_the_rows_nor_the_groups_move_a_subject():
    table = simulated(size=400, shift=1)
    expected = by_id(analysed(table))
    pd.testing.assert_frame_equal(by_id(analysed(table.sample(frac=1, random_state=1))), expected, atol=1e-8)
    relabelled = table.assign(group=np.random.default_rng(2).permutation(table["group"]))
    pd.testing.assert_frame_equal(by_id(analysed(relabelled)), expected, atol=1e-8)


def test_a_distance_matrix_places_subjects_as_its_values_would():
    table = simulated(["a"], 60)
    matrix = pd.DataFrame(squareform(pdist(table[columns("a")], "sqeuclidean")), table["id"], table["id"].tolist())
    given = {"data.csv": table[["id", "group"]], "scan.csv": matrix.reset_index()}
    assert by_id(files.analysis(given)).to_numpy() == pytest.approx(by_id(analysed(table)).to_numpy(), abs=1e-6)


def test_patterns_that_nothing_links_get_frames_of_their_own():
    chart = subject_map(analysed(simulated(["a", "bc"], 100)))
    frames, titles, *points = chart.panels[0].marks
    assert isinstance(frames, Boxes) and titles.texts == ["a", "b + c"] and dots(chart) == 100
    assert all(((one.x < frames.right[0]) | (one.x > frames.left[1])).all() for one in points)
    assert "cannot be compared" in chart.caption
    chained = subject_map(analysed(simulated(["a", "ab", "b"], 100))).caption
    assert "only through subjects of other patterns" in chained and "frames" not in chained
    assert "share no modality" not in subject_map(analysed(simulated(["a", "ab"], 100))).caption


def test_half_filled_subjects_are_placed_and_emptier_ones_are_counted():
    table = simulated(["b"], 200)
    table.loc[:3, "b_0"] = np.nan
    table.loc[4:5, columns("b")[2:]] = np.nan
    chart = subject_map(analysed(table, primary="overall", permutations=19))
    assert dots(chart) == 198 and "Not drawn: 2 analysed subjects" in chart.caption


def test_a_huge_cohort_is_sampled_and_the_caption_says_so(monkeypatch):
    monkeypatch.setattr("brise.analysis.maps.MOST_DRAWN", 150)
    chart = subject_map(analysed(simulated(size=400)))
    assert dots(chart) == 150 and "a random 150 of 400" in chart.caption


def test_a_direction_is_named_only_after_a_variable_that_it_follows():
    table = simulated(["b"], 300, linked=0, seed=1)
    assert np.abs(np.corrcoef(by_id(analysed(table)).T, table[columns("b")].T)[:2, 2:]).max() < 0.7
    assert "goes most with" not in subject_map(analysed(table)).caption
    caption = subject_map(analysed(table.assign(b_3=9 * table["b_3"], b_7=4 * table["b_7"]))).caption
    assert "Left to right, it goes most with “b_3”. Bottom to top, it goes most with “b_7”." in caption


def test_the_caption_warns_of_clumps_only_where_there_are_categories():
    assert "clumps" in subject_map(files.analysis(files.cohort())).caption
    assert "clumps" not in subject_map(files.analysis(files.cohort().drop(columns="smoker"))).caption


def test_one_variable_alone_lies_on_a_line():
    table = simulated(["a"], 60)[["id", "group", "a_0"]]
    found = by_id(files.analysis(table)).to_numpy()
    assert abs(np.corrcoef(found[:, 0], table["a_0"])[0, 1]) > 0.95 and np.ptp(found[:, 1]) < 1e-9


def test_colours_follow_a_site_a_covariate_or_any_column_with_few_values():
    table = simulated(["a"], 240).assign(site=np.repeat(["Oslo", "Rome", "Graz"], 80), age=np.arange(240) * 7 % 240 / 4)
    table["pattern"] = ["x", "y", None] * 80
    analysis = analysed(table, strata=["site"])
    assert list(colourings(analysis)) == ["group", "pattern", "site", "pattern (2)"]
    chart = subject_map(analysis, "site")
    rome = by_id(analysis).to_numpy()[80:160, 0]
    drawn = [mark.x for mark in chart.panels[0].marks if mark.colour.startswith(chart.key["Rome (n = 80)"])]
    assert sorted(np.concatenate(drawn)) == sorted(rome)
    assert "not recorded (n = 80)" in subject_map(analysis, "pattern (2)").key
    assert len(subject_map(analysed(table, strata=["age"]), "age").key) == 4
    with pytest.raises(InputError, match="Choose from: group, pattern"):
        subject_map(analysis, "a_0")


def test_no_id_reaches_a_file_even_when_patients_are_the_clusters():
    table = simulated(["a"], 80).sort_values("group").assign(patient=np.repeat([f"MRN{n}" for n in range(40)], 2))
    analysis = analysed(table, clusters="patient", permutations=19)
    assert "patient" in colourings(analysis)
    for colour_by in colourings(analysis):
        chart = subject_map(analysis, colour_by)
        assert dots(chart) == 80
        assert not any(piece in repr(chart) + draw(chart, "svg").decode() for piece in ("MRN", "P00"))
