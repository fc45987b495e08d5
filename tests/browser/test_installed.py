import os
import re
import shutil
import subprocess
import sys
import sysconfig

import uv

from benchmarks.driver import ROOT, serve


def published(folder):
    """The working tree as a repository of its own, so that changes are tested before they are committed."""
    listed = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=ROOT)
    for name in os.fsdecode(listed).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init", "-q"], ["add", "-A"], ["commit", "-qm", "All"]):
        subprocess.run([*git, *arguments], cwd=folder, check=True)
    return folder.as_uri()


def test_the_readmes_install_line_gives_a_command_that_needs_no_checkout(visit, tmp_path, monkeypatch):
    line = re.search(r"^uv ([^#\n]+)", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)[1]
    repository = tmp_path / "repository"
    arguments = line.replace("REPOSITORY_URL", published(repository)).split()
    for name in ("UV_TOOL_DIR", "UV_TOOL_BIN_DIR", "UV_CACHE_DIR"):
        monkeypatch.setenv(name, os.fspath(tmp_path / name))
    # The dependencies and the build tools are borrowed from this environment, so nothing is downloaded.
    monkeypatch.setenv("PYTHONPATH", sysconfig.get_path("purelib"))
    borrowing = ["--no-index", "--no-build-isolation", "--excludes", ROOT / "requirements.txt"]
    subprocess.run([uv.find_uv_bin(), *arguments, "--python", sys.executable, *borrowing], cwd=tmp_path, check=True)
    repository.rename(tmp_path / "gone")
    python = shutil.which("python", path=tmp_path / "UV_TOOL_DIR/brise" / ("Scripts" if os.name == "nt" else "bin"))
    where = subprocess.check_output([python, "-c", "import brise; print(brise.__file__)"], cwd=tmp_path, text=True)
    assert where.startswith(str(tmp_path / "UV_TOOL_DIR"))

    command = [shutil.which("brise", path=tmp_path / "UV_TOOL_BIN_DIR")]
    options = ["--group", "group", "--report", "r.pdf", "--report", "r.html"]
    subprocess.run([*command, "run", ROOT / "tests/fixtures/simulated.csv", *options], cwd=tmp_path, check=True)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    with serve([*command, "--no-browser", "--port"], tmp_path) as address:
        visitor = visit(at=address)
        visitor.clicks("Liver disease")
        visitor.clicks("Skip to the result")
        visitor.sees("strong evidence")
        assert visitor.page.get_by_role("button", name="Deploy").count() == 0
