import json
from dataclasses import replace

import files
import numpy as np
import pytest

import brise
from brise.analysis import remedies
from brise.cli.remedy_flags import flags_for, parsed
from brise.ui.session import Session

TABLE = files.cohort(60, seed=3, shift=1.5)
TABLE["age"] = np.random.default_rng(0).normal(60, np.repeat([15, 2], 30)).round(1)
PLAIN = brise.Settings(group="group", primary="overall", adaptive=True, permutations=99, rare_fraction=0.6)
NAMES = {"case": "Zebra", "control": "Aardvark"}  # in the other order of the alphabet


def test_renaming_gives_what_those_names_in_the_file_would():
    renamed = files.analysed(files.bench(TABLE), replace(PLAIN, group_names=NAMES))
    in_file = files.analysed(files.bench(TABLE.replace({"group": NAMES})), replace(PLAIN, levels=("Zebra", "Aardvark")))
    found, expected = (json.loads(one.to_json()) for one in (renamed, in_file))
    assert "Groups are shown under your names: “case” as “Zebra”, “control” as “Aardvark”." in found["notes"]
    for field in found.keys() - {"notes", "settings", "inputs"}:
        assert found[field] == expected[field], field
    assert "Zebra" in set(renamed.result.overall.grid["wider_in"])
    assert renamed.result.left_out["group"].tolist() == in_file.result.left_out["group"].tolist() != []
    assert renamed.table_one().equals(in_file.table_one())


def test_names_and_a_title_run_no_test_and_leave_the_record_of_changes_alone(monkeypatch):
    bench = files.bench(TABLE)
    assert files.analysed(bench, replace(PLAIN, group_names=NAMES)).changed == []
    changed = files.analysed(bench, replace(PLAIN, k=5))
    assert [one.setting for one in changed.changed] == ["k"] and changed.pinned_settings.title == ""
    monkeypatch.setattr("brise.analysis.setup.run_tests", None)
    settings = replace(PLAIN, k=5, group_names={"case": "control", "control": "case"}, title="Trial")
    worded = files.analysed(bench, settings)
    assert worded.changed == changed.changed and worded.result.groups == ("control", "case")
    saved = brise.Settings.from_json(worded.pinned_settings.to_json())
    assert (saved.title, saved.group_names) == ("Trial", settings.group_names)
    assert files.analysed(bench, replace(PLAIN, k=5, title="Trial")).pinned_settings.title == "Trial"


@pytest.mark.parametrize(
    ("names", "kind"),
    [
        ({"case": " "}, "group-name-empty"),
        ({"case": "Control"}, "group-names-equal"),
        ({"case": "a b", "control": " a  b"}, "group-names-equal"),
    ],
)
def test_empty_or_equal_names_are_refused_with_a_way_out(names, kind):
    bench, settings = files.bench(TABLE), replace(PLAIN, group_names=names)
    with pytest.raises(brise.InputError) as refused:
        files.analysed(bench, settings)
    [remedy] = refused.value.message.remedies
    assert refused.value.message.kind == kind and flags_for(remedy, settings, bench).startswith("--rename case case")
    assert bench.cohort(remedies.apply(remedy, settings)).groups.names == ("case", "control")


def test_a_bare_value_names_its_group_and_an_unknown_one_is_noted():
    found = files.analysis(TABLE.assign(group=np.repeat([1, 0], 30)), group_names={"1": "Ill", "2": "Well"})
    assert found.result.groups == ("group = 0", "Ill")
    assert any(note.startswith("No group is called “2”") for note in found.notes)


def test_flags_add_to_saved_names_until_another_column_gives_the_groups():
    bench, saved = files.bench(TABLE), replace(PLAIN, group_names=NAMES)
    found = parsed(["--rename", "case", "a = b", "--title", "Trial"], saved, bench)
    assert (found.group_names, found.title) == ({"case": "a = b", "control": "Aardvark"}, "Trial")
    assert parsed(["--group", "smoker"], saved, bench).group_names == {}


def test_the_dashboard_forgets_names_with_their_column_but_takes_those_of_loaded_settings():
    state = Session(settings=replace(PLAIN, group_names=NAMES))
    state.change(k=5)
    assert state.settings.group_names == NAMES
    state.change(group="smoker")
    assert state.settings.group_names == {}
    state.change(**vars(replace(PLAIN, group_names=NAMES)))
    assert state.settings.group_names == NAMES


def test_groups_are_named_alike_and_a_name_that_was_saved_still_fits():
    table = files.cohort().assign(group=["AD", "Control"] * 40)
    assert files.analysis(table).result.groups == ("AD", "Control")
    assert files.analysis(table, group_names={"group = AD": "Dementia"}).result.groups == ("Dementia", "Control")


def test_a_unit_labels_a_variable_and_changes_no_number():
    plain, labelled = (files.analysis(files.cohort(), units=units, permutations=99) for units in ({}, {"AGE": "years"}))
    assert "age [years], mean (SD)" in set(labelled.table_one()["Variable"]) and plain.pvalue == labelled.pvalue
