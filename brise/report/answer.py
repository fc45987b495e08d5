"""What a report and a notebook open with."""

from brise.analysis.checks.overlap import OF_BRISE
from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.study_design import has_visits
from brise.figures.across_groups import across_the_groups
from brise.figures.pair_matrix import pair_matrix
from brise.figures.places import leading_variables
from brise.messages import in_full
from brise.phrases import listing
from brise.present.results import one_of_several, variables_of_pairs, who_was_analysed
from brise.present.separation import separation_sentences
from brise.present.tests import tests_run, with_likeness, with_role
from brise.present.verdict import verdict, which_pairs
from brise.report.parts import Part, Text, present


def report_title(outcome: Outcome) -> str:
    if title := " ".join(outcome.settings.title.split()):
        return title
    if outcome.only:
        return "Do “{}” and “{}” differ{}?".format(
            *outcome.only.names, ", or change differently" * has_visits(outcome.cohort)
        )
    groups = outcome.cohort.groups
    if outcome.trend:
        return f"Is there a trend across the {len(groups.names)} groups of “{groups.column.name}”?"
    if groups.reference is None:
        return f"Do the {len(groups.names)} groups of “{groups.column.name}” differ?"
    return f"Which groups differ from “{groups.names[groups.reference]}”?"


def answer(outcome: Outcome) -> list[Part]:
    return [
        Text("title", report_title(outcome)),
        Text("small", f"Analysed with BRISE. Data: {listing(outcome.inputs, 4)}. {outcome.credit}".strip()),
        Text("verdict", verdict(outcome)),
        *(Text("warning", in_full(warning)) for warning in outcome.warnings),
    ]


def summary(outcome: Outcome) -> list[Part]:
    """For a notebook."""
    if one := outcome.only:
        said = [who_was_analysed(outcome), *one_of_several(one), *separation_sentences(one)]
        return present(
            [
                *answer(outcome),
                Text("body", " ".join(said)),
                leading_variables(one.where),
                Text("body", all_pvalues(one)),
            ]
        )
    said = [*which_pairs(outcome), who_was_analysed(outcome), *variables_of_pairs(outcome)]
    return present(
        [
            *answer(outcome),
            Text("body", " ".join(said)),
            (outcome.trend and across_the_groups(outcome)) or pair_matrix(outcome),
        ]
    )


def all_pvalues(contrast: Contrast) -> str:
    result, settings = contrast.result, contrast.settings
    said = ["Before adjusting for the comparisons:"] if contrast.is_adjusted else []
    said += [
        f"{with_role(test, settings)}: {with_likeness(result, test, settings.alpha)}, n = {getattr(result, test).n:,}."
        for test in tests_run(result, settings)
    ]
    return " ".join([*said, *(check.text for check in contrast.checks if check.kind in OF_BRISE and not check.warning)])
