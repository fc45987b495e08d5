import os
import subprocess
import sys
import zipfile

from benchmarks.driver import ROOT, serve


def test_the_wheel_alone_serves_the_demos_and_writes_reports(visit, tmp_path, monkeypatch):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", os.fspath(tmp_path / "site"))
    where = subprocess.check_output(
        [sys.executable, "-c", "import brise; print(brise.__file__)"], cwd=tmp_path, text=True
    )
    assert where.startswith(str(tmp_path))

    command = [sys.executable, "-m", "brise"]
    options = ["--group", "group", "--report", "r.pdf", "--report", "r.html"]
    subprocess.run([*command, "run", ROOT / "tests/fixtures/simulated.csv", *options], cwd=tmp_path, check=True)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    with serve([*command, "--no-browser", "--port"], tmp_path) as address:
        visitor = visit(at=address)
        visitor.clicks("Liver disease")
        visitor.clicks("Skip to the result")
        visitor.sees("strong evidence")
        assert visitor.page.get_by_role("button", name="Deploy").count() == 0
