"""The paragraph for a paper's results section. It says no more than the verdict does."""

import re
from typing import Any

import numpy as np

from brise import limits
from brise.analysis.checks.of_pairs import MOST_PAIRS
from brise.analysis.conclusion import Standing, shuffles_of
from brise.analysis.flow import analysed_in_all, behind_the_verdict, reasons_left_out
from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.settings import TEST_NAMES
from brise.analysis.study_design import units_among
from brise.analysis.where import Where
from brise.data.cohort.cohort import AnyCohort
from brise.data.cohort.modality_names import is_made_up
from brise.data.columns.column_types import label_of
from brise.phrases import against, counted, in_a_row, p_beside_level, p_phrase
from brise.present.joint import joint_variables
from brise.present.separation import auc_in_figures, auc_interval
from brise.present.tables import with_counts
from brise.present.tests import tests_run, with_likeness
from brise.present.verdict import CAUSES, beside_the_trend, pairs_in_words, verdict
from brise.present.where import difference_in_figures, direction, discoveries, if_secondary, reading_aids
from brise.stats.design.patterns import NO_MODALITY
from brise.types import Bools

MOST_NAMED = 3  # variables


def results_paragraph(outcome: Outcome) -> str:
    one = outcome.only
    said = [
        who_was_analysed(outcome),
        *([*_left_out(one), *one_of_several(one)] if one else ()),
        verdict(outcome, past=True),
    ]
    if one:
        said += [
            *_without_a_finding(one),
            _other_tests(one),
            *_separation(one),
            *_variables(one.variable_tests),
            *_second_test(one),
        ]
    else:
        said += [*joint_variables(outcome, past=True), *beside_the_trend(outcome, past=True)]
        said += [*_pairs(outcome), *variables_of_pairs(outcome), *_second_tests(outcome)]
    return " ".join([*said, *_cautions(outcome)])


def who_was_analysed(outcome: Outcome) -> str:
    cohort, who = outcome.cohort, analysed_in_all(outcome)
    read = len(cohort.dataset.ids)
    unit = f"{cohort.dataset.unit}s"
    how_many = f"All {read:,} {unit}" if who.sum() == read else f"Of {read:,} {unit}, {who.sum():,}"
    if one := outcome.only:
        in_units = units_among(one.cohort, behind_the_verdict(one))
        return f"{how_many} were analysed: {_by_group(cohort, who)}{f', in {in_units}' if in_units else ''}."
    if name := cohort.dataset.kept_apart_by:
        ids = cohort.dataset.profiles[name].column.take(cohort.rows[who])
        how_many += f", of {len(ids.distinct):,} subjects,"
    if outcome.joint:
        return f"{how_many} were analysed: {_by_group(cohort, who)}."
    sizes = [int(behind_the_verdict(one).sum()) for one in outcome.contrasts]
    span = " to ".join(dict.fromkeys(f"{size:,}" for size in (min(sizes), max(sizes))))
    return (
        f"{how_many} were analysed in at least one comparison: {_by_group(cohort, who)}. "
        f"Each comparison had {span} {unit}."
    )


def _by_group(cohort: AnyCohort, who: Bools) -> str:
    """A name such as "arm = A" is something that subjects have, and not the name of a place to be in."""
    sizes: list[str] = []
    for side in cohort.sides:
        is_condition = any(side.name.startswith(f"{cohort.groups.column.name} {sign} ") for sign in "=>≤")
        lead = "with" if is_condition else "in" if sizes else "in the group"
        sizes.append(f"{(who & side.members).sum():,} {lead} “{side.name}”")
    return in_a_row(sizes, limits.GROUPS)


def one_of_several(contrast: Contrast) -> list[str]:
    whole, correction = contrast.cohort.part_of, contrast.correction
    if not (whole and correction) or correction.comparisons == 1:
        return []
    return [
        f"These are two of {len(whole.groups.names)} groups, so the verdict rests on the p-value adjusted for "
        f"{counted(correction.comparisons, 'comparison')} by Holm's method."
    ]


def _left_out(contrast: Contrast) -> list[str]:
    listed = with_counts(reasons_left_out(contrast).replace({NO_MODALITY: "no complete block of measurements"}))
    return [f"The rest were left out ({listed})."] if listed else []


def _without_a_finding(contrast: Contrast) -> list[str]:
    if contrast.conclusion.is_finding or contrast.conclusion.too_alike:
        return []
    if contrast.can_reach_level:
        return ["This does not show that they were alike."]
    pvalue = "adjusted p-value" if contrast.is_adjusted else "p-value"
    return [f"With {_what_limits(contrast)}, no {pvalue} could have reached the {contrast.settings.alpha:g} level."]


def _what_limits(contrast: Contrast) -> str:
    """Why the level is out of reach."""
    _, are_all = shuffles_of(contrast.result, contrast.settings.primary)
    return "a study of this size and design" if are_all else "so few permutations"


def _other_tests(contrast: Contrast) -> str:
    result, settings = contrast.result, contrast.settings
    others = [
        f"{TEST_NAMES[test]} gave {with_likeness(result, test, settings.alpha)}"
        for test in tests_run(result, settings)
        if test != settings.primary
    ]
    role = "a secondary analysis" if len(others) == 1 else "secondary analyses"
    unadjusted = ", not adjusted for the comparisons" if contrast.is_adjusted else ""
    return f"As {role}{unadjusted}, {in_a_row(others)}."


def _separation(contrast: Contrast) -> list[str]:
    found = contrast.separation
    if found is None:
        return []
    return [f"The measurements separated the groups with a cross-validated {auc_in_figures(found)}; 0.5 is chance."]


def _variables(where: Where | None) -> list[str]:
    if where is None or not where.groups_differ:
        return []
    clear, source = where.standing_out, if_secondary(where)
    cells = where.grid[where.grid["stands_out"] & ~where.grid["modality"].isin(clear["modality"])]
    others = [f"“{name}”" for name in dict.fromkeys(cells["modality"]) if not is_made_up(name)]
    as_wholes = [f"Taken as a whole, {in_a_row(others)} differed{source}."] if others else []
    if clear.empty:
        nothing = [f"No single variable stood out{source} after adjustment for multiple testing."]
        return [*as_wholes, *(discoveries(where, past=True) or nothing * (not where.variables.empty))]
    named = clear.head(MOST_NAMED)
    told = [_told(row) for row in named.itertuples()]
    opening = "Most clearly, in" if len(clear) > len(named) else "In"
    said = [
        f"After adjustment for multiple testing, {counted(len(clear), 'variable')} stood out{source} (Table 1).",
        f"{opening} “{where.result.groups[0]}”, {in_a_row(told)}.",
    ]
    return [*said, *reading_aids(where, named), *as_wholes, *discoveries(where, past=True)]


def _told(row: Any) -> str:
    """The unit moves from the label to the difference."""
    name, unit = re.fullmatch(r"(.+?)(?: \[([^][]+)\])?", row.label, re.DOTALL).groups("")  # type: ignore[union-attr]
    value, _, interval = difference_in_figures(row, "95% CI ").removesuffix(")").partition(" (")
    value = value.replace(" points", " percentage points") if row.in_points else f"{value} {unit}".strip()
    size = f"difference {', '.join(filter(None, [value, interval]))}; " * (not np.isnan(row.difference))
    return f"{name} was {direction(row)} ({size}adjusted {p_phrase(row.pvalue_adjusted)})"


def _second_test(contrast: Contrast) -> list[str]:
    if not (contrast.second_test and contrast.differs) or contrast.is_confirmed is None:
        return []
    return [
        f"As a sensitivity analysis, the overall test, which allows for who was measured, "
        f"{'also found a difference' if contrast.is_confirmed else 'did not confirm the finding'} "
        f"({p_phrase(contrast.second_test.pvalue)})."
    ]


def _pairs(outcome: Outcome) -> list[str]:
    """Every pair is accounted for."""

    def told(pairs: list[Contrast]) -> str:
        if len(pairs) > MOST_PAIRS:
            return f"{len(pairs)} pairs (see the table of comparisons)"
        return in_a_row((f"{against(one.names)} ({_figures(one)})" for one in pairs), MOST_PAIRS)

    kinds = differing, unclear, rest = [
        outcome.with_standing(one) for one in (Standing.DIFFERS, Standing.UNCLEAR, Standing.NO_EVIDENCE)
    ]
    said = [f"A difference showed for {told(differing)}."] if differing else []
    if unclear:
        said.append(f"For {told(unclear)}, the p-value was small, but how the data were collected may explain it.")
    for reservation, cause in CAUSES.items():
        if pairs := [one for one in unclear if reservation in one.conclusion.reservations]:
            said.append(f"{cause} may explain it{'' if pairs == unclear else f' for {pairs_in_words(pairs)}'}.")
    if rest:
        said.append(f"For {told(rest)} there was not enough evidence, which does not show that they were alike.")
    out_of_reach = [one for one in rest if not one.can_reach_level]
    for limit in dict.fromkeys(map(_what_limits, out_of_reach)):
        whom = pairs_in_words(one for one in out_of_reach if _what_limits(one) == limit)
        said.append(f"With {limit}, no adjusted p-value could have reached the level for {whom}.")
    if outcome.refused:
        said.append(f"No comparison was possible for {pairs_in_words(outcome.refused)}.")
    if any(one.separation for pairs in kinds if len(pairs) <= MOST_PAIRS for one in pairs):
        said.append("The AUC is the cross-validated separation of two groups, where 0.5 is chance.")
    return said


def _figures(contrast: Contrast) -> str:
    pvalue = p_beside_level(contrast.pvalue, contrast.settings.alpha)
    said = f"adjusted {pvalue}" if contrast.is_adjusted else pvalue
    found = contrast.separation
    return f"{said}; AUC {found.auc:.2f}, {auc_interval(found)}" if found else said


def variables_of_pairs(outcome: Outcome) -> list[str]:
    """Those that stand out in the most pairs."""
    tests, pairs = outcome.variable_tests, outcome.standing_out
    if outcome.joint or not outcome.differs or all(where.variables.empty for where in tests):
        return []
    source, profiles = if_secondary(tests[0]), outcome.cohort.dataset.profiles
    if not pairs:
        return [f"No single variable stood out{source} after adjustment for all variables and pairs."]
    named = in_a_row(
        f"{label_of(profiles[column]) if column in profiles else column} in {counted(count, 'pair')}"
        for column, count in pairs.most_common(MOST_NAMED)
    )
    lead = ", among them" if len(pairs) > MOST_NAMED else ":"
    return [
        f"After adjustment for all variables and pairs, {counted(len(pairs), 'variable')} stood out{source}{lead} "
        f"{named}."
    ]


def _second_tests(outcome: Outcome) -> list[str]:
    findings = [one for one in outcome.contrasts if one.conclusion.is_finding]
    # To say that an unclear finding stood would lift a reservation that this analysis does not answer.
    stood = [one for one in findings if one.differs and one.is_confirmed]
    fell = [one for one in findings if one.is_confirmed is False]
    said = []
    for pairs, how in ((stood, "stood"), (fell, "did not stand")):
        if pairs:
            is_all = len(pairs) > 1 and pairs == outcome.with_standing(Standing.DIFFERS)
            said.append(f"{how} for {'every pair that differed' if is_all else pairs_in_words(pairs)}")
    if not said:
        return []
    unadjusted = ", not adjusted for the comparisons" if len(outcome.contrasts) > 1 else ""
    return [
        "In a sensitivity analysis by the overall test, which allows for who was "
        f"measured{unadjusted}, the finding {', and '.join(said)}."
    ]


def _cautions(outcome: Outcome) -> list[str]:
    if any(one.changed for one in outcome.contrasts):
        return ["The analysis was changed after a first result was seen, so these results are exploratory."]
    return []
