"""The page that a report opens with, for a reader who reads no other."""

from dataclasses import replace

from brise.analysis.checks.overlap import OF_BRISE
from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.study_design import has_visits
from brise.analysis.where import Where
from brise.figures.across_groups import across_the_groups
from brise.figures.pair_matrix import pair_matrix
from brise.figures.separation import held_out_scores
from brise.figures.wrapping import shortened
from brise.messages import Message, in_full, titles
from brise.phrases import counted, listing
from brise.present.results import one_of_several, variables_of_pairs, who_was_analysed
from brise.present.separation import separation_sentences
from brise.present.tables import leading_variables, standing_out
from brise.present.tests import tests_run, with_likeness, with_role
from brise.present.verdict import assumption, verdict, which_pairs
from brise.present.where import how_compared, where_sentences
from brise.report import page_fit
from brise.report.parts import Listing, OnePage, Simple, Text, present

_LONGEST_NAME = 70  # characters; the later pages have longer ones whole
_LONGEST_TITLE, _LONGEST_PARAGRAPH = 200, 900
_SMALLEST_TYPE = 0.84  # of the usual size; rather than go smaller, warnings are given by their titles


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


def first_page(outcome: Outcome) -> OnePage:
    parts = [_brief(part, outcome) for part in _answer(outcome)]
    warnings = outcome.warnings
    if not warnings:
        parts.append(Text("body", "No check gave a warning."))
    for whole in range(len(warnings), -1, -1):
        page = [*parts, *_warnings(warnings, whole), Text("small", assumption(outcome.settings))]
        if page_fit.height(page, _SMALLEST_TYPE) <= page_fit.HEIGHT:
            break
    return OnePage(page)


def summary(outcome: Outcome) -> list[Simple]:
    """The same for a notebook, which has room for every warning."""
    return [*_answer(outcome), *(Text("warning", in_full(warning)) for warning in outcome.warnings)]


def _answer(outcome: Outcome) -> list[Simple]:
    files = listing((shortened(name, _LONGEST_NAME) for name in outcome.inputs), 4)
    parts: list[Simple | None] = [
        Text("title", report_title(outcome)),
        Text("small", f"Analysed with BRISE. Data: {files}. {outcome.credit}".strip()),
        Text("verdict", verdict(outcome)),
    ]
    if one := outcome.only:
        parts += [
            Text("body", " ".join([who_was_analysed(outcome), *one_of_several(one)])),
            Text("body", " ".join(separation_sentences(one))),
            held_out_scores(one),
            variables_part(one, one.variable_tests),
            Text("body", all_pvalues(one)),
        ]
    else:
        parts += [
            Text("body", " ".join(which_pairs(outcome))),
            Text("body", who_was_analysed(outcome)),
            (outcome.trend and across_the_groups(outcome)) or pair_matrix(outcome),
            Text("body", " ".join(variables_of_pairs(outcome))),
        ]
    return present(parts)


def variables_part(contrast: Contrast, where: Where | None) -> Simple | None:
    leading = leading_variables(contrast)
    if where is None or leading.empty:
        return (
            Text("body", " ".join(where_sentences(where))) if where and (contrast.differs or contrast.where) else None
        )
    count = len(standing_out(contrast))
    said = [f"The clearest {len(leading)} of {count:,} that stand out."] if count > len(leading) else []
    said.append(f"Differences are measured {how_compared(where)}; SD is the standard deviation.")
    if not where.is_primary:
        said.append("This is a secondary analysis.")
    return Listing("Leading variables", leading, " ".join(said))


def all_pvalues(contrast: Contrast) -> str:
    result, settings = contrast.result, contrast.settings
    said = ["Before adjusting for the comparisons:"] if contrast.is_adjusted else []
    said += [
        f"{with_role(test, settings)}: {with_likeness(result, test, settings.alpha)}, n = {getattr(result, test).n:,}."
        for test in tests_run(result, settings)
    ]
    return " ".join([*said, *(check.text for check in contrast.checks if check.kind in OF_BRISE and not check.warning)])


def _warnings(warnings: list[Message], whole: int) -> list[Simple]:
    """None goes unmentioned."""
    parts: list[Simple] = [Text("warning", in_full(check)) for check in warnings[:whole]]
    if rest := warnings[whole:]:
        count = counted(len(rest), "more warning" if whole else "warning")
        parts.append(Text("warning", f"See Checks for {count}: {titles(rest)}."))
    return parts


def _brief(part: Simple, outcome: Outcome) -> Simple:
    """With overlong names cut short, so that they do not crowd out what is said of them."""

    def text(whole: str, longest: int = _LONGEST_PARAGRAPH) -> str:
        for name in sorted(outcome.cohort.groups.names, key=len, reverse=True):
            whole = whole.replace(name, shortened(name, _LONGEST_NAME))
        return shortened(whole, longest)

    if isinstance(part, Text):
        return replace(part, text=text(part.text, _LONGEST_TITLE if part.style == "title" else _LONGEST_PARAGRAPH))
    if isinstance(part, Listing):
        names = part.table["Variable"].map(lambda name: shortened(name, 2 * _LONGEST_NAME))
        return replace(part, table=part.table.assign(Variable=names).rename(columns=text), remark=text(part.remark))
    return part
