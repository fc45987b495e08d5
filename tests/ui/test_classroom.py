"""A shared server does equal work once, keeps each visitor's choices apart, and bounds what they ask for."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import files
import pytest
from dashboard import opened

import brise
from brise import limits
from brise.analysis import workbench
from brise.analysis.sharing import SharedWork
from brise.types import silent
from brise.ui import classroom

SETTINGS = brise.Settings(group="group", primary="overall", permutations=99).checked()


@pytest.fixture
def shared(monkeypatch):
    monkeypatch.setenv("BRISE_CLASSROOM", "1")
    monkeypatch.setattr(classroom, "_work", SharedWork())
    for name in ("MEMORY", "PERMUTATIONS"):  # to be put back afterwards
        monkeypatch.setattr(limits, name, getattr(limits, name))


def bench(table=None):
    sources = files.bench(files.cohort() if table is None else table).sources
    return workbench.Workbench(sources, shared=classroom.shared_work())


def test_thirty_who_come_at_once_share_one_computation(shared, monkeypatch):
    calls, compare = [], workbench.compare_pairs
    monkeypatch.setattr(workbench, "compare_pairs", lambda *given: calls.append(1) or compare(*given))
    with ThreadPoolExecutor(30) as pool:
        outcomes = list(pool.map(lambda one: one.outcome(SETTINGS), [bench() for _ in range(30)]))
    assert len(calls) == 1 and len({outcome.only.result.overall.pvalue for outcome in outcomes}) == 1


def test_each_gets_what_they_would_get_alone(shared):
    other_data = files.cohort().assign(age=lambda table: table["age"][::-1].to_numpy())
    visits = [
        (None, [SETTINGS]),
        (None, [replace(SETTINGS, title="Zoë's")]),
        (None, [replace(SETTINGS, k=4), SETTINGS]),  # who is told that k changed after a first result
        (None, [replace(SETTINGS, k=4)]),
        (other_data, [SETTINGS]),
        (None, [SETTINGS]),
    ]
    seen = set()
    for table, steps in visits:
        together = bench(table)
        alone = workbench.Workbench(together.sources)
        for settings in steps:
            found, expected = (files.analysed(one, settings).to_json() for one in (together, alone))
            assert found == expected
        seen.add(found)
    assert len(seen) == 5


def test_the_work_is_bounded(shared, monkeypatch):
    with pytest.raises(brise.InputError, match="9,999"):
        bench().outcome(replace(SETTINGS, permutations=10_000))
    monkeypatch.setattr(classroom, "MOST_SECONDS", -1)
    with files.refused("too-much-for-a-classroom"):
        bench().outcome(SETTINGS, classroom.bounded(silent))
    assert bench().outcome(SETTINGS).only.result  # one visitor's refusal is not handed to the next


@pytest.mark.parametrize("size", [(9, 200), (8, 201)])
def test_only_a_shared_server_bounds_a_planned_study(shared, monkeypatch, size):
    classroom.require_a_small_plan(8, 200)
    with files.refused("too-much-for-a-classroom"):
        classroom.require_a_small_plan(*size)
    monkeypatch.delenv("BRISE_CLASSROOM")
    classroom.require_a_small_plan(*size)


def test_it_says_that_it_is_shared_and_takes_no_files(shared, monkeypatch):
    page = opened("data")
    assert classroom.NOTICE in [one.value for one in page.info]
    assert not page.get("file_uploader") and not opened("setup").get("file_uploader")
    monkeypatch.delenv("BRISE_CLASSROOM")
    assert opened("data").get("file_uploader")
