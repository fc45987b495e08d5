"""An analysis as the text that `brise run` prints."""

import textwrap
from collections.abc import Callable
from functools import partial

import pandas as pd

from brise.analysis.analysed import study_design
from brise.analysis.analysis import Analysis
from brise.analysis.checks.overlap import OF_BRISE
from brise.analysis.finished import Finished, analyses_of
from brise.analysis.several_groups.several import Several
from brise.analysis.tables import several_tables, tables
from brise.analysis.verdict import findings, other_assumption
from brise.analysis.words import how_much
from brise.analysis.words.several_paragraphs import leading_sentences
from brise.analysis.workbench import Workbench
from brise.cli.console import on_one_line
from brise.cli.remedy_flags import remedy_lines
from brise.messages import Message
from brise.phrases import listing
from brise.report.legible import long_names_of, with_short_names

_WIDTH = 110  # about that of the widest table
# Checks that are printed even if they do not warn.
_ALWAYS_TOLD = (
    "values-set-aside",
    "columns-not-compared",
    "unshared-blocks",
    "few-units",
    "permutations-raised",
    "earlier-release",
    "who-was-measured",
    *OF_BRISE,
)
_MOST_UNUSED = 20  # a report lists them all
_TRY_OVERALL = "This project's overall test often finds more (--overall). Run now, it counts as a secondary analysis."


def summary(analysis: Finished, bench: Workbench) -> str:
    cohort = analysis.cohort
    paragraph = partial(_paragraph, with_short_names(long_names_of(analysis)))

    def told(message: Message, lead: str) -> str:
        text = findings.in_full(message)
        if message.examples:
            text += f" For example: {message.examples}."
        return "\n".join([paragraph(text, lead), *remedy_lines(message, analysis.settings, bench)])

    modalities = [
        f"{block.spec.name} ({block.spec.distance}, {block.used.sum():,} subjects): "
        f"{listing(one.column.name for one in block.profiles)}"
        for block in cohort.blocks
    ]
    notes = [told(note, "Note: ") for note in cohort.dataset.notes + cohort.notes if not note.warning]
    unused = listing((f"{name} ({why})" for name, why in analyses_of(analysis)[0].unused_columns.items()), _MOST_UNUSED)
    notes += [told(check, "Note: ") for check in analysis.checks if check.kind in _ALWAYS_TOLD and not check.warning]
    sections = [
        *(_of_several(analysis, paragraph) if isinstance(analysis, Several) else _of_two(analysis, paragraph)),
        "\n".join(paragraph(text, "Modality: ") for text in modalities),
        "\n".join([*notes, paragraph(f"Not used: {unused}.", "Note: ")]),
        "\n".join(told(check, "Warning: ") for check in analysis.checks if check.warning),
        paragraph(findings.assumption(analysis.settings)),
    ]
    return "\n\n".join(filter(None, sections))


def _of_two(analysis: Analysis, paragraph: Callable[[str], str]) -> list[str]:
    verdict = [analysis.verdict, *analysis.after_the_verdict]
    could_find_more = analysis.can_reach_level and not analysis.conclusion.is_finding
    if analysis.settings.primary == "c" and could_find_more and not analysis.result.overall:
        verdict.append(_TRY_OVERALL)
    shown = (tables.tests(analysis), analysis.flow, study_design.balance(analysis.result))
    return [
        "\n".join(map(paragraph, verdict)),
        paragraph(" ".join(how_much.sentences(analysis))),
        *(paragraph(f"{other_assumption.TITLE}: {said}") for said in analysis.under_both_assumptions),
        *map(_table, shown),
    ]


def _of_several(several: Several, paragraph: Callable[[str], str]) -> list[str]:
    return [
        "\n".join(map(paragraph, [several.verdict, *several.sentences])),
        _table(several_tables.comparisons(several)),
        paragraph(several_tables.comparisons_remark(several)),
        paragraph(" ".join(leading_sentences(several))) if several.any_pair.where else "",
        _table(several_tables.subjects_by_group(several)),
    ]


def _table(table: pd.DataFrame) -> str:
    if table.empty:
        return ""
    return tables.as_text(table).map(on_one_line).rename(columns=on_one_line).to_string(index=False)


def _paragraph(as_shown: Callable[[str], str], text: str, lead: str = "") -> str:
    return textwrap.fill(as_shown(text), _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))
