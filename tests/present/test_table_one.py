import re

import designed
import files
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import brise
from brise.data.choices import ModalitySpec
from brise.data.cohort.groups import Group
from brise.present.characteristics import characteristics
from brise.present.record import record
from brise.present.table_one import INDENT, table_one
from brise.stats.effects.descriptive import difference_of_shares, needs_median, quartiles, summarise

TABLE = files.cohort(200, shift=1.0)
TABLE["sex"] = np.where(np.random.default_rng(1).random(200) < np.repeat([0.7, 0.4], 100), "male", "female")
TABLE.loc[TABLE.dropna().index[[0, -1]], "smoker"] = None
SIDES = [TABLE[TABLE.group == name] for name in ("case", "control")]


def row(table, start):
    [place] = np.flatnonzero(table["Variable"].str.startswith(start))
    return table.iloc[place].tolist()[1:]


def numbers(cell):
    return [float(text.replace(",", "")) for text in re.findall(r"-?\d[\d,]*\.?\d*", cell)]


@pytest.fixture(scope="module")
def found():
    return files.analysis(TABLE, primary="overall", permutations=199)


def test_a_symmetric_variable_has_its_mean_and_a_skewed_one_its_median(found):
    table = found.table_one()
    assert list(table.columns[2:6]) == ["case (n = 100)", "control (n = 100)", "Missing, case", "Missing, control"]
    assert abs(stats.skew(TABLE.mri_left.dropna())) < 1 < stats.skew(TABLE.lab_crp.dropna())
    x, y = (side.mri_left for side in SIDES)
    assert row(table, "mri_left")[:6] == [
        "mri_left, mean (SD)",
        *(f"{one.mean():.2f} ({one.std():.2f})" for one in (x, y)),
        x.isna().sum(),
        y.isna().sum(),
        pytest.approx((x.mean() - y.mean()) / np.sqrt((x.var() + y.var()) / 2)),
    ]
    label, *cells = row(table, "lab_crp")[:3]
    assert label == "lab_crp, median [IQR]"
    for cell, side in zip(cells, SIDES, strict=True):
        assert numbers(cell) == pytest.approx(side.lab_crp.quantile([0.5, 0.25, 0.75]).tolist(), abs=0.0051)


def test_categories_have_counts_of_those_with_a_value_and_one_difference(found):
    table = found.table_one()
    counts = [side.smoker.value_counts().sort_index() for side in SIDES]
    assert row(table, f"{INDENT}Heavy")[1:3] == [f"{one['Heavy']} ({one['Heavy'] / 99:.0%})" for one in counts]
    p, q = (one.to_numpy()[1:] / 99 for one in counts)
    covariance = (np.diag(p) - np.outer(p, p) + np.diag(q) - np.outer(q, q)) / 2
    distance = np.sqrt((p - q) @ np.linalg.solve(covariance, p - q))
    assert row(table, "smoker")[:6] == ["smoker, n (%)", "", "", 1, 1, pytest.approx(distance)]
    p, q = ((side.sex == "male").mean() for side in SIDES)
    assert row(table, "sex = male")[5] == pytest.approx((p - q) / np.sqrt((p * (1 - p) + q * (1 - q)) / 2))


def test_groups_that_share_no_category_or_lack_the_variable_get_no_difference():
    counts = np.array([[[5, 5, 0, 0], [0, 0, 0, 0], [5, 5, 0, 0]], [[0, 0, 3, 7], [1, 2, 3, 4], [2, 8, 0, 0]]])
    assert difference_of_shares(counts) == pytest.approx([np.nan, np.nan, 0.3 / np.sqrt(0.205)], nan_ok=True)


def test_summaries_of_patchy_columns_are_those_of_pandas_and_scipy():
    rng = np.random.default_rng(0)
    values = rng.lognormal(0, np.linspace(0.01, 1, 60), (40, 60))
    values[rng.random(values.shape) < np.linspace(1, 0, 60)] = np.nan
    frame, summary = pd.DataFrame(values), summarise(values)
    np.testing.assert_allclose([summary.mean, summary.sd], [frame.mean(), frame.std()])
    wanted = np.arange(60) % 7 > 0
    np.testing.assert_allclose(quartiles(values, wanted), np.where(wanted, frame.quantile([0.25, 0.5, 0.75]), np.nan))
    columns = [frame[name].dropna() for name in frame]
    expected = [len(one) > 2 and (abs(stats.skew(one)) > 1 or stats.kurtosis(one) > 4) for one in columns]
    assert needs_median(values, summary).tolist() == expected and 0 < sum(expected) < 60


def test_the_pvalues_are_the_overall_tests_own(found):
    table, tested = found.table_one(), found.result.overall.variables
    for name in ("mri_left", "smoker", "sex", "age"):
        assert row(table, name)[-1] == tested[tested.variable.str.startswith(name)].pvalue_adjusted.min()
    assert table.columns[-1] == "p, adjusted" and "secondary" not in found.table_one().attrs["footnote"]


def test_without_a_test_of_variables_the_overall_test_is_run_as_secondary():
    plain, asked = (files.analysis(TABLE, permutations=999, overall=overall) for overall in (False, True))
    pd.testing.assert_frame_equal(plain.table_one(), asked.table_one())
    assert plain.table_one().columns[-1] == "p, adjusted (secondary)" and plain.result.overall is None
    assert "a secondary analysis" in plain.table_one().attrs["footnote"]


def test_an_adjuster_is_listed_untested_and_its_confounding_earns_no_pvalue():
    found = files.analysis(designed.confounded(), strata=["age", "sex"], modalities=designed.MODALITIES)
    table = found.table_one()
    assert table.iloc[:2, 0].tolist() == ["Adjusted for"] * 2 and table.iloc[:2, -1].isna().all()
    assert (table["Std. difference"][2:] > 0.5).all() and (table.iloc[2:, -1] > 0.05).all()
    assert "adjusted for age, sex" in found.table_one().attrs["footnote"]


def test_a_pvalue_from_the_spread_is_marked():
    wider = TABLE.assign(age=np.random.default_rng(2).normal(60, np.repeat([12, 3], 100)).round(1))
    found = files.analysis(wider, primary="overall", permutations=199)
    assert [label for label in found.table_one()["Variable"] if "†" in label] == ["age, mean (SD) †"]
    assert "† The p-value is that of the spread" in found.table_one().attrs["footnote"]


@pytest.mark.parametrize("primary", ["c", "v", "overall", "adaptive"])
def test_the_subjects_are_those_of_the_primary_test(primary):
    found = files.analysis(files.cohort(50, seed=3), primary=primary, permutations=19, rare_fraction=0.6)
    assert found.result.v.n < found.result.c.n
    assert sum(numbers(heading)[0] for heading in found.table_one().columns[2:4]) == getattr(found.result, primary).n


def test_the_clearest_rows_are_whole_variables_in_their_order(found):
    labels = table_one(files.facts(found)).clearest(3)["Variable"].tolist()
    assert sorted(label.split(",")[0] for label in labels) == ["mri_left", "mri_right", "sex = male"]
    assert labels == [label for label in found.table_one()["Variable"] if label in labels]


def test_three_groups_get_the_largest_difference_between_any_two(found):
    third = np.arange(200) % 3
    read = next(one for one in found.cohort.readings(True) if "age" in [p.column.name for p in one.profiles])
    described = characteristics(read, [Group(str(number), third == number) for number in range(3)])
    age = next(one for one in described if one.column == "age")
    ages = [TABLE.age[third == number] for number in range(3)]
    assert age.cells == [f"{one.mean():.1f} ({one.std():.1f})" for one in ages]
    gaps = [(a.mean() - b.mean()) / np.sqrt((a.var() + b.var()) / 2) for a in ages for b in ages]
    assert age.difference == pytest.approx(max(gaps))


@pytest.fixture(scope="module")
def omics():
    genes = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 400))).add_prefix("gene_")
    table = genes.assign(group=["case", "control"] * 20, age=np.arange(40) // 2 + 40.5, sex=list("FFMM") * 10)
    modalities = (ModalitySpec("clinical", ("age", "sex")), ModalitySpec("genes", tuple(genes)))
    return brise.analyse(table, brise.Settings(group="group", modalities=modalities, permutations=99))


def test_the_record_does_not_list_hundreds_of_columns(omics):
    assert (
        record(files.facts(omics))
        .set_index("Setting")
        .loc["columns of genes", "Value"]
        .endswith("gene_59 and 340 more")
    )


def test_an_excerpt_keeps_the_clinical_variables_beside_the_clearest_genes(omics):
    assert table_one(files.facts(omics)).clearest(8)["Modality"].value_counts().to_dict() == {"genes": 6, "clinical": 2}


def test_it_says_where_its_differences_are_adjusted_or_of_more_subjects():
    table = TABLE.assign(**{name: TABLE[name].mask(TABLE.index == 5) for name in ("age", "mri_left", "lab_crp")})
    found = files.analysis(table, modalities=[{"name": "a", "columns": ["age", "mri_left", "lab_crp", "sex"]}])
    said = found.table_one().attrs["footnote"]
    assert found.result.c.n < 200 and "rest on 200 subjects" in said and "need not equal" in said
    assert "need not equal" not in files.analysis(TABLE.dropna(), permutations=99).table_one().attrs["footnote"]
