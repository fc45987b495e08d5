"""Running out of memory is a message at every stage and through every door."""

import files
import numpy as np
import pyarrow as pa
import pytest
from dashboard import opened
from streamlit.runtime.media_file_manager import MediaFileManager

import brise
from brise import cli, report
from brise.analysis import workbench
from brise.figures import still
from brise.report import notebook
from brise.ui import missingness_page, reloading, report_page, session, widgets
from brise.ui.learn import live

SETTINGS = brise.Settings(group="group", permutations=0)
SAID = "ran out of memory"


def numpy_fails(*_, **__):
    np.empty(2**58)


def arrow_fails(*_, **__):
    pa.allocate_buffer(2**60)


@pytest.mark.parametrize("fail", [numpy_fails, arrow_fails])
def test_in_a_stage_and_the_next_try_starts_afresh(monkeypatch, fail):
    bench = files.bench(files.cohort())
    with monkeypatch.context() as patch:
        patch.setattr(workbench, "read_tables", fail)
        with files.refused("out-of-memory"):
            bench.dataset(SETTINGS)
    assert len(bench.dataset(SETTINGS).ids) == 80


def test_in_the_test():
    with files.refused("out-of-memory"):
        brise.analyse(files.cohort(), SETTINGS, progress=numpy_fails)


def test_in_a_report(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(report, "build_document", numpy_fails)
    with files.refused("out-of-memory"):
        brise.analyse(files.cohort(), SETTINGS).write_report(tmp_path / "a.html")
    files.cohort().to_csv(data := tmp_path / "a.csv", index=False)
    assert cli.main(["run", str(data), "--group", "group", "--report", str(tmp_path / "a.html")]) == 2
    assert SAID in capsys.readouterr().err


def test_on_a_page_and_the_work_stays(monkeypatch):
    monkeypatch.setattr(missingness_page, "show", numpy_fails)
    app = opened("missingness")
    assert not app.exception and SAID in app.error[0].value
    assert app.session_state["session"].bench.sources[0].name == "data.csv"


@pytest.mark.parametrize(("page", "at_least"), [("report", 7), ("setup", 1), ("how_it_works", 4)])
def test_in_every_download_of_a_page_and_the_work_stays(monkeypatch, unfolded, page, at_least):
    offered, redrawn = {}, []

    def add_deferred(self, make, mimetype, coordinates, file_name=None, **_):
        offered[file_name] = make
        return file_name

    monkeypatch.setattr(MediaFileManager, "add_deferred", add_deferred)
    monkeypatch.setattr(reloading, "redrawing", lambda: lambda: redrawn.append(True))
    for owner, maker in (
        (report_page, "render"), (report_page, "render_table_one"), (still, "draw"),
        (widgets, "render_table"), (live.Sample, "to_frame"),
    ):  # fmt: skip
        monkeypatch.setattr(owner, maker, numpy_fails)
    app = opened(page, permutations=0)
    state = app.session_state["session"]
    assert len(offered) >= at_least
    for name, make in offered.items():
        with files.refused("out-of-memory"):
            make()
        assert state.toast.startswith(f"{name} could not be made")
    assert len(redrawn) == len(offered)
    assert SAID in app.run().toast[0].value and state.bench.sources[0].name == "data.csv"


def test_in_opening_an_upload_and_the_work_stays(monkeypatch):
    app = opened("data")
    monkeypatch.setattr(session, "Workbench", numpy_fails)
    app.file_uploader[0].upload("other.csv", b"a,b\n1,2\n").run()
    assert not app.exception and SAID in app.error[0].value
    assert app.session_state["session"].bench.sources[0].name == "data.csv"


def test_in_a_notebooks_figure(monkeypatch, tmp_path):
    monkeypatch.setattr(notebook, "draw", numpy_fails)
    monkeypatch.setitem(notebook._CHARTS, "map", numpy_fails)
    figures = brise.analyse(files.cohort(), SETTINGS).figures
    for work in (lambda: figures["flow"].save(tmp_path / "a.svg"), lambda: figures["map"]):
        with files.refused("out-of-memory"):
            work()
