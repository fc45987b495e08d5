"""`brise.analyse` and `brise.analyse_groups`, whose outcomes show themselves in a notebook and write their own files.

Figures and reports are imported when they are first asked for, so that `import brise` stays quick.
"""

import hashlib
from dataclasses import fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, cast

import pandas as pd

from brise.analysis import analysis, workbench
from brise.analysis.finished import Finished
from brise.analysis.saving.several_json import several_json
from brise.analysis.settings import Settings
from brise.analysis.several_groups import several
from brise.analysis.tables.table_one import table_one, table_one_remark
from brise.analysis.words.paragraphs import methods_paragraph, results_paragraph
from brise.analysis.workbench import Data, Path
from brise.errors import InputError, within_memory
from brise.types import Progress, silent

if TYPE_CHECKING:
    from brise.report.notebook import Figure, Figures


class _Shown:
    """What both kinds of outcome offer."""

    @property
    def _finished(self) -> Finished:
        return cast(Finished, self)

    @within_memory()
    def table_one(self) -> pd.DataFrame:
        """Every variable by group, as a manuscript prints it. `attrs["footnote"]` says how to read it."""
        table = table_one(self._finished)
        table.attrs["footnote"] = table_one_remark(self._finished)
        return table

    @property
    @within_memory()
    def results_paragraph(self) -> str:
        return results_paragraph(self._finished)

    @property
    @within_memory()
    def methods_paragraph(self) -> str:
        return methods_paragraph(self._finished)

    @cached_property
    def figures(self) -> "Figures":
        """By name. Each shows itself in a notebook, and has `save("name.svg")`, or .pdf or .png."""
        from brise.report.notebook import Figures

        return Figures(self._finished)

    @within_memory()
    def plot(self, column: str, *, by_pattern: bool = False) -> "Figure":
        """One variable's values by group."""
        from brise.figures.variable import variable_plot
        from brise.report.notebook import Figure

        return Figure(variable_plot(self._finished, column, by_pattern))

    @within_memory()
    def write_report(self, path: Path, *, with_subjects: bool = False) -> None:
        """The name's ending chooses the format: .html, .pdf, .docx, .xlsx or .json."""
        from brise.report import render, require_format
        from brise.report.paths import ending, file_to_write

        file = file_to_write(path)
        kind = require_format(ending(file))
        if file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() in self._finished.inputs.values():
            raise InputError(f"{file} is one of the data files. Write to another name.", kind="overwrites-data")
        file.write_bytes(render(self._finished, kind, with_subjects))

    def _repr_html_(self) -> str:
        from brise.report.notebook import summary_html

        return summary_html(self._finished)


class Analysis(analysis.Analysis, _Shown):
    """A finished analysis. docs/library.md lists what is public."""


class Several(several.Several, _Shown):
    """A finished comparison of several groups. docs/library.md lists what is public."""

    def pair(self, a: object, b: object) -> Analysis:
        return _for_users(super().pair(a, b))

    def to_json(self) -> str:
        return several_json(self)


@within_memory()
def analyse(data: Data, settings: Settings, *, progress: Progress | None = None) -> Analysis:
    """What the dashboard and `brise run` do, from files or from DataFrames by name.

    The outcome has `result`, as from `compare`, and `verdict`, `warnings`, `separation`, `table_one()`, `figures`,
    `write_report(path)` and `to_json()`.
    """
    return _for_users(workbench.analyse(data, settings, progress=progress))


@within_memory()
def analyse_groups(
    data: Data, settings: Settings, reference: object = None, *, progress: Progress | None = None
) -> Several:
    """Compare all pairs of up to 12 groups, or each with the `reference`, correcting for the number of comparisons.

    The groups are all values of `settings.group`, or those in `settings.among` or `settings.levels`. The outcome has
    `pvalue` (do any differ?), `comparisons` (which?), `verdict`, and `pair(a, b)` for a full two-group result.
    """
    wanted = settings.reference if reference is None else str(reference)
    among = settings.among or settings.levels or ()
    settings = replace(settings, all_pairs=wanted is None, reference=wanted, among=among, levels=None).checked()
    found = workbench.bench_of(data).several(settings, progress or silent)
    return Several(found.settings, found.cohort, found.pairs)


def _for_users(found: analysis.Analysis) -> Analysis:
    return Analysis(**{field.name: getattr(found, field.name) for field in fields(found)})
