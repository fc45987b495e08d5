import json
import os
import shlex
import subprocess
import sys
from dataclasses import fields

import files
import pandas as pd
import pytest
from troubles import CHECKS, REFUSALS, TABLE, Trouble, said

import brise
from brise.analysis import remedies
from brise.cli import main, remedy_flags
from brise.cli.flags import FILE_OPTIONS
from brise.cli.remedy_flags import flags_for, in_effect, remedy_lines
from brise.data.choices import FileOptions
from brise.messages import Message, Remedy

TWO_FILES = {"a.csv": TABLE, "b 2.csv": pd.DataFrame({"id": TABLE.id, "dose": TABLE.age % 7})}


@pytest.fixture(autouse=True)
def quoted_for_bash(monkeypatch):
    monkeypatch.setattr(remedy_flags, "_ON_WINDOWS", False)


@pytest.mark.parametrize("trouble", CHECKS + REFUSALS, ids=lambda trouble: trouble.kind)
def test_the_printed_flags_give_the_settings_that_the_button_gives(trouble, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    bench, settings = trouble.open()
    for source in bench.sources:
        (tmp_path / source.name).write_bytes(source.content)
    (tmp_path / "s.json").write_text(settings.to_json(), encoding="utf-8")
    command = ["run", *(source.name for source in bench.sources), "--settings", "s.json"]
    main(command)
    printed = "".join(capsys.readouterr()).splitlines()
    for remedy in said(bench, settings)[trouble.kind].remedies:
        lead = f"  {remedy.label}: "
        flags = next(line.removeprefix(lead) for line in printed if line.startswith(lead))
        assert "--" in flags
        if not remedy.is_open:
            assert main([*command, *shlex.split(flags), "--json"]) == 0
            by_flags = json.loads(capsys.readouterr().out)
            by_button = files.analysed(bench, remedies.apply(remedy, settings))
            assert in_effect(brise.Settings.from_json(json.dumps(by_flags)), bench) == in_effect(
                by_button.pinned_settings, bench
            )
            assert by_flags["c"]["statistic"] == by_button.result.c.statistic


@pytest.mark.parametrize(
    ("tables", "remedy", "flags"),
    [
        (TABLE, Remedy.of("", "repeats", "first"), "--repeats first"),
        (TABLE, Remedy.of("", "exclude", ("N Days", "-x")), "--exclude 'N Days' --exclude=-x"),
        (TABLE, Remedy.of("", "keep_case", True), "--keep-case"),
        (TABLE, Remedy.of("", "balance", False), "--no-balance"),
        (TABLE, Remedy.of("", "modalities", None), "--propose"),
        (TABLE, Remedy.of("", "orders", ("None", "Heavy"), column="smoker"), "--order smoker=None,Heavy"),
        (TABLE, Remedy.of("", "separator", "\t", file="data.csv"), "--separator tab"),
        (TWO_FILES, Remedy.of("", "header_row", 2, file="b 2.csv"), "--for-file 'b 2.csv' header-row 2"),
        (TABLE, Remedy.of("", "id_column", "id", file="data.csv"), "--for-file data.csv id id"),
        (TABLE, Remedy.of("", "group"), "--group COLUMN"),
        (TABLE, Remedy.of("", "bands", column="age now"), "--bands 'age now'=CUT,CUT"),
        (TWO_FILES, Remedy.of("", "encoding", file="a.csv"), "--for-file a.csv encoding ENCODING"),
    ],
)
def test_a_remedy_as_flags(tables, remedy, flags):
    bench, settings = Trouble("", tables).open()
    assert flags_for(remedy, settings, bench) == flags


@pytest.mark.parametrize(("column", "code"), [("age", "-9,9"), ("a=b", "0")])
def test_flags_that_would_mean_something_else_are_not_printed(column, code):
    message = Message("any", "", remedies=(Remedy.of("Confirm", "missing_codes", (code,), column=column),))
    (line,) = remedy_lines(message, brise.Settings(), files.bench(TABLE))
    assert "--" not in line and "no flag" in line


def test_every_setting_has_a_flag_to_point_to():
    bench = files.bench(TABLE)
    for name in brise.Settings().choices.keys() - {"files"}:
        assert flags_for(Remedy.of("", name), brise.Settings(), bench).startswith("--")
    assert set(FILE_OPTIONS.values()) == {field.name for field in fields(FileOptions)}


def leaving_out_on_windows(name, monkeypatch):
    monkeypatch.setattr(remedy_flags, "_ON_WINDOWS", True)
    bench = files.bench(TABLE.rename(columns={"age": name}))
    return flags_for(Remedy.of("", "exclude", (name,)), brise.Settings(), bench)


@pytest.mark.parametrize("name", ["N Days", "it's", "a&b|c>d^e", "a,b;c", "(x) 5%", "@home"])
def test_windows_gets_double_quotes(name, monkeypatch):
    flags = leaving_out_on_windows(name, monkeypatch)
    assert flags == f'--exclude "{name}"'
    if os.name == "nt":
        line = f'"{sys.executable}" -c "import sys; print(sys.argv[2])" {flags}'
        assert subprocess.check_output(line, shell=True, text=True).strip() == name


@pytest.mark.parametrize("name", ['5" disc', "$(calc)", "%PATH%", "a`n", "dir\\", "“a”"])
def test_windows_gets_no_flag_that_either_of_its_shells_would_act_on(name, monkeypatch):
    assert leaving_out_on_windows(name, monkeypatch) is None
