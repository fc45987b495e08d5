"""One document, and a writer for each format."""

import os
from importlib import import_module
from pathlib import Path
from typing import Literal

import pandas as pd

from brise.analysis.comparing import describe, sweep_k
from brise.analysis.outcome import Outcome
from brise.errors import InputError
from brise.present.stored import result_json
from brise.present.table_one import table_one
from brise.report.document import build_document, table_one_in_print, table_one_listing
from brise.report.legible import legible, long_names_of
from brise.report.parts import Listing, Part, numbered
from brise.types import Progress, silent

_QUICK_VALUES, _QUICK_SUBJECTS = 500_000, 5000  # over all pairs; a report of fewer takes a few seconds
MEDIA_TYPES = {
    "html": "text/html",
    "pdf": "application/pdf",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}


def require_format(kind: str) -> str:
    if kind not in MEDIA_TYPES:
        raise InputError(
            f"A report cannot be written as '.{kind}'. End its name in one of: .{', .'.join(MEDIA_TYPES)}.",
            kind="unknown-report-format",
        )
    return kind


def is_slow(outcome: Outcome) -> bool:
    subjects = sum(len(one.cohort.rows) for one in outcome.contrasts)
    return subjects > _QUICK_SUBJECTS or subjects * outcome.cohort.width > _QUICK_VALUES


def ready_for_a_report(outcome: Outcome, progress: Progress = silent, full: bool = False) -> Outcome:
    """With the slow parts worked out, so that their progress can be shown. To do so again costs nothing."""
    outcome = describe(outcome, progress, variables=True)
    progress("Making Table 1", 0)
    _ = table_one(outcome).table
    if outcome.only and full:
        sweep_k(outcome.only, progress)
    return outcome


def render(outcome: Outcome, kind: str, with_subjects: bool = False, full: bool = False) -> bytes:
    if require_format(kind) == "json":
        return result_json(describe(outcome)).encode()
    outcome = ready_for_a_report(outcome)
    return _written(build_document(outcome, with_subjects, kind != "xlsx", full), kind, outcome)


def render_table_one(outcome: Outcome, kind: Literal["docx", "xlsx"]) -> bytes:
    outcome = describe(outcome, variables=True)
    return _written(
        [table_one_listing(outcome)] if kind == "xlsx" else [*numbered(table_one_in_print(outcome))], kind, outcome
    )


def render_table(table: pd.DataFrame) -> bytes:
    """Any one table, as a workbook."""
    return import_module("brise.report.to_xlsx").write([Listing("Table", table)])


def _written(parts: list[Part], kind: str, outcome: Outcome) -> bytes:
    if kind != "xlsx":  # which holds names in full
        parts = legible(parts, long_names_of(outcome))
    # Each writer's library is loaded only when its format is asked for.
    return import_module(f"brise.report.to_{kind}").write(parts)


def ending(file: Path) -> str:
    return file.suffix.lower().lstrip(".")


def require_folder(file: Path) -> None:
    if not file.parent.is_dir():
        text = f"There is no folder {file.parent} to write {file.name} in. Make it first."
        raise InputError(text, kind="unknown-folder")


def file_to_write(path: str | os.PathLike[str]) -> Path:
    file = Path(path)
    require_folder(file)
    return file
