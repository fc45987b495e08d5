"""`brise.analyse` and `brise.analyse_groups`, whose outcomes show themselves in a notebook and write their own files.

Figures and reports are imported when they are first asked for, so that `import brise` stays quick.
"""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from brise import limits
from brise.analysis.comparing import describe
from brise.analysis.outcome import Outcome, Refused
from brise.analysis.sensitivity import Sensitivity, sensitivity
from brise.analysis.settings import Settings
from brise.analysis.workbench import Data, Path, bench_of
from brise.data.cohort.cohort import AnyCohort
from brise.data.cohort.groups import TWO_GROUPS
from brise.errors import InputError, within_memory
from brise.messages import Message, in_full
from brise.phrases import against, listing
from brise.present.joint import joint_table
from brise.present.methods import methods_paragraph
from brise.present.pairs import comparison_numbers
from brise.present.results import results_paragraph
from brise.present.stored import result_json
from brise.present.table_one import table_one
from brise.present.verdict import verdict
from brise.stats.results import Result
from brise.stats.separation.estimate import Separation
from brise.text import visible
from brise.types import Progress, silent

if TYPE_CHECKING:
    from brise.report.notebook import Figure, Figures


@dataclass(frozen=True, eq=False, repr=False)
class _View:
    """An outcome for programs and notebooks. What takes long is worked out when it is first asked for."""

    outcome: Outcome

    @cached_property
    @within_memory()
    def _described(self) -> Outcome:
        return describe(self.outcome)

    @cached_property
    @within_memory()
    def _with_variables(self) -> Outcome:
        return describe(self._described, variables=True)

    @property
    def settings(self) -> Settings:
        return self.outcome.settings

    @property
    def pinned_settings(self) -> Settings:
        """With every guess written in, so that they repeat this analysis."""
        return self.outcome.pinned_settings

    @property
    def inputs(self) -> dict[str, str]:
        """SHA-256 by file name."""
        return self.outcome.inputs

    @property
    def cohort(self) -> AnyCohort:
        return self.outcome.cohort

    @property
    def checks(self) -> list[Message]:
        return self.outcome.checks

    @property
    def verdict(self) -> str:
        """The answer in a sentence."""
        return verdict(self.outcome)

    @property
    def pvalue(self) -> float:
        """The one that the verdict rests on: the primary test's, adjusted if there are several comparisons."""
        return self.outcome.pvalue

    @property
    def differs(self) -> bool:
        """Whether the verdict says that groups differ, with no reservation. A small p-value is not enough."""
        return self.outcome.differs

    @property
    def warnings(self) -> list[str]:
        """What may make the result mislead, each with its advice."""
        return list(map(in_full, self.outcome.warnings))

    @property
    def notes(self) -> list[str]:
        """What was guessed or done in reading the data."""
        return [note.text for note in self.outcome.notes]

    @within_memory()
    def table_one(self) -> pd.DataFrame:
        """Every variable by group, as a manuscript prints it. `attrs["footnote"]` says how to read it."""
        found = table_one(self._with_variables)
        table = found.table.copy()
        table.attrs["footnote"] = found.remark
        return table

    @property
    def results_paragraph(self) -> str:
        return results_paragraph(self._with_variables)

    @property
    def methods_paragraph(self) -> str:
        """At most 250 words, in paragraphs."""
        return methods_paragraph(self._described)

    @cached_property
    def figures(self) -> "Figures":
        """By name. Each shows itself in a notebook, and has `save("name.svg")`, or .pdf or .png."""
        from brise.report.notebook import Figures

        return Figures(self._described)

    @within_memory()
    def plot(self, column: str, *, by_pattern: bool = False) -> "Figure":
        """One variable's values by group.

        Args:
            column: its name in the data.
            by_pattern: give each missingness pattern its own part of the plot.

        Returns:
            A figure like those in `figures`.
        """
        from brise.figures.variable import variable_plot
        from brise.report.notebook import Figure

        return Figure(variable_plot(self.outcome if self.outcome.only else self._with_variables, column, by_pattern))

    @within_memory()
    def write_report(self, path: Path, *, with_subjects: bool = False, full: bool = False) -> None:
        """Writes the report, over any file of that name except the data.

        Args:
            path: its ending chooses the format: .html, .pdf, .docx, .xlsx or .json.
            with_subjects: also list the subjects' ids, and in an appendix draw the heatmap of their values.
            full: add the appendix, with every check, table and setting. Excel and JSON always have it.
        """
        from brise.report import ending, file_to_write, render, require_format

        file = file_to_write(path)
        kind = require_format(ending(file))
        if file.is_file() and hashlib.sha256(file.read_bytes()).hexdigest() in self.outcome.inputs.values():
            raise InputError(f"{file} is one of the data files. Write to another name.", kind="overwrites-data")
        file.write_bytes(render(self._described if kind == "json" else self._with_variables, kind, with_subjects, full))

    def to_json(self) -> str:
        """The whole result with its settings, in the format that docs/command-line.md describes."""
        return result_json(self._described)

    def _repr_html_(self) -> str:
        from brise.report.notebook import summary_html

        return summary_html(self._described)


class Analysis(_View):
    """Two groups, compared."""

    def __repr__(self) -> str:
        return f"<Analysis: {visible(self.verdict)}>"

    @property
    def result(self) -> Result:
        """The tests' numbers, as from `brise.compare`."""
        return self.outcome.contrasts[0].result

    @property
    def separation(self) -> Separation | None:
        """How well a rule learned on other subjects tells the groups apart. None with too few subjects."""
        return self._described.contrasts[0].separation

    @property
    def sensitivity(self) -> Sensitivity | None:
        """The overall test by modality, as it holds whoever is measured. None where nothing is missing."""
        return sensitivity(self._described.contrasts[0])


class Several(_View):
    """Several groups, compared together and pair by pair."""

    def __repr__(self) -> str:
        return f"<Several groups: {visible(self.verdict)}>"

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row per pair. One that could not be compared has no numbers, and a `reason`."""
        return comparison_numbers(self._described)

    @property
    def variables(self) -> pd.DataFrame:
        """By the test of trend or of all groups, the clearest first. Empty where the pairs give the verdict."""
        return joint_table(self.outcome.joint) if self.outcome.joint else pd.DataFrame()

    def pair(self, a: object, b: object) -> Analysis:
        """The full result for two of the groups, whose verdict rests on the adjusted p-value.

        Args:
            a, b: their names, in either order.

        Raises:
            InputError: they are not a pair here, or could not be compared.
        """
        labels, cells = self.outcome.cohort.groups.labels, self.outcome.cells
        for cell in cells:
            if {str(a), str(b)} in ({labels[place] for place in cell.places}, set(cell.names)):
                if isinstance(cell, Refused):
                    raise InputError(
                        f"{against(cell.names)} could not be compared. {cell.why.text}", kind=cell.why.kind
                    )
                return Analysis(self.outcome.of_pair(cell))
        listed = listing((" and ".join(labels[place] for place in cell.places) for cell in cells), limits.GROUPS)
        raise InputError(f"'{a}' and '{b}' are not a pair here. The pairs are: {listed}.", kind="unknown-pair")


@within_memory()
def analyse(data: Data, settings: Settings, *, progress: Progress | None = None) -> Analysis:
    """Compares two groups, as the dashboard and `brise run` do.

    Args:
        data: a path, several paths, a DataFrame, or DataFrames by name. Several are joined on the subjects' ids.
        settings: names at least the `group` column.
        progress: called with a step's name and the share done. Raise from it to stop.

    Returns:
        The `verdict`, `pvalue` and `warnings`, the tests' numbers in `result`, the `separation`, and the parts of a
        manuscript. `write_report(path)` saves all of it.

    Raises:
        InputError: the data or settings cannot be used. It names the cause and the way out.
    """
    if settings.several:
        text = "These settings compare several groups. Use brise.analyse_groups for them, or compare two groups."
        raise InputError(text, kind="settings-for-several", remedies=[TWO_GROUPS])
    return Analysis(bench_of(data).outcome(settings.checked(), progress or silent))


@within_memory()
def analyse_groups(
    data: Data, settings: Settings, reference: object = None, *, progress: Progress | None = None
) -> Several:
    """Compares up to 12 groups in pairs, and corrects for the number of comparisons.

    Args:
        data, progress: as for `analyse`.
        settings: the groups are all values of its `group` column, or those in `among` or `levels`. With
            `trend`, the verdict is on a trend along their order.
        reference: the group that each other one is compared with. Without one, all pairs are compared.

    Returns:
        The `pvalue` and `verdict` on whether any differ, the `comparisons` that say which, `pair(a, b)` for one of
        them in full, and the same reports as `analyse` gives.

    Raises:
        InputError: as for `analyse`, or no pair can be compared.
    """
    wanted = settings.reference if reference is None else str(reference)
    among = settings.among or settings.levels or ()
    settings = replace(settings, all_pairs=wanted is None, reference=wanted, among=among, levels=None).checked()
    return Several(bench_of(data).outcome(settings, progress or silent))
