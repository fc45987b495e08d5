import json
import re
import socket

import files
import numpy as np
import pytest
from playwright.sync_api import expect

import brise
from benchmarks.driver import serve

TABLE = files.cohort(shift=0.6)
# By tab, each section that is folded away in it, and what that shows.
RESULT_TABS = {
    "Variables": {"Each modality and variable": "P-values are adjusted over the whole grid"},
    "Pairs of patterns": {
        "Every pair": "Which way the pairs point",
        "One pair up close": "their neighbours",
        "Against chance": "BRISE-v against chance",
        "Other values of k": "A sensitivity check",
    },
    "Subjects": {"What a complete-case analysis says": "complete cases the same test"},
}


@pytest.fixture
def write(tmp_path):
    def to(table, name="cohort.csv"):
        (tmp_path / name).write_text(table if isinstance(table, str) else files.csv(table), encoding="utf-8")
        return tmp_path / name

    return to


def statistic(path, **settings):
    return f"Statistic {brise.analyse(path, brise.Settings(group='group', **settings)).result.c.statistic:,.2f}"


def sees_in_checks(visitor, text):
    visitor.sees("Next: get the report")
    if not visitor.main.get_by_text("degrees of freedom").count():
        visitor.looks_at("Checks")
    visitor.sees(text)


def walk_results(visitor):
    for tab, sections in RESULT_TABS.items():
        visitor.looks_at(tab)
        for title, text in sections.items():
            visitor.unfolds(title)
            visitor.sees(text)


def test_upload_walk_the_five_pages_and_download(visit, write, tmp_path):
    visitor, path = visit(), write(TABLE)
    expected = brise.analyse(path, brise.Settings(group="group", primary="overall"))
    visitor.uploads(path)
    visitor.clicks("Next: see what is missing")
    visitor.sees("Who has which modality")
    for tab, text in {
        "Patterns": "Patterns by group",
        "Values": "The values",
        "Shared modalities": "patterns share",
    }.items():
        visitor.clicks(tab, "tab")
        visitor.sees(text)
    visitor.clicks("Next: set up the test")
    visitor.clicks("Next: see the result")
    visitor.sees(expected.verdict)
    walk_results(visitor)
    visitor.clicks("Next: get the report")
    visitor.sees("For a manuscript")
    assert json.loads(visitor.downloads("JSON")) == json.loads(expected.to_json())
    assert visitor.downloads("PDF").startswith(b"%PDF")
    (tmp_path / "report.html").write_bytes(visitor.downloads("Web page"))
    visitor.page.goto((tmp_path / "report.html").as_uri())
    expect(visitor.page.locator(".verdict")).to_have_text(expected.verdict)
    expect(visitor.page.locator("figure:has(svg.main-svg)")).to_have_count(
        3 + len(expected.outcome.standing_out.most_common(1))
    )


def test_a_demos_result_is_two_clicks_away(visit):
    visitor = visit()
    visitor.clicks("Sepsis")
    visitor.clicks("Skip to the result")
    visitor.sees("evidence that “sepsis” and “critically ill” differ")
    visitor.looks_at("Variables")
    visitor.sees("The variables, one by one")
    visitor.looks_at("Subjects")
    visitor.unfolds("What a complete-case analysis says")
    visitor.sees("A complete-case analysis cannot run")


def test_changed_settings_survive_page_switches_and_never_show_the_old_result(visit, write):
    visitor, path = visit(), write(TABLE)
    visitor.uploads(path)
    visitor.clicks("Skip to the result")
    sees_in_checks(visitor, statistic(path))
    visitor.goes_to("Set-up")
    visitor.types("Neighbours (k)", "4")
    visitor.chooses("Distance", "Manhattan")
    visitor.chooses("Adjust for", "smoker")
    visitor.goes_to("Data")
    visitor.sees("Read 80 subjects")
    visitor.goes_to("Set-up")
    expect(visitor.main.get_by_label("Neighbours (k)", exact=True)).to_have_value("4")
    visitor.goes_to("Report")
    saved = write(visitor.downloads("Save the settings").decode(), "settings.json")
    settings = brise.Settings.from_json(saved.read_bytes())
    assert (settings.k, settings.modalities[0].distance, settings.strata) == (4, "manhattan", ("smoker",))
    now = f"Statistic {brise.analyse(path, settings).result.c.statistic:,.2f}"
    visitor.goes_to("Results")
    sees_in_checks(visitor, now)
    expect(visitor.main).not_to_contain_text(statistic(path))

    visitor.goes_to("Data")
    visitor.clicks("Close the data")
    visitor.sees("try a demo")
    visitor.uploads(write(TABLE.head(70), "other.csv"))
    visitor.sees("Read 70 subjects")
    visitor.goes_to("Results")
    sees_in_checks(visitor, "k = 10")

    later = visit()
    later.uploads(path)
    later.sees("Comparing")
    later.main.get_by_text("Load saved settings").click()
    later.uploads(saved, uploader=-1)
    expect(later.page.get_by_text("The settings are loaded")).to_be_visible()
    later.clicks("Skip to the result")
    sees_in_checks(later, now)


def test_bad_input_is_explained_and_the_work_stays(visit, write):
    visitor = visit()
    visitor.clicks("Liver disease")
    visitor.sees("Read 418 subjects")
    visitor.uploads(write("%PDF-1.7", "letter.csv"))
    visitor.sees("letter.csv is a PDF document")
    visitor.settle()  # the rest of the page is still moving
    visitor.clicks("Go back to the data that was open")
    visitor.sees("Comparing “died” (161) with “alive” (232)")


def test_repeats_codes_groups_and_overlap_are_settled_on_the_data_page(visit, write):
    table = TABLE.rename(columns={"group": "ward"}).assign(age=[-999, *TABLE.age[1:]])
    table.loc[table.ward == "control", files.MRI] = np.nan
    visitor = visit()
    visitor.uploads(write(table.loc[[*table.index, 3]]))
    visitor.sees("several rows for 1 of its 80 subjects")
    visitor.clicks("Use the first row")
    visitor.chooses("Column that holds the groups", "ward")
    visitor.main.get_by_text("-999 in age").click()
    visitor.settle()
    visitor.goes_to("Results")
    visitor.sees(f"{table.mri_left.count() / 40:.0%} of “case” have mri, and 0% of “control”")
    visitor.clicks("Leave mri out of BRISE")
    visitor.sees("BRISE-c and BRISE-v use")
    expect(visitor.main).not_to_contain_text("hardly anyone in the other group")
    visitor.goes_to("Report")
    settings = brise.Settings.from_json(visitor.downloads("Save the settings"))
    assert (settings.repeats, settings.missing_codes) == ("first", {"age": ("-999",)})
    assert [spec.name for spec in settings.modalities if spec.in_brise] == ["age and smoker", "lab"]


def test_long_work_can_be_stopped(visit):
    visitor = visit()
    visitor.clicks("Diabetes")
    visitor.sees("Comparing")
    visitor.goes_to("Set-up")
    visitor.main.get_by_text("Expert options").click()
    visitor.types("Permutations", "1000000")
    visitor.goes_to("Results")
    visitor.sees("Shuffling labels")
    visitor.clicks("Stop")
    visitor.sees("The test was stopped")


def test_two_visitors_never_see_each_others_data(visit, write):
    first, second = visit(), visit()
    first.uploads(write(TABLE))
    first.sees("Read 80 subjects")
    second.goes_to("Results")
    second.sees("No data is open yet")
    second.goes_to("Data")
    second.uploads(write(TABLE.assign(group=np.repeat(["alpha", "beta"], 40))))
    second.clicks("Skip to the result")
    second.sees("“alpha” and “beta”")
    first.clicks("Skip to the result")
    first.sees("“case” and “control”")


def test_a_deep_link_as_the_servers_first_request_leads_on(visit):
    with serve() as cold:
        visitor = visit("results", at=cold)
        visitor.clicks("Go to Data")
        visitor.sees("Or try a demo")
        for page in ("missingness", "setup", "report"):
            visitor.open(page).sees("No data is open yet")


def test_the_server_listens_on_one_loopback_address_only(address):
    with socket.socket() as client:
        client.settimeout(2)
        assert client.connect_ex(("127.0.0.2", int(address.rpartition(":")[2]))) != 0


def test_names_appear_as_typed(visit, write):
    names = ["<script>", "![](x)", "=1+1", "$x_$", "Interleukin 1β", "血糖"]
    groups = ["![](//127.0.0.1:9/a) :smile:", "<b>*a*</b> -> :red[b] $x$"]
    visitor = visit()
    visitor.uploads(write(TABLE.set_axis(["id", "group", *names], axis=1).assign(group=np.repeat(groups, 40))))

    def shown(expected):
        for name in expected:
            expect(visitor.main).to_contain_text(re.compile("\u2060?".join(map(re.escape, name))))
        assert visitor.main.locator("img, .katex").count() == 0

    shown(groups)
    visitor.goes_to("Missingness")
    visitor.clicks("Values", "tab")
    shown(names)
    visitor.goes_to("Set-up")
    visitor.sees("Distance")
    shown([])
    visitor.goes_to("Results")
    shown(groups)
    visitor.looks_at("Variables")
    visitor.sees("The variables, one by one")
    shown(names)


def test_the_real_pbc_file(visit, shared):
    path = shared / "cohorts/pbc/cirrhosis.csv"
    visitor = visit()
    visitor.uploads(path)
    visitor.sees("Comparing “Status = C” (232) with “Status = D” (161)")
    visitor.goes_to("Set-up")
    visitor.clicks("Leave out N_Days")
    expect(visitor.main).not_to_contain_text("look like outcomes")
    visitor.goes_to("Results")
    expected = brise.analyse(path, brise.Settings(group="Status", levels=("D", "C"), exclude=("N_Days",)))
    sees_in_checks(visitor, f"Statistic {expected.result.c.statistic:,.2f}")


def test_adding_and_removing_a_file_keeps_the_work_that_still_fits(visit, write):
    visitor = visit()
    visitor.uploads(write(TABLE))
    visitor.sees("Comparing")
    visitor.settle()
    visitor.uploads(write(TABLE[["id"]].assign(centre=["north", "south"] * 40), "sites.csv"))
    visitor.sees("from 2 files")
    visitor.goes_to("Set-up")
    visitor.chooses("Adjust for", "centre")
    visitor.pops_up("Edit")
    visitor.types("Name", "clinic")
    visitor.page.keyboard.press("Escape")
    visitor.types("Neighbours (k)", "6")
    visitor.goes_to("Data")
    visitor.settle()
    visitor.clicks("sites.csv")
    visitor.sees("from cohort.csv")
    visitor.sees("Removed sites.csv. These settings went with it: the adjustment for centre.")
    expect(visitor.main.get_by_role("button", name="Undo this")).to_be_visible()
    visitor.goes_to("Report")
    settings = brise.Settings.from_json(visitor.downloads("Save the settings"))
    assert (settings.k, settings.strata, settings.modalities[0].name) == (6, (), "clinic")
    visitor.page.get_by_role("button", name="Undo").first.click()
    visitor.sees("adjusted for centre")


def test_an_open_remedy_leads_to_its_page_and_opens_its_section(visit, write):
    visitor = visit()
    visitor.uploads(write(TABLE.assign(age=[-999, *TABLE.age[1:]])))
    visitor.clicks("Skip to the result")
    visitor.pops_up("Why?")
    visitor.page.get_by_role("button", name="Choose the values that mean missing").click()
    expect(visitor.main.locator("h1").first).to_have_text("Data")
    expect(visitor.main.get_by_text("Codes that mean missing in every column")).to_be_visible()
