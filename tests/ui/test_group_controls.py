"""The dashboard's controls for three or more groups, without a browser."""

import files
import numpy as np
import pytest
from dashboard import find, opened

from brise.analysis.outcome import Contrast
from brise.analysis.settings import NO_GROUPS
from brise.phrases import p_phrase

TABLE = files.cohort(120).assign(group=np.repeat(["mild", "none", "severe", "worst"], [30, 45, 25, 20]))
TABLE.loc[TABLE.group == "severe", "age"] += 40
ALL = {"all_pairs": True, "permutations": 199, "primary": "overall"}
AMONG, REFERENCE = "Groups that take part", "Reference group"

pytestmark = pytest.mark.usefixtures("unfolded")


def groups_of(app):
    """The settings of the groups that are set."""
    assert not app.exception
    settings = app.session_state["session"].settings
    return {name: getattr(settings, name) for name, unset in NO_GROUPS.items() if getattr(settings, name) != unset}


def says(app, text):
    assert not app.exception
    return any(text in one.value.replace("\\", "") for one in (*app.markdown, *app.header, *app.warning, *app.error))


def cell(app, x, y):
    return next(button for button in app.button if button.label.startswith(f"*“{x}” against “{y}”"))


def test_two_groups_are_the_start_and_each_step_from_there_leaves_nothing_stale():
    app = opened("data", TABLE, group=None)
    start = groups_of(app)
    assert start == {"levels": (("mild",), ("none",))}
    assert groups_of(find(app.radio, "Compare").set_value("All pairs of groups").run()) == {"all_pairs": True}
    assert says(app, "and “worst” (20): 6 comparisons.")
    assert groups_of(find(app.radio, "Compare").set_value("Each group with a reference").run()) == {"reference": "none"}
    find(app.multiselect, AMONG).unselect("none (45)").run()
    assert groups_of(app) == {"reference": "mild", "among": (("mild",), ("severe",), ("worst",))}
    find(app.selectbox, REFERENCE).select("worst (20)").run()
    assert says(app, "with “worst” (20): 2 comparisons. Left out: 45 in other groups.")
    assert groups_of(find(app.radio, "Compare").set_value("Two groups").run()) == {"levels": (("mild",), ("severe",))}
    assert find(find(app.button, "Undo").click().run().selectbox, REFERENCE).value == "worst (20)"
    assert list(groups_of(find(app.selectbox, "Column that holds the groups").select("age").run())) == ["cut"]


def test_groups_merge_and_part_again_and_only_the_names_of_present_groups_stay():
    app = opened("data", TABLE, reference="worst", group_names={"none": "Healthy", "worst": "Ill"})
    find(app.multiselect, "Make one group of").set_value(["worst (20)", "severe (25)"])
    find(app.button, "Merge").click().run()
    assert says(app, "“Healthy” (45) with “severe or worst” (45)")
    assert app.session_state["session"].settings.group_names == {"none": "Healthy"}
    find(app.multiselect, AMONG).unselect("severe or worst (45)").run()
    assert find(app.multiselect, AMONG).options[2:] == ["severe (25)", "worst (20)"]


@pytest.mark.parametrize("reference", ["worst", "severe or worst"])
def test_loaded_settings_are_shown_as_they_are(reference):
    app = opened("data", TABLE, among=["NONE", "worst,severe", ["mild"]], reference=reference)
    assert find(app.multiselect, AMONG).value == ["none (45)", "severe or worst (45)", "mild (30)"]
    assert find(app.selectbox, REFERENCE).value == "severe or worst (45)"


def test_a_value_that_is_not_there_can_be_taken_out_and_an_empty_choice_is_not_all():
    app = opened("data", TABLE, among=["none", "mild", "gone"], **ALL)
    assert says(app, "has no value 'gone'")
    assert not find(app.multiselect, AMONG).unselect("gone (0)").run().error
    assert find(app.multiselect, AMONG).set_value([]).run().error and find(app.multiselect, AMONG).value == []


def test_of_too_many_values_the_largest_are_the_start():
    table = files.cohort(150).assign(group=[f"ward {min(row % 20, 14):02}" for row in range(150)])
    app = opened("data", table, levels=["ward 00", "ward 01"])
    assert not app.info
    find(app.radio, "Compare").set_value("All pairs of groups").run()
    assert groups_of(app)["among"] == (("ward 00",), ("ward 01",), ("ward 14",)) and not app.error


def test_remedies_lead_between_two_groups_and_several():
    app = opened("data", TABLE, among=["none", "mild", "worst"], cut=1.0, **ALL)
    assert groups_of(find(app.button, "Compare two groups").click().run()) == {"cut": 1.0}
    app = opened("data", TABLE)
    assert groups_of(find(app.button, "Compare all pairs of groups").click().run()) == {"all_pairs": True}
    assert find(app.radio, "Compare").value == "All pairs of groups" and not app.error


def test_the_liver_demo_shows_three_groups_in_one_click():
    app = find(opened("data").button, "All three groups").click().run()
    assert says(app, "all pairs of “alive” (232), “died” (161) and “transplanted” (25)")


@pytest.mark.parametrize("page", ["data", "setup"])
def test_a_design_that_all_pairs_show_is_warned_of_once(page):
    table = files.cohort(90).assign(group=np.repeat(["one", "two", "three"], 30), trio=[f"T{n}" for n in range(30)] * 3)
    app = opened(page, table, **ALL)
    assert sum("looks matched" in one.value for one in app.warning) == 1
    find(app.button, "Compare within each 'trio'").click().run()
    assert not says(app, "looks matched") and app.session_state["session"].settings.matched == "trio"


def test_set_up_changes_the_design_and_the_modalities_of_all_pairs():
    app = opened("setup", TABLE, **ALL)
    find(app.multiselect, "Adjust for").select("age").run()
    find(app.text_input, "Cut age into bands at").set_value("60").run()
    find(app.text_input, "Name", 1).set_value("scan").run()
    state = app.session_state["session"]
    for analysis in files.analysed(state.bench, state.settings).outcome.contrasts:
        assert "scan" in analysis.cohort.names and [one.name for one in analysis.cohort.banded] == ["age"]


@pytest.mark.parametrize("page", ["data", "missingness", "setup", "results"])
def test_a_pair_that_cannot_be_compared_stops_no_page(page):
    app = opened(page, TABLE.assign(group=["lone", *TABLE.group[1:]]), **ALL)
    assert not app.error and says(app, "needs at least 2") == (page != "missingness")
    if page == "results":
        assert "needs at least 2" in cell(app, "lone", "mild").label
        assert says(cell(app, "lone", "mild").click().run(), "“lone” against “mild” could not be compared")


def test_each_cell_has_its_pairs_numbers_and_opens_it_with_choices_of_its_own():
    app = opened("results", TABLE, **ALL)
    state = app.session_state["session"]
    several = files.analysed(state.bench, state.settings)
    for row in several.comparisons.itertuples():
        label = cell(app, row.group_a, row.group_b).label
        assert (
            label.replace("\\", "")
            .replace("\u2060", "")
            .endswith(f"AUC {row.auc:.2f}, {p_phrase(row.pvalue_adjusted)}")
        )
        assert ("Differs" in label) == row.differs == ("severe" in label)
    cell(app, "mild", "severe").click().run()
    assert says(app, "“mild” and “severe” differ") and says(app, ", unadjusted")
    app.session_state[state.scoped("details True")] = "Pairs of patterns"
    assert find(app.run().radio, "Statistic").value == "c"
    find(app.selectbox, "Pair of groups").select("1. mild against none").run()
    assert says(app, "“mild” and “none”") and not app.radio
    assert says(find(app.button, "Back to all groups").click().run(), "some of the 4 groups differ")


def test_a_button_in_a_pair_changes_all_pairs_and_keeps_that_one_open(monkeypatch):
    monkeypatch.setattr(Contrast, "can_test_variables_unasked", False)  # as for a wide table
    app = cell(opened("results", TABLE, all_pairs=True, permutations=199), "none", "severe").click().run()
    find(app.button, "Run the overall test for every pair").click().run()
    state = app.session_state["session"]
    assert all(one.result.overall for one in files.analysed(state.bench, state.settings).outcome.contrasts)
    assert says(app, "“none” and “severe” differ") and groups_of(app) == {"all_pairs": True}
    app.switch_page("pages/setup.py").run()
    assert says(app.switch_page("pages/results.py").run(), "some of the 4 groups differ")


def test_a_stop_holds_also_once_the_tests_have_finished():
    app = opened("results", TABLE, **ALL)
    state = app.session_state["session"]
    state.stopped = state.settings
    assert not app.run().header
    assert says(find(app.button, "Run it again").click().run(), "some of the 4 groups differ")
