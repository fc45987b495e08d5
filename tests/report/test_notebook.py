import json
import re
import subprocess
import sys

import files
import numpy as np
import pytest

import brise

NAME = "<script>$x$"
TABLE = files.cohort(shift=1.5).rename(columns={"mri_left": NAME}).assign(group=np.repeat(["<i>ill", "well"], 40))
SETTINGS = brise.Settings(group="group", primary="overall", permutations=99, title="<u>Trial")


@pytest.fixture(scope="module")
def analysis():
    return brise.analyse(TABLE, SETTINGS)


def test_an_analysis_shows_itself_escaped_small_and_offline(analysis):
    shown = analysis._repr_html_()
    assert "There is evidence" in shown and f"AUC {analysis.separation.auc:.2f}" in shown
    assert all(f"&lt;{tag}&gt;" in shown for tag in "iu") and not re.search("<(script|i|u)>", shown)
    assert re.findall(r'src="(\w+):', shown) == ["data"] and len(shown) < 100_000


def test_a_comparison_shows_itself():
    result = brise.compare({NAME: TABLE[["age"]]}, TABLE.group, permutations=99, rng=0, overall=True)
    shown = result._repr_html_()
    assert f"<td>{result.overall.pvalue:.3g}</td>" in shown and "99 other labellings" in shown
    assert all(f"&lt;{tag}&gt;" in shown and f"<{tag}>" not in shown for tag in ("script", "i"))


def test_it_gives_its_table_and_figures(analysis, tmp_path):
    table = analysis.table_one()
    assert f"{NAME}, mean (SD)" in set(table["Variable"]) and "Missing counts" in table.attrs["footnote"]
    assert list(analysis.figures) == ["scores", "separation", "effects", "map", "flow", "patterns", "contributions"]
    figure = analysis.plot(NAME)
    assert "data:image/svg+xml" in figure._repr_html_() and "<script>" not in figure._repr_html_()
    for name, start in {"a.svg": b"<?xml", "a.PDF": b"%PDF", "a.png": b"\x89PNG"}.items():
        figure.save(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(brise.InputError, match=r"\.svg, \.pdf, \.png"):
        figure.save(tmp_path / "a.gif")
    with pytest.raises(KeyError, match="It has: scores"):
        analysis.figures["pie"]


def test_it_writes_a_report_but_never_over_its_data(tmp_path):
    TABLE.to_excel(tmp_path / "data.xlsx", index=False)
    analysis = brise.analyse(tmp_path / "data.xlsx", SETTINGS)
    analysis.write_report(tmp_path / "result.json")
    assert json.loads((tmp_path / "result.json").read_text("utf-8"))["verdict"] == analysis.verdict
    for name, message in {"data.xlsx": "data files", "a.txt": "cannot be written", "no/a.pdf": "no folder"}.items():
        with pytest.raises(brise.InputError, match=message):
            analysis.write_report(tmp_path / name)


def test_importing_brise_loads_no_drawing_or_writing_library():
    code = "import sys, brise; print({'matplotlib', 'plotly', 'typst', 'docx', 'streamlit'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
