"""Remedies as the flags to add to the command."""

import argparse
import re
import shlex
import sys
from dataclasses import replace
from functools import cache
from typing import Any, NoReturn

from brise.analysis import remedies
from brise.analysis.settings import NO_GROUPS, Settings
from brise.analysis.workbench import Workbench
from brise.cli.console import on_one_line
from brise.cli.flags import FILE_OPTIONS, NOT_LONG, add_flags
from brise.cli.overrides import with_flags, with_modality_flags
from brise.data.choices import NO_ID
from brise.errors import InputError
from brise.messages import OPEN, Change, Message, Remedy
from brise.text import NOT_TEXT

# Open settings for which one flag's usage would not say enough.
_SPELLED_OUT = {
    "modalities": "--drop-modality NAME, --kind NAME=KIND, or --modality NAME=COL,COL for each (then --distance, "
    "--scaling, --weight)",
    "levels": "--levels A B (A,C merges two values; give no --cut with it)",
    "among": "--among VALUE for each group (A,C merges two values)",
}
_ON_WINDOWS = sys.platform == "win32"
_LIVE_ON_WINDOWS = re.compile(r'["“”„$`\n]|%.*%|!.*!|\\$|^$')  # what one of the two would act on inside quotes
_NO_FLAG = "(no flag says this: use the dashboard, or edit saved settings)"


def remedy_lines(message: Message, settings: Settings, bench: Workbench) -> list[str]:
    """Never wrapped, so that the flags can be copied."""
    return [
        f"  {on_one_line(remedy.label)}: {flags_for(remedy, settings, bench) or _NO_FLAG}"
        for remedy in message.remedies
    ]


def flags_for(remedy: Remedy, settings: Settings, bench: Workbench) -> str | None:
    """Quoted for a shell, with capitals for what is open. None if no flags do it, as for a code with a comma."""
    try:
        if remedy.is_open:
            return " ".join(_placeholder(change, bench) for change in remedy.changes if change.value is OPEN)
        wanted = remedies.apply(remedy, settings)
        flags = [flag for change in remedy.changes for flag in _flags(change, wanted, settings, bench)]
        words = [word for flag in dict.fromkeys(map(tuple, flags)) for word in flag]
        found = parsed(words, settings, bench)
        return _joined(words) if words and in_effect(found, bench) == in_effect(wanted, bench) else None
    except InputError:
        return None


def _joined(words: list[str]) -> str:
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """What a terminal must not be sent is spelled in bytes, as bash and zsh read them, so the flag still works."""
    if _ON_WINDOWS:
        return _quoted_for_windows(word)
    if not NOT_TEXT.search(word) and "\n" not in word:
        return shlex.quote(word)
    spelled = (
        one if one.isprintable() and one not in "\\'!" else "".join(f"\\{byte:03o}" for byte in one.encode())
        for one in word
    )
    return f"$'{''.join(spelled)}'"


def _quoted_for_windows(word: str) -> str:
    """Double quotes are the only ones that both cmd.exe and PowerShell take."""
    if NOT_TEXT.search(word) or _LIVE_ON_WINDOWS.search(word):
        raise InputError(kind="cannot-quote")
    return word if re.fullmatch(r"--[\w-]+|\w[\w./:=+-]*", word) else f'"{word}"'


def parsed(words: list[str], settings: Settings, bench: Workbench) -> Settings:
    arguments = _parser().parse_args(words)
    return with_modality_flags(with_flags(settings, arguments), arguments, bench)


def in_effect(settings: Settings, bench: Workbench) -> Settings:
    """With each file's options under its own name, so that two ways of saying the same are equal."""
    return replace(settings, files={one.name: settings.options_for(one.name) for one in bench.sources}).checked()


class _RaisingParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message, kind="bad-flags")  # in place of ending the program


@cache
def _parser() -> argparse.ArgumentParser:
    parser = _RaisingParser(add_help=False, allow_abbrev=False)
    add_flags(parser)
    return parser


def _action(setting: str) -> argparse.Action:
    return next(action for action in _parser()._actions if action.dest == setting)


def _flags(change: Change, wanted: Settings, settings: Settings, bench: Workbench) -> list[list[str]]:
    """Each flag with its values."""
    name, value = change.setting, change.value
    if name == "modalities":
        if value is None:
            return [["--propose"]]
        now = {block.spec.name: block.spec.kind for block in bench.cohort(settings).blocks}
        if changed := [spec for spec in value if spec.kind and spec.kind != now.get(spec.name)]:
            return [_flag("--kind", f"{spec.name}={spec.kind}") for spec in changed]
        kept = {spec.name for spec in value}
        dropped = [_flag("--drop-modality", one) for one in bench.cohort(settings).names if one not in kept]
        return dropped or [_flag("--brise-on", spec.name) for spec in value if spec.in_brise]
    if value is None and name in ("matched", "clusters"):
        value = NO_ID
    if value is None or name == "patchy":  # --drop-modality keeps the patchy columns by itself
        return []
    flag = _action(name).option_strings[0]
    if name == "long":
        if _is_for_one_of_several(change, bench):
            return [[*_for_file(change), _text(value) or NOT_LONG]]
        return [[flag, *value] if value else ["--not-long"]]
    if change.file is not None:
        values = [_text(one) for one in (value if isinstance(value, tuple) else [value])]
        if _is_for_one_of_several(change, bench):
            return [[*_for_file(change), one] for one in values]
        return [_flag(flag, one) for one in values]
    if name == "group_names":
        return [[flag, str(change.column), value]]
    if change.column is not None:
        return [_flag(flag, f"{change.column}={_text(getattr(wanted, name)[change.column])}")]
    if isinstance(value, bool):
        return [[flag if value else _action(name).option_strings[1]]]
    if name == "levels":
        return [[flag, *map(_text, value)]]
    if name in ("exclude", "as_written"):
        return [_flag(flag, one) for one in value]
    if name in ("include", "strata", "among"):  # these flags replace a saved list, so they repeat it
        return [_flag(flag, _text(one)) for one in getattr(wanted, name)]
    words = [_flag(flag, _text(value))]
    if name == "group":  # another column forgets the saved groups
        chosen = [setting for setting, blank in NO_GROUPS.items() if getattr(wanted, setting) != blank]
        for setting in chosen:
            if setting != "levels" or wanted.cut is None:
                words += _flags(Change(setting, getattr(wanted, setting)), wanted, settings, bench)
    return words


def _flag(flag: str, value: str) -> list[str]:
    return [f"{flag}={value}"] if value.startswith("-") else [flag, value]


def _text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ",".join(map(_text, value))
    return "tab" if value == "\t" else str(value)


def _is_for_one_of_several(change: Change, bench: Workbench) -> bool:
    """A file's own id column is another setting than the id of all files, even where there is one file."""
    return len(bench.sources) > 1 or change.setting == "id_column"


def _for_file(change: Change) -> list[str]:
    option = next(option for option, setting in FILE_OPTIONS.items() if setting == change.setting)
    return ["--for-file", str(change.file), option]


def _placeholder(change: Change, bench: Workbench) -> str:
    if change.setting in _SPELLED_OUT:
        return _SPELLED_OUT[change.setting]
    action = _action(change.setting)
    if action.nargs == 0:
        return " or ".join(action.option_strings)
    value = action.metavar or change.setting.upper()
    value = value if isinstance(value, str) else " ".join(value)
    if change.column is not None:
        value = f"{_quoted(change.column)}={value.partition('=')[2]}"
    if action.choices:
        value += f" (one of: {' '.join(action.choices)})"
    if change.file is not None and _is_for_one_of_several(change, bench):
        return f"{_joined(_for_file(change))} {value.replace(' ', ',') if action.nargs == 2 else value}"
    return f"{action.option_strings[0]} {value}"
