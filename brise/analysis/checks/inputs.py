"""What a check is given."""

from dataclasses import dataclass, replace

from brise.analysis.settings import Settings
from brise.analysis.verdict.conclusion import Conclusion
from brise.analysis.verdict.first_look import Changed, Look
from brise.analysis.verdict.where import Where
from brise.data.cohort.cohort import Cohort
from brise.data.cohort.readings import Readings
from brise.messages import Message, Severity
from brise.stats.results import Result
from brise.stats.study import Study

CHECK_LEVEL = 0.05  # of the tests inside checks, whatever the level of the analysis


@dataclass(frozen=True, eq=False)
class Setup:
    """Its checks are kept while k, the level, the permutations or the seed change, so they must not read those."""

    cohort: Cohort
    study: Study
    settings: Settings

    @property
    def readings(self) -> list[Readings]:
        """All values that any of the tests will read."""
        return list(self.cohort.readings(self.settings.runs_overall))


@dataclass(frozen=True, eq=False)
class Outcome:
    cohort: Cohort
    study: Study
    settings: Settings
    result: Result
    first_look: Look  # when these groups were first compared
    changed: list[Changed]  # since then
    conclusion: Conclusion
    where: Where | None


def about_brise(message: Message, settings: Settings) -> Message:
    """A warning that bears on BRISE's own p-values is only a note while the overall test gives the verdict."""
    if settings.primary != "overall" or not message.warning:
        return message
    text = f"{message.text} This bears on BRISE-c and BRISE-v, which are secondary here."
    return replace(message, text=text, severity=Severity.NOTE, remedies=())
