"""The tests by name and role, and their p-values in words."""

from brise.analysis.conclusion import is_too_alike
from brise.analysis.settings import EXTENSIONS, TEST_NAMES, Settings
from brise.phrases import p_phrase
from brise.stats.results import Result

TOO_ALIKE = "more alike than chance"


def tests_run(result: Result, settings: Settings) -> list[str]:
    """An extension comes first if it is primary. The paper's two stay side by side."""
    run = [test for test in TEST_NAMES if getattr(result, test)]
    return sorted(run, key=lambda test: not (test == settings.primary and test in EXTENSIONS))


def as_heading(test: str) -> str:
    name = TEST_NAMES[test].removeprefix("the ")
    return name[0].upper() + name[1:]


def with_role(test: str, settings: Settings) -> str:
    """As a heading, such as "Overall test (primary)"."""
    return f"{as_heading(test)} ({'primary' if test == settings.primary else 'secondary'})"


def with_likeness(result: Result, test: str, alpha: float) -> str:
    """A test's p-value for a sentence, which cannot be taken for a difference where it is none."""
    phrase = p_phrase(getattr(result, test).pvalue)
    return f"{phrase} ({TOO_ALIKE}, which is no difference)" if is_too_alike(result, test, alpha) else phrase
