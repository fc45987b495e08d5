"""One cohort whose every name is awkward, through every format, the terminal and the pages."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from xml.etree import ElementTree

import files
import numpy as np
import openpyxl
import pandas as pd
import pypdf
import pytest
from dashboard import find, opened
from streamlit.testing.v1 import AppTest

import brise
from brise.analysis.demos import APP_FOLDER
from brise.cli import main
from brise.cli.console import show_progress
from brise.cli.remedy_flags import flags_for
from brise.data.choices import Topic
from brise.figures.still import draw
from brise.figures.variable import variable_plot
from brise.messages import Remedy
from brise.present.script import replay_script
from brise.report import render, render_table
from brise.ui import controls

ODD = "\x1b[31m\x07\x7f\x9b\u202e\uffff"
CODES = r"\u001b[31m\u0007\u007f\u009b\u202e\uffff"
RAW = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
WORD, ESSAY = "w" * 5000, "so it\ngoes " * 455 + "on"
GROUPS = [f"=1+1{ODD}", WORD, ESSAY]
COLUMNS = [f"@age{ODD}", "<r>&</r>", f"left {WORD}", "=2+2"]
FILE = "caf\udce9\x1b[2J.csv"  # as Python reads a name that is not UTF-8
SETTINGS = {
    "group": f"arm{ODD}",
    "permutations": 99,
    "primary": "overall",
    "title": f"Trial{ODD}\ud800 {ESSAY}",
    "modalities": [{"name": f"+a{ODD}\ud800", "columns": COLUMNS[:2]}, {"name": WORD, "columns": COLUMNS[2:]}],
}


def cohort(groups):
    table = files.cohort(30 * groups).iloc[:, :6].set_axis(["id", SETTINGS["group"], *COLUMNS], axis=1)
    table["id"] = f"-P{ODD}" + table["id"]
    table[SETTINGS["group"]] = np.repeat(GROUPS[:groups], 30)
    table[COLUMNS[1]] = np.resize([f"=A1{ODD}", ESSAY, "血"], len(table))
    table.loc[:29, COLUMNS[2]] += 3
    return table


@pytest.fixture(scope="module", params=[2, 3], ids=["two", "several"])
def given(request):
    return {FILE: cohort(request.param)}, SETTINGS | {"all_pairs": request.param > 2}


@pytest.fixture(scope="module")
def found(given):
    tables, settings = given
    return (brise.analyse_groups if settings["all_pairs"] else brise.analyse)(tables, brise.Settings(**settings))


def xml_text(content):
    """Parsing fails on what XML forbids."""
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        trees = [ElementTree.fromstring(packed.read(name)) for name in packed.namelist() if name.endswith(".xml")]
    return "".join(text for tree in trees for text in tree.itertext())


def cells_of(content):
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    return [cell.value for cell in cells if cell.value not in (None, "")]


@pytest.mark.parametrize("kind", ["html", "docx", "xlsx"])
def test_a_report_shows_codes_and_only_excel_has_essays_in_full(found, kind):
    content = render(files.facts(found), kind, with_subjects=True)
    text = content.decode().rpartition("<body>")[2] if kind == "html" else xml_text(content)
    assert not RAW.search(text)
    for name in (f"=1+1{CODES}", f"-P{CODES}P001", rf"Trial{CODES}\ud800", r"caf\udce9\u001b[2J.csv"):
        assert name in text
    assert (WORD in text, "are shortened" in text) == (kind == "xlsx", kind != "xlsx")
    if kind == "xlsx":
        assert COLUMNS[3] in cells_of(content)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit")
def test_the_command_writes_a_pdf_in_bounded_memory_and_no_controls_to_an_ascii_terminal(given, tmp_path):
    tables, settings = given
    (tmp_path / FILE).write_text(files.csv(tables[FILE]), "utf-8")
    (tmp_path / "s.json").write_text(brise.Settings(**settings).to_json(), "utf-8")
    limited = "import resource as r; r.setrlimit(r.RLIMIT_AS, (4 << 30, 4 << 30)); import brise.__main__"
    # Each thread reserves addresses, and their number goes with the machine's cores.
    one_thread = dict.fromkeys(
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS", "MALLOC_ARENA_MAX"], "1"
    )
    ran = subprocess.run(
        [sys.executable, "-c", limited, "run", FILE, "--settings", "s.json", "--report", "r.pdf", "--with-subjects"],
        cwd=tmp_path, env=os.environ | one_thread | {"PYTHONIOENCODING": "ascii"}, capture_output=True,
    )  # fmt: skip
    assert (ran.returncode, ran.stderr) == (0, b"")
    assert f"=1+1{CODES}" in ran.stdout.decode("ascii") and not RAW.search(ran.stdout.decode("ascii"))
    assert len(ran.stdout) < 3 * len(ESSAY)
    assert f"=1+1{CODES}" in "".join(pypdf.PdfReader(tmp_path / "r.pdf").pages[0].extract_text().split())


def test_json_and_scripts_keep_the_names_exactly_and_figures_and_reprs_hold_no_controls(found):
    stored, saved = found.to_json(), found.settings.to_json()
    assert json.dumps(GROUPS[0]) in stored and json.dumps(WORD) in stored
    assert brise.Settings.from_json(stored).group == brise.Settings.from_json(saved).group == SETTINGS["group"]
    plot = found.plot(COLUMNS[0])
    picture = "".join(
        ElementTree.fromstring(draw(variable_plot(files.facts(found), COLUMNS[0], False), "svg")).itertext()
    )
    for text in (
        stored,
        saved,
        replay_script(files.facts(found)),
        repr(found),
        found._repr_html_(),
        repr(plot),
        picture,
    ):
        assert not RAW.search(text)


def texts_in(message):
    """All that an element sends to the browser as text, but for the id, which holds its key."""
    for field, value in message.ListFields():
        for one in value if hasattr(value, "append") or hasattr(value, "add") else [value]:
            if isinstance(one, str) and field.name not in ("id", "form_id"):
                yield one
            elif hasattr(one, "ListFields"):
                yield from texts_in(one)


EVERY_FOLD = {
    "data": {f"section {controls.PLACES[Topic.COLUMNS].title}": True},
    "results": {f"fold {title}": True for title in ("Table 1", "One pair up close", "Who was left out of any test")},
}


@pytest.mark.parametrize(
    ("page", "tab"),
    [
        *((page, None) for page in ("data", "missingness", "setup", "report")),
        *(("results", tab) for tab in ("Checks", "Variables", "Contributions", "Subjects")),
    ],
)
def test_pages_show_codes(given, page, tab):
    tables, settings = given
    app = opened(page, tables, **settings)
    if page in EVERY_FOLD:
        state = app.session_state["session"]
        if tab in ("Contributions", "Subjects") and settings["all_pairs"]:
            state.open_pair = tuple(state.bench.cohort(state.settings).groups.found_names[:2])
        for key, value in (EVERY_FOLD[page] | {"results tab": tab, "all groups tab": tab}).items():
            app.session_state[state.scoped(key)] = value
        app.run()
    assert not app.exception and not app.error
    texts = [text for one in app.main if getattr(one, "proto", None) for text in texts_in(one.proto)]
    texts += [str(cell) for one in app.dataframe for cell in [*one.value.columns, *one.value.to_numpy().ravel()]]
    assert [text[:200] for text in texts if RAW.search(text)] == []
    assert page == "missingness" or any("u001b" in text for text in texts)  # figures have spaces


def test_the_first_lines_of_a_file_that_gives_no_table_show_codes():
    app = opened("data", f"a,b{ODD}\n")
    assert CODES in app.code[0].value


def test_a_choice_is_stored_exactly_also_where_two_names_are_shown_alike():
    table = files.cohort().rename(columns={"age": f"a{ODD}", "smoker": f"a{CODES}"})
    app = opened("setup", table)
    assert find(app.multiselect, "Adjust for").options[:2] == [f"a{CODES}", f"a{CODES} (2)"]
    for name in table.columns[2:4]:
        find(app.multiselect, "Adjust for").set_value([name]).run()
        assert app.session_state["session"].settings.strata == (name,)


def test_a_script_finds_a_file_whose_name_is_not_utf_8(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    try:
        files.cohort().to_csv(FILE, index=False)
    except (OSError, UnicodeError):
        pytest.skip("this file system takes no such name")
    found = brise.analyse(FILE, brise.Settings(group="group", permutations=0))
    exec(replay_script(files.facts(found)), {})
    assert capsys.readouterr().out.startswith(found.verdict)


@pytest.mark.parametrize("name", ["caf\ufffd.csv", "café.csv"])
def test_a_script_says_what_to_do_if_the_browser_lost_letters_of_a_name(name):
    script = replay_script(files.facts(files.analysis({name: files.cohort()})))
    assert ("Rename" in script) == ("\ufffd" in name) and name in script


def test_a_table_on_a_page_shows_codes_and_is_saved_by_our_own_button():
    def page(odd):
        import pandas as pd

        from brise.ui import widgets

        widgets.table(pd.DataFrame({f"=1+1{odd}": [f"@a{odd}"], "n": [2.5]}), "A table")

    app = AppTest.from_function(page, args=[ODD], default_timeout=60).run()
    assert app.dataframe[0].value.to_dict("list") == {f"=1+1{CODES}": [f"@a{CODES}"], "n": [2.5]}
    assert len(app.get("download_button")) == 1
    assert tomllib.loads((APP_FOLDER / ".streamlit/config.toml").read_text("utf-8"))["client"]["disableDataExport"]


def test_a_frame_may_have_half_a_character_in_a_name():
    table = files.cohort().rename(columns={"age": "a"})
    table.columns = pd.Index(["a\ud800" if name == "a" else name for name in table], dtype=object)
    assert r"a\ud800" in brise.analyse(table, brise.Settings(group="group", permutations=0)).cohort.dataset.profiles


def test_a_saved_table_holds_text_as_typed_up_to_excels_limit():
    table = pd.DataFrame({"=1+1": ["@A1", "-2+3", "<r>&</r>", "a" * 40_000 + "z", "😀" * 20_000]})
    *short, letters, faces = cells_of(render_table(table))
    assert short == ["=1+1", "@A1", "-2+3", "<r>&</r>"]
    assert len(letters) == 32_767 and "…" in letters and letters.endswith("z")
    assert len(faces.encode("utf-16-le")) <= 2 * 32_767


def test_errors_and_progress_hold_no_controls(tmp_path, capsys, monkeypatch):
    (tmp_path / "a.csv").write_text(files.csv(cohort(3)), "utf-8")
    assert main(["run", str(tmp_path / "a.csv"), "--group", f"no{ODD}"]) == 2
    with pytest.raises(SystemExit):
        main([f"--no{ODD}"])
    said = capsys.readouterr().err
    assert said.count(f"no{CODES}") == 2 and not RAW.search(said)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    show_progress(f"{ODD} {ESSAY}", 0.5)
    line = capsys.readouterr().err.strip("\r")
    assert line.startswith(CODES) and line.isprintable() and len(line) < 80


@pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="needs bash")
def test_a_remedy_for_an_awkward_name_can_be_pasted_into_a_shell():
    name = f"it's\\1 é!{ODD}7"
    bench = files.bench(files.cohort().rename(columns={"age": name}))
    flags = flags_for(Remedy.of("Leave out", "exclude", (name,)), brise.Settings(group="group"), bench)
    assert flags.isprintable()
    assert subprocess.check_output(["bash", "-c", f"printf '%s|' {flags}"]).decode() == f"--exclude|{name}|"


@pytest.mark.skipif(os.name == "nt", reason="needs /dev/stdout")
@pytest.mark.parametrize(
    "words",
    [
        "run tests/fixtures/simulated.csv --group group --permutations 0",
        "simulate --runs 2 --m 20 --n 20 --d 4 --permutations 9",
        "simulate --cohort /dev/stdout",
        "run --help",
    ],
)
def test_a_command_ends_quietly_when_its_reader_has_left(words, pytestconfig):
    reader, writer = os.pipe()
    command = [sys.executable, "-m", "brise", *words.split()]
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, stdout=writer, stderr=subprocess.PIPE) as running:
        os.close(reader)
        os.close(writer)
        assert (running.stderr.read(), running.wait()) == (b"", 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_a_message(monkeypatch, capsys, pytestconfig):
    table = str(pytestconfig.rootpath / "tests/fixtures/simulated.csv")
    with open("/dev/full", "w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert main(["run", table, "--group", "group", "--permutations", "0"]) == 2
    assert "The disk is full" in capsys.readouterr().err
