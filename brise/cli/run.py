"""`brise run`: from files to a result and reports."""

import argparse
import gc
from pathlib import Path

from brise.analysis.comparing import describe
from brise.analysis.settings import Settings
from brise.analysis.workbench import Workbench
from brise.cli.console import on_one_line, save, show_progress
from brise.cli.flags import add_flags
from brise.cli.overrides import with_flags, with_modality_flags
from brise.cli.remedy_flags import remedy_lines
from brise.cli.summary import summary
from brise.data.readers import Source
from brise.errors import InputError
from brise.phrases import listing
from brise.report import ending, ready_for_a_report, render, require_folder, require_format
from brise.text import say, storable

# At Python's own 700, the collector scans a wide table's columns over and over, for a tenth of the whole time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(command=run)
    parser.add_argument("paths", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--settings", type=Path, metavar="FILE", help="saved settings; other options override them")

    add_flags(parser)

    add = parser.add_argument_group("output").add_argument
    add(
        "--report",
        action="append",
        type=Path,
        default=[],
        metavar="OUT",
        help="ending in .html, .pdf, .docx, .xlsx or .json",
    )
    add("--full-report", action="store_true", help="add an appendix with every check, table and setting")
    add("--with-subjects", action="store_true", help="list the subjects' ids in reports")
    add("--save-settings", type=Path, metavar="FILE")
    add("--json", action="store_true", help="print the result as JSON")


def run(arguments: argparse.Namespace) -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    kinds = [require_format(ending(path)) for path in arguments.report]
    for path in filter(None, [*arguments.report, arguments.save_settings]):
        if path.resolve() in {source.resolve() for source in arguments.paths}:
            raise InputError(f"{path} is one of the data files. Write to another name.", kind="overwrites-data")
        require_folder(path)
    saved = Settings.from_json(Source.from_path(arguments.settings).content) if arguments.settings else Settings()
    if not (arguments.group or saved.group):
        raise InputError(
            "Name the column that holds the groups (--group), or give saved settings (--settings).", kind="no-group"
        )
    bench = Workbench([Source.from_path(path) for path in arguments.paths])
    arguments.for_file = [
        (name, option, value) for path, option, value in arguments.for_file for name in _files_meant(path, bench)
    ]
    settings = saved
    try:
        settings = with_flags(saved, arguments)
        settings = with_modality_flags(settings, arguments, bench)
        outcome = bench.outcome(settings, show_progress)
    except InputError as error:
        if error.message.examples:
            error.add_note(f"  For example: {on_one_line(error.message.examples)}.")
        for line in remedy_lines(error.message, settings, bench):
            error.add_note(line)
        raise
    outcome = (ready_for_a_report if set(kinds) - {"json"} else describe)(outcome, show_progress)
    show_progress("", 1)
    # The result comes first, so that a report that fails does not take it along.
    say(render(outcome, "json").decode() if arguments.json else summary(outcome, bench))
    if arguments.save_settings:
        save(arguments.save_settings, outcome.pinned_settings.to_json().encode())
    for path, kind in zip(arguments.report, kinds, strict=True):
        save(path, render(outcome, kind, arguments.with_subjects, arguments.full_report))


def _files_meant(path: str, bench: Workbench) -> list[str]:
    """A zip file stands for all its tables. Those of one name in it are told apart by their folder."""
    path = storable(path)
    names = [source.name for source in bench.sources]
    name, with_folder = Path(path).name, " - ".join(Path(path).parts[-2:])
    in_zip = [source.name for source in bench.sources if source.archive and source.archive.name == name]
    if found := [one for one in (with_folder, name) if one in names][:1] or in_zip:
        return found
    raise InputError(f"--for-file names '{path}', but the files are: {listing(names)}.", kind="unknown-file")
