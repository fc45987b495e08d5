"""Which rows are one person's. All data here are simulated."""

import files
import numpy as np
import pandas as pd
import pytest
from files import dataset, outcome, texts

import brise
from brise.analysis.remedies import apply

RNG = np.random.default_rng(8)
SHEET = pd.DataFrame({
    "specimen": [f"Q{number}" for number in RNG.permutation(48) + 500],
    "patient": np.repeat([f"H{number}" for number in range(24)], 2),
    "group": np.repeat(["a", "b"] * 12, 2),
    "week": [4, 0] * 24,
})  # fmt: skip
GENES = ["TP53", "EGFR", "MYC", "KRAS", "BRAF"]


def assay(ids, name="specimen"):
    return pd.DataFrame({name: list(ids)} | {gene: RNG.normal(size=len(ids)).round(2) for gene in GENES})


def kinds(found):
    return {one.kind: one for one in found.notes}


@pytest.mark.parametrize("repeats", ["first", "last", "mean", "visits"])
@pytest.mark.parametrize("form", ["rows", "renamed", "turned"])
def test_files_are_joined_on_the_sample_and_then_reduced_to_the_person(repeats, form):
    genes = assay(SHEET.specimen)
    whole = dataset(SHEET.merge(genes), repeats=repeats)
    genes = genes.sample(frac=1, random_state=1)
    written = {"rows": genes, "renamed": genes.rename(columns={"specimen": "tube"})}
    written["turned"] = genes.set_index("specimen").T.to_csv()
    found = dataset({"genes.csv": written[form], "sheet.csv": SHEET}, repeats=repeats)
    name = "MYC@4" if repeats == "visits" else "MYC"
    assert (found.ids, texts(found, name)) == (whole.ids, texts(whole, name))
    assert len(found.ids) == 24 and set(found.files) == {"genes.csv", "sheet.csv"}


def test_a_sample_of_nobody_is_pointed_out():
    found = dataset({"sheet.csv": SHEET, "genes.csv": assay([*SHEET.specimen, "Q1"])}, repeats="mean")
    assert "no subject for 1 sample of genes.csv" in kinds(found)["samples-without-subject"].text


@pytest.mark.parametrize("ids", ["barcodes", "own", "listed"])
def test_assays_of_the_same_genes_and_people_are_two_modalities(ids):
    people = SHEET[::2][["patient", "group"]]
    rna, dna = people.patient + "-01R", people.patient + "-01D"
    if ids == "own":
        rna = dna = people.patient
    if ids == "listed":
        rna, dna = SHEET.specimen[::2].to_numpy(), SHEET.specimen[1::2].to_numpy()
        people = people.assign(rna_id=rna, dna_id=dna)
    found = files.analysis({"people.csv": people, "rna.csv": assay(rna), "dna.csv": assay(dna)}, repeats="mean")
    assert {block.spec.name: len(block.profiles) for block in found.cohort.blocks} == {"rna": 5, "dna": 5}
    assert found.result.c.n == 24


def test_batches_of_other_people_are_still_stacked():
    people = SHEET[::2][["patient", "group"]]
    genes = assay(people.patient + "-01R")
    batches = {"people.csv": people, "a.csv": genes[:12], "b.csv": genes[12:]}
    assert outcome(batches) == outcome({"people.csv": people, "genes.csv": genes})


def matched(**columns):
    return pd.DataFrame(columns).assign(
        group=["case", "control", "control"] * 20,
        sex=np.repeat(RNG.choice(["f", "m"], 20), 3),
        crp=RNG.lognormal(size=60).round(1),
    )


@pytest.mark.parametrize(
    "columns",
    [
        {"id": range(1, 61), "case_id": np.repeat(range(1, 61, 3), 3)},
        {"id": range(1, 61), "case_no": np.repeat(RNG.permutation(20) + 300, 3)},
        {"patient_id": [f"P{n}" for n in range(60)], "subclass": np.repeat(RNG.permutation(20), 3)},
        {"id": [f"P{n}" for n in range(60)], "verrokki": np.repeat([f"P{n}" for n in range(0, 60, 3)], 3)},
    ],
)
def test_a_unique_id_wins_over_a_matched_set_which_is_no_measurement(columns):
    person, matched_set = columns
    found = dataset(matched(**columns))
    assert (found.id_column, len(found.ids)) == (person, 60)
    assert found.profiles[matched_set].left_out == "it names a set of matched subjects"


@pytest.mark.parametrize("name", ["patient_id", "case_id"])
def test_a_row_number_does_not_win_over_the_person(name):
    table = matched(**{"id": range(1, 61), name: np.repeat(range(1, 21), 3)}).assign(group=np.repeat(["a", "b"], 30))
    with pytest.raises(brise.InputError, match=f"20 of its 20 subjects .by '{name}'"):
        dataset(table)


@pytest.mark.parametrize("sign", ["group", "weight", "visit"])
@pytest.mark.parametrize("order", ["by person", "shuffled"])
def test_repeated_subjects_show_in_the_values_under_an_unknown_name(sign, order):
    sizes = RNG.integers(2, 5, 30)
    who = np.repeat(np.arange(30), sizes)
    signs = {
        "group": RNG.choice(["x", "y"], 30)[who],
        "weight": (RNG.normal(75, 14, 30)[who] + RNG.normal(size=len(who))).round(1),
        "visit": np.concatenate([np.arange(size) for size in sizes]),
    }
    table = pd.DataFrame({"potilas": who * 2 + 101, "tieto": signs[sign], "hb": RNG.normal(13, 1, len(who)).round(1)})
    with pytest.raises(brise.InputError, match=r"30 of its 30 subjects .by 'potilas'"):
        dataset(table if order == "by person" else table.sample(frac=1, random_state=2))


@pytest.mark.parametrize("seed", range(10))
def test_a_measurement_that_repeats_and_decides_others_is_no_id(seed):
    rng = np.random.default_rng(seed)
    age = np.sort(rng.integers(30, 75, 120))
    table = pd.DataFrame({"ikä": age, "syntynyt": 2020 - age, "luokka": [f"{one // 5 * 5}s" for one in age]})
    table = table.assign(paine=(age + rng.normal(80, 4, 120)).round(), ryhmä=rng.choice(["x", "y"], 120))
    assert dataset(table).id_column is None


@pytest.mark.parametrize(("repeats", "days", "expected"), [("last", (1, 2, 3), "12"), ("first", (3, 2, 1), "12")])
def test_values_that_the_chosen_row_lacks_are_warned_of_and_can_be_taken(repeats, days, expected):
    text = "id,day,wbc,glucose\n" + "".join(
        f"{who},{day},{cells}\n" for who in "abc" for day, cells in zip(days, ("9,", "12,", ",6"), strict=True)
    )
    found = dataset(text, repeats=repeats)
    said = kinds(found)["row-lacks-values"]
    assert said.warning and "wbc (3 subjects)" in said.text and texts(found, "wbc") == [None] * 3
    mended = files.bench(text).dataset(apply(said.remedies[0], brise.Settings()))
    assert texts(mended, "wbc") == [expected] * 3 and "row-lacks-values" not in kinds(mended)
