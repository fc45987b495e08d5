import html
import io
import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import docx
import files
import numpy as np
import pandas as pd
import pypdf
import pytest

import brise
from benchmarks.several import draw
from brise.phrases import against
from brise.present.script import replay_script
from brise.present.verdict import verdict
from brise.report import render, render_table_one
from brise.report.document import build_document, table_one_in_print
from brise.report.parts import all_text

FIXTURES = Path(__file__).parents[1] / "fixtures"
THREE = draw((0, 0, 1.5), np.random.default_rng(0))
TABLE = pd.concat([THREE, THREE.tail(1).assign(group="lone", body_1=0.123)])
SETTINGS = brise.Settings(group="group", primary="overall", permutations=39)


@pytest.fixture(scope="module")
def found():
    return brise.analyse_groups(TABLE, SETTINGS)


def test_the_paragraphs_say_how_the_pairs_were_compared(found):
    methods, results = found.methods_paragraph, found.results_paragraph
    for piece in ("Holm's correction for 3 comparisons", "all groups", "299 permutations"):
        assert piece in methods
    assert "No comparison was possible for “group 0” against “lone”" in results
    assert "some of the 4 groups differed (overall test of all groups, p = 0.00333, the smallest possible" in results
    assert "showed for “group 0” against “group 2” (adjusted p = 0.01; AUC" in results
    assert "For “group 0” against “group 1” (adjusted" in results and "1 in “lone”" in results


def test_every_format_is_written_and_accounts_for_every_pair(found, tmp_path):
    for kind in ("pdf", "docx", "xlsx", "html", "json"):
        found.write_report(tmp_path / f"report.{kind}", with_subjects=True, full=True)
    paragraphs = [one.text for one in docx.Document(tmp_path / "report.docx").paragraphs]
    assert {
        found.verdict,
        *found.methods_paragraph.split("\n\n"),
        *(against(cell.names) for cell in found.outcome.cells),
    } <= set(paragraphs)
    assert all(verdict(found.outcome.of_pair(one)) in " ".join(paragraphs) for one in found.outcome.contrasts)
    sheets = pd.read_excel(tmp_path / "report.xlsx", sheet_name=None, engine="calamine")
    assert sheets["Pairs of groups"]["p, adjusted"].min() == found.comparisons.pvalue_adjusted.min()
    by_pair = sheets["Subjects by pair"].dropna(subset="Read (X)")
    assert by_pair["Read (X)"].tolist() == THREE.group.value_counts()[by_pair["Group (X)"]].tolist()
    assert sheets["Subjects"]["Pairs in which analysed"].sum() == sheets["Pairs of groups"]["Analysed"].sum()
    assert found.verdict in html.unescape(found._repr_html_()) and found.figures["pairs"].title == "Which groups differ"
    assert (
        "test of all groups" in found.table_one().attrs["footnote"]
        and "overall test of all groups" in found.plot("body_1").caption
    )


def test_many_groups_stay_printable():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"group": np.repeat([f"site {n}" for n in range(7)], 12), "size": rng.normal(size=84)})
    found = brise.analyse_groups(table, replace(SETTINGS, primary="c", permutations=999))
    headings = [part.rows[0] for part in table_one_in_print(files.facts(found))]
    assert [sum("(n = 12)" in heading for heading in row) for row in headings] == [4, 3]
    assert len(docx.Document(io.BytesIO(render_table_one(files.facts(found), "docx"))).tables) == 2
    text = " ".join(all_text(build_document(files.facts(found), False, full=True)))
    assert text.count("Before adjusting") == 10 and all(
        verdict(found.outcome.of_pair(one)) in text for one in found.outcome.contrasts
    )


def test_a_pair_says_that_it_is_one_of_several(found):
    pair = found.pair("group 0", "group 2")
    assert all(
        "3 comparisons" in text and "Holm's" in text for text in (pair.results_paragraph, pair.methods_paragraph)
    )
    assert "Report the adjusted one" in render(files.facts(pair), "html", full=True).decode()
    assert json.loads(pair.to_json())["one_of_several"]["pvalue_adjusted"] == pair.pvalue
    saved = brise.Settings.from_json(pair.to_json())
    assert brise.analyse_groups(TABLE, saved).pair("group 0", "group 2").verdict == pair.verdict
    with files.refused("settings-for-several"):
        brise.analyse(TABLE, saved)


def test_the_scripts_repeat_the_whole_and_a_pair(tmp_path):
    THREE.to_csv(tmp_path / "three.csv", index=False)
    found = brise.analyse_groups(tmp_path / "three.csv", replace(SETTINGS, group_names={"group 2": "it's"}), "group 0")
    pair = found.pair("it's", "group 0")
    command = [sys.executable, "-X", "utf8", "-c", replay_script(files.facts(found)) + replay_script(files.facts(pair))]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8").stdout
    assert printed == f"{found.verdict}\n{found.comparisons.to_string()}\n{pair.verdict}\n{pair.result}\n"


def test_a_stored_result_of_version_1_still_gives_its_numbers():
    text = (FIXTURES / "groups-result-v1.json").read_text(encoding="utf-8")
    saved = json.loads(text)
    found = json.loads(
        brise.analyse_groups(FIXTURES / "simulated-groups.csv", brise.Settings.from_json(text)).to_json()
    )
    assert (found["format"], found["groups"]) == ("brise-groups-result", saved["groups"]) and set(saved) <= set(found)
    assert found["pvalue"] == saved["pvalue"] and len(saved["comparisons"]) == 3
    for now, then in zip(found["comparisons"], saved["comparisons"], strict=True):
        result, stored = now.pop("result"), then.pop("result")
        assert set(then) <= set(now) and now["auc"] == pytest.approx(then["auc"], abs=0.1)  # corrected in 0.2.0
        kept = [name for name in then if not name.startswith("auc")]
        assert [now[name] for name in kept] == pytest.approx([then[name] for name in kept])
        assert set(stored) <= set(result) and result["c"] == pytest.approx(stored["c"])


def test_no_line_of_a_pdf_breaks_inside_a_count_or_a_pvalue():
    names = ["a", "healthy", "mild cases", "moderate cases", "the severe cases"]
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"group": np.repeat(names, 12), "size": rng.normal(size=60), "weight": rng.normal(size=60)})
    found = brise.analyse_groups(table, replace(SETTINGS, primary="c", permutations=0))
    text = "\n".join(
        page.extract_text() for page in pypdf.PdfReader(io.BytesIO(render(files.facts(found), "pdf"))).pages
    )
    assert len(re.findall(r"\(n\s=\s12\)", text)) >= 10
    assert re.findall(r"\b[np]\s*(?:\n=|=\s*\n)", text) == []
