import files
import pytest
from files import analysis, bench, cohort

import brise
from brise.analysis import remedies


def with_value(value):
    table = cohort()
    table.loc[3, ["mri_left", "mri_right"]] = value, 1
    return table


@pytest.mark.parametrize("value", [1e151, -1e200, 1.7e308])
def test_a_huge_value_is_named_with_its_column_and_both_ways_out_work(value):
    work, settings = bench(with_value(value)), brise.Settings(group="group", permutations=0)
    with pytest.raises(brise.InputError, match="'mri_left' holds numbers too large") as caught:
        files.analysed(work, settings)
    for remedy in caught.value.message.remedies:
        assert 0 < files.analysed(work, remedies.apply(remedy, settings)).result.c.pvalue <= 1


def test_a_huge_value_to_adjust_for_is_named():
    with pytest.raises(brise.InputError, match="'mri_left' holds numbers too large"):
        analysis(with_value(1e200), strata=["mri_left"])


def test_the_largest_value_allowed_overflows_nowhere():
    found = analysis(with_value(1e150), overall=True, permutations=99)
    assert 0 < found.result.overall.pvalue <= 1 and 0 < found.separation.auc < 1
