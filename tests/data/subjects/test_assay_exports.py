"""Exports of assays and health records, in shapes of our own."""

import io
import zipfile
from dataclasses import replace

import assays
import files
import numpy as np
import pandas as pd
import pytest
import rdata

import brise
from brise.analysis import remedies

RNG = np.random.default_rng(0)
IDS = [f"Px-{number:02}" for number in range(1, 25)]
SHEET = pd.DataFrame({"sample_id": IDS, "group": ["ill", "well"] * 12})
NAMES = ["serine", "urea", "taurine", "choline", "citrate"]
VALUES = pd.DataFrame(RNG.lognormal(3, 1, (24, 5)).round(2), IDS, NAMES)
SETTINGS = brise.Settings(group="group", permutations=0)


def lines(*rows):
    return "\n".join("\t".join(map(str, row)) for row in rows)


def turned(titles, before=(), after=()):
    rows = [[f"chr{at}", name, 100 + at, *VALUES[name], "+", at] for at, name in enumerate(NAMES)]
    return lines(
        *before, ["Chr", "Compound", "Start", *titles, "Strand", "Hits"], *after, *[["chr1", *row[1:]] for row in rows]
    )


def compared(tables, **settings):
    cohort = files.bench(tables).cohort(replace(SETTINGS, **settings).checked())
    found = {one.column.name: one.column.values for block in cohort.blocks for one in block.profiles}
    return pd.DataFrame(found, cohort.dataset.ids).dropna(how="all")


def warnings(tables, **settings):
    return {check.kind: check for check in files.analysis(tables, **settings).checks if check.warning}


@pytest.mark.parametrize(
    "export",
    [
        turned(IDS),
        turned(
            [f"/run/{one}/aligned/{one}_S{at}.sorted.bam" for at, one in enumerate(IDS)],
            before=[["# made by a program"]],
        ),
        turned([f"Area.{one.replace('-', '.')}" for one in IDS]),
        turned([f"{one}_{''.join(RNG.choice(list('ACGT'), 6))}" for one in IDS]),
        lines(
            ["", "", "Client id", *IDS],
            ["", "", "Weight", *RNG.integers(5, 9, 24)],
            ["Compound", "Class", "Matrix", *["plasma"] * 24],
            *[[name, "acid", "x", *VALUES[name]] for name in NAMES],
        ),
        lines(
            ["Panel", *["Heart"] * 5],
            ["Assay", *NAMES],
            ["Uniprot", *(f"P0{at}" for at in range(5))],
            *[[one, *VALUES.loc[one]] for one in IDS],
            ["LOD", 1, 1, 1, 1, 1],
            ["Missing", *["3%"] * 5],
        ),
        lines(["Measure", *NAMES], *[[f"C:\\scans\\{one}\\stats", *VALUES.loc[one]] for one in IDS]),
    ],
)
def test_what_lies_across_from_the_sheets_ids_is_the_data(export):
    pd.testing.assert_frame_equal(compared({"sheet.csv": SHEET, "export.tsv": export}).loc[IDS], VALUES)


def test_of_several_families_one_is_chosen_and_the_others_are_offered():
    titles = [f"{family} {one}" for family in ("Spectra", "Abundance") for one in IDS]
    rows = [[name, *(VALUES[name] + 7).round(2), *VALUES[name], "+" * (name == "urea")] for name in NAMES]
    tables = {"sheet.csv": SHEET, "proteins.txt": lines(["Accession", *titles, "Decoy"], *rows)}
    assert compared(tables).equals(VALUES.drop(columns="urea"))
    (said,) = (note for note in files.dataset(tables).notes if note.kind == "read-by-ids")
    other = remedies.apply(said.remedies[0], SETTINGS)
    assert compared(tables, files=other.files)["serine"].to_numpy() == pytest.approx(VALUES["serine"] + 7)


def test_a_sample_sheet_may_be_turned_too():
    sheet = lines(
        ["Run", *IDS], ["group", *SHEET.group], ["age", *range(40, 88, 2)[::-1]], ["ward", *["a", "b", "c"] * 8]
    )
    assert compared({"meta.tsv": sheet, "values.tsv": turned(IDS)})[NAMES].equals(VALUES)


def test_numbered_questions_are_not_numbered_subjects_and_the_refusal_shows_both_sides():
    sheet = SHEET.assign(sample_id=range(1, 25))
    answers = pd.DataFrame(RNG.integers(1, 4, (30, 24)), columns=[f"Q{one}" for one in range(1, 25)])
    with files.refused("cannot-join") as refused:
        compared({"sheet.csv": sheet, "answers.csv": answers.assign(id=[f"R{100 + one}" for one in range(30)])})
    assert "R100" in refused.value.message.examples and "sheet has 1, 10" in refused.value.message.examples


def test_a_file_that_gives_nothing_stops_the_verdict_until_it_is_let_go():
    lost = VALUES.map(lambda value: f"{value} / {value * 2} see note").rename_axis("sample_id").reset_index()
    lost = lost.assign(**dict.fromkeys(NAMES, "not run"))
    tables = {"sheet.csv": SHEET.assign(age=RNG.integers(30, 80, 24)), "panel.csv": lost}
    with files.refused("file-gives-nothing") as refused:
        compared(tables)
    assert list(compared(tables, exclude=remedies.apply(refused.value.message.remedies[0], SETTINGS).exclude)) == [
        "age"
    ]


def test_a_long_table_of_one_scale_has_a_column_for_each_feature():
    wide = assays.measured(width=8)[:24].set_axis(IDS)
    long = wide.rename_axis(index="sample_id", columns="probe set").stack().rename("z").reset_index().merge(SHEET)
    assert compared(long).equals(wide)


def test_a_list_of_codes_names_the_tests():
    long = VALUES.set_axis(range(70001, 70006), axis=1).rename_axis(index="patient_id", columns="test_code").stack()
    codes = pd.DataFrame({"test_code": range(70001, 70008), "description": [*NAMES, "zinc", "lead"]})
    tables = {
        "people.csv": SHEET.rename(columns={"sample_id": "patient_id"}),
        "labs.csv": long.rename("result").reset_index(),
        "tests.csv": codes,
    }
    assert compared(tables).equals(VALUES)


@pytest.mark.parametrize("ending", ["_ses-{}", "-V{}", "_week{}"])
def test_ids_that_end_in_a_visit_are_one_person(ending):
    table = pd.concat(
        SHEET.assign(sample_id=SHEET.sample_id + ending.format(at), score=RNG.normal(size=24)) for at in (1, 2)
    )
    with files.refused("repeated-rows") as refused:
        compared(table)
    assert any(one.changes[0].setting == "clusters" for one in refused.value.message.remedies)
    assert list(compared(table, repeats="mean").index) == IDS and len(compared(table, exact_ids=True)) == 48


def test_clusters_are_offered_where_few_have_several_rows():
    table = SHEET.rename(columns={"sample_id": "patient"}).iloc[[*range(24), 0, 0, 2]].assign(score=RNG.normal(size=27))
    with files.refused("repeated-rows") as refused:
        compared(table)
    assert len(compared(table, clusters=remedies.apply(refused.value.message.remedies[-1], SETTINGS).clusters)) == 27


def test_tallies_totals_and_clerical_columns_are_no_measurements():
    counts = assays.counts()
    clerical = {name: RNG.integers(1, 28, 40) for name in ("Postcode", "birth_day", "app version", "pageTime3")}
    table = (
        pd.DataFrame(clerical)
        .assign(total=counts.sum(axis=1))
        .join(counts)
        .assign(N_unmapped=RNG.integers(900, 9000, 40))
    )
    assert set(compared(assays.labelled(table))) == set(counts.loc[:, counts.nunique() > 1])


def test_only_the_lowest_rank_is_compared():
    leaves = VALUES.set_axis([f"Bacteria;{'ab'[at % 2]};{name}" for at, name in enumerate(NAMES)], axis=1)
    ranks = leaves.assign(**{"Bacteria": leaves.sum(axis=1), "Bacteria;a": leaves.iloc[:, ::2].sum(axis=1)})
    assert list(compared(SHEET.join(ranks, on="sample_id"))) == list(leaves)


def test_a_key_under_the_table_is_no_subject():
    table = (
        files.csv(SHEET.assign(smoker=[1, 2, 2] * 8, crp=VALUES.urea.to_numpy()))
        + ",,Legend:,\n,,1 = never,\n,,2: daily,\n"
    )
    assert files.dataset(table).ids == IDS


def test_small_negative_codes_are_pointed_out_and_a_scale_through_zero_is_not():
    table = SHEET.assign(children=[0, 1, 2, 3, 4, -7] * 4, change=[-2, -1, 0, 1, 2, 3] * 4, dose=[0, 0, *range(50, 72)])
    assert [(one.column, one.value) for one in files.dataset(table).suspects] == [("children", "-7")]


def test_follow_up_times_and_a_near_copy_of_one_are_pointed_out():
    months = RNG.uniform(1, 60, 80)
    table = files.cohort().assign(
        rfstime=RNG.uniform(size=80),
        EFS=RNG.uniform(size=80),
        surv_months=months,
        span=30 * months + RNG.normal(size=80),
    )
    assert warnings(table, exclude=["surv_months"])["outcome-columns"].about.columns == ("rfstime", "EFS", "span")


def test_a_batch_or_a_date_that_goes_with_the_group_is_a_warning():
    late = np.arange(80) >= RNG.integers(32, 48, 80)
    days = pd.Timestamp("2021-03-01") + pd.to_timedelta(RNG.integers(0, 200, 80) + 200 * late, "D")
    table = files.cohort().assign(plate_no=np.where(late, "B", "A"), drawn=days.strftime("%d/%m/%Y"))
    assert warnings(table)["batch-goes-with-group"].about.columns == ("plate_no", "drawn")
    assert "batch-goes-with-group" not in warnings(table.assign(group=RNG.permutation(table.group)))


def test_an_r_list_opens_as_its_tables(tmp_path):
    study = {"acids": VALUES.reset_index(drop=True), "group": np.array(SHEET.group.tolist())}
    rdata.write_rda(tmp_path / "a.rda", {"study": study})
    assert (compared({"a.rda": tmp_path / "a.rda"}).to_numpy() == VALUES.to_numpy()).all()


def test_a_zip_opens_what_would_open_unpacked():
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("sheet.meta", files.csv(SHEET, sep="|"))
        archive.writestr("values", turned(IDS))
        archive.writestr("run.py", "a, b = 1, 2\nc, d = 3, 4\n")
    assert compared({"all.zip": packed.getvalue()}).equals(VALUES)


@pytest.mark.parametrize(
    ("name", "content", "way"),
    [
        ("a.h5ad", b"\x89HDF\r\n\x1a\n", "AnnData.*to_df"),
        ("a.biom", b'{"format": "Biological Observation Matrix 1.0"}', "biom convert"),
    ],
)
def test_a_container_is_named_with_the_way_to_a_table(name, content, way):
    with pytest.raises(brise.InputError, match=way):
        files.dataset({name: content})


def test_first_names_coarse_equal_rows_and_a_file_of_some_subjects_draw_no_warning():
    first_names = [
        f"{start}{end}" for start in ("An", "Bel", "Car", "Dor", "El", "Fin") for end in ("a", "o", "ia", "us", "ette")
    ]
    table = pd.DataFrame(RNG.integers(0, 2, (240, 5))).add_prefix("sign ").assign(age=RNG.integers(20, 60, 240))
    named = table[:34].assign(name=[*first_names, *first_names[:4]])[["name", *table]]
    both = {"a.csv": SHEET[:16], "b.csv": VALUES[8:].rename_axis("sample_id").reset_index()}
    assert not [note.kind for one in (table, named, both) for note in files.dataset(one).notes if note.warning]


def test_features_of_one_name_in_two_views_stay_apart():
    long = VALUES.rename_axis(index="sample_id", columns="feature").stack().rename("value").reset_index().merge(SHEET)
    cohort = files.bench(pd.concat([long.assign(view="serum"), long.assign(view="urine", value=-long.value)])).cohort(
        SETTINGS
    )
    assert {block.spec.name: len(block.spec.columns) for block in cohort.blocks} == {"serum": 5, "urine": 5}


def test_a_long_export_is_read_beside_its_limits_and_plates():
    long = VALUES.rename_axis(index="sample_id", columns="Assay").stack().rename("NPX").reset_index().merge(SHEET)
    plates = np.repeat(["P1", "P2"], 60)
    assert compared(long.assign(PlateID=plates, LOD=long.Assay.map(len) ** 3 + (plates == "P1"))).equals(VALUES)


def test_a_key_may_have_several_cells_in_a_row():
    table = files.csv(SHEET.assign(sex=[1, 2, 2] * 8, crp=VALUES.urea.to_numpy())) + "Key,,,\n1,male,,\n2,female,,\n"
    assert files.dataset(table).ids == IDS


def test_pre_comes_before_post_in_any_order_of_rows():
    table = pd.concat(
        SHEET.assign(sample_id=SHEET.sample_id + f"_ses-{when}", score=VALUES[name].to_numpy())
        for when, name in (("post", "urea"), ("pre", "serine"))
    )
    assert compared(table, repeats="first")["score"].tolist() == VALUES["serine"].tolist()
