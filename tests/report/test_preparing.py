from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest
from dashboard import find, opened

import brise
from brise.analysis.comparing import sweep_k
from brise.present.verdict import complete_case
from brise.report import ready_for_a_report, render
from brise.stats import study, subjects
from tests.troubles import blanked

TABLE = files.cohort(shift=1.0)


def refuse(*_, **__):
    raise AssertionError("this was to be worked out already")


def test_after_preparing_a_report_runs_no_test(monkeypatch):
    found, steps = files.analysis(TABLE, permutations=99), []
    ready = ready_for_a_report(found.outcome, lambda step, done: steps.append(step))
    assert len(set(steps)) > 3
    monkeypatch.setattr("brise.stats.design.design.Labellings", refuse)
    assert found.verdict.encode() in render(ready, "html").replace(b"&#39;", b"'")


def test_the_report_page_prepares_a_large_cohort(monkeypatch):
    monkeypatch.setattr("brise.report._QUICK_SUBJECTS", 10)
    state = find(opened("report", permutations=99).checkbox, "Add the appendix").check().run().session_state["session"]
    monkeypatch.setattr("brise.stats.design.design.Labellings", refuse)
    assert len(sweep_k(files.analysed(state.bench, state.settings)).table) > 1


def test_a_large_cohorts_report_searches_for_neighbours_once(monkeypatch):
    monkeypatch.setattr("brise.analysis.comparing._QUICK_SEARCH", 10)
    found = files.analysis(TABLE, permutations=99)
    monkeypatch.setattr(study, "find_neighbours", refuse)
    assert sweep_k(found).table["k"].tolist() == [2, 3, 5, 7, 10]
    assert "complete cases the same test gives" in complete_case(found)


@pytest.mark.parametrize(("asked", "used"), [(999, 999), (9999, 1999), (10_999, 10_999)])
def test_a_wide_table_gets_fewer_permutations_and_is_told(monkeypatch, asked, used):
    monkeypatch.setattr(subjects, "_MANY_COLUMNS", 20)
    monkeypatch.setattr(subjects, "_MANY_VALUES", 0)
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 20))).add_prefix("g").assign(group=["a", "b"] * 15)
    settings = brise.Settings(group="group", primary="overall", permutations=asked)
    found = brise.analyse(table, settings)
    assert (found.result.overall.permutations, found.result.permutations) == (used, asked)
    assert f"{used:,} permutations" in found.methods_paragraph
    assert found.result.c.pvalue == brise.analyse(table, replace(settings, primary="c")).result.c.pvalue
    assert (
        files.facts(
            brise.analyse(blanked(table, ["g0"], table.index < 9), replace(settings, primary="c"))
        ).only.overall.permutations
        == 999
    )


def test_a_wide_tables_variables_are_tested_only_on_request_and_the_report_says_so(monkeypatch):
    monkeypatch.setattr(subjects, "_MANY_COLUMNS", 5)
    monkeypatch.setattr(subjects, "_MANY_VALUES", 0)
    settings = brise.Settings(group="group", permutations=99)
    plain, asked = (brise.analyse(TABLE, replace(settings, overall=overall)) for overall in (False, True))
    assert plain.table_one().iloc[:, -1].isna().all() and "only on request" in plain.table_one().attrs["footnote"]
    assert "Single variables were not tested" in plain.methods_paragraph and "stood out" not in plain.results_paragraph
    assert asked.table_one().iloc[:, -1].min() == 0.01 and "not tested" not in asked.methods_paragraph
    assert b"only on request" in render(files.facts(plain), "html")


def test_preparing_several_groups_measures_the_separations_that_their_report_gives(monkeypatch):
    table = files.cohort().assign(group=["a", "b", "c", "c"] * 20)
    found = brise.analyse_groups(table, brise.Settings(group="group", permutations=99))
    ready = ready_for_a_report(found.outcome)
    monkeypatch.setattr("brise.analysis.comparing.separation", refuse)
    assert b"AUC" in render(ready, "html")
