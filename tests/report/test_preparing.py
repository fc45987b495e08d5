from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest
from dashboard import opened

import brise
from brise.analysis import prepared
from brise.report import preparing, render
from brise.stats import study

TABLE = files.cohort(shift=1.0)


def refuse(*_, **__):
    raise AssertionError("this was to be worked out already")


def test_after_preparing_a_report_runs_no_test(monkeypatch):
    found, steps = files.analysis(TABLE, permutations=99), []
    preparing.prepare(found, lambda step, done: steps.append(done))
    assert steps == sorted(steps) and len(steps) > 4
    monkeypatch.setattr("brise.stats.design.design.Labellings", refuse)
    assert found.verdict.encode() in render(found, "html").replace(b"&#39;", b"'")


def test_the_report_page_prepares_a_large_cohort(monkeypatch):
    monkeypatch.setattr(preparing, "_QUICK_SUBJECTS", 10)
    state = opened("report", permutations=99).session_state["session"]
    monkeypatch.setattr("brise.stats.design.design.Labellings", refuse)
    assert len(state.bench.analysis(state.settings).sweep().table) > 1


def test_a_large_cohorts_report_searches_for_neighbours_once(monkeypatch):
    monkeypatch.setattr("brise.analysis.analysis._QUICK_SEARCH", 10)
    found = files.analysis(TABLE, permutations=99)
    monkeypatch.setattr(study, "find_neighbours", refuse)
    assert found.sweep().table["k"].tolist() == [2, 3, 5, 7, 10]
    assert "complete cases the same test gives" in found.complete_case


@pytest.mark.parametrize(("asked", "used"), [(999, 999), (9999, 1999), (10_999, 10_999)])
def test_a_wide_table_gets_fewer_permutations_and_is_told(monkeypatch, asked, used):
    monkeypatch.setattr(study, "_MANY_COLUMNS", 20)
    monkeypatch.setattr(study, "_MANY_VALUES", 0)
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 20))).add_prefix("g").assign(group=["a", "b"] * 15)
    settings = brise.Settings(group="group", primary="overall", permutations=asked)
    found = brise.analyse(table, settings)
    assert (found.result.overall.permutations, found.result.permutations) == (used, asked)
    assert f"{used:,} permutations" in found.methods_paragraph
    assert found.result.c.pvalue == brise.analyse(table, replace(settings, primary="c")).result.c.pvalue
    assert prepared.secondary_permutations(found.study, settings) == 999


def test_a_wide_tables_variables_are_tested_only_on_request_and_the_report_says_so(monkeypatch):
    monkeypatch.setattr(study, "_MANY_COLUMNS", 5)
    monkeypatch.setattr(study, "_MANY_VALUES", 0)
    settings = brise.Settings(group="group", permutations=99)
    plain, asked = (brise.analyse(TABLE, replace(settings, overall=overall)) for overall in (False, True))
    assert plain.table_one().iloc[:, -1].isna().all() and "only on request" in plain.table_one().attrs["footnote"]
    assert "single variables were not tested" in plain.methods_paragraph and "stood out" not in plain.results_paragraph
    assert asked.table_one().iloc[:, -1].min() == 0.01 and "not tested" not in asked.methods_paragraph
    assert b"only on request" in render(plain, "html")


def test_preparing_several_groups_measures_the_separations_that_their_report_gives(monkeypatch):
    table = files.cohort().assign(group=["a", "b", "c", "c"] * 20)
    found = brise.analyse_groups(table, brise.Settings(group="group", permutations=99))
    preparing.prepare(found, lambda step, done: None)
    monkeypatch.setattr("brise.analysis.analysis.separation", refuse)
    assert b"AUC" in render(found, "html")
