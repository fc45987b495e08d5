"""The regressions against textbook formulas and scipy's tests."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import brise
from brise.stats.design.design import Design
from brise.stats.overall.comparison import Comparison
from brise.stats.overall.regression import Regression
from brise.stats.study import Study

RNG = np.random.default_rng


def gap_of(design, values, terms=None):
    known = ~np.isnan(values)
    regression = Regression(design, values[:, :0] if terms is None else terms, known)
    return regression.gap(regression.residuals(np.nan_to_num(values)))


def test_each_column_is_fitted_among_those_who_have_it():
    rng = RNG(0)
    in_x, terms, values = rng.random(60) < 0.4, rng.normal(size=(60, 3)), rng.normal(size=(60, 5))
    values[:, 1:][rng.random((60, 4)) < 0.3] = np.nan
    design = Design.of_cells(np.arange(60), np.array([0, 25, 60]), in_x)
    found = gap_of(design, values, np.column_stack([terms, terms[:, 0] - terms[:, 1]]))
    for column, own in enumerate(values.T):
        has = ~np.isnan(own)
        table = np.column_stack([in_x, np.ones(60), design.cell_of, terms])[has]
        slopes, squares, *_ = np.linalg.lstsq(table, own[has])
        variance = squares[0] / (has.sum() - 6) * np.linalg.inv(table.T @ table)[0, 0]
        assert (found.estimate[column], found.usual_variance[column]) == pytest.approx((slopes[0], variance))


def test_without_terms_the_sandwich_is_welchs_variance():
    in_x = np.arange(50) < 12
    values = RNG(1).normal(size=(50, 4)) * np.where(in_x, 3, 1)[:, None]
    found, welch = (
        gap_of(Design.unrestricted(in_x), values),
        stats.ttest_ind(values[in_x], values[~in_x], equal_var=False),
    )
    assert_allclose(found.estimate / np.sqrt(found.variance), welch.statistic)


def test_in_pairs_it_is_the_paired_t_test():
    values, in_x = RNG(2).normal(size=(40, 3)), np.arange(40) % 2 == 0
    found = gap_of(Design.of_cells(np.arange(40), np.arange(0, 41, 2), in_x), values)
    paired = stats.ttest_rel(values[in_x], values[~in_x])
    assert_allclose(found.estimate / np.sqrt(found.usual_variance), paired.statistic)
    assert_allclose(found.usual_z, np.sign(paired.statistic) * stats.norm.isf(paired.pvalue / 2), rtol=0.01)


def test_with_clusters_it_compares_their_means():
    rng = RNG(3)
    cluster = np.repeat(np.arange(16), 4)
    values = rng.normal(size=(64, 2)) + rng.normal(size=(16, 2))[cluster]
    design = Study({"a": values}, cluster >= 8, clusters=cluster).overall_design
    means = values.reshape(16, 4, 2).mean(axis=1)
    found = gap_of(design, values[design.subjects])
    assert_allclose(found.estimate / np.sqrt(found.variance), stats.ttest_ind(means[:8], means[8:]).statistic)


def selected(rng, size, shift):
    """The panel follows the driver, which is `shift` higher in X. Both slopes and rates of testing go by group."""
    in_x = np.arange(size) < size // 2
    driver = rng.normal(size=size) + shift * in_x
    panel = driver + rng.normal(size=size)
    panel[rng.logistic(size=size) > np.where(in_x, 0.5, 1.5 * driver - 1)] = np.nan
    return {"driver": driver, "panel": panel}, in_x


def test_the_corrected_gap_is_that_of_the_full_data_and_its_interval_covers():
    found = []
    for seed in range(60):
        modalities, in_x = selected(RNG(seed), 500, 0.6)
        study = Study(modalities, ~in_x)
        values = modalities["panel"][study.overall_design.subjects, None]
        gap = Comparison(study).parts[1].model.corrected(np.nan_to_num(values), ~np.isnan(values))
        found.append(
            (
                gap.estimate[0],
                gap.variance[0],
                np.nanmean(modalities["panel"][in_x]) - np.nanmean(modalities["panel"][~in_x]),
            )
        )
    estimate, variance, crude = np.transpose(found)
    assert estimate.mean() == pytest.approx(0.6, abs=0.06) and crude.mean() < 0.1
    assert estimate.std() == pytest.approx(np.sqrt(variance.mean()), rel=0.25)


def test_a_variable_keeps_the_difference_that_it_shares_with_what_decides_who_has_it():
    rng, in_x = RNG(0), np.arange(2000) < 1000
    bmi = rng.normal(size=2000) + 0.6 * in_x
    waist = np.where(rng.logistic(size=2000) < 3 - 1.5 * bmi, 0.9 * bmi + 0.44 * rng.normal(size=2000), np.nan)
    found = brise.compare({"bmi": bmi, "waist": waist}, ~in_x, overall=True, permutations=99, rng=0).overall
    row = found.variables.query("modality == 'waist' and kind == 'centre'").iloc[0]
    assert found.drivers == {"waist": ("bmi 1",)} and row.pvalue_adjusted == 0.01 and row.effect > 0.4


@pytest.mark.parametrize("size", [80, 400])
def test_an_adjusted_interval_is_about_a_regressions_and_covers(size):
    rng, runs = RNG(size), 400  # each column is a run
    age, bmi = rng.normal(size=(2, size))
    in_x = rng.logistic(size=size) < age + bmi / 2
    values = rng.normal(size=(size, runs)) + (age + bmi + 0.5 * in_x)[:, None]
    covariates = pd.DataFrame({"age": age, "bmi": bmi})
    found = brise.compare({"a": values}, ~in_x, covariates=covariates, overall=True, permutations=19, rng=0).overall
    rows = found.variables.query("kind == 'centre'").set_index("variable").loc[[f"a {run + 1}" for run in range(runs)]]
    sd = np.sqrt(sum((side.sum() - 1) * values[side].var(axis=0, ddof=1) for side in (in_x, ~in_x)) / (size - 2))
    table = np.column_stack([in_x, np.ones(size), age, bmi])
    error = np.sqrt(np.linalg.lstsq(table, values)[1] / (size - 4) * np.linalg.inv(table.T @ table)[0, 0])
    assert np.median((rows.high - rows.low) * sd / (2 * stats.t.ppf(0.975, size - 4) * error)) < 1.3
    assert ((rows.low * sd <= 0.5) & (rows.high * sd >= 0.5)).mean() >= 0.92
