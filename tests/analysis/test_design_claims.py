"""What is said of a design must not go beyond what was done. All cohorts are simulated."""

import files
import numpy as np
import pytest
from designed import LAB, MODALITIES, blank_ages, clustered, confounded, matched

from brise.analysis.study_design import analysed
from brise.cli.summary import summary
from brise.present import tables


def analyse(table, **settings):
    return files.analysis(table, **{"modalities": MODALITIES, "permutations": 99} | settings)


@pytest.mark.parametrize("primary", ["c", "adaptive", "overall"])
def test_residuals_are_claimed_only_where_the_overall_test_ran(primary):
    said = analyse(confounded(80), strata=["age"], primary=primary).methods_paragraph
    assert ("by regression" in said) == (primary == "overall")


def test_the_methods_count_every_labelling_where_all_were_used():
    assert "came from all 20 " in analyse(clustered(6).iloc[8:], clusters="clinic").methods_paragraph
    assert "came from all 32 " in analyse(matched(5), matched="pair", k=3).methods_paragraph


def test_a_control_who_lacks_one_of_the_modalities_of_the_set_is_not_said_to_share_none():
    table = matched(20).assign(group=np.tile(["case"] + ["control"] * 3, 10), pair=np.repeat(np.arange(10), 4))
    table.loc[1, LAB] = np.nan
    flow = tables.flow(analyse(table, matched="pair")).set_index("Step")["All"]
    assert flow.filter(like="Left out").to_dict() == {"Left out: no matched partner to be compared with": 1}


def test_the_blanks_of_the_repeated_test_are_counted_among_those_analysed():
    table = blank_ages(shift=2)
    found = analyse(table, strata=["age"], adjuster_blanks="keep")
    count = (table.age.isna() & analysed(found.study, overall=False)).sum()
    assert f"without the {count} analysed subjects with a blank in age" in found.methods_paragraph


@pytest.mark.parametrize(("clinics", "is_hopeless"), [(6, True), (8, False)])
def test_too_few_clusters_are_not_taken_for_a_small_difference(clinics, is_hopeless):
    table = clustered(clinics)
    found = analyse(table, clusters="clinic")
    said = " ".join(summary(files.facts(found), files.bench(table)).split())
    assert not found.differs
    assert ("no difference could show" in said) == is_hopeless
    assert ("may be too small" in said) == ("often finds more" in said) == (not is_hopeless)
