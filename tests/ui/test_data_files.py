import files
import numpy as np
import pandas as pd
import pytest
from dashboard import find, opened

from brise.data.choices import FileOptions
from brise.data.readers import Source

pytestmark = pytest.mark.usefixtures("unfolded")


def test_long_form_can_be_chosen_on_the_data_page():
    wide = files.cohort()[["id", "group", *files.MRI]].set_axis(["id", "group", "p", "q"], axis=1)
    app = opened("data", wide.melt(["id", "group"], var_name="was", value_name="wieviel").dropna())
    find(app.selectbox, "Each row is").select("one test of a subject")
    find(app.selectbox, "with the test's name in").select("was")
    assert "Choose the column" in find(app.button, "Apply").click().run().error[0].value
    find(app.selectbox, "Each row is").select("one test of a subject")
    find(app.selectbox, "with the test's name in").select("was")
    find(app.selectbox, "and its value in").select("wieviel")
    assert not find(app.button, "Apply").click().run().error
    assert list(app.dataframe[0].value) == ["id", "group", "p", "q"]


def test_every_reading_option_has_a_control():
    app = opened("data", {"a.csv": files.cohort(), "b.csv": files.cohort()[["id"]].assign(site=1)})
    keys = {str(widget.key) for widget in app.selectbox}
    for name in set(vars(FileOptions())) - {"sheets", "family"}:  # those show where they apply
        assert any(key.startswith(f"{name} ") for key in keys), name


def test_refused_files_never_push_out_the_work_and_one_click_brings_it_back():
    app = opened("data", title="My study")
    state = app.session_state["session"]
    bench, settings = state.bench, state.settings
    for number in range(5):
        state.open([Source(f"empty {number}.csv", b"")])
        assert "is empty" in app.run().error[0].value
    assert not find(app.button, "Go back to the data that was open").click().run().error
    assert (state.bench, state.settings) == (bench, settings)


def test_another_family_of_columns_is_a_button_beside_its_file():
    sheet = files.cohort()[["id", "group"]]
    titles = [f"{family} {one}" for family in ("LFQ", "Peptides") for one in sheet.id]
    proteins = pd.DataFrame(np.random.default_rng(0).random((4, 160)), list("ABCD"), titles).reset_index(
        names="Accession"
    )
    app = opened("data", {"sheet.csv": sheet, "proteins.csv": proteins})
    next(one for one in app.button if "Peptides" in one.label).click().run()
    assert app.session_state["session"].settings.options_for("proteins.csv").family == "Peptides *"
