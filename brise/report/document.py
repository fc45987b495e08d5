"""What a report says, in order: the answer, the parts of a manuscript, and on request an appendix."""

from dataclasses import replace

import numpy as np

from brise.analysis.outcome import Outcome
from brise.data.cohort.by_kind import OF_A_KIND
from brise.figures import missingness
from brise.figures.across_groups import across_the_groups
from brise.figures.courses import course_of, course_plot
from brise.figures.flow_diagram import flow_diagram
from brise.figures.pair_matrix import pair_matrix
from brise.figures.pairs import contribution_bars
from brise.figures.places import leading_variables
from brise.phrases import against
from brise.present import tables
from brise.present.methods import methods_paragraph, references
from brise.present.pairs import comparisons, comparisons_remark, subjects_by_group, subjects_remark
from brise.present.results import results_paragraph
from brise.present.table_one import table_one
from brise.report.answer import answer
from brise.report.appendix import appendix
from brise.report.parts import Listing, Part, Text, numbered, present

# Rows of Table 1, up to which it is printed whole, and those of its excerpt.
_BRIEF_TABLE_ONE, _FULL_TABLE_ONE = (70, 45), (300, 80)
_GROUPS_ACROSS_A_PAGE = 5


def build_document(outcome: Outcome, with_subjects: bool, in_print: bool = True, full: bool = False) -> list[Part]:
    """`outcome` is `ready_for_a_report`. A spreadsheet is always full."""
    parts: list[Part | None] = [
        *answer(outcome),
        Text("heading", "Results"),
        Text("body", results_paragraph(outcome)),
        missingness.presence(outcome.cohort),
        *(table_one_in_print(outcome, full) if in_print else [table_one_listing(outcome)]),
        *_figures(outcome),
        Text("heading", "Methods"),
        *(Text("body", paragraph) for paragraph in methods_paragraph(outcome).split("\n\n")),
        *(Text("small", work) for work in references(outcome)),
    ]
    if full or not in_print:
        parts += appendix(outcome, with_subjects, in_print)
    else:  # what was done to the values must not wait for an appendix
        parts += [Text("small", f"Note: {note.text}") for note in outcome.notes if note.kind == OF_A_KIND]
    if with_subjects:
        parts.append(Listing("Subjects", tables.subjects(outcome), "This table identifies subjects.", whole=True))
    return list(numbered(present(parts))) if in_print else present(parts)


def _figures(outcome: Outcome) -> list[Part | None]:
    if one := outcome.only:
        courses = (course_of(outcome.cohort, column) for column in outcome.standing_out)
        first = next(
            filter(None, [*courses, *(own for block in one.cohort.blocks for own in block.prepared.courses)]), None
        )
        return [
            leading_variables(one.variable_tests),
            first and course_plot(outcome.cohort, first),
            contribution_bars(one),
            flow_diagram(one),
        ]
    clearest = min(outcome.contrasts, key=lambda pair: (pair.pvalue, -pair.separation.auc if pair.separation else 0))
    bars = contribution_bars(clearest)
    return [
        across_the_groups(outcome),
        pair_matrix(outcome),
        Listing("Pairs of groups", comparisons(outcome), comparisons_remark(outcome), whole=True),
        bars and replace(bars, title=f"{bars.title}, for the clearest pair of groups: {against(clearest.names)}"),
        Listing("Subjects by group", subjects_by_group(outcome), subjects_remark(outcome)),
    ]


def table_one_listing(outcome: Outcome) -> Listing:
    one = table_one(outcome)
    return Listing("Table 1", one.table, one.remark, whole=True, in_sections=True)


def table_one_in_print(outcome: Outcome, full: bool = True) -> list[Listing]:
    """In parts, if the groups are too many for a page. The last has the p-values and the footnote."""
    one, count, (most, in_excerpt) = (
        table_one(outcome),
        len(outcome.cohort.sides),
        _FULL_TABLE_ONE if full else _BRIEF_TABLE_ONE,
    )
    table = one.for_readers(one.table)
    excerpt = one.for_readers(one.clearest(in_excerpt)) if len(table) > most else None
    blocks = np.array_split(np.arange(count) + 2, -(-count // _GROUPS_ACROSS_A_PAGE))  # after Modality and Variable
    parts = []
    for number, block in enumerate(blocks):
        is_last = number == len(blocks) - 1
        columns = [0, 1, *range(block[0], table.shape[1] if is_last else block[-1] + 1)]
        parts.append(
            Listing(
                "Characteristics of the subjects, by group" + " (continued)" * bool(number),
                table.iloc[:, columns],
                one.remark if is_last else "",
                whole=True,
                excerpt=None if excerpt is None else excerpt.iloc[:, columns],
                in_sections=True,
                continues=bool(number),
            )
        )
    return parts
