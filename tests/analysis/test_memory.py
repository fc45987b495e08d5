from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest

import brise
from brise import limits
from brise.analysis import memory

SETTINGS = brise.Settings(group="group", primary="overall", permutations=99)


def table(subjects, columns, groups=2):
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(subjects, columns))).add_prefix("gene")
    return values.assign(group=[f"arm {row % groups}" for row in range(subjects)])


def test_what_would_not_fit_is_refused_before_any_search(monkeypatch):
    bench = files.bench(table(400, 3))
    fits = memory.of_values(bench.cohort(SETTINGS)) + memory.of_tests(bench.setups(SETTINGS)[0, 1].study, SETTINGS)
    monkeypatch.setattr(limits, "MEMORY", fits)
    with pytest.raises(brise.InputError, match=r"would take about 0\.4 GB .* Lower k"):
        files.analysed(bench, replace(SETTINGS, k=11))
    assert bench.setups(SETTINGS)[0, 1].study.search_depth == 0
    assert files.analysed(bench, SETTINGS).result.c.n == 400


def test_all_pairs_count_together_and_a_reference_is_a_way_out(monkeypatch):
    bench, all_pairs = files.bench(table(120, 200, groups=6)), replace(SETTINGS, all_pairs=True)
    monkeypatch.setattr(limits, "MEMORY", memory.of_values(bench.cohort(all_pairs)) - 1)
    with pytest.raises(brise.InputError, match="or a reference, need less"):
        files.analysed(bench, all_pairs)
    assert len(files.analysed(bench, replace(SETTINGS, reference="arm 0")).outcome.cells) == 5
