from dataclasses import replace

import files
import numpy as np
import pytest
from dashboard import find, opened
from troubles import BEFORE_AND_AFTER, IN_CLINICS, LARGE, PAIRED, REPEATED_ROWS, TABLE, TWO_EYES, Trouble, said

import brise
from brise.analysis import remedies, removal
from brise.analysis.checks.designs import find_undeclared

ROW, CASE = np.arange(400), (LARGE.group == "case").to_numpy()
RNG = np.random.default_rng(0)
TIMED = BEFORE_AND_AFTER.assign(group=["before"] * 40 + ["after"] * 40)


def noticed(table, **given):
    bench, settings = Trouble("", table, given).open()
    return [(one.kind, *one.about.columns) for one in find_undeclared(bench.cohort(settings)) if one.warning]


@pytest.mark.parametrize(
    "values",
    [ROW // 40, ROW // 40 * 7 % 10, ROW // 2, [f"K{row // 50}" for row in ROW], 100 * (1 + CASE) + ROW % 5],
)
@pytest.mark.parametrize("exclude", [[], ["x"]])
def test_clusters_are_noticed_under_any_name(values, exclude):
    table = LARGE.assign(x=values)
    assert noticed(table, exclude=exclude) == [("undeclared-clusters", "x")]
    assert noticed(table, clusters="x") == []


@pytest.mark.parametrize(
    "values",
    [
        CASE + 1,
        np.where(CASE, RNG.choice(["mild", "severe"], 400), RNG.choice(["well", "worried"], 400)),
        np.where(CASE, RNG.integers(1, 5, 400), 0),
        (RNG.normal(size=400) * 2 + 20 * CASE).round(),
        RNG.integers(0, 200, 400),
        ROW % 10,
    ],
)
def test_recodings_measurements_and_shared_sites_are_no_design(values):
    assert noticed(LARGE.assign(x=values)) == []


def test_many_subtypes_are_no_warning_under_a_name_that_says_so():
    kinds = np.array(["flu", "cold", "croup", "hip", "knee", "hand"])[3 * CASE + ROW % 3]
    assert noticed(LARGE.assign(subgroup=kinds)) == [] != noticed(LARGE.assign(x=kinds))


def test_clinics_are_noticed_above_declared_eyes():
    table = LARGE.assign(id=ROW // 2, clinic=ROW // 40)
    assert noticed(table, clusters="id") == [("undeclared-clusters", "clinic")]
    bench, settings = Trouble("", table, {"clusters": "id"}).open()
    by_warning = remedies.apply(find_undeclared(bench.cohort(settings))[0].remedies[0], settings)
    asked = replace(settings, clusters="clinic")
    assert remedies.apply(said(bench, asked)["repeated-rows"].remedies[0], asked) == by_warning
    assert len(bench.cohort(by_warning).rows) == 400 and not find_undeclared(bench.cohort(by_warning))


@pytest.mark.parametrize("controls", [1, 3])
def test_a_column_that_pairs_the_groups_is_noticed_and_never_compared(controls):
    table = LARGE.assign(group=np.where(ROW % (controls + 1), "control", "case"), x=ROW // (controls + 1) * 37 % 401)
    table = table.sample(frac=0.95, random_state=0)
    assert noticed(table) == [("undeclared-matching", "x")]
    assert "x" in files.analysis(table).cohort.unused


@pytest.mark.parametrize(
    ("table", "setting", "name"),
    [(PAIRED, "matched", "lot"), (IN_CLINICS, "clusters", "place"), (TWO_EYES, "clusters", "id")],
)
def test_a_design_column_is_no_measurement_and_its_blanks_are_counted(table, setting, name):
    table = table.assign(**{name: table[name].mask(table.index % 20 == 0)})
    cohort = files.analysis(table, permutations=19, **{setting: name}).cohort
    assert name in cohort.unused and len(cohort.rows) == 76
    assert f"4 subjects with a blank in '{name}'" in files.said(cohort)


@pytest.mark.parametrize(("table", "setting"), [(BEFORE_AND_AFTER, "matched"), (TWO_EYES, "clusters")])
def test_repeated_rows_are_first_offered_their_design(table, setting):
    bench, settings = Trouble("", table).open()
    offered = remedies.apply(said(bench, settings)["repeated-rows"].remedies[0], settings)
    assert offered == replace(settings, **{setting: "id"})
    found = files.analysed(bench, offered)
    by_another_name = files.analysis(table.assign(id=TABLE.id, u=table.id), permutations=99, **{setting: "u"})
    assert found.result.c.statistic == pytest.approx(by_another_name.result.c.statistic)
    assert len(set(found.cohort.dataset.ids)) == 80
    assert files.analysed(bench, replace(offered, repeats="independent")).result.c.statistic == found.result.c.statistic


def test_one_doubled_row_is_no_design():
    assert said(*REPEATED_ROWS.open())["repeated-rows"].remedies[0].label == "Use the first row"


@pytest.mark.parametrize(
    "tables",
    [
        {"a.csv": TIMED.drop(columns=files.LAB), "b.csv": TIMED[["id", "group", *files.LAB]][::-1]},
        {"a.csv": TIMED.drop(columns="age"), "b.csv": TIMED[["id", "age"]][:40][::-1]},
    ],
)
def test_rows_that_stay_apart_are_joined_with_other_files(tables):
    expected = TIMED if "age" in tables["a.csv"] else TIMED.assign(age=[*TIMED.age[:40]] * 2)

    def rows(dataset):
        return sorted(zip(*(map(str, files.texts(dataset, name)) for name in TIMED), strict=True))

    assert rows(files.dataset(tables, matched="id")) == rows(files.dataset(expected, matched="id"))


def test_a_file_before_and_a_file_after_can_be_matched_on_the_id():
    tables = {f"{when}.csv": rows.drop(columns="group") for when, rows in TIMED.groupby("group")}
    found = files.analysis(tables, group="file", matched="id")
    assert found.result.c.n == files.analysis(TIMED, matched="id").result.c.n == 80


def test_removing_its_file_takes_the_design_away_and_says_so():
    before = brise.Settings(group="group", matched="lot", clusters="place")
    after = removal.fitted_to(files.bench(TABLE), before)
    assert (after.matched, after.clusters) == (None, None)
    assert "the matched sets, from lot; the clusters, from place" in removal.what_went(["b.csv"], before, after).text


def test_a_design_named_after_a_result_is_recorded():
    bench, settings = Trouble("", IN_CLINICS).open()
    files.analysed(bench, settings)
    text = said(bench, replace(settings, clusters="place"))["settings-changed"].text
    assert "the clusters (from none to place)" in text and "left out" not in text


@pytest.mark.parametrize("page", ["data", "setup"])
def test_an_undeclared_design_shows_before_the_result(page):
    app = opened(page, IN_CLINICS)
    find(app.button, "Count each 'place' as a cluster").click().run()
    assert app.session_state["session"].settings.clusters == "place"
    assert not [one for one in app.warning if "clustered" in one.value]


def test_set_up_asks_for_the_design_and_then_for_its_column():
    app = opened("setup", PAIRED)
    question = "Who is in the two groups?"
    find(app.radio, question).set_value("Matched pairs or sets, or the same people twice").run()
    find(app.selectbox, "Which column names the pair, the set or the person?").set_value("lot").run()
    assert app.session_state["session"].settings.matched == "lot"
    find(app.radio, question).set_value("Different people").run()
    assert app.session_state["session"].settings.matched is None and not app.exception


def test_the_dashboard_offers_matching_before_any_group_is_chosen():
    app = opened("data", TIMED.rename(columns={"group": "when"}), group=None)
    assert not find(app.button, "Compare within each 'id'").click().run().error
    assert app.session_state["session"].settings.group == "when"
