"""What a report says, in order: a page that stands alone, the parts of a manuscript, and the machinery."""

from dataclasses import replace

import numpy as np
import pandas as pd

from brise.analysis.comparing import sweep_k
from brise.analysis.outcome import Contrast, Outcome, Refused
from brise.analysis.settings import TEST_NAMES
from brise.analysis.where import Where
from brise.figures import evidence, missingness, pairs, places
from brise.figures.across_groups import across_the_groups
from brise.figures.assays import charts_of
from brise.figures.flow_diagram import flow_diagram
from brise.figures.kept import kept_subjects
from brise.figures.pair_matrix import pair_matrix
from brise.figures.subject_map import subject_map
from brise.figures.variable import variable_plot
from brise.figures.wrapping import shortened
from brise.messages import in_full, titles
from brise.phrases import against, counted
from brise.present import tables
from brise.present.contributions import contributions_in_words
from brise.present.joint import joint_table
from brise.present.methods import CITATION, methods_paragraph
from brise.present.pairs import (
    by_pair,
    columns_left_out_of_pairs,
    comparisons,
    comparisons_remark,
    subjects_by_group,
    subjects_of_a_pair,
    subjects_remark,
)
from brise.present.results import MOST_NAMED, results_paragraph, who_was_analysed
from brise.present.separation import BY_MODALITY_REMARK, auc_in_figures, separation_by_modality, separation_reading
from brise.present.table_one import table_one
from brise.present.tables import BALANCE_REMARK, COUNTERPART_REMARK, balance
from brise.present.verdict import (
    OTHER_ASSUMPTION,
    after_the_verdict,
    assumption,
    complete_case,
    under_both_assumptions,
    verdict,
)
from brise.present.where import NOT_MARKED, SHAPE, origin, where_sentences, withheld
from brise.report.first_page import all_pvalues, first_page, variables_part
from brise.report.parts import Listing, Part, Simple, Text, present

_MOST_LEFT_OUT = 1000  # columns that are listed whole, since the methods paragraph names only the first
_WHOLE_TABLE_ONE, _EXCERPT_OF_TABLE_ONE = 300, 80  # rows: about seven pages, and two
_GROUPS_ACROSS_A_PAGE = 5
_MOST_IN_FULL = 10  # pairs, of about a page each: all those of five groups


def build_document(outcome: Outcome, with_subjects: bool, in_print: bool = True) -> list[Part]:
    """`outcome` is `ready_for_a_report`. A spreadsheet gets tables of all pairs in place of their sections."""
    one = outcome.only
    parts = [
        *([] if one else _comparisons(outcome)),
        *_manuscript(outcome, in_print),
        *(_how_it_was_reached(outcome, one) if one else ()),
    ]
    parts += [*_assays(outcome, with_subjects), *_checks(outcome), *_subjects(outcome, with_subjects)]
    parts += _evidence(one) if one else _sections(outcome) if in_print else _sheets(outcome)
    parts += _record(outcome, with_subjects)
    if one and not in_print:  # programs read this sheet; in print, Table 1 says the same
        parts.append(Listing("Variables by group", tables.variables_by_group(one), tables.variables_remark(one)))
    return [first_page(outcome), *present(parts)]


def _comparisons(outcome: Outcome) -> list[Simple | None]:
    return [
        Text("heading", "Comparisons"),
        Listing("Pairs of groups", comparisons(outcome), comparisons_remark(outcome), whole=True),
        pair_matrix(outcome) if outcome.trend and outcome.standing_out else across_the_groups(outcome),
    ]


def table_one_listing(outcome: Outcome) -> Listing:
    one = table_one(outcome)
    excerpt = one.clearest(_EXCERPT_OF_TABLE_ONE) if len(one.table) > _WHOLE_TABLE_ONE else None
    return Listing("Table 1", one.table, one.remark, whole=True, excerpt=excerpt, in_sections=True)


def table_one_in_print(outcome: Outcome) -> list[Listing]:
    """In parts, if the groups are too many for a page. The last has the p-values and the footnote."""
    whole, count = table_one_listing(outcome), len(outcome.cohort.sides)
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


def _manuscript(outcome: Outcome, in_print: bool) -> list[Simple | None]:
    plots = (variable_plot(outcome, column) for column, _ in outcome.standing_out.most_common(MOST_NAMED))
    return [
        Text("heading", "Results"),
        Text("body", results_paragraph(outcome)),
        Text("heading", "Methods"),
        Text("body", methods_paragraph(outcome)),
        Text("body", CITATION),
        Text("heading", "Table and figures", on_a_new_page=True),
        *(table_one_in_print(outcome) if in_print else [table_one_listing(outcome)]),
        *((flow_diagram(outcome.only), subject_map(outcome.only)) if outcome.only else ()),
        *{chart.title: chart for chart in plots}.values(),
    ]


def _how_it_was_reached(outcome: Outcome, one: Contrast) -> list[Simple | None]:
    advice = "Report the permutation p-value."
    if one.is_adjusted:
        advice = "These p-values do not allow for the other pairs of groups. Report the adjusted one in the verdict."
    return [
        Text("heading", "How the verdict was reached"),
        Text("body", " ".join([verdict(outcome), *after_the_verdict(one)])),
        Listing("Tests", tables.tests(one), f"The primary test is {TEST_NAMES[one.settings.primary]}. {advice}"),
        Listing("Separation by modality", separation_by_modality(one), BY_MODALITY_REMARK),
    ]


def _assays(outcome: Outcome, with_subjects: bool) -> list[Simple | None]:
    where = outcome.only.variable_tests if outcome.only else None
    parts: list[Simple | None] = []
    for block in outcome.cohort.blocks:
        parts += [make() for make in charts_of(block, outcome.cohort, where, with_subjects).values()]
        if where and block.spec.name in where.of_wide_modalities:
            parts.append(
                Listing(f"Discoveries in “{block.spec.name}”", tables.discoveries_table(where, block.spec.name))
            )
    return [Text("heading", "The assays"), *parts] if parts else []


def _checks(outcome: Outcome) -> list[Simple | None]:
    second_test = under_both_assumptions(outcome.only) if outcome.only else []
    return [
        Text("heading", "Checks"),
        *(Text("warning", in_full(check)) for check in outcome.warnings),
        Text("body", assumption(outcome.settings)),
        *(Text("small", f"{check.title}: {check.text}") for check in outcome.checks if not check.warning),
        *(Text("body", f"{OTHER_ASSUMPTION}: {said}") for said in second_test),
    ]


def _subjects(outcome: Outcome, with_subjects: bool) -> list[Simple | None]:
    one, cohort = outcome.only, outcome.cohort
    parts: list[Simple | None] = [Text("heading", "Subjects and missingness")]
    if one:
        parts += [
            Listing("Flow of subjects", tables.flow(one)),
            Listing("Strata", tables.strata(one)) if one.cohort.strata else None,
            Listing("Balance", balance(one.result), BALANCE_REMARK),
            Listing("Subjects with no counterpart", tables.without_counterpart(one), COUNTERPART_REMARK),
        ]
    else:
        parts += [
            Listing("Subjects by group", subjects_by_group(outcome), subjects_remark(outcome)),
            Listing("Subjects by pair", by_pair(outcome, subjects_of_a_pair), whole=True),
        ]
    whose = f"The counts are of subjects in {'the two' if one else 'all the'} groups."
    parts += [
        Listing("Modalities", tables.modalities(outcome), whose, whole=True),
        missingness.presence(cohort),
        missingness.values(cohort) if with_subjects else None,
        missingness.upset(cohort),
    ]
    if one:
        parts += [
            Listing("Patterns", tables.patterns(one)),
            kept_subjects(one.cohort, one.settings, one.study),
            Text("body", complete_case(one)),
        ]
    return parts


def _evidence(one: Contrast) -> list[Simple | None]:
    return [
        Text("heading", "The evidence in the paper's tests"),
        Text("body", contributions_in_words(one, "c")),
        *(evidence.against_chance(one, test) for test in "cv"),
        *(draw(one, test) for test in "cv" for draw in (pairs.contribution_bars, pairs.contribution_matrix)),
        pairs.directions(one),
        Listing(
            "Pairs of patterns", tables.pairs(one.result, one.settings.alpha), "P-values are adjusted over the pairs."
        ),
        evidence.across_k(one, sweep_k(one)),
        *(_where(one.where) if one.where else ()),
    ]


def _record(outcome: Outcome, with_subjects: bool) -> list[Simple | None]:
    left_out = tables.columns_left_out(outcome.only) if outcome.only else columns_left_out_of_pairs(outcome)
    return [
        Text("heading", "Record"),
        Listing("Columns not used", left_out, whole=len(left_out) <= _MOST_LEFT_OUT),
        *(Text("small", note.text) for note in outcome.notes),
        Listing("Settings and versions", tables.record(outcome), whole=True),
        Listing("Subjects", tables.subjects(outcome), "This table identifies subjects.", whole=True)
        if with_subjects
        else None,
    ]


def _where(where: Where) -> list[Simple | None]:
    return [
        Text("heading", "Where the groups differ"),
        Text("body", " ".join([*where_sentences(where), origin(where)])),
        places.kinds_grid(where),
        Listing("Modality by kind", tables.grid(where), f"{SHAPE} {NOT_MARKED}" if withheld(where) else SHAPE),
        places.forest(where),
        Listing("Variable effects", tables.effects(where), tables.effects_remark(where)),
        Listing(f"Views of the {where.test} test", tables.views(where), tables.VIEWS_REMARK),
    ]


def _sections(outcome: Outcome) -> list[Simple | None]:
    def clarity(one: Contrast) -> tuple[bool, float, float]:
        return not one.differs, one.pvalue, -one.separation.auc if one.separation else 0

    clearest = sorted(outcome.contrasts, key=clarity)[:_MOST_IN_FULL]
    of_all = set.intersection(*(set(map(in_full, one.checks)) for one in outcome.contrasts))
    said = "Warnings that hold for every pair are under Checks."
    if len(clearest) < len(outcome.contrasts):
        said += (
            f" The {len(clearest)} clearest pairs have their variables, plots and warnings here. The Excel export has "
            "the variables and warnings of all, and the dashboard shows any pair in full."
        )
    parts: list[Simple | None] = [Text("heading", "Each pair", on_a_new_page=True), Text("small", said)]
    for cell in outcome.cells:
        parts.append(Text("subheading", shortened(against(cell.names))))
        if isinstance(cell, Refused):
            parts.append(Text("body", f"These could not be compared. {cell.why.text}"))
        else:
            parts += _section(outcome.of_pair(cell), cell, of_all, cell in clearest)
    return parts


def _section(pair: Outcome, one: Contrast, said_of_all: set[str], is_whole: bool) -> list[Simple | None]:
    own = [check for check in pair.warnings if in_full(check) not in said_of_all]
    found = one.separation
    size = f"Separation: {auc_in_figures(found)}. {separation_reading(one, found)}" if found else ""
    if not is_whole:
        warned = f"It has {counted(len(own), 'warning')} of its own: {titles(own)}." if own else ""
        return [Text("body", " ".join(filter(None, [verdict(pair), size, warned])))]
    has_parts = len(one.result.pairs) > 1
    return [
        Text("body", " ".join(filter(None, [verdict(pair), who_was_analysed(pair), size]))),
        Text("small", all_pvalues(one)),
        variables_part(one, one.variable_tests) if one.differs else None,
        *(Text("warning", in_full(check)) for check in own),
        Text("body", f"By pairs of missingness patterns: {contributions_in_words(one, 'c')}") if has_parts else None,
        *(pairs.contribution_bars(one, test) for test in "cv" if has_parts),
    ]


def _sheets(outcome: Outcome) -> list[Simple | None]:
    def effects(contrast: Contrast) -> pd.DataFrame:
        return tables.effects(contrast.variable_tests) if contrast.variable_tests else pd.DataFrame()

    def contributions(contrast: Contrast) -> pd.DataFrame:
        return tables.pairs(contrast.result, contrast.settings.alpha)

    unadjusted = "These p-values do not allow for the several pairs of groups."
    return [
        Listing("Variables over all groups", joint_table(outcome.joint)) if outcome.joint else None,
        Listing("Tests by pair", by_pair(outcome, tables.tests), unadjusted),
        Listing(
            "Variable effects", by_pair(outcome, effects), "X minus Y. P-values allow for all variables and pairs."
        ),
        Listing("Pairs of patterns", by_pair(outcome, contributions), unadjusted),
        Listing(
            "Warnings by pair",
            by_pair(
                outcome,
                lambda one: pd.DataFrame({"Warning": [in_full(check) for check in one.checks if check.warning]}),
            ),
        ),
    ]
