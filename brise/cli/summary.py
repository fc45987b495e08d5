"""An analysis as the text that `brise run` prints."""

import textwrap
from collections.abc import Callable
from functools import partial

import pandas as pd

from brise.analysis.checks.overlap import OF_BRISE
from brise.analysis.outcome import Outcome
from brise.analysis.workbench import Workbench
from brise.cli.console import on_one_line
from brise.cli.remedy_flags import remedy_lines
from brise.data.kinds import PLAIN
from brise.messages import Message, in_full
from brise.phrases import listing
from brise.present import tables
from brise.present.pairs import comparisons, comparisons_remark, subjects_by_group
from brise.present.results import variables_of_pairs
from brise.present.separation import separation_sentences
from brise.present.tables import balance
from brise.present.verdict import (
    OTHER_ASSUMPTION,
    after_the_verdict,
    under_both_assumptions,
    verdict,
    which_pairs,
)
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
_TRY_OVERALL = "The overall test (--overall) often finds more. If you run it now, it is a secondary analysis."


def summary(outcome: Outcome, bench: Workbench) -> str:
    cohort = outcome.cohort
    paragraph = partial(_paragraph, with_short_names(long_names_of(outcome)))

    def told(message: Message, lead: str) -> str:
        text = in_full(message)
        if message.examples:
            text += f" For example: {message.examples}."
        return "\n".join([paragraph(text, lead), *remedy_lines(message, outcome.settings, bench)])

    modalities = [
        f"{block.spec.name} ({'' if block.spec.kind == PLAIN else f'{block.spec.kind}, '}"
        f"{block.spec.distance}, {block.used.sum():,} subjects): "
        f"{listing([one.column.name for one in block.profiles] or block.spec.columns)}"
        for block in cohort.blocks
    ]
    notes = [told(note, "Note: ") for note in cohort.dataset.notes + cohort.notes if not note.warning]
    unused = listing((f"{name} ({why})" for name, why in outcome.contrasts[0].unused_columns.items()), _MOST_UNUSED)
    notes += [told(check, "Note: ") for check in outcome.checks if check.kind in _ALWAYS_TOLD and not check.warning]
    sections = [
        *(_of_two if outcome.only else _of_several)(outcome, paragraph),
        "\n".join(paragraph(text, "Modality: ") for text in modalities),
        "\n".join([*notes, paragraph(f"Not used: {unused}.", "Note: ")]),
        "\n".join(told(check, "Warning: ") for check in outcome.warnings),
    ]
    return "\n\n".join(filter(None, sections))


def _of_two(outcome: Outcome, paragraph: Callable[[str], str]) -> list[str]:
    (contrast,) = outcome.contrasts
    answer = [verdict(outcome), *after_the_verdict(contrast)]
    could_find_more = contrast.can_reach_level and not contrast.conclusion.is_finding
    if contrast.settings.primary == "c" and could_find_more and not contrast.result.overall:
        answer.append(_TRY_OVERALL)
    shown = (tables.tests(contrast), tables.flow(contrast), balance(contrast.result))
    return [
        "\n".join(map(paragraph, answer)),
        paragraph(" ".join(separation_sentences(contrast))),
        *(paragraph(f"{OTHER_ASSUMPTION}: {said}") for said in under_both_assumptions(contrast)),
        *map(_table, shown),
    ]


def _of_several(outcome: Outcome, paragraph: Callable[[str], str]) -> list[str]:
    return [
        "\n".join(map(paragraph, [verdict(outcome), *which_pairs(outcome)])),
        _table(comparisons(outcome)),
        paragraph(comparisons_remark(outcome)),
        paragraph(" ".join(variables_of_pairs(outcome))) if outcome.contrasts[0].where else "",
        _table(subjects_by_group(outcome)),
    ]


def _table(table: pd.DataFrame) -> str:
    if table.empty:
        return ""
    return tables.as_text(table).map(on_one_line).rename(columns=on_one_line).to_string(index=False)


def _paragraph(as_shown: Callable[[str], str], text: str, lead: str = "") -> str:
    return textwrap.fill(as_shown(text), _WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))
