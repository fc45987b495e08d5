import pytest
from dashboard import find, opened
from troubles import CHECKS, REFUSALS, REPEATED_ROWS, TABLE, said

import brise
from brise.analysis import remedies
from brise.messages import Change
from brise.ui import controls
from brise.ui.widgets import plain


def settings_of(app):
    assert not app.exception
    return app.session_state["session"].settings


@pytest.mark.parametrize("trouble", CHECKS + REFUSALS, ids=lambda trouble: trouble.kind)
def test_each_remedy_is_a_button_that_applies_it_or_leads_to_its_setting(trouble):
    bench, settings = trouble.open()
    for remedy in said(bench, settings)[trouble.kind].remedies[:2]:
        app = opened("results", trouble.tables, **settings.changes())
        find(app.button, plain(remedy.label)).click().run()
        if remedy.is_open:
            assert settings_of(app) == settings and app.title[0].value in ("Data", "Set-up")
        else:
            assert settings_of(app) == remedies.apply(remedy, settings)


@pytest.mark.parametrize("page", ["data", "missingness", "setup", "results", "report"])
def test_a_refusal_has_its_buttons_on_every_page(page):
    app = opened(page, REPEATED_ROWS.tables, permutations=99)
    labels = {button.label for button in app.button}
    assert {"Use the first row", "Use the last row", "Use the mean", "Choose the visit column"} <= labels
    assert not find(app.button, "Use the last row").click().run().error
    assert settings_of(app).repeats == "last"


def test_every_setting_has_a_place():
    assert {controls.place_of(Change(name)).page for name in brise.Settings().choices} == {
        "data",
        "setup",
    }


def test_bands_that_leave_no_cohort_can_be_changed_where_their_remedy_leads():
    app = opened("setup", strata=["age"], bands={"age": [500]})
    assert "one band" in app.error[0].value
    assert not find(app.text_input, "Cut age into bands at").set_value("60").run().error


def test_a_choice_about_a_column_that_is_not_there_can_be_withdrawn():
    app = opened("data", types={"nope": "numeric"})
    assert "no column" in app.error[0].value
    assert not find(app.multiselect, "The type of these columns").set_value([]).run().error


def test_removing_a_file_says_what_went_until_it_is_undone():
    sites = TABLE[["id"]].assign(centre=["north", "south"] * 40)
    app = opened("data", {"a.csv": TABLE, "sites.csv": sites}, strata=["centre"])
    find(app.button, "sites.csv").click().run()
    assert app.run().warning[0].value == "Removed sites.csv. These settings went with it: the adjustment for centre."
    assert not find(app.button, "Undo this").click().run().warning
    assert settings_of(app).strata == ("centre",)
