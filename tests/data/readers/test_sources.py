"""Simulated data in the shapes that survey tools, trial databases and repositories export."""

import files
import numpy as np
import pandas as pd
import pytest
from files import csv, dataset, outcome, said, texts

TABLE = files.cohort()
MEASURED = list(TABLE.columns[1:])
NOISE = np.random.default_rng(0).integers(30, 900, 80)


def used(found):
    return [name for name, one in found.profiles.items() if not one.left_out]


def with_rows(table, *rows, **options):
    return csv(pd.concat([pd.DataFrame(rows, columns=table.columns), table]), **options)


@pytest.mark.parametrize("header_rows", [1, 2, 3])
def test_qualtrics(header_rows):
    own = {"Status": [1] + [0] * 79, "Duration (in seconds)": NOISE, "LocationLatitude": NOISE / 11}
    table = pd.concat([pd.DataFrame(own), TABLE.rename(columns={"id": "ResponseId"})], axis=1)
    table["T1_Page Submit"] = NOISE / 7
    questions = [
        "Response Type",
        "Duration (in seconds)",
        "Latitude",
        "Response ID",
        *(f"Your {n}?" for n in "abcdefgh"),
    ]
    ids = [f'{{"ImportId":"QID{number}"}}' for number in range(12)]
    content = with_rows(table, *[questions, ids][: header_rows - 1])
    found = dataset(content)
    assert used(found) == MEASURED
    assert found.profiles["age"].column.label == ("Your b?" if header_rows > 1 else "")
    assert "marks 1 row" in said(found)
    assert outcome(content) == outcome(TABLE)
    assert "LocationLatitude" in used(dataset(content, types={"LocationLatitude": "numeric"}))


def test_qualtrics_legacy_format():
    table = TABLE.rename(columns={"id": "V1", "age": "V11"}).assign(V10=NOISE % 2)
    found = dataset(with_rows(table, ["ResponseID", *(f"Your {name}?" for name in MEASURED), "Finished"]))
    assert (len(found.ids), "V11" in used(found), "V10" in used(found)) == (80, True, False)


def test_a_table_with_some_of_their_names_is_nobodys_export():
    table = TABLE.rename(columns={"id": "Participant Id", "age": "Progress", "smoker": "Participant Status"})
    assert used(dataset(table)) == list(table.columns[1:])


def test_surveymonkey():
    header = "Respondent ID,Collector ID,Custom Data 1,Clinic?,Age?,Smoke?,Rate,,Blood,\n"
    items = ",,,Response,Open-Ended Response,Response,Pain,Sleep,CRP,Count\n"
    own = pd.DataFrame({"a": 114_000_000_000 + np.arange(80) * 917, "b": 4001 + NOISE % 2, "c": NOISE})
    content = header + items + csv(pd.concat([own, TABLE[MEASURED]], axis=1), header=False)
    assert used(dataset(content)) == [
        "Clinic?",
        "Age?",
        "Smoke?",
        "Rate Pain",
        "Rate Sleep",
        "Blood CRP",
        "Blood Count",
    ]
    assert len(dataset(content).ids) == len(dataset(content.replace(items, "")).ids) == 80


def test_castor():
    table = TABLE.rename(columns={"id": "Participant Id", "group": "Randomization Group"})
    table.insert(1, "Site Abbreviation", np.resize(["AMC", "UMCU"], 80))
    table.insert(2, "Randomization Id", np.argsort(NOISE) + 100)
    table["axis"] = [-97, *(NOISE[1:] % 180 - 90)]
    table.loc[0, ["age", "smoker"]] = -99, "##USER_MISSING_96##"
    found = dataset(csv(table, sep=";"))
    assert used(found) == ["Randomization Group", *MEASURED[1:], "axis"]
    assert [texts(found, name)[0] for name in ("age", "smoker", "axis")] == [None, None, "-97"]
    assert texts(dataset(csv(table, sep=";"), files={"*": {"header_rows": 1}}), "age")[0] == "-99"


def test_cbioportal():
    clinical = "#Patient\tArm\tAge at diagnosis\n#Id\tArm\tAge\n#STRING\tSTRING\tNUMBER\n#1\t1\t1\n"
    clinical += "PATIENT_ID\tARM\tAGE\nA\tx\t50\nB\ty\t60\nC\tx\t70\n"
    genes = "Hugo_Symbol\tEntrez_Gene_Id\tCytoband\tA\tB\tC\nTP53\t7157\t17p13\t0\t-1\t2\nMYC\t\t8q24\t1\tNA\t0\n"
    found = dataset({"patients.txt": clinical, "cna.txt": genes})
    assert (found.ids, texts(found, "TP53")) == (["A", "B", "C"], ["0", "-1", "2"])
    assert found.profiles["AGE"].column.label == "Age at diagnosis"
    assert list(dataset("Entrez_Gene_Id\tA\tB\n7157\t1\t2\n4609\t3\t4\n").profiles) == ["id", "7157", "4609"]


SERIES = """!Series_title\t"Simulated"
!Series_summary\t"One, two, three"

!Sample_title\t"a"\t"b"\t"c"
!Sample_geo_accession\t"GSM1"\t"GSM2"\t"GSM3"
!Sample_characteristics_ch1\t"stage: II"\t"stage: IV"\t"stage: II"
!Sample_characteristics_ch1\t"substage: B"\t"grade: 3"\t"substage: C"
!Sample_characteristics_ch1\t"grade: 4"\t""\t"grade: 2"
!Sample_data_row_count\t"2"\t"2"\t"1"
!series_matrix_table_begin
"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"
7892501\t1.125\t2.5\tnull
7892502\t4.5\t5.5\t6.5
!series_matrix_table_end
"""


def test_geo_characteristics_go_by_their_keys():
    found = dataset(SERIES)
    assert list(found.profiles) == ["geo_accession", "title", "stage", "substage", "grade", "7892501", "7892502"]
    assert found.ids == ["GSM1", "GSM2", "GSM3"]
    assert (texts(found, "grade"), texts(found, "7892501")) == (["4", "3", "2"], ["1.125", "2.5", None])


def test_geo_series_that_is_empty_or_cut_off():
    assert "holds no values" in said(dataset(SERIES[: SERIES.index("7892501")] + "!series_matrix_table_end\n"))
    with files.refused("series-incomplete"):
        dataset(SERIES[: SERIES.index("6.5")])


@pytest.mark.parametrize(("corner", "types"), [("#SampleID", ""), ("sample-id", "#q2:types\t\tcategorical\t\n")])
def test_qiime(corner, types):
    samples = f"# Simulated\n{corner}\tBarcodeSequence\tcage\tDescription\n{types}s1\tAC\t11\tgut\n"
    samples += "#s9\tAA\t19\tgut\ns2\tAG\t25\tskin\ns3\tAC\t37\tgut\n"
    counts = "# Constructed from biom file\n#OTU ID\ts1\ts2\ts3\ttaxonomy\n"
    counts += "41\t0.0\t3.0\t9.0\tk__Bacteria; p__A\n57\t5.0\t1.0\t0.0\tk__Bacteria; p__B\n"
    found = dataset({"map.tsv": samples, "table.tsv": counts})
    assert (found.ids, used(found)) == (["s1", "s2", "s3"], ["cage", "41", "57"])
    assert (found.profiles["cage"].column.levels is not None) == bool(types)


@pytest.mark.parametrize(
    "content",
    [
        "#1.2\n2\t3\nName\tDescription\ta\tb\tc\ng1\tna\t1\t2\t3\ng2\tna\t4\t5\t6\n",
        "#1.3\n2\t3\t1\t1\nid\tscore\ta\tb\tc\narm\tna\tx\ty\tx\ng1\t77\t1\t2\t3\ng2\t88\t4\t5\t6\n",
    ],
)
def test_gct(content):
    found = dataset(content)
    assert (found.ids, texts(found, "g2")) == (["a", "b", "c"], ["4", "5", "6"])


def test_redcap_events_with_a_letter_are_visits_of_one_arm():
    events = ["left_arm_scan_arm_1", "left_arm_scan_arm_1b", "left_arm_scan_arm_12", "left_arm_scan_arm_12b"]
    found = dataset(pd.DataFrame({"record_id": [1, 1, 2, 2], "redcap_event_name": events, "crp": [1, 2, 3, 4]}))
    assert texts(found, "redcap_arm") == ["arm 1", "arm 12"]
    assert (texts(found, "crp@left_arm_scan"), texts(found, "crp@left_arm_scan_b")) == (["1", "3"], ["2", "4"])


def test_redcap_export_with_labels():
    content = (
        "Screening code,Event Name,CRP,Signs (choice=Fever),Complete?\n"
        "1,Start (Arm 1: Drug (new)),1,Checked,Complete\n1,End (Arm 1: Drug (new)),2,Unchecked,Complete\n"
        "2,Start (Arm 2: Placebo),3,Unchecked,Incomplete\n2,End (Arm 2: Placebo),,Unchecked,Incomplete\n"
    )
    found = dataset(content)
    assert texts(found, "redcap_arm") == ["Arm 1: Drug (new)", "Arm 2: Placebo"]
    assert texts(found, "CRP@Start") == ["1", "3"]
    assert texts(found, "Signs (choice=Fever)@End") == ["Unchecked", None]


def test_adverse_events_are_no_visits():
    with files.refused("repeated-rows"):
        dataset("patient,Event Name,grade\na,Rash,1\na,Fever,2\nb,Rash,3\nc,Fever,1\n")


def test_bookkeeping_that_a_modality_names_is_compared():
    table = TABLE.rename(columns={"id": "ResponseId", "age": "Duration (in seconds)"})
    found, plain = ([{"name": "m", "columns": [name, "smoker"]}] for name in ("Duration (in seconds)", "age"))
    assert outcome(table, modalities=found) == outcome(TABLE, modalities=plain)


def test_metaphlan_profile():
    samples = "\t".join(f"S{number}" for number in range(9))
    rows = [
        f"k__Bacteria|p__{name}\t2|{name}\t" + "\t".join(map(str, NOISE[name : name + 9] / 10)) for name in range(5)
    ]
    found = dataset(f"#mpa_v30_CHOCOPhlAn_201901\nclade_name\tNCBI_tax_id\t{samples}\n" + "\n".join(rows))
    assert found.ids == samples.split()
