"""The report on several groups: the whole first, and then a short section for each pair."""

import pandas as pd

from brise.analysis.analysis import Analysis
from brise.analysis.several_groups.pair import Pair
from brise.analysis.several_groups.several import Several
from brise.analysis.tables import several_tables, tables
from brise.analysis.tables.several_tables import by_pair
from brise.analysis.verdict import findings
from brise.analysis.verdict.variable_tests import VariableTests
from brise.analysis.words import how_much
from brise.analysis.words.contributions import reading
from brise.analysis.words.results_paragraph import who_was_analysed
from brise.figures import missingness, pairs
from brise.figures.wrapping import shortened
from brise.phrases import counted, listing
from brise.report.document import manuscript, record
from brise.report.first_page import all_pvalues, first_page, variables_part
from brise.report.parts import Listing, Part, Simple, Text, present

_MOST_IN_FULL = 10  # pairs, of about a page each: all those of five groups


def build_several_document(several: Several, with_subjects: bool, in_print: bool) -> list[Part]:
    """A spreadsheet gets tables of all pairs in place of their sections."""
    comparisons = several_tables.comparisons(several)
    parts = [
        Text("heading", "Comparisons"),
        Listing("Pairs of groups", comparisons, several_tables.comparisons_remark(several), whole=True),
        *manuscript(several, in_print),
        Text("heading", "Checks"),
        *(Text("warning" if check.warning else "small", findings.in_full(check)) for check in several.checks),
        Text("body", findings.assumption(several.settings)),
        *_subjects(several, with_subjects),
        *(_sections(several) if in_print else _sheets(several)),
        *record(several, _left_out(several), several_tables.subjects(several) if with_subjects else None),
    ]
    return [first_page(several), *present(parts)]


def _subjects(several: Several, with_subjects: bool) -> list[Simple | None]:
    return [
        Text("heading", "Subjects and missingness"),
        Listing(
            "Subjects by group", several_tables.subjects_by_group(several), several_tables.subjects_remark(several)
        ),
        Listing("Subjects by pair", by_pair(several, several_tables.subjects_of_a_pair), whole=True),
        Listing("Modalities", tables.modalities(several), "The counts are of subjects in all the groups.", whole=True),
        missingness.presence(several.cohort),
        missingness.values(several.cohort) if with_subjects else None,
        missingness.upset(several.cohort),
    ]


def _left_out(several: Several) -> pd.DataFrame:
    """Each column once for each reason, with the pairs that this concerns."""
    of_pairs: dict[tuple[str, ...], list[Pair]] = {}
    for pair, analysis in several.compared.items():
        for row in tables.left_out_columns(analysis).itertuples(index=False):
            of_pairs.setdefault(tuple(row), []).append(pair)
    rows = [(*row, "all" if len(own) == len(several.compared) else listing(own)) for row, own in of_pairs.items()]
    return pd.DataFrame(rows, columns=["Column", "Left out of", "Why", "In pairs"])


def _sections(several: Several) -> list[Simple | None]:
    def clarity(pair: Pair) -> tuple[bool, float, float]:
        analysis = several.compared[pair]
        found = analysis.separation_alone
        return not analysis.differs, analysis.pvalue, -found.auc if found else 0

    in_full = sorted(several.compared, key=clarity)[:_MOST_IN_FULL]
    of_all = set.intersection(*(set(one.warnings) for one in several.compared.values()))
    said = "Warnings that hold for every pair are under Checks."
    if len(in_full) < len(several.compared):
        said += (
            f" The {len(in_full)} clearest pairs have their variables, plots and warnings here. The Excel export has "
            "the variables and warnings of all, and the dashboard shows any pair in full."
        )
    parts: list[Simple | None] = [Text("heading", "Each pair", on_a_new_page=True), Text("small", said)]
    for pair in several.pairs:
        parts.append(Text("subheading", shortened(str(pair))))
        if pair.analysis:
            parts += _section(pair.analysis, of_all, pair in in_full)
        elif pair.refusal:
            parts.append(Text("body", f"These could not be compared. {pair.refusal.text}"))
    return parts


def _section(analysis: Analysis, warnings_of_all: set[str], in_full: bool) -> list[Simple | None]:
    own = [check for check in analysis.checks if check.warning and findings.in_full(check) not in warnings_of_all]
    found = analysis.separation_alone
    size = f"Separation: {how_much.in_figures(found)}. {how_much.reading(analysis, found)}" if found else ""
    if not in_full:
        warned = f"It has {counted(len(own), 'warning')} of its own: {findings.titles(own)}." if own else ""
        return [Text("body", " ".join(filter(None, [analysis.verdict, size, warned])))]
    has_parts = len(analysis.result.pairs) > 1
    return [
        Text("body", " ".join(filter(None, [analysis.verdict, who_was_analysed(analysis), size]))),
        Text("small", all_pvalues(analysis)),
        variables_part(analysis, VariableTests.of(analysis).where) if analysis.differs else None,
        *(Text("warning", findings.in_full(check)) for check in own),
        Text("body", f"By pairs of missingness patterns: {reading(analysis, 'c')}") if has_parts else None,
        *(pairs.contribution_bars(analysis, test) for test in "cv" if has_parts),
    ]


def _sheets(several: Several) -> list[Simple | None]:
    def effects(analysis: Analysis) -> pd.DataFrame:
        where = VariableTests.of(analysis).where
        return tables.effects(where) if where else pd.DataFrame()

    def contributions(analysis: Analysis) -> pd.DataFrame:
        return tables.pairs(analysis.result, analysis.settings.alpha)

    unadjusted = "These p-values do not allow for the several pairs of groups."
    return [
        Listing("Tests by pair", by_pair(several, tables.tests), unadjusted),
        Listing(
            "Variable effects", by_pair(several, effects), "X minus Y. P-values allow for all variables and pairs."
        ),
        Listing("Pairs of patterns", by_pair(several, contributions), unadjusted),
        Listing("Warnings by pair", by_pair(several, lambda one: pd.DataFrame({"Warning": one.warnings}))),
    ]
