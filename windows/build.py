"""Builds the download for Windows, on Linux: `python -m windows.build`.

micromamba lays out conda-forge's Python for Windows, and uv installs BRISE and its libraries' wheels into it.
"""

import json
import shutil
import subprocess
import sys
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path

from uv import find_uv_bin

from brise.version import __version__

ROOT = Path(__file__).parents[1]
NAME = "BRISE"
ARCHIVE = ROOT / "dist" / f"{NAME}-{__version__}-windows.zip"
PYTHON = "3.11"  # 3.12 cannot be tested under Debian's Wine
_UNUSED_OF_PYTHON = (
    *("conda-meta", "include", "libs", "Library", "Scripts", "Tools", "etc", "share", "bin", "pythonw.exe", "*.pdb"),
    *(f"Lib/{name}" for name in ("ensurepip", "idlelib", "lib2to3", "test", "tkinter", "turtledemo", "venv")),
    *("DLLs/_tkinter*", "DLLs/_test*", "DLLs/*.pdb", "tcl*.dll", "tk*.dll", "Lib/site-packages/*"),
)
_UNUSED_OF_LIBRARIES = (
    *("bin", "etc", "share", "**/tests", "**/__pycache__", "**/*.lib", "**/*.a", "**/*.pxd", "**/*.pyx", "**/*.h"),
    *("altair*", "pydeck*", "streamlit/.agents", "matplotlib/mpl-data/sample_data"),
    *("plotly/labextension", "plotly/package_data/widgetbundle.js", "pyarrow/src", "pyarrow/*flight*"),
    *("pyarrow/include", "pyarrow/*substrait*", "sklearn/datasets/data", "sklearn/datasets/images"),
)


def install(target: Path, *what: str | Path) -> None:
    """Wheels for Windows, whatever this system is."""
    for_windows = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON, "--only-binary", ":all:"]
    subprocess.run(
        [find_uv_bin(), "pip", "install", "--quiet", "--python", sys.executable, "--link-mode", "copy", *for_windows,
         "--target", target, *what],
        check=True,
    )  # fmt: skip


def _remove(folder: Path, patterns: tuple[str, ...]) -> None:
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def _python(folder: Path, licences: Path) -> list[str]:
    """Gives a line for each package that came with it."""
    if not shutil.which("micromamba"):
        raise SystemExit("The build needs micromamba on the path: https://mamba.readthedocs.io")
    command = ["micromamba", "create", "--yes", "--quiet", "--no-rc", "--platform", "win-64", "--prefix", str(folder)]
    subprocess.run([*command, "--override-channels", "--channel", "conda-forge", f"python={PYTHON}"], check=True)
    listed = []
    for record in sorted(folder.glob("conda-meta/*.json")):
        package = json.loads(record.read_text("utf-8"))
        if package["name"] != "tk" and any(file.endswith(".dll") for file in package["files"]):
            if (texts := Path(package["extracted_package_dir"], "info/licenses")).is_dir():  # SQLite is public domain
                shutil.copytree(texts, licences / package["name"])
            listed.append(f"{package['name']} {package['version']}: {package['license']}")
    for library in folder.glob("Library/bin/*.dll"):  # beside python.exe, they are found without any PATH
        shutil.copy(library, folder)
    _remove(folder, _UNUSED_OF_PYTHON)
    with suppress(OSError):  # pip's place, where "lib" is not "Lib"
        shutil.rmtree(folder / f"lib/python{PYTHON}")
        (folder / "lib").rmdir()
    return listed


def _libraries(folder: Path, wheels: Path, licences: Path) -> list[str]:
    subprocess.run([find_uv_bin(), "build", "--quiet", "--wheel", "--out-dir", wheels, ROOT], check=True)
    install(folder, *wheels.glob("*.whl"))
    _remove(folder, (*_UNUSED_OF_LIBRARIES, "*.dist-info/direct_url.json"))
    listed = []
    for package in sorted(distributions(path=[str(folder)]), key=lambda one: one.name.casefold()):
        about = package.metadata.json
        classifiers = [one.rpartition(":: ")[2] for one in about.get("classifier", ()) if one.startswith("License")]
        terms = about.get("license_expression") or ", ".join(classifiers) or str(about.get("license")).splitlines()[0]
        listed.append(f"{package.name} {package.version}: {terms}")
        for file in package.files or ():
            is_licence = file.name.upper().startswith(("LICEN", "COPYING", "NOTICE"))
            if is_licence and (source := Path(str(file.locate()))).is_file():
                (licences / package.name).mkdir(parents=True, exist_ok=True)
                with (licences / package.name / f"{source.stem}.txt").open("ab") as copy:
                    copy.write(source.read_bytes() + b"\n")
        if not (licences / package.name).is_dir():  # Streamlit's wheel only names its licence
            if terms != "Apache-2.0":
                raise SystemExit(f"{package.name} brings no text of its licence ({terms}). Add one.")
            shutil.copytree(licences / "openssl", licences / package.name)  # which has that one, word for word
    return listed


def build() -> None:
    work = ROOT / "build" / "windows"
    shutil.rmtree(work, ignore_errors=True)
    bundle, licences = work / NAME, work / NAME / "licences"
    listed = _python(bundle / "python", licences)
    listed += _libraries(bundle / "python/Lib/site-packages", work / "wheels", licences)
    texts = {name: (ROOT / "windows" / name).read_text("utf-8") for name in ("Start BRISE.cmd", "Read me.txt")}
    texts |= {"LICENSE.txt": (ROOT / "LICENSE").read_text("utf-8"), "licences/List.txt": "\n".join(listed)}
    for name, text in texts.items():
        (bundle / name).write_text(text, "utf-8", newline="\r\n")
    shutil.make_archive(str(ARCHIVE.with_suffix("")), "zip", bundle)  # Windows extracts it to a folder of its own
    files = [path for path in bundle.rglob("*") if path.is_file()]
    print(
        f"{ARCHIVE}: {ARCHIVE.stat().st_size / 1e6:.0f} MB, and unpacked "
        f"{sum(path.stat().st_size for path in files) / 1e6:.0f} MB in {len(files):,} files"
    )


if __name__ == "__main__":
    build()
