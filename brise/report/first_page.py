"""The page that a report opens with, for a reader who reads no other."""

from dataclasses import replace

from brise.analysis.analysis import Analysis
from brise.analysis.checks.overlap import OF_BRISE
from brise.analysis.finished import Finished, analyses_of
from brise.analysis.several_groups.correction import is_adjusted
from brise.analysis.several_groups.several import Several
from brise.analysis.tables.leading import leading_variables, standing_out
from brise.analysis.tables.table_one import TableOne
from brise.analysis.verdict import findings
from brise.analysis.verdict.where import Where
from brise.analysis.words import how_much
from brise.analysis.words.results_paragraph import one_of_several, who_was_analysed
from brise.analysis.words.several_paragraphs import leading_sentences, who_was_analysed_in_pairs
from brise.figures.pair_matrix import pair_matrix
from brise.figures.separation import held_out_scores
from brise.figures.wrapping import shortened
from brise.messages import Message
from brise.phrases import counted, listing
from brise.report import page_fit
from brise.report.parts import Listing, OnePage, Simple, Text, present

_LONGEST_NAME = 70  # characters; the later pages have longer ones whole
_LONGEST_TITLE, _LONGEST_PARAGRAPH = 200, 900
_SMALLEST_TYPE = 0.84  # of the usual size; rather than go smaller, warnings are given by their titles


def report_title(analysis: Finished) -> str:
    if title := " ".join(analysis.settings.title.split()):
        return title
    if isinstance(analysis, Analysis):
        return "Do “{}” and “{}” differ?".format(*analysis.result.groups)
    groups = analysis.cohort.groups
    if groups.reference is None:
        return f"Do the {len(groups.names)} groups of “{groups.column.name}” differ?"
    return f"Which groups differ from “{groups.names[groups.reference]}”?"


def first_page(analysis: Finished) -> OnePage:
    parts = [_brief(part, analysis) for part in _answer(analysis, may_test=True)]
    warnings = [check for check in analysis.checks if check.warning]
    if not warnings:
        parts.append(Text("body", "No check gave a warning."))
    for in_full in range(len(warnings), -1, -1):
        page = [*parts, *_warnings(warnings, in_full), Text("small", findings.assumption(analysis.settings))]
        if page_fit.height(page, _SMALLEST_TYPE) <= page_fit.HEIGHT:
            break
    return OnePage(page)


def summary(analysis: Finished) -> list[Simple]:
    """The same for a notebook, which has room for every warning, and waits for no further test."""
    return [*_answer(analysis, may_test=False), *(Text("warning", warning) for warning in analysis.warnings)]


def _answer(analysis: Finished, may_test: bool) -> list[Simple]:
    """With `may_test`, the variables are tested now if they were not before."""
    first = analyses_of(analysis)[0]
    files = listing((shortened(name, _LONGEST_NAME) for name in analysis.inputs), 4)
    parts: list[Simple | None] = [
        Text("title", report_title(analysis)),
        Text("small", f"Analysed with BRISE. Data: {files}. {first.credit}".strip()),
        Text("verdict", analysis.verdict),
    ]
    if isinstance(analysis, Several):
        parts += [
            Text("body", " ".join(analysis.sentences)),
            Text("body", who_was_analysed_in_pairs(analysis)),
            pair_matrix(analysis),
            Text("body", " ".join(leading_sentences(analysis))) if may_test or first.where else None,
        ]
    else:
        parts += [
            Text("body", " ".join([who_was_analysed(analysis), *one_of_several(analysis)])),
            Text("body", " ".join(how_much.sentences(analysis))),
            held_out_scores(analysis),
            variables_part(analysis, TableOne.of(analysis).where if may_test else analysis.where),
            Text("body", all_pvalues(analysis)),
        ]
    return present(parts)


def variables_part(analysis: Analysis, where: Where | None) -> Simple | None:
    leading = leading_variables(analysis)
    if where is None or leading.empty:
        return Text("body", " ".join(where.sentences)) if where and (analysis.differs or analysis.where) else None
    count = len(standing_out(analysis))
    said = [f"The clearest {len(leading)} of {count:,} that stand out."] if count > len(leading) else []
    said.append(f"Differences are measured {where.compared}; SD is the standard deviation.")
    if not where.is_primary:
        said.append("This is a secondary analysis.")
    return Listing("Leading variables", leading, " ".join(said))


def all_pvalues(analysis: Analysis) -> str:
    result, settings = analysis.result, analysis.settings
    said = ["Before adjusting for the comparisons:"] if is_adjusted(analysis.correction) else []
    said += [
        f"{findings.with_role(test, settings)}: {findings.with_likeness(result, test, settings.alpha)}, "
        f"n = {getattr(result, test).n:,}."
        for test in findings.tests_run(result, settings)
    ]
    return " ".join([*said, *(check.text for check in analysis.checks if check.kind in OF_BRISE and not check.warning)])


def _warnings(warnings: list[Message], in_full: int) -> list[Simple]:
    """None goes unmentioned."""
    parts: list[Simple] = [Text("warning", findings.in_full(check)) for check in warnings[:in_full]]
    if rest := warnings[in_full:]:
        count = counted(len(rest), "more warning" if in_full else "warning")
        parts.append(Text("warning", f"See Checks for {count}: {findings.titles(rest)}."))
    return parts


def _brief(part: Simple, analysis: Finished) -> Simple:
    """With overlong names cut short, so that they do not crowd out what is said of them."""

    def text(whole: str, longest: int = _LONGEST_PARAGRAPH) -> str:
        for name in sorted(analysis.cohort.groups.names, key=len, reverse=True):
            whole = whole.replace(name, shortened(name, _LONGEST_NAME))
        return shortened(whole, longest)

    if isinstance(part, Text):
        return replace(part, text=text(part.text, _LONGEST_TITLE if part.style == "title" else _LONGEST_PARAGRAPH))
    if isinstance(part, Listing):
        names = part.table["Variable"].map(lambda name: shortened(name, 2 * _LONGEST_NAME))
        return replace(part, table=part.table.assign(Variable=names).rename(columns=text), remark=text(part.remark))
    return part
