"""What a clone holds, whichever system it is made on."""

import shutil
import subprocess
from pathlib import Path

import brise

ROOT = Path(__file__).parents[1]


def test_git_on_windows_changes_no_byte_of_a_demo(tmp_path):
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    demo = tmp_path / "assets/demos/pbc.csv"
    demo.parent.mkdir(parents=True)
    demo.write_bytes(content := (ROOT / "assets/demos/pbc.csv").read_bytes())
    for arguments in (["init", "-q"], ["add", "-A"], ["checkout-index", "--all", "--prefix=clone/"]):
        subprocess.run(["git", "-c", "core.autocrlf=true", *arguments], cwd=tmp_path, check=True)
    assert (tmp_path / "clone/assets/demos/pbc.csv").read_bytes() == content


def test_the_citation_names_this_version():
    assert f"version: {brise.__version__}" in (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
