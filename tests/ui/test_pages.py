"""The pages' controls, without a browser."""

import files
import pytest
from dashboard import find, opened
from troubles import PATCHY

import brise
from brise.data.readers import Source

pytestmark = pytest.mark.usefixtures("unfolded")


def modalities(app):
    assert not app.exception
    state = app.session_state["session"]
    return {block.spec.name: block.spec.columns for block in state.bench.cohort(state.settings).blocks}


def test_widgets_start_from_the_settings_as_their_defaults():
    app = opened("setup", k=7, primary="v", strata=["smoker"])
    assert find(app.number_input, "Neighbours (k)").proto.default == 7
    assert find(app.radio, "Primary test, which gives the verdict").proto.default == 2
    assert len(find(app.multiselect, "Adjust for").proto.default) == 1


def test_columns_move_between_modalities_and_undo_goes_back_step_by_step():
    app = opened("setup")
    find(app.multiselect, "Columns", 1).select("age").run()
    assert modalities(app) == {"smoker": ("smoker",), "mri": (*files.MRI, "age"), "lab": tuple(files.LAB)}
    find(app.button, "Remove this modality", 2).click().run()
    assert "lab" not in modalities(app) and "in no modality: lab" in app.info[0].value
    find(app.button, "Undo").click().run()
    assert "lab" in modalities(app)
    find(app.button, "Undo").click().run()
    assert find(app.multiselect, "Columns").value == ["age", "smoker"]


def test_a_column_returns_to_its_modality_when_it_is_no_longer_adjusted_for():
    app = opened("setup", strata=["smoker"], modalities=[{"name": "a", "columns": ["age", "smoker"]}])
    find(app.text_input, "Name").set_value("b").run()
    find(app.multiselect, "Adjust for").set_value([]).run()
    assert find(app.multiselect, "Columns").value == ["age", "smoker"]


def test_a_setting_that_cannot_work_is_explained_where_it_can_be_changed():
    app = opened("setup")
    find(app.selectbox, "Distance of mri").select("braycurtis").run()
    find(app.selectbox, "Scaling", 1).select("standard").run()
    assert "needs values of 0 or more" in app.error[0].value
    assert not find(app.selectbox, "Scaling", 1).select("none").run().error


@pytest.mark.parametrize(("column", "text"), [("smoker", "Left out:"), ("age", "age \\> ")])
def test_any_column_can_give_the_groups_even_one_that_was_adjusted_for(column, text):
    app = opened("data", strata=[column])
    find(app.selectbox, "Column that holds the groups").select(column).run()
    assert not app.error and any("Comparing" in one.value and text in one.value for one in app.markdown)
    assert not find(app.button, "Close the data").click().run().success


def test_a_new_analysis_starts_from_the_overall_test_and_offers_no_other_extension():
    app = opened("data")
    find(app.button, "Liver disease (PBC)").click().run()
    radio = find(app.switch_page("pages/setup.py").run().radio, "Primary test, which gives the verdict")
    assert (radio.value, radio.options) == ("Overall test", ["Overall test", "BRISE-c", "BRISE-v"])
    assert "Adaptive test" in find(opened("setup", adaptive=True).radio, radio.label).options


def test_the_first_screen_has_every_test_with_its_role():
    app = opened("results", primary="overall", permutations=99)
    assert [one.value.split(": **p = ")[0] for one in app.markdown if ": **p = " in one.value] == [
        "Overall test (primary, ours)",
        "BRISE-c (the paper's)",
        "BRISE-v (the paper's)",
    ]


def test_no_permutations_for_the_overall_test_is_refused_on_the_set_up_page_with_remedies():
    app = opened("setup", primary="overall", permutations=0)
    assert app.error and not find(app.button, "Use the paper's tests alone").click().run().error


def test_editing_a_modality_keeps_the_patchy_columns():
    app = opened("setup", PATCHY, primary="overall", permutations=99)
    state = app.session_state["session"]
    before = files.analysed(state.bench, state.settings)
    find(app.number_input, "Weight").set_value(2.0).run()
    find(app.number_input, "Weight").set_value(1.0).run()
    after = files.analysed(state.bench, state.settings)
    assert state.settings.modalities and after.result.overall.views.equals(before.result.overall.views)
    moved, *others = before.cohort.patchy
    find(app.multiselect, "Columns").select(moved).run()
    assert state.settings.patchy == tuple(others)
    find(app.button, "Propose modalities afresh").click().run()
    assert state.settings.patchy == ()


def test_renaming_a_modality_changes_no_pvalue():
    app = opened("setup", permutations=199)
    state = app.session_state["session"]
    before = files.analysed(state.bench, state.settings)
    find(app.text_input, "Name").set_value("visit").run()
    after = files.analysed(state.bench, state.settings)
    assert after.cohort.names == ["visit", "mri", "lab"]
    assert (after.result.c.pvalue, after.result.v.pvalue) == (before.result.c.pvalue, before.result.v.pvalue)


@pytest.mark.parametrize(
    ("label", "name", "value"),
    [
        ("Level", "alpha", 0.8),
        ("Level", "alpha", 1e-6),
        ("Neighbours (k)", "k", 0),
        ("Permutations", "permutations", 10**7),
        ("Seed", "seed", 2**60),
        ("Fewest per group in a pattern", "min_per_group", 1),
        ("Rare-pattern share", "rare_fraction", 2.0),
    ],
)
def test_a_loaded_number_past_its_boxs_limits_is_shown_and_can_be_changed(label, name, value):
    app = opened("setup", **{name: value})
    state, box = app.session_state["session"], find(app.number_input, label)
    assert not app.exception and getattr(state.settings, name) == value
    assert box.value == value or box.placeholder == str(value)
    usual = getattr(brise.Settings(), name)
    assert not box.set_value(usual).run().exception and getattr(state.settings, name) == usual


def test_closing_the_data_leaves_none_of_its_names():
    app = opened("setup")
    state = app.session_state["session"]
    find(app.number_input, "Weight", 1).set_value(2.0).run()
    find(app.button, "Undo").click().run()
    state.open_pair, state.lessons["planning"] = ("case", "control"), ("mri", {})
    assert "mri" in str(state.widget_versions)
    find(app.switch_page("pages/data.py").run().button, "Close the data").click().run()
    assert "mri" not in str(vars(state)) and "control" not in str(vars(state))


def test_a_large_cohort_starts_with_fewer_permutations_and_the_user_may_raise_them():
    app = find(opened("data").button, "Diabetes (NHANES)").click().run()
    state = app.session_state["session"]
    assert state.settings.permutations == 1999
    state.change(permutations=9999)
    assert app.run().session_state["session"].settings.permutations == 9999


def test_a_file_is_added_to_those_that_are_open_and_replaces_only_its_namesake():
    state = opened("data", {"a.csv": files.cohort()}, strata=["smoker"]).session_state["session"]
    sites = Source("b.csv", files.csv(files.cohort()[["id"]].assign(site=["n", "s"] * 40)).encode())
    state.add([sites])
    state.add([Source("a.csv", files.csv(files.cohort(seed=1)).encode())])
    assert [one.name for one in state.bench.sources] == ["b.csv", "a.csv"] and state.settings.strata == ("smoker",)
