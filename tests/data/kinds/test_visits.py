from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import brise
from benchmarks.visits import Trial
from brise.analysis import remedies
from brise.stats.courses import Series, estimate_courses

RNG = np.random.default_rng
SETTINGS = brise.Settings(group="arm", repeats="visits", primary="overall", permutations=199)
WEEKS = np.array([0.0, 4, 8, 12, 16])


def scores(size=40, slope=0.0, seed=0):
    """Subject by visit, and the groups. The first group rises by `slope` more, from the first visit to the last."""
    rng, group = RNG(seed), np.repeat([0, 1], size)
    own = (
        rng.normal(size=(2 * size, 1))
        + (0.3 * rng.normal(size=(2 * size, 1)) + slope * (group == 0)[:, None]) * WEEKS / 16
    )
    return own + 0.4 * rng.normal(size=own.shape), group


def wide(values, group, name="score_week{:.0f}"):
    table = pd.DataFrame(values, columns=list(map(name.format, WEEKS)))
    return table.assign(id=[f"P{at}" for at in table.index], arm=np.array(["drug", "placebo"])[group])


def long(values, group):
    rows = wide(values, group, "{:.0f}").melt(["id", "arm"], var_name="week", value_name="score")
    return rows.dropna().astype({"week": int})


def analysed(table, **settings):
    return brise.analyse(table, replace(SETTINGS, **settings))


def gap(values, group, baseline=None):
    """Between the groups, in level and in change."""
    series = Series(np.tile(WEEKS, (len(group), 1)), values)
    found = estimate_courses([series], group, np.empty((len(group), 0)), baseline)[0][0].estimates
    return found[group == 0].mean(axis=0) - found[group == 1].mean(axis=0), found


def test_on_two_complete_visits_the_change_is_the_change_score_and_given_the_baseline_ancova():
    values, group = scores(60, 0.5)
    values[:, 1:4] = np.nan
    first, last = values[:, 0], values[:, 4]
    (level, change), found = gap(values, group)
    usual = stats.ttest_ind(*np.split(last - first, 2))
    assert level == pytest.approx(-np.diff([np.nanmean(one) for one in np.split(values, 2)])[0], abs=1e-4)
    assert change == pytest.approx(-np.diff([one.mean() for one in np.split(last - first, 2)])[0], abs=1e-4)
    assert stats.ttest_ind(*np.split(found[:, 1], 2)).statistic == pytest.approx(usual.statistic, rel=0.01)
    ancova = np.linalg.lstsq(np.column_stack([group == 0, first, np.ones(120)]), last, rcond=None)[0][0]
    assert gap(values, group, 0)[0][0] == pytest.approx(ancova, abs=0.01)


def test_drop_out_after_a_rise_biases_each_subjects_own_slope_and_not_the_estimate():
    values, group = scores(1500)
    values[(group == 0) & (values[:, 1] > values[:, 0]), 2:] = np.nan
    own = np.array([np.polyfit(WEEKS[~np.isnan(one)] / 16, one[~np.isnan(one)], 1)[0] for one in values])
    assert abs(np.diff([one.mean() for one in np.split(own, 2)])[0]) > 0.15 > 0.07 > abs(gap(values, group)[0][1])


def test_five_visits_are_one_modality_and_rows_give_what_columns_do():
    values, group = scores(slope=0.8)
    values[:, 1:][RNG(1).random((80, 4)) < 0.4] = np.nan
    by_rows, by_columns = analysed(long(values, group)), analysed(wide(values, group))
    assert [block.spec.kind for block in by_rows.cohort.blocks] == ["visits"] and by_rows.result.overall.n == 80
    assert by_rows.differs and "change differently" in by_rows.verdict and "mixed model" in by_rows.methods_paragraph
    first, second = (one.result.overall.variables.set_index("variable")["z"] for one in (by_rows, by_columns))
    assert (
        first["change in score"] == pytest.approx(second["change in score"], rel=1e-4) and first["change in score"] > 3
    )
    assert any("course" in name for name in by_rows.figures)
    assert brise.analyse(long(values, group), by_rows.pinned_settings).pvalue == by_rows.pvalue


def test_columns_of_visits_and_a_baseline_are_offered():
    table, settings = wide(*scores(slope=0.8)), replace(SETTINGS, repeats=None)
    for kind in ("may-be-visits", "may-be-randomised"):
        [offer] = [note for note in brise.analyse(table, settings).outcome.notes if note.kind == kind]
        settings = remedies.apply(offer.remedies[0], settings)
    found = brise.analyse(table, settings)
    assert "given the baseline" in found.methods_paragraph and found.differs


def test_longer_follow_up_of_one_curve_is_no_difference():
    values, group = scores(100)
    values += 3 * np.sqrt(WEEKS / 16)
    values[group == 1, 3:] = np.nan
    found = analysed(long(values, group))
    assert not found.differs and "without 200 values" in " ".join(found.notes)
    assert not analysed(long(values, group), primary="c").differs


def test_selective_drop_out_gives_no_false_verdict():
    study = Trial((150, 150), dropout=(2, -2), uneven=True)
    assert sum(analysed(study.draw(RNG(seed))).differs for seed in range(5)) <= 1


def test_what_cannot_be_followed_is_refused():
    table = wide(*scores()).assign(age=RNG(0).normal(50, 9, 80))
    with files.refused("not-visits"):
        analysed(table, modalities=[{"name": "m", "columns": ["score_week0", "score_week4", "age"], "kind": "visits"}])
    with files.refused("no-baseline"):
        analysed(table, repeats=None, given_baseline=True)


def test_saved_settings_of_an_earlier_release_keep_a_modality_for_each_visit():
    saved = '{"format": "brise-settings", "version": 2, "settings": {"group": "arm", "repeats": "visits"}}'
    assert brise.Settings.from_json(saved).repeats == "per-visit"
    assert brise.Settings.from_json(SETTINGS.to_json()).repeats == "visits"


def test_rows_of_kinds_of_event_are_not_ordered_by_their_times():
    rng, who = RNG(0), np.repeat(np.arange(60), 2)
    rows = pd.DataFrame({"id": who, "arm": np.where(who % 2, "a", "b"), "age": rng.normal(60, 9, 60).round(1)[who]})
    rows = rows.assign(status=rng.integers(2, size=120), time=rng.integers(9, 3000, 120), etype=np.tile([2, 1], 60))
    found = files.dataset(rows, repeats="first")
    assert files.texts(found, "time") == rows.query("etype == 1")["time"].astype(str).tolist()
    assert "by 'etype'" in analysed(rows, repeats="first").methods_paragraph
    assert "ordered-by-outcome" in {one.kind for one in files.dataset(rows, repeats="first", visit_column="time").notes}


def test_with_clusters_people_and_rows_are_counted_apart():
    found = analysed(long(*scores(20)), repeats="independent", clusters="id", exclude=["week"])
    assert "200 rows" in found.results_paragraph and "200 subjects" not in found.results_paragraph
    assert "40 " in found.results_paragraph


def course(table, **settings):
    [found] = [
        one for block in analysed(table, permutations=19, **settings).cohort.blocks for one in block.prepared.courses
    ]
    return found


ROWS = long(*scores(10)).sort_values(["id", "week"], ignore_index=True)
DATES = pd.Timestamp("2020-01-11") + pd.to_timedelta(7 * ROWS["week"] + 9 * (ROWS.index // 5), unit="D")
LABELS = {0: "Baseline", 4: "Week 4", 8: "Week 8", 12: "Week 12", 16: "End of study"}


@pytest.mark.parametrize(
    "clock",
    [
        {"visit": ROWS["week"] // 4 + 1, "study_day": 7 * ROWS["week"]},
        {"visit_date": DATES.dt.strftime("%d%b%Y").str.upper()},
        {"visit_date": DATES.dt.strftime("%Y%m%d").astype(int)},
        {"visit": ROWS["week"].map(LABELS)},
    ],
    ids=["beside a number", "31JAN2020", "20200131", "labels"],
)
def test_times_are_read_as_they_are_written(clock):
    table = ROWS.drop(columns="week").assign(**clock).sort_values(["id", next(iter(clock))])
    assert (course(table).series.times == 7 * WEEKS).all()


def test_a_blank_time_costs_its_own_row_and_is_told():
    table = ROWS.assign(week=ROWS["week"].mask(ROWS.index == 1))
    times = course(table).series.times
    assert (times[1:] == WEEKS).all() and times[0, :4].tolist() == [0, 8, 12, 16]
    assert "rows-without-time" in {one.kind for one in analysed(table).checks}


def test_a_screening_leaves_the_spacing_and_the_baseline_alone():
    labels = {0: "Screening", 4: "Baseline", 8: "Week 1", 12: "Week 2", 16: "Week 52"}
    table = ROWS.assign(week=ROWS["week"].map(labels)).rename(columns={"week": "visit"})
    assert course(table).series.times[0].tolist() == [-1, 0, 7, 14, 364]


def test_labels_in_the_order_of_the_alphabet_are_asked_about():
    order = ("admission", "ward", "discharge", "home", "clinic")
    table = ROWS.assign(visit=ROWS["week"].map(dict(zip(WEEKS, order, strict=True)))).drop(columns="week")
    for rows, orders, asked in [(table, {}, False), (table.sort_values("visit"), {}, True),
                                (table.sort_values("visit"), {"visit": sorted(order)}, False)]:  # fmt: skip
        notes = files.dataset(rows, repeats="visits", orders=orders).notes
        assert ("visits-by-alphabet" in [one.kind for one in notes]) == asked
    found = course(table.sort_values(["id", "visit"]), orders={"visit": order})
    assert found.series.values.ravel() == pytest.approx(ROWS["score"])


@pytest.mark.parametrize(
    "names", [("t0", "t0.5", "t1", "t1.5", "t2"), ("pain", *map("pain_week{}".format, range(1, 5)))]
)
def test_columns_of_one_variable_are_one_course(names):
    table = wide(*scores(10)).set_axis([*names, "id", "arm"], axis=1)
    assert np.diff(course(table).series.times[0]).tolist() in ([0.5] * 4, [7] * 4)


def test_leaving_out_a_variable_leaves_out_all_its_visits():
    assert course(ROWS.assign(weight=RNG(0).normal(size=len(ROWS))), exclude=["weight"]).name == "score"


def test_what_moves_with_time_alone_corrects_nothing():
    rng, group = RNG(0), np.repeat([0, 1], 100)
    times, last = np.tile(np.arange(5.0), (200, 1)), rng.integers(2, 5, 200)
    ages = np.where(times <= last[:, None], 8 + 2 * times - (times == last[:, None]) * rng.random(times.shape), np.nan)
    values = rng.normal(size=(200, 1)) + rng.normal(size=times.shape) + (group == 0)[:, None] * times + 0 * ages
    found = estimate_courses([Series(times, values), Series(times, ages)], group, np.empty((200, 0)))[0][0].estimates
    assert [np.mean(one) for one in np.split(found[:, 1], 2)] == pytest.approx([4, 0], abs=0.7)
