"""What a report says, in order: a page that stands alone, the parts of a manuscript, and the machinery."""

from dataclasses import replace

import numpy as np
import pandas as pd

from brise.analysis.analysed import study_design
from brise.analysis.analysis import Analysis
from brise.analysis.finished import Finished
from brise.analysis.settings import TEST_NAMES
from brise.analysis.several_groups.correction import is_adjusted
from brise.analysis.tables import tables
from brise.analysis.tables.table_one import TableOne
from brise.analysis.verdict import findings, other_assumption
from brise.analysis.verdict.where import NOT_MARKED, SHAPE, Where
from brise.analysis.words import how_much
from brise.analysis.words.contributions import reading
from brise.analysis.words.methods import CITATION
from brise.analysis.words.paragraphs import methods_paragraph, results_paragraph
from brise.analysis.words.results_paragraph import MOST_NAMED
from brise.figures import evidence, missingness, pairs, places
from brise.figures.flow_diagram import flow_diagram
from brise.figures.kept import kept_subjects
from brise.figures.subject_map import subject_map
from brise.figures.variable import variable_plot
from brise.report.first_page import first_page
from brise.report.parts import Listing, Part, Simple, Text, present

_MOST_LEFT_OUT = 1000  # columns that are listed whole, since the methods paragraph names only the first
_WHOLE_TABLE_ONE, _EXCERPT_OF_TABLE_ONE = 300, 80  # rows: about seven pages, and two
_GROUPS_ACROSS_A_PAGE = 5


def build_document(analysis: Analysis, with_subjects: bool) -> list[Part]:
    return [first_page(analysis), *present(manuscript(analysis)), *present(_machinery(analysis, with_subjects))]


def table_one_listing(analysis: Finished) -> Listing:
    one = TableOne.of(analysis)
    excerpt = one.clearest(_EXCERPT_OF_TABLE_ONE) if len(one.table) > _WHOLE_TABLE_ONE else None
    return Listing("Table 1", one.table, one.remark, whole=True, excerpt=excerpt, in_sections=True)


def table_one_in_print(analysis: Finished) -> list[Listing]:
    """In parts, if the groups are too many for a page. The last has the p-values and the footnote."""
    whole, count = table_one_listing(analysis), len(analysis.cohort.sides)
    blocks = np.array_split(np.arange(count) + 2, -(-count // _GROUPS_ACROSS_A_PAGE))  # after Modality and Variable
    parts = []
    for number, block in enumerate(blocks, 1):
        is_last = number == len(blocks)
        columns = [0, 1, *range(block[0], whole.table.shape[1] if is_last else block[-1] + 1)]
        parts.append(
            replace(
                whole,
                title=f"{whole.title}, part {number} of {len(blocks)}" if len(blocks) > 1 else whole.title,
                table=whole.table.iloc[:, columns],
                excerpt=None if whole.excerpt is None else whole.excerpt.iloc[:, columns],
                remark=whole.remark if is_last else "",
            )
        )
    return parts


def variables_listing(analysis: Analysis) -> Listing:
    """For Excel alone, where programs read this sheet. In print, Table 1 says the same."""
    return Listing("Variables by group", analysis.variables, tables.variables_remark(analysis))


def manuscript(analysis: Finished, in_print: bool = True) -> list[Simple | None]:
    return [
        Text("heading", "Results"),
        Text("body", results_paragraph(analysis)),
        Text("heading", "Methods"),
        Text("body", methods_paragraph(analysis)),
        Text("body", CITATION),
        Text("heading", "Table and figures", on_a_new_page=True),
        *(table_one_in_print(analysis) if in_print else [table_one_listing(analysis)]),
        *((flow_diagram(analysis), subject_map(analysis)) if isinstance(analysis, Analysis) else ()),
        *(variable_plot(analysis, column) for column in TableOne.of(analysis).standing_out[:MOST_NAMED]),
    ]


def _machinery(analysis: Analysis, with_subjects: bool) -> list[Simple | None]:
    cohort, result, settings = analysis.cohort, analysis.result, analysis.settings
    advice = "Report the permutation p-value."
    if is_adjusted(analysis.correction):
        advice = "These p-values do not allow for the other pairs of groups. Report the adjusted one in the verdict."
    return [
        Text("heading", "How the verdict was reached"),
        Text("body", " ".join([analysis.verdict, *analysis.after_the_verdict])),
        Listing("Tests", tables.tests(analysis), f"The primary test is {TEST_NAMES[settings.primary]}. {advice}"),
        Listing("Separation by modality", how_much.by_modality(analysis), how_much.BY_MODALITY_REMARK),
        Text("heading", "Checks"),
        *(Text("warning", warning) for warning in analysis.warnings),
        Text("body", findings.assumption(analysis.settings)),
        *(Text("small", f"{check.title}: {check.text}") for check in analysis.checks if not check.warning),
        *(Text("body", f"{other_assumption.TITLE}: {said}") for said in analysis.under_both_assumptions),
        Text("heading", "Subjects and missingness"),
        Listing("Flow of subjects", analysis.flow),
        Listing("Strata", tables.strata(analysis)) if cohort.strata else None,
        Listing("Balance", study_design.balance(result), study_design.BALANCE_REMARK),
        Listing("Subjects with no counterpart", tables.without_counterpart(analysis), study_design.COUNTERPART_REMARK),
        Listing("Modalities", tables.modalities(analysis), "The counts are of subjects in the two groups.", whole=True),
        missingness.presence(cohort),
        missingness.values(cohort) if with_subjects else None,
        missingness.upset(cohort),
        Listing("Patterns", tables.patterns(analysis)),
        kept_subjects(cohort, settings, analysis.study),
        Text("body", analysis.complete_case),
        Text("heading", "The evidence in the paper's tests"),
        Text("body", reading(analysis, "c")),
        *(evidence.against_chance(analysis, test) for test in "cv"),
        *(draw(analysis, test) for test in "cv" for draw in (pairs.contribution_bars, pairs.contribution_matrix)),
        pairs.directions(analysis),
        Listing("Pairs of patterns", tables.pairs(result, settings.alpha), "P-values are adjusted over the pairs."),
        evidence.across_k(analysis, analysis.sweep()),
        *(_where(analysis.where) if analysis.where else ()),
        *record(analysis, tables.left_out_columns(analysis), tables.subjects(analysis) if with_subjects else None),
    ]


def record(analysis: Finished, left_out: pd.DataFrame, subjects: pd.DataFrame | None) -> list[Simple | None]:
    return [
        Text("heading", "Record"),
        Listing("Columns not used", left_out, whole=len(left_out) <= _MOST_LEFT_OUT),
        *(Text("small", note) for note in analysis.notes),
        Listing("Settings and versions", tables.record(analysis), whole=True),
        None if subjects is None else Listing("Subjects", subjects, "This table identifies subjects.", whole=True),
    ]


def _where(where: Where) -> list[Simple | None]:
    return [
        Text("heading", "Where the groups differ"),
        Text("body", " ".join([*where.sentences, where.origin])),
        places.kinds_grid(where),
        Listing("Modality by kind", tables.grid(where), f"{SHAPE} {NOT_MARKED}" if where.withheld else SHAPE),
        places.forest(where),
        Listing("Variable effects", tables.effects(where), tables.effects_remark(where)),
        Listing(f"Views of the {where.test} test", tables.views(where), tables.VIEWS_REMARK),
    ]
