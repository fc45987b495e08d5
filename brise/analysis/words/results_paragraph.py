"""The paragraph for a paper's results section. It says no more than the verdict does."""

import pandas as pd

from brise import limits
from brise.analysis.analysed.flow import behind_the_verdict, reasons_left_out, with_counts
from brise.analysis.analysed.study_design import in_brief, units_among
from brise.analysis.analysis import Analysis
from brise.analysis.finished import Finished, analyses_of
from brise.analysis.settings import TEST_NAMES
from brise.analysis.several_groups.correction import is_adjusted
from brise.analysis.tables.table_one import TableOne
from brise.analysis.verdict.conclusion import Reservation
from brise.analysis.verdict.findings import p_phrase, primary_pvalue, shuffles_of, tests_run, titles, with_likeness
from brise.analysis.verdict.where import Where, direction
from brise.analysis.words import how_much
from brise.data.cohort.cohort import AnyCohort
from brise.phrases import counted, in_a_row
from brise.stats.separation.interval import CHANCE
from brise.types import Bools

MOST_NAMED = 4  # variables


def results_paragraph(analysis: Analysis) -> str:
    sentences = [
        who_was_analysed(analysis),
        *_left_out(analysis),
        *one_of_several(analysis),
        *_verdict(analysis),
        _other_tests(analysis),
        *_separation(analysis),
        *_variables(TableOne.of(analysis).where),
        *_other_assumption(analysis),
        *cautions(analysis),
    ]
    return " ".join(sentences)


def who_was_analysed(analysis: Analysis) -> str:
    cohort, who = analysis.cohort, behind_the_verdict(analysis)
    in_units = units_among(cohort, who)
    return f"{how_many(cohort, who)} were analysed: {by_group(cohort, who)}{f', in {in_units}' if in_units else ''}."


def how_many(cohort: AnyCohort, who: Bools) -> str:
    read = len(cohort.dataset.ids)
    return f"All {read:,} subjects" if who.sum() == read else f"Of {read:,} subjects, {who.sum():,}"


def by_group(cohort: AnyCohort, who: Bools) -> str:
    """A name such as "arm = A" is something that subjects have, and not the name of a place to be in."""
    sizes: list[str] = []
    for side in cohort.sides:
        is_condition = any(side.name.startswith(f"{cohort.groups.column.name} {sign} ") for sign in "=>≤")
        lead = "with" if is_condition else "in" if sizes else "in the group"
        sizes.append(f"{(who & side.members).sum():,} {lead} “{side.name}”")
    return in_a_row(sizes, limits.GROUPS)


def one_of_several(analysis: Analysis) -> list[str]:
    whole, correction = analysis.cohort.part_of, analysis.correction
    if not (whole and correction) or correction.comparisons == 1:
        return []
    return [
        f"These are two of {len(whole.groups.names)} groups, so the verdict rests on the p-value adjusted for "
        f"{counted(correction.comparisons, 'comparison')} by Holm's method."
    ]


def _left_out(analysis: Analysis) -> list[str]:
    listed = with_counts(reasons_left_out(analysis))
    return [f"The rest were left out ({listed})."] if listed else []


def _verdict(analysis: Analysis) -> list[str]:
    conclusion, result, settings = analysis.conclusion, analysis.result, analysis.settings
    test = TEST_NAMES[settings.primary].removeprefix("the ")
    evidence = ", ".join([test, *in_brief(analysis.cohort), conclusion.p_in_words])
    permutations, _ = shuffles_of(result, settings.primary)
    if not permutations:
        evidence += " by the chi-square approximation"
    elif round(primary_pvalue(result, settings) * (permutations + 1)) == 1:
        evidence += f", the smallest possible with {permutations:,} permutations"
    if conclusion.differs:
        return [f"There was evidence that the groups differed ({evidence})."]
    if conclusion.is_finding:
        return [f"It was unclear whether the groups differed ({evidence}).", *conclusion.other_causes]
    said = [f"There was not enough evidence to say that the groups differed ({evidence})."]
    if Reservation.TOO_ALIKE in conclusion.reservations:
        return [
            *said,
            "The p-value was small because the groups were more alike than chance, as after matching "
            f"({p_phrase(result.apart[settings.primary])} with that likeness taken out).",
        ]
    if not analysis.can_reach_level:
        pvalue = "adjusted p-value" if is_adjusted(analysis.correction) else "p-value"
        return [*said, f"With {what_limits(analysis)}, no {pvalue} could have reached the {settings.alpha:g} level."]
    return [*said, "This does not show that they were alike."]


def what_limits(analysis: Analysis) -> str:
    """Why the level is out of reach."""
    _, are_all = shuffles_of(analysis.result, analysis.settings.primary)
    return "a study of this size and design" if are_all else "so few permutations"


def _other_tests(analysis: Analysis) -> str:
    result, settings = analysis.result, analysis.settings
    others = [
        f"{TEST_NAMES[test]} gave {with_likeness(result, test, settings.alpha)}"
        for test in tests_run(result, settings)
        if test != settings.primary
    ]
    role = "a secondary analysis" if len(others) == 1 else "secondary analyses"
    unadjusted = ", not adjusted for the comparisons" if is_adjusted(analysis.correction) else ""
    return f"As {role}{unadjusted}, {in_a_row(others)}."


def _separation(analysis: Analysis) -> list[str]:
    found = analysis.separation
    if found is None:
        return ["The separation of the groups could not be estimated from so few subjects or clusters."]
    x, y = analysis.result.groups
    said = [
        f"A rule learned on other subjects ranked a subject of “{x}” above a comparable one of “{y}” {found.auc:.0%} "
        f"of the time, ties counting half: cross-validated {how_much.in_figures(found)}, where 0.5 is chance."
    ]
    return said if analysis.differs and found.low > CHANCE else [*said, how_much.reading(analysis, found)]


def _variables(where: Where | None) -> list[str]:
    if where is None or not where.groups_differ or where.variables.empty:
        return []
    clear, source = where.standing_out, where.if_secondary
    if clear.empty:
        return [f"No single variable stood out{source} after adjustment for multiple testing."]
    named = clear.head(MOST_NAMED)
    told = [f"{row['label']} was {_way(row)} ({_size(row)})" for _, row in named.iterrows()]
    opening = "Most clearly, in" if len(clear) > len(named) else "In"
    said = [
        f"After adjustment for multiple testing, {counted(len(clear), 'variable')} stood out{source} (Table 1).",
        f"{opening} “{where.result.groups[0]}”, {in_a_row(told)}.",
        f"These effects were estimated {where.compared}.",
    ]
    return [*said, *where.reading_aids(named)]


def _way(row: pd.Series) -> str:
    return direction(row["kind"], row["z"], row["is_share"])


def _size(row: pd.Series) -> str:
    form, unit = ("z.0f", "percentage points") if row["in_points"] else ("z.2f", "SD")
    said = [f"{row['effect']:{form}} {unit}"] if pd.notna(row["effect"]) else []
    if pd.notna(row["low"]):
        said.append(f"95% interval {row['low']:{form}} to {row['high']:{form}}")
    return ", ".join([*(text.replace("-", "−") for text in said), f"adjusted {p_phrase(row['pvalue_adjusted'])}"])


def _other_assumption(analysis: Analysis) -> list[str]:
    other = analysis.other_assumption
    if not (other and analysis.differs) or other.confirms is None:
        return []
    return [
        f"As a sensitivity analysis, the overall test, which lets recorded values decide who was measured, "
        f"{'also found a difference' if other.confirms else 'did not confirm the finding'} "
        f"({p_phrase(other.overall.pvalue)})."
    ]


def cautions(analysis: Finished) -> list[str]:
    said = []
    if any(one.changed for one in analyses_of(analysis)):
        said.append("The analysis was changed after a first result was seen, so these results are exploratory.")
    warnings = [check for check in analysis.checks if check.warning]
    if warnings:
        said.append(f"The software's checks gave {counted(len(warnings), 'warning')} ({titles(warnings)}).")
    return said
