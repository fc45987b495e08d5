from dataclasses import replace

import files
import pytest

import brise
from brise.analysis.comparing import sweep_k
from brise.analysis.workbench import Workbench
from brise.present.verdict import complete_case
from brise.stats.geometry.metrics import SquaredEuclidean

TABLE = files.cohort(shift=1.5)


def test_another_k_or_permutation_count_computes_no_distance(monkeypatch):
    bench = Workbench(files.bench(TABLE).sources, interactive=True)
    settings = brise.Settings(group="group", permutations=99, adaptive=True)
    first = files.analysed(bench, settings)
    assert "complete cases" in complete_case(first)
    fresh = files.analysed(files.bench(TABLE), replace(settings, k=25, permutations=199))
    monkeypatch.setattr(SquaredEuclidean, "between", lambda *_: pytest.fail("a distance was computed"))
    assert bench.outcome(settings) is first.outcome
    second = files.analysed(bench, replace(settings, k=25, permutations=199))
    assert (second.result.v.statistic, second.result.adaptive.pvalue) == (
        fresh.result.v.statistic,
        fresh.result.adaptive.pvalue,
    )
    assert "complete cases" in complete_case(second.outcome.only)
    assert sweep_k(second.outcome.only).table.set_index("k").pvalue_v[25] == second.result.v.pvalue
