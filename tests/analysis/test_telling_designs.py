"""Sentences, tables and charts under covariates, matched sets and clusters. All cohorts are simulated."""

import json
from dataclasses import replace

import files
import numpy as np
import pytest
from designed import MODALITIES, clustered, confounded, matched

from brise.analysis.checks import checked
from brise.analysis.comparing import sweep_k
from brise.analysis.flow import ANALYSED
from brise.analysis.maps import pair_map
from brise.present import summaries, tables
from brise.report.document import build_document
from brise.report.parts import all_text
from brise.stats.design.patterns import NO_COUNTERPART

_AGES = confounded(120)[["age", "sex"]]
DESIGNS = {
    "adjusted for sex, age": (confounded(), {"strata": ["sex", "age"]}),
    "matched by pair": (matched(lacking=0.3).iloc[3:], {"matched": "pair"}),
    "clustered by clinic": (clustered(), {"clusters": "clinic"}),
    "adjusted for age, matched by pair": (matched().join(_AGES.age), {"matched": "pair", "strata": ["age"]}),
    "adjusted for age, clustered by clinic": (clustered().join(_AGES.age), {"clusters": "clinic", "strata": ["age"]}),
}


def analyse(table, **settings):
    return files.analysis(table, **{"modalities": MODALITIES, "permutations": 99} | settings)


def check(found, kind):
    return next(one for one in found.checks if one.kind == kind)


@pytest.mark.parametrize("primary", ["c", "overall"])
@pytest.mark.parametrize("design", DESIGNS)
def test_the_verdict_names_the_design_and_every_count_agrees(design, primary):
    table, given = DESIGNS[design]
    found = analyse(table, primary=primary, **given)
    result, flow = found.result, tables.flow(found).set_index("Step")["All"]
    assert design in found.verdict
    assert flow.iloc[0] - flow.filter(like="Left out").sum() == flow["Analysed by BRISE-v"] == result.v.n
    assert flow["Analysed by BRISE-c"] == tables.patterns(found)["In BRISE-c"].sum() == result.c.n
    assert (tables.subjects(files.facts(found)).iloc[:, -1] == ANALYSED).sum() == result.v.n
    if result.overall:
        in_patterns = tables.patterns(found)["In the overall test"].sum()
        assert flow["Analysed by the overall test"] == in_patterns == result.overall.n
    assert check(found, "subjects-left-out").text.startswith(f"{getattr(result, primary).n} of the {len(table)} ")
    assert len(pair_map(found, 0).points)
    assert json.loads(found.to_json())["differs"] is found.differs
    text = " ".join(all_text(build_document(files.facts(found), True, full=True)))
    assert ("this is approximate" in text) == ("strata" in given)
    if "clusters" in given:
        assert "chi-square" not in text.lower()


def test_balance_and_those_with_no_counterpart_are_shown():
    found = analyse(confounded(), strata=["age"])
    (row,) = tables.balance(found.result).itertuples(index=False)
    assert row.Before > 1 and abs(row.After) < 0.1 and not check(found, "poor-balance").warning
    alone = summaries.without_counterpart(found).set_index("Who")
    assert alone.loc["Subjects"].iloc[:2].astype(int).sum() == (found.result.left_out["reason"] == NO_COUNTERPART).sum()
    cases, controls, analysed = (float(cell.split()[0]) for cell in alone.loc["age"])
    assert cases > analysed > controls


def test_balance_that_stays_poor_is_a_warning():
    found = analyse(confounded(), strata=["age"])
    poor = checked(
        replace(found.outcome.only, result=replace(found.result, balance=found.result.balance.assign(after=-0.3)))
    )
    assert check(poor, "poor-balance").warning and "still differ in age" in check(poor, "poor-balance").text


def test_blocks_that_partners_do_not_share_are_counted():
    table = matched(lacking=0.3)
    count = (table.groupby("pair").lab_a.count() == 1).sum()
    found = analyse(table, matched="pair")
    assert f"{count} of lab" in check(found, "unshared-blocks").text
    assert f"sets aside {count} of" in check(found, "unshared-blocks").text
    assert tables.modalities(files.facts(found))["In BRISE"].tolist() == [120, table.lab_a.count() - count]
    assert "60 matched pairs" in found.methods_paragraph


@pytest.mark.parametrize("primary", ["c", "overall"])
@pytest.mark.parametrize(
    ("table", "given", "smallest"),
    [
        (clustered(6, shift=9), {"clusters": "clinic"}, 2 / 20),
        (clustered(5, shift=9), {"clusters": "clinic"}, 1 / 10),
        (matched(5, shift=9), {"matched": "pair", "k": 3}, 2 / 32),
    ],
)
def test_with_few_units_the_smallest_pvalue_is_what_perfect_separation_gives(table, given, smallest, primary):
    found = analyse(table, primary=primary, **given)
    assert getattr(found.result, primary).pvalue == pytest.approx(smallest)
    assert f"no p-value under {smallest:.3g} is possible" in check(found, "few-units").text
    assert "too few" in check(found, "too-few-permutations").advice


@pytest.mark.parametrize("unmatched", [0, 2])
def test_subjects_without_a_partner_do_not_change_the_smallest_pvalue_that_is_told(unmatched):
    found = analyse(matched(5 + unmatched, shift=9).iloc[unmatched:], matched="pair", k=3, primary="overall")
    assert f"under {found.result.overall.pvalue:.3g} is" in check(found, "few-units").text


def test_with_clusters_the_sweep_permutes_however_large_the_cohort(monkeypatch):
    monkeypatch.setattr("brise.analysis.comparing._CHEAP_LABELS", 0)
    assert sweep_k(analyse(clustered(), clusters="clinic")).by_permutation
    assert not sweep_k(analyse(clustered())).by_permutation


def test_a_subject_in_no_cluster_is_not_said_to_lack_a_value_to_adjust_for():
    table = clustered()
    found = analyse(table.assign(clinic=table.clinic.mask(table.index < 2)), clusters="clinic")
    assert tables.flow(found).set_index("Step")["All"]["Left out: no cluster"] == 2
    assert "2 with no cluster" in check(found, "subjects-left-out").text


def test_bands_beside_a_number_are_named_as_bands():
    found = analyse(
        confounded().sample(frac=1, random_state=0).assign(height=np.linspace(150, 190, 200)),
        strata=["age", "height"],
        bands={"age": [60]},
    )
    assert "adjusted for bands of age, height" in found.verdict and "adjusted for age (" in found.methods_paragraph


def test_the_flow_and_the_table_count_the_same_subjects_with_no_counterpart():
    table = confounded()
    table.loc[[0, 1], ["bmi", "pulse", "lab_a", "lab_b"]] = [np.nan, np.nan, 25.0, 26.0]  # a pattern of cases alone
    found = analyse(table, strata=["age"])
    counted = summaries.without_counterpart(found).iloc[0, 1:3].astype(int).sum()
    assert counted == tables.flow(found).set_index("Step")["All"][f"Left out: {NO_COUNTERPART}"] > 0
    assert analyse(table, strata=["age"], primary="overall").result.overall.n == 200
