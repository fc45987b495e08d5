import numpy as np
import pandas as pd
import pytest
from scipy import stats

import brise

RNG = np.random.default_rng
OWN = ["difference", "difference_low", "difference_high"]


def centres(values, in_x, **options):
    table = pd.DataFrame(values).rename(columns=str)
    found = brise.compare(
        {"a": brise.Modality(table, partial=True, scaling="standard")},
        ~in_x,
        permutations=1,
        overall=True,
        rng=0,
        **options,
    )
    return found.overall.variables.query("kind == 'centre'").set_index("variable").loc[table.columns]


def test_symmetric_values_get_welchs_interval_and_two_values_points():
    in_x = np.arange(150) < 60
    size, flag = 170 + (9 * RNG(0).normal(size=150) + 5) * (1 + in_x), RNG(1).random(150) < 0.3 + 0.2 * in_x
    found, welch = (
        centres({"size": size, "flag": 1.0 * flag}, in_x),
        stats.ttest_ind(size[in_x], size[~in_x], equal_var=False),
    )
    expected = [size[in_x].mean() - size[~in_x].mean(), *welch.confidence_interval()]
    assert found.loc["size", OWN].tolist() == pytest.approx(expected, abs=0.1)
    assert found["difference"]["flag"] == pytest.approx(100 * (flag[in_x].mean() - flag[~in_x].mean()))
    assert found["measure"].tolist() == ["means", "percentage points"]


@pytest.mark.parametrize("decimals", [0, 6])
def test_skewed_values_get_the_median_of_all_differences(decimals):
    in_x = np.arange(120) < 50
    values = np.round(10 * RNG(2).lognormal(0.7 * in_x[:, None], 1, (120, 6)), decimals)
    values[0, 0], values[[3, 70], 1] = 1e9, np.nan
    found = centres(values, in_x)
    assert set(found["measure"]) == {"Hodges-Lehmann"}
    for column, (shift, low, high) in zip(values.T, found[OWN].to_numpy(), strict=True):
        x, y = (one[~np.isnan(one)] for one in (column[in_x], column[~in_x]))
        assert shift == pytest.approx(np.median(np.subtract.outer(x, y)), rel=2e-3, abs=1e-9)
        assert all(0.01 < stats.mannwhitneyu(x - end, y).pvalue < 0.12 for end in (low, high))


@pytest.mark.parametrize("design", ["plain", "confounded", "clusters"])
def test_the_interval_of_a_shift_covers_it(design):
    rng, in_x = RNG(3), np.arange(200) < 60
    values, options = rng.lognormal(size=(200, 600)) + 0.5 * in_x[:, None], {}
    if design == "confounded":
        site = rng.random(200) < 0.25 + 0.5 * in_x
        values, options = values + 2 * site[:, None], {"strata": site}
    elif design == "clusters":
        ward = np.arange(200) // 5
        values, options = values + rng.lognormal(size=(40, 600))[ward], {"clusters": ward}
    found = centres(values, in_x, **options).query("measure == 'Hodges-Lehmann'")
    assert len(found) > 500 and found["difference"].median() == pytest.approx(0.5, abs=0.05)
    assert 0.92 < ((found["difference_low"] <= 0.5) & (found["difference_high"] >= 0.5)).mean() < 0.98
