import assays
import files
import numpy as np
import pandas as pd
import pytest
from assays import CASE, labelled
from scipy import stats

import brise
from brise.present import tables
from brise.stats.overall.discoveries import benjamini_hochberg

OVERALL = {"primary": "overall", "permutations": 199}


@pytest.fixture(scope="module")
def found():
    return files.analysis(
        labelled(assays.measured(shifted=40, shift=1.2).assign(age=np.arange(40) % 9 + 50.5)), **OVERALL
    )


def test_benjamini_hochberg_is_scipys():
    pvalues = np.random.default_rng(0).random(50).round(2) ** 3
    assert benjamini_hochberg(pvalues) == pytest.approx(stats.false_discovery_control(pvalues))


def test_q_values_find_what_t_tests_do_and_more_than_the_family_wise_list(found):
    table = assays.measured(shifted=40, shift=1.2)
    usual = set(table.columns[stats.false_discovery_control(stats.ttest_ind(table[CASE], table[~CASE]).pvalue) <= 0.05])
    ours = set(tables.discoveries_table(found.where, "GENE")["Variable"])
    assert len(ours ^ usual) <= len(usual) / 5 and len(ours) > 1.5 * len(found.where.standing_out)
    assert f"rate of 5% in each modality, these variables differed: {len(ours)} of 200" in found.results_paragraph


def test_the_false_discovery_rate_holds_among_correlated_variables():
    false = []
    for seed in range(25):
        table = assays.measured(seed, shifted=30) + np.repeat(np.random.default_rng(seed).normal(size=(40, 10)), 20, 1)
        variables = brise.compare({"m": table}, CASE, overall=True, permutations=99, rng=seed).overall.variables
        named = variables.query("kind == 'centre' and qvalue <= 0.05")["variable"]
        false.append((~named.isin(table.columns[:30])).sum() / max(len(named), 1))
    assert np.mean(false) < 0.09


def test_nothing_is_a_discovery_without_a_difference():
    alike = files.analysis(labelled(assays.measured(3)), **OVERALL)
    assert not alike.differs and tables.discoveries_table(alike.where, "GENE").empty


def test_table_one_lists_the_leading_variables_and_says_so(found):
    table = found.table_one()
    assert table["Modality"].value_counts().to_dict() == {"GENE": 10, "age": 1}
    assert table["Variable"].str.startswith(found.where.standing_out["column"].iloc[0] + ",").any()
    assert "10 clearest variables are listed for “GENE” (200)" in table.attrs["footnote"]


def test_the_volcano_and_the_heatmap_show_the_discoveries(found):
    points = found.figures["volcano of GENE"]._chart.panels[0].marks[:-1]
    assert sum(len(one.x) for one in points) == 200
    assert sum((np.array(one.y) >= -np.log10(0.05)).sum() for one in points) == len(
        tables.discoveries_table(found.where, "GENE")
    )
    ill, well = (panel.marks[0].values for panel in found.figures["heatmap of GENE"]._chart.panels)
    assert ill.shape == (25, 20) and (ill.mean(axis=1) > well.mean(axis=1)).all()


def test_an_unrelated_wide_modality_does_not_drown_a_small_one():
    hits = np.zeros(2)
    for seed in range(16):
        small = assays.measured(seed, width=12, shifted=6, shift=0.75)
        for place, more in enumerate(({}, {"wide": assays.measured(100 + seed, width=1500)})):
            hits[place] += (
                brise.compare({"small": small} | more, CASE, overall=True, permutations=199, rng=0).overall.pvalue
                <= 0.05
            )
    assert hits[0] >= 12 and hits[1] >= hits[0] - 3


@pytest.mark.parametrize(("shifted", "shift"), [(150, 0.5), (2, 3.0)])
def test_the_separation_sees_many_faint_differences_under_a_shared_factor_and_a_few_strong_ones(shifted, shift):
    rng = np.random.default_rng(0)
    table = assays.measured(width=600, shifted=shifted, shift=shift) + pd.DataFrame(
        rng.normal(size=(40, 2)) @ rng.normal(size=(2, 600)) / 2
    ).add_prefix("GENE")
    assert files.analysis(labelled(table), **OVERALL).separation.auc > 0.85
