from dataclasses import replace

import files
import numpy as np
from files import analysis, dataset, outcome, texts

from brise.data.readers import conventions
from brise.data.readers.conventions.convention import Convention
from brise.data.readers.layouts import grid_to_table

TABLE = files.cohort()


def test_redcap_events_forms_checkboxes_and_status():
    data = (
        "record_id,redcap_event_name,sex,intake_complete,crp,sign___1,sign___2,labs_complete\n"
        "1,base_arm_1,1,2,5.5,1,0,2\n1,week_4_arm_1,,,6.5,0,1,2\n"
        "2,base_arm_1,2,2,,0,0,0\n3,base_arm_1,1,2,7.5,0,1,1\n3,week_4_arm_1,,,8.5,1,0,2\n"
    )
    dictionary = (
        'Variable / Field Name,Form Name,Field Type,Field Label,"Choices, Calculations, OR Slider Labels"\n'
        'record_id,intake,text,Record,\nsex,intake,radio,Sex,"1, Female | 2, Male"\ncrp,labs,text,CRP,\n'
        'sign,labs,checkbox,Signs,"1, Fever | 2, Rash"\n'
    )
    found = dataset({"data.csv": data, "dictionary.csv": dictionary})
    assert texts(found, "sex") == ["Female", "Male", "Female"]
    assert texts(found, "sign___1@base") == texts(dataset(data), "sign___1@base") == ["1", None, "0"]
    used = {name: one.column.origin for name, one in found.profiles.items() if not one.left_out}
    assert used == {
        "sex": "intake", "crp@base": "labs", "crp@week_4": "labs at week_4", "sign___1@base": "labs",
        "sign___1@week_4": "labs at week_4", "sign___2@base": "labs", "sign___2@week_4": "labs at week_4",
    }  # fmt: skip


def test_redcap_arms_share_their_visits_and_can_be_the_groups():
    events = np.where(TABLE.group == "case", "baseline_arm_1", "baseline_arm_2")
    table = TABLE.drop(columns="group").assign(redcap_event_name=events)
    assert outcome(table, group="redcap_arm") == outcome(TABLE)


def test_redcap_lists_of_arms_and_events_are_passed_over_but_not_patients_with_an_arm():
    lists = {
        "arms.csv": "arm_num,name\n1,Drug\n2,Placebo\n",
        "forms.csv": "arm_num,unique_event_name,form\n1,base_arm_1,labs\n2,base_arm_2,labs\n",
    }
    arms = TABLE[["id"]].assign(arm_num=np.arange(80) % 2 + 1)
    found = dataset({"data.csv": TABLE, "allocation.csv": arms} | lists)
    assert found.files == ("data.csv", "allocation.csv")
    assert texts(found, "arm_num")[:3] == ["1", "2", "1"]


def test_a_source_is_one_convention(monkeypatch):
    def read_grid(grid, name, options):
        if grid.cells.row(0)[0] == "made by Acme":
            return grid_to_table(grid, name, replace(options, header_row=3))
        return None

    def interpret(tables):
        return [table for table in tables if "acme_setting" not in table.by_name]

    export = "made by Acme,x,y\nq1,q2,q3\nid,acme_round,crp\na,1,2\na,2,3\nb,1,4\nb,2,5\nc,1,6\n"
    acme = Convention(read_grid=read_grid, interpret=interpret, visit_columns=("acme_round",))
    monkeypatch.setattr(conventions, "CONVENTIONS", [*conventions.CONVENTIONS, acme])
    found = dataset({"export.csv": export, "setup.csv": "acme_setting,value\nspeed,1\nsize,2\n"})
    assert list(found.profiles) == ["id", "crp@1", "crp@2"]
    assert texts(found, "crp@2") == ["3", "5", None]
    assert len(dataset(TABLE).ids) == 80


def test_settings_may_name_labelled_events_with_their_arms():
    arms = ["Arm 1: Drug", "Arm 2: Placebo"]
    export = "Record ID,Event Name,group,Weight,Complete?\n" + "".join(
        f"p{row},{visit} ({arms[row % 2]}),{'ab'[row // 2 % 2]},{row * step % 41 + 50.5},Complete\n"
        for row in range(40)
        for visit, step in [("Baseline", 7), ("Week 4", 11)]
    )
    assert texts(dataset(export), "Weight@Week 4")[:2] == ["50.5", "61.5"]
    name = "Weight@Week 4 (Arm 2: Placebo)"
    found = analysis(export, repeats="visits", modalities=[{"name": "late", "columns": [name]}])
    assert found.result.c.n == 20 and texts(found.cohort.dataset, name)[1] == "61.5"
    assert analysis(export, repeats="first", group="Event Name").result.c.n == 40
