"""A reader that crashes, hangs or fills the memory ends in a message, and the next file is read as ever."""

import ctypes
import io
import os
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import psutil
import pytest
from files import cohort, dataset

import brise
from brise import second_process as worker
from brise.data.readers.damage import read_apart as apart


def parquet():
    cohort().to_parquet(saved := io.BytesIO())
    return saved.getvalue()


# On Windows, ctypes turns a bad address into an exception.
@pytest.mark.parametrize("crash", [os.abort, partial(os._exit, 5) if os.name == "nt" else partial(ctypes.string_at, 1)])
def test_a_crash_is_a_message(crash):
    with pytest.raises(brise.InputError, match=r"a\.sav cannot be read \(the reading broke down\)"):
        apart(crash, "a.sav", 0)
    assert len(dataset({"a.parquet": parquet()}).ids) == 80


@pytest.mark.parametrize("hang", [partial(sum, range(10**15)), partial(time.sleep, 600)])
def test_a_hang_is_ended(monkeypatch, hang):
    process = apart(os.getpid, "", 0)
    monkeypatch.setattr(worker, "_SECONDS_AT_LEAST", 0.02)
    with pytest.raises(brise.InputError, match="did not come to an end"):
        apart(hang, "a.sav", 0)
    assert not psutil.pid_exists(process)


def test_a_reading_that_fills_the_memory_is_ended():
    with pytest.raises(brise.InputError, match=r"a\.sav was stopped, as it takes more than 0\.3 GB"):
        apart(partial(list, range(20_000_000)), "a.sav", 0, memory=300_000_000)


def test_one_process_serves_file_after_file_and_what_it_prints_does_no_harm():
    process = apart(os.getpid, "", 0)
    assert apart(partial(os.write, 1, b"noise"), "", 0) == 5
    assert apart(os.getpid, "", 0) == process != os.getpid()


def test_visitors_at_the_same_time_get_their_own_answers():
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(lambda n: apart(partial(abs, -n), "", 0), range(6))) == list(range(6))


def test_faults_and_warnings_reach_the_caller():
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        apart(partial(divmod, 1, 0), "", 0)
    with pytest.warns(UserWarning, match="take care"):
        apart(partial(warnings.warn, "take care"), "", 0)
    with pytest.raises(MemoryError):
        apart(partial(bytearray, 2**60), "", 0)


def test_without_a_python_to_start_files_are_still_read(monkeypatch):
    monkeypatch.setattr(worker, "_idle", {})
    monkeypatch.setattr(sys, "executable", "")
    with pytest.warns(UserWarning, match="without a guard"):
        assert len(dataset({"a.parquet": parquet()}).ids) == 80


def test_a_script_needs_no_main_guard_and_nothing_is_written(tmp_path):
    (tmp_path / "a.parquet").write_bytes(parquet())
    (tmp_path / "script.py").write_text(
        "import brise\nprint('once')\n"
        "print(len(brise.analyse('a.parquet', brise.Settings(group='group', permutations=0)).cohort.dataset.ids))"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(brise.__file__).parents[1])}
    ran = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (ran.stdout.split(), ran.stderr) == (["once", "80"], "")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.parquet", "script.py"]


def test_a_process_that_never_starts_is_given_up(monkeypatch):
    monkeypatch.setattr(worker, "_idle", {})
    monkeypatch.setattr(worker, "_START", "import time; time.sleep(600)")
    monkeypatch.setattr(worker, "_SECONDS_TO_START", 0.1)
    with pytest.warns(UserWarning, match="did not start"):
        assert apart(os.getpid, "", 0) == os.getpid()


@pytest.mark.parametrize(("failure", "kind"), [(os.abort, "pdf-crash"), (partial(time.sleep, 600), "pdf-time")])
def test_a_pdf_that_fails_names_the_cause_and_the_next_is_written(monkeypatch, tmp_path, failure, kind):
    found = brise.analyse(cohort()[["group", "age"]], brise.Settings(group="group", permutations=0))
    with monkeypatch.context() as patch:
        patch.setattr("brise.report.to_pdf.partial", lambda *_, **__: failure)
        if kind == "pdf-time":
            patch.setattr(worker, "_SECONDS_AT_MOST", 0.02)
        with pytest.raises(brise.InputError) as raised:
            found.write_report(tmp_path / "a.pdf")
    assert raised.value.message.kind == kind
    found.write_report(tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
