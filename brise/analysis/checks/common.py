"""What the checks share."""

from dataclasses import replace

from brise.analysis.settings import Settings
from brise.messages import Message, Severity

CHECK_LEVEL = 0.05  # of the tests inside checks, whatever the level of the analysis


def about_brise(message: Message, settings: Settings) -> Message:
    """A warning that bears on BRISE's own p-values is only a note while the overall test gives the verdict."""
    if settings.primary != "overall" or not message.warning:
        return message
    text = f"{message.text} This bears on BRISE-c and BRISE-v, which are secondary here."
    return replace(message, text=text, severity=Severity.NOTE, remedies=())
