import io
import json
import zipfile
from dataclasses import replace

import assays
import files
import numpy as np
import pandas as pd
import pytest
from assays import CASE, labelled
from scipy.linalg import expm
from scipy.spatial.distance import pdist, squareform

import brise
from brise.analysis import remedies
from brise.cli.remedy_flags import flags_for
from brise.data.kinds import counts, text
from brise.report import render
from brise.stats.geometry.metric_choice import build_metric
from brise.stats.geometry.modality import measure

SETTINGS = brise.Settings(group="group", primary="overall", permutations=99)
RNG = np.random.default_rng(0)
BESIDE = pd.DataFrame({"Age": RNG.integers(30, 80, 40), "sex": RNG.integers(0, 2, 40)})


def cohort(table, **settings):
    return files.bench(labelled(table)).cohort(replace(SETTINGS, **settings).checked())


def kinds(table):
    return {block.spec.kind: len(block.spec.columns) for block in cohort(table).blocks}


def shares(table):
    return table.div(table.sum(axis=1), axis=0)


def analysed(table, **settings):
    return files.analysed(files.bench(labelled(table)), replace(SETTINGS, **settings).checked())


def distances(table, distance):
    modality = measure("m", brise.Modality(table, distance=distance), len(table))
    return build_metric(modality, np.arange(len(table)), balance=False).between(slice(0, 40), slice(0, 40))


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        (assays.counts(), "counts"),
        (100 * shares(assays.counts()), "shares"),
        (assays.edges(), "network"),
        (assays.edges(joint="-").add_prefix("fc:"), "network"),
    ],
)
def test_a_kind_is_guessed_and_what_stands_beside_it_stays_apart(table, kind):
    found = {block.spec.kind: block.spec.columns for block in cohort(BESIDE.join(table)).blocks}
    assert found["table"] == ("Age", "sex") and set(found) == {"table", kind}


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame(RNG.integers(0, 5, (40, 120))).add_prefix("item"),
        pd.DataFrame((RNG.lognormal(8, 1.2, 40) * RNG.normal(1, 0.1, (40, 40))).round()).add_prefix("volume_"),
        pd.DataFrame(RNG.poisson(0.8, (40, 30))).add_prefix("admissions_"),
        pd.DataFrame(
            RNG.integers(0, 256, (40, 36)) * (RNG.random((40, 36)) < 0.5),
            columns=[f"pixel_{a}_{b}" for a in range(6) for b in range(6)],
        ),
        pd.get_dummies(RNG.integers(0, 5, 40), prefix="ward", dtype=int),
    ],
)
def test_other_whole_numbers_are_a_plain_table(table):
    assert set(kinds(table)) == {"table"}


def test_a_two_valued_gene_is_a_number_like_the_others():
    (block,) = cohort(assays.measured().assign(GENE7=[0, 1.5] * 20, GENE9=[0, 1] * 20)).blocks
    assert block.spec.distance == "euclidean" and {one.type for one in block.profiles} == {"numeric"}


@pytest.mark.parametrize("as_given", [lambda table: table, shares])
def test_depth_is_no_difference_but_is_told(as_given):
    runs = [analysed(as_given(assays.counts(seed, deeper=3)), seed=seed) for seed in range(12)]
    assert sum(one.differs for one in runs) <= 2 and sum(one.result.c.pvalue <= 0.05 for one in runs) <= 2
    medians = [f"{np.median(assays.counts(0, deeper=3).sum(axis=1)[side]):,.0f}" for side in (CASE, ~CASE)]
    assert "median depth was {} in “ill” and {} in “well”".format(*medians) in " ".join(runs[0].notes)
    assert "rarefied" in runs[0].methods_paragraph
    assert analysed(as_given(assays.counts(deeper=3, shift=1.5))).differs


def test_subsampling_keeps_the_shares_in_any_order_of_rows_and_columns():
    table = assays.counts(deeper=3)
    drawn = counts.at_one_depth(table.to_numpy(dtype=float), list(table)).values
    turned = counts.at_one_depth(table.iloc[::-1, ::-1].to_numpy(dtype=float), list(table)[::-1]).values
    assert (drawn == turned[::-1, ::-1]).all() and (drawn <= table).all(axis=None)
    assert set(drawn.sum(axis=1)) == {table.sum(axis=1).min()}
    assert drawn.mean(axis=0) / drawn[0].sum() == pytest.approx(shares(table).mean(), abs=0.004)


def test_a_few_abundant_genes_do_not_make_the_others_differ():
    rng = np.random.default_rng(1)
    means = rng.lognormal(6, 0.8, 300) * np.where(np.outer(CASE, np.arange(300) < 10), 30, 1)
    drawn = counts.at_one_depth(1.0 * rng.poisson(means), list(map(str, range(300)))).values[:, 10:]
    assert drawn[CASE].sum() / drawn[~CASE].sum() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("table", [assays.counts(), shares(assays.counts() + 1).round(4), assays.edges()])
def test_a_sample_of_zeros_lacks_the_block(table):
    found = cohort(BESIDE.join(table.mul(np.arange(40) >= 6, axis=0)))
    assert [int(block.used.sum()) for block in found.blocks] == [40, 34]
    assert any(note.kind == "modality-kind" and " 6 " in note.text for note in found.notes)


def test_counts_hold_no_codes_and_strong_genes_restate_nothing():
    found = analysed(assays.counts(shift=6).assign(OTU20=[98] + [0, 1, 2] * 13))
    assert not {"suspect-codes", "restates-group"} & {check.kind for check in found.checks}


def test_a_saved_distance_keeps_the_values_and_unequal_depth_is_then_a_warning():
    table = assays.counts(deeper=3)
    bench = files.bench(labelled(table))
    saved = replace(SETTINGS, modalities=[{"name": "gut", "columns": list(table), "distance": "braycurtis"}]).checked()
    found = files.analysed(bench, saved)
    assert (found.cohort.blocks[0].values == table).all(axis=None)
    (warning,) = (check for check in found.checks if check.kind == "unequal-depth")
    assert flags_for(warning.remedies[0], saved, bench) == "--kind gut=counts"
    assert found.differs and not files.analysed(bench, remedies.apply(warning.remedies[0], saved)).differs


def test_a_saved_kind_gives_the_same_numbers():
    table = BESIDE.join(assays.counts(shift=0.3)).join(assays.edges())
    first = analysed(table)
    again = files.analysed(files.bench(labelled(table)), brise.Settings.from_json(first.to_json()))
    assert (again.pvalue, again.result.c.statistic) == (first.pvalue, first.result.c.statistic)


@pytest.mark.parametrize(
    ("kind", "refusal"), [("counts", "not-amounts"), ("network", "not-a-network"), ("x", "unknown-kind")]
)
def test_a_kind_that_does_not_fit_is_refused(kind, refusal):
    table = assays.measured(width=8) - 8
    with files.refused(refusal):
        analysed(table, modalities=[{"name": "m", "columns": list(table), "kind": kind}])


def test_aitchisons_distance_is_that_of_all_log_ratios():
    table = assays.counts(width=6).to_numpy() + 1.0
    ratios = np.log(table[:, :, None] / table[:, None]).reshape(40, -1)
    assert distances(table, "aitchison") == pytest.approx(squareform(pdist(ratios, "sqeuclidean")) / 12, abs=1e-9)


def test_the_diffusion_distance_is_near_the_largest_over_all_times():
    table = assays.edges()
    laplacians = [np.diag(one.sum(axis=1)) - one for one in map(squareform, table.to_numpy()[:5])]
    at_times = [
        pdist([expm(-time * one).ravel() for one in laplacians], "sqeuclidean") for time in np.geomspace(0.01, 10, 80)
    ]
    found = squareform(distances(table, "diffusion")[:5, :5], checks=False) / np.max(at_times, axis=0)
    assert 0.85 < found.min() <= found.max() < 1.01


@pytest.mark.parametrize("written", [{}, {"index": False}, {"index": False, "header": False, "sep": " "}])
def test_a_zip_of_matrices_is_a_network_whose_edges_are_its_variables(written):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for number, row in enumerate(assays.edges(shift=1).to_numpy()):
            matrix = pd.DataFrame(squareform(row), assays.NODES, assays.NODES)
            archive.writestr(f"all/S{number}_connectome.csv", matrix.to_csv(**written))
    found = files.analysed(files.bench({"a.csv": labelled(BESIDE), "brain.zip": packed.getvalue()}), SETTINGS)
    named = {"1 -- 2", "1 -- 3"} if "header" in written else {"left_a -- right_a", "left_a -- left_b"}
    assert found.result.c.n == 40 and set(found.where.standing_out["column"]) == named
    assert found.cohort.blocks[-1].spec.distance == "diffusion" and "network of brain" in found.figures


def notes(words, joint=" "):
    rng = np.random.default_rng(0)
    chances = np.where(
        np.outer(CASE, np.arange(len(words)) < len(words) / 2)
        | np.outer(~CASE, np.arange(len(words)) >= len(words) / 2),
        0.6,
        0.25,
    )
    return pd.DataFrame(
        {"notes": [joint.join(rng.permutation(np.array(words)[rng.random(len(words)) < own])) for own in chances]}
    )


ENGLISH = [
    "wheezing",
    "dizzy",
    "fainted",
    "feverish",
    "swollen",
    "rested",
    "cheerful",
    "walking",
    "eating",
    "sleeping",
    "gardening",
    "cycling",
]


@pytest.mark.parametrize(
    "table",
    [
        notes(ENGLISH),
        notes(["发热", "咳嗽", "头痛", "乏力", "胸闷", "腹泻", "良好", "散步", "睡眠", "饮食", "稳定", "愉快"], ""),
        notes(["बुखार", "खांसी", "दर्द", "थकान", "चक्कर", "सूजन", "आराम", "नींद", "भूख", "खुशी", "सैर", "काम"]),
    ],
)
def test_text_is_off_until_chosen_and_no_word_reaches_a_report(table):
    bench = files.bench(labelled(BESIDE.join(table)))
    (offer,) = (note for note in bench.cohort(SETTINGS).notes if note.kind == "text-not-compared")
    found = files.analysed(bench, remedies.apply(offer.remedies[0], SETTINGS))
    assert not files.analysed(bench, SETTINGS).differs and found.differs
    written = render(found.outcome, "html", True).decode() + json.dumps(json.loads(found.to_json()), ensure_ascii=False)
    assert not [word for word in text.tokens(table.notes[0]) if word in written]


def test_text_alone_is_offered_and_warns_where_it_names_the_groups():
    table = notes(ENGLISH)
    with files.refused("no-measurements") as refused:
        analysed(table)
    chosen = remedies.apply(refused.value.message.remedies[0], SETTINGS)
    assert "text-names-groups" not in {one.kind for one in analysed(table, include=chosen.include).checks}
    telling = analysed(
        table.assign(notes=table.notes + np.where(np.arange(40) < 8, ", clearly ILL.", "")), include=["notes"]
    )
    assert [one.examples for one in telling.checks if one.kind == "text-names-groups"] == ["ill"]


GENERA = [
    f"{genus}_{kind}"
    for genus in ["Blautia", "Dorea", "Alistipes", "Prevotella", "Roseburia", "Rothia"]
    for kind in "abcdefghij"
]
SYMBOLS = [f"{first}{second}X" for first in "ABCDEF" for second in "KLMNOPQRST"]


def deep(names=SYMBOLS):
    return assays.counts(deeper=4).set_axis(names, axis=1)


@pytest.mark.parametrize(
    ("table", "beside"),
    [
        (deep(GENERA), []),
        (deep([f"{'f' if at < 5 else 'g'}__{name}" for at, name in enumerate(SYMBOLS)]), []),
        (deep().assign(QC=RNG.uniform(6, 9, 40).round(1)), ["QC"]),
        (pd.DataFrame({"MOCA": RNG.integers(15, 30, 40)}).join(deep()), ["MOCA"]),
        (pd.DataFrame({"CRP": RNG.integers(1, 900, 40), "AGE": BESIDE.Age}).join(deep()), ["CRP", "AGE"]),
        (deep() + (deep() > 3) * (RNG.random((40, 60)) < 0.3) * 0.25, []),
        (deep().mask(deep() == 0), []),
        ((100 * shares(deep())).round(3), []),
    ],
)
def test_an_assay_is_found_whole_and_alone_however_it_is_written(table, beside):
    found = analysed(table)
    (assay,) = (block for block in found.cohort.blocks if block.prepared.depth is not None)
    assert set(table) - set(assay.spec.columns) == set(beside) and assay.used.all() and not found.differs


def test_each_visits_counts_are_a_sample_of_their_own():
    visits = [labelled(assays.counts(seed, deeper=seed * 2)).assign(visit=seed) for seed in (1, 2)]
    found = files.bench(pd.concat(visits)).cohort(replace(SETTINGS, repeats="visits"))
    assert [len(set(block.values.sum(axis=1))) for block in found.blocks] == [1, 1]


def test_a_few_nutrients_are_no_counts_and_shares_of_unknown_depth_can_warn():
    nutrients = (np.geomspace(2, 3000, 14) * RNG.lognormal(0, 0.4, (40, 14))).round()
    assert set(kinds(pd.DataFrame(nutrients, columns=SYMBOLS[:14]))) == {"table"}
    modelled = shares(deep() * RNG.uniform(0.5, 2, (40, 60)))
    assert "unequal-zeros" in {check.kind for check in analysed(modelled).checks}


def test_cell_counts_that_go_missing_one_by_one_are_no_assay():
    table = deep().iloc[:, :20]
    assert set(kinds(table.mask(RNG.random(table.shape) < 0.1))) == {"table"}


def test_yes_or_no_beside_a_weight_and_a_time_is_no_assay():
    signs = pd.DataFrame(RNG.random((40, 9)) < 0.3, columns=SYMBOLS[:9]).astype(int)
    assert set(kinds(signs.assign(NODES=RNG.poisson(3, 40), BWT=RNG.integers(900, 4500, 40)))) == {"table"}
