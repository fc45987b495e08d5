"""A report's appendix: how the verdict was reached, every check, and the record."""

import pandas as pd

from brise.analysis.comparing import sweep_k
from brise.analysis.outcome import Contrast, Outcome, Refused
from brise.analysis.settings import TEST_NAMES
from brise.analysis.where import Where
from brise.figures import evidence, missingness, pairs, places
from brise.figures.assays import charts_of
from brise.figures.kept import kept_subjects
from brise.figures.places import leading_variables
from brise.figures.separation import held_out_scores
from brise.figures.subject_map import subject_map
from brise.figures.variable import variable_plot
from brise.figures.wrapping import shortened
from brise.messages import headline, in_full
from brise.phrases import against, counted
from brise.present import summaries, tables
from brise.present.contributions import contributions_in_words
from brise.present.joint import joint_table
from brise.present.pairs import (
    by_pair,
    columns_left_out_of_pairs,
    subjects_of_a_pair,
)
from brise.present.record import record
from brise.present.results import MOST_NAMED, who_was_analysed
from brise.present.separation import BY_MODALITY_REMARK, auc_in_figures, separation_by_modality, separation_reading
from brise.present.tables import BALANCE_REMARK, balance
from brise.present.verdict import (
    OTHER_ASSUMPTION,
    assumption,
    complete_case,
    explanation,
    under_both_assumptions,
    verdict,
)
from brise.present.where import NOT_MARKED, SHAPE, origin, where_sentences, withheld
from brise.report.answer import all_pvalues
from brise.report.parts import Listing, Part, Text

_MOST_LEFT_OUT = 1000  # columns that are listed whole, since the methods paragraph names only the first
_MOST_IN_FULL = 10  # pairs, of about a page each: all those of five groups


def appendix(outcome: Outcome, with_subjects: bool, in_print: bool) -> list[Part | None]:
    """A spreadsheet gets tables of all pairs in place of their sections."""
    one = outcome.only
    plots = (variable_plot(outcome, column) for column, _ in outcome.standing_out.most_common(MOST_NAMED * in_print))
    parts: list[Part | None] = [
        Text("heading", "Appendix", on_a_new_page=True),
        *{chart.title: chart for chart in plots}.values(),
    ]
    parts += [subject_map(one) if in_print else None, *_how_it_was_reached(outcome, one)] if one else []
    parts += [*_assays(outcome, with_subjects), *_checks(outcome), *_subjects(outcome, with_subjects)]
    parts += _evidence(one, in_print) if one else _sections(outcome) if in_print else _sheets(outcome)
    parts += _record(outcome)
    if one and not in_print:  # programs read this sheet; in print, Table 1 says the same
        parts.append(Listing("Variables by group", summaries.variables_by_group(one), summaries.variables_remark(one)))
    return parts


def _how_it_was_reached(outcome: Outcome, one: Contrast) -> list[Part | None]:
    advice = "Report the permutation p-value."
    if one.is_adjusted:
        advice = "These p-values do not allow for the other pairs of groups. Report the adjusted one in the verdict."
    return [
        Text("heading", "How the verdict was reached"),
        Text("body", explanation(one)),
        held_out_scores(one),
        Listing("Tests", tables.tests(one), f"The primary test is {TEST_NAMES[one.settings.primary]}. {advice}"),
        Listing("Separation by modality", separation_by_modality(one), BY_MODALITY_REMARK),
    ]


def _assays(outcome: Outcome, with_subjects: bool) -> list[Part | None]:
    where = outcome.only.variable_tests if outcome.only else None
    parts: list[Part | None] = []
    for block in outcome.cohort.blocks:
        parts += [make() for make in charts_of(block, outcome.cohort, where, with_subjects).values()]
        if where and block.spec.name in where.of_wide_modalities:
            parts.append(
                Listing(f"Discoveries in “{block.spec.name}”", tables.discoveries_table(where, block.spec.name))
            )
    return [Text("heading", "The assays"), *parts] if parts else []


def _checks(outcome: Outcome) -> list[Part | None]:
    second_test = under_both_assumptions(outcome.only) if outcome.only else []
    return [
        Text("heading", "Checks"),
        Text("body", assumption(outcome.settings)),
        *(Text("small", f"{check.title}: {check.text}") for check in outcome.checks if not check.warning),
        *(Text("body", f"{OTHER_ASSUMPTION}: {said}") for said in second_test),
    ]


def _subjects(outcome: Outcome, with_subjects: bool) -> list[Part | None]:
    one, cohort = outcome.only, outcome.cohort
    parts: list[Part | None] = [Text("heading", "Subjects and missingness")]
    if one:
        parts += [
            Listing("Flow of subjects", tables.flow(one)),
            Listing("Strata", tables.strata(one)) if one.cohort.strata else None,
            Listing("Balance", balance(one.result), BALANCE_REMARK),
            Listing("Subjects with no counterpart", summaries.without_counterpart(one), summaries.COUNTERPART_REMARK),
        ]
    else:
        parts.append(Listing("Subjects by pair", by_pair(outcome, subjects_of_a_pair), whole=True))
    whose = f"The counts are of subjects in {'the two' if one else 'all the'} groups."
    parts += [
        Listing("Modalities", tables.modalities(outcome), whose, whole=True),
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


def _evidence(one: Contrast, in_print: bool) -> list[Part | None]:
    return [
        Text("heading", "The evidence in the paper's tests"),
        Text("body", contributions_in_words(one, "c")),
        *(evidence.against_chance(one, test) for test in "cv"),
        *(pairs.contribution_matrix(one, test) for test in "cv"),
        pairs.directions(one),
        Listing(
            "Pairs of patterns", tables.pairs(one.result, one.settings.alpha), "P-values are adjusted over the pairs."
        ),
        evidence.across_k(one, sweep_k(one)),
        *(_where(one.where, in_print) if one.where else ()),
    ]


def _record(outcome: Outcome) -> list[Part | None]:
    left_out = tables.columns_left_out(outcome.only) if outcome.only else columns_left_out_of_pairs(outcome)
    return [
        Text("heading", "Record"),
        Listing("Columns not used", left_out, whole=len(left_out) <= _MOST_LEFT_OUT),
        *(Text("small", note.text) for note in outcome.notes),
        Listing("Settings and versions", record(outcome), whole=True),
    ]


def _where(where: Where, in_print: bool) -> list[Part | None]:
    return [
        Text("heading", "Where the groups differ"),
        Text("body", " ".join([*where_sentences(where), origin(where)])),
        places.kinds_grid(where),
        Listing("Modality by kind", tables.grid(where), f"{SHAPE} {NOT_MARKED}" if withheld(where) else SHAPE),
        places.forest(where),
        Listing(
            "Variable effects",
            tables.effects(where).drop(columns=tables.STANDARDISED * in_print),
            tables.effects_remark(where),
        ),
        Listing(f"Views of the {where.test} test", tables.views(where), tables.VIEWS_REMARK),
    ]


def _sections(outcome: Outcome) -> list[Part | None]:
    def clarity(one: Contrast) -> tuple[bool, float, float]:
        return not one.differs, one.pvalue, -one.separation.auc if one.separation else 0

    clearest = sorted(outcome.contrasts, key=clarity)[:_MOST_IN_FULL]
    of_all = set.intersection(*(set(map(in_full, one.checks)) for one in outcome.contrasts))
    said = "Warnings that hold for every pair are on the first page."
    if len(clearest) < len(outcome.contrasts):
        said += (
            f" The {len(clearest)} clearest pairs have their variables, plots and warnings here. The Excel export has "
            "the variables and warnings of all, and the dashboard shows any pair in full."
        )
    parts: list[Part | None] = [Text("heading", "Each pair", on_a_new_page=True), Text("small", said)]
    for cell in outcome.cells:
        parts.append(Text("subheading", shortened(against(cell.names))))
        if isinstance(cell, Refused):
            parts.append(Text("body", f"These could not be compared. {cell.why.text}"))
        else:
            parts += _section(outcome.of_pair(cell), cell, of_all, cell in clearest)
    return parts


def _section(pair: Outcome, one: Contrast, said_of_all: set[str], is_whole: bool) -> list[Part | None]:
    own = [check for check in pair.warnings if in_full(check) not in said_of_all]
    found = one.separation
    size = f"Separation: {auc_in_figures(found)}. {separation_reading(one, found)}" if found else ""
    if not is_whole:
        warned = f"It has {counted(len(own), 'warning')} of its own: {'; '.join(map(headline, own))}." if own else ""
        return [Text("body", " ".join(filter(None, [verdict(pair), size, warned])))]
    has_parts = len(one.result.pairs) > 1
    return [
        Text("body", " ".join(filter(None, [verdict(pair), who_was_analysed(pair), size]))),
        Text("small", all_pvalues(one)),
        leading_variables(one.variable_tests),
        *(Text("warning", in_full(check)) for check in own),
        Text("body", f"By pairs of missingness patterns: {contributions_in_words(one, 'c')}") if has_parts else None,
        pairs.contribution_bars(one),
    ]


def _sheets(outcome: Outcome) -> list[Part | None]:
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
