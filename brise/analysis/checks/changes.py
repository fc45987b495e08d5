"""Choices that were made after a result was seen."""

from collections.abc import Iterator

from brise.analysis.first_look import PLAIN_SETTINGS
from brise.analysis.outcome import Contrast
from brise.analysis.settings import TEST_NAMES
from brise.data.cohort.even_means import EVEN_MEANS
from brise.data.columns.cleaning import ONE_LIMIT
from brise.data.table import natural_key
from brise.messages import Change, Message, Remedy, Severity, warn_if

_LAST_CORRECTED_IN = "0.2.0"  # docs/upgrading.md says which numbers moved


def primary_changed(contrast: Contrast) -> Iterator[Message]:
    first, now = contrast.first_look.settings.primary, contrast.settings.primary
    if first != now:
        yield Message(
            "primary-changed",
            f"It was {TEST_NAMES[first]} when a result was first seen, and is now {TEST_NAMES[now]}. "
            f"{contrast.first_look.in_words}",
            severity=Severity.WARNING,
            title="The primary test was changed",
            advice="Choosing the test after seeing results makes false findings more likely. Report both.",
            remedies=(Remedy.of(f"Go back to {TEST_NAMES[first]}", "primary", first),),
        )


def settings_changed(contrast: Contrast) -> Iterator[Message]:
    changed = [one for one in contrast.changed if one.setting != "primary"]
    if not changed:
        return
    remedies, first = [], contrast.first_look.in_words * (len(changed) == len(contrast.changed))  # or that check has it
    if all(one.setting in PLAIN_SETTINGS for one in changed):
        back = tuple(Change(one.setting, getattr(contrast.first_look.settings, one.setting)) for one in changed)
        remedies.append(Remedy("Go back to the first settings", back))
    yield Message(
        "settings-changed",
        f"Changed after a result was seen: {'; '.join(map(str, changed))}. {first}".strip(),
        severity=Severity.WARNING,
        title="The settings were changed",
        advice="Choosing settings after seeing results makes false findings more likely. Report both results, and "
        "the reason for the change.",
        remedies=tuple(remedies),
    )


def saved_by_an_earlier_release(contrast: Contrast) -> Iterator[Message]:
    settings, cohort = contrast.settings, contrast.cohort
    if not settings.saved_by or natural_key(settings.saved_by) >= natural_key(_LAST_CORRECTED_IN):
        return
    text = (
        f"These settings were saved by BRISE {settings.saved_by}. The overall test, the variables' p-values and the "
        "separation have been corrected since, so they differ from the earlier result."
    )
    of_values = any(note.kind in (EVEN_MEANS, ONE_LIMIT) for note in cohort.dataset.notes + cohort.notes)
    if of_values:
        text += " So do the other tests, since some values were made comparable, as the notes say."
    yield Message(
        "earlier-release",
        text,
        severity=warn_if(settings.runs_overall or of_values),
        title="Saved by an earlier version",
        advice="Report the new result, and the version that gave it.",
    )
