"""A Python script that repeats an analysis."""

from brise.analysis.outcome import Outcome
from brise.data.cohort.cohort import SeveralCohort
from brise.text import unstored

SETTINGS_FILE = "brise-settings.json"
_LONGEST_INLINE = 2500  # characters, about a screenful; longer settings are read from their file
_LOST = "\N{REPLACEMENT CHARACTER}"  # a browser sends it for the bytes of a file's name that are not UTF-8
_RENAME = f"# {_LOST} stands for letters that the browser could not read. Rename that file to the name given below.\n"


def replay_script(outcome: Outcome) -> str:
    """Every piece of the user's text goes through `repr`, so it can only ever be data, and is printed by `say`."""
    inline = "".join(f"    {name}={value!r},\n" for name, value in outcome.settings.changes().items())
    names, needed = [unstored(name) for name in outcome.inputs], "the data"
    if len(inline) <= _LONGEST_INLINE:
        imports, settings = "import brise", f"brise.Settings(\n{inline})"
    else:
        imports = "from pathlib import Path\n\nimport brise"
        settings = f"brise.Settings.from_json(Path({SETTINGS_FILE!r}).read_bytes())"
        needed += f" and {SETTINGS_FILE}"
    advice = f"# Run this in the folder that holds {needed}.\n" + (_RENAME if _LOST in "".join(names) else "")
    given = f"{names!r}, settings"
    if isinstance(outcome.cohort, SeveralCohort):
        call, shown = f"analyse_groups({given})", "comparisons.to_string()"
    elif outcome.contrasts[0].correction:  # its scales and its p-value depend on the other groups
        call, shown = f"analyse_groups({given}).pair{outcome.cohort.groups.names!r}", "result"
    else:
        call, shown = f"analyse({given})", "result"
    return (
        f"{advice}{imports}\nfrom brise.text import say\n\nsettings = {settings}\nanalysis = brise.{call}\n"
        f"say(analysis.verdict)\nsay(analysis.{shown})\n"
    )
