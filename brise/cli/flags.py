"""The flags of `brise run` that are settings. Each stores its value under the name of its setting."""

import argparse
from typing import Any, Literal, get_args, get_origin

from brise.analysis.settings import Settings
from brise.data.choices import FileOptions, Setting, Topic, declared
from brise.data.kinds import KINDS
from brise.stats.geometry.modality import SCALINGS

FILE_OPTIONS = {
    one.flag or name.replace("_", "-"): name for name, one in declared(FileOptions).items()
}  # for --for-file
READING_OPTIONS = tuple(setting for setting in FILE_OPTIONS.values() if setting != "id_column")
NOT_LONG = "no"  # as in: --for-file labs.csv long no


class _AllPairs(argparse.BooleanOptionalAction):
    """--no-all-pairs asks for two groups, so it also takes back a --reference before it."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, *given: Any, **named: Any
    ) -> None:
        super().__call__(parser, namespace, *given, **named)
        if not namespace.all_pairs:
            namespace.reference = None


def separator(text: str) -> str:
    return "\t" if text in ("tab", "\\t") else text


def add_flags(parser: argparse.ArgumentParser) -> None:
    adding = {topic: parser.add_argument_group(topic).add_argument for topic in Topic}
    for stage in (Settings, FileOptions):
        for name, one in declared(stage).items():
            if one.flag is not None and (stage is Settings or name in READING_OPTIONS):
                adding[one.topic](f"--{one.flag or name.replace('_', '-')}", **_form(stage, name, one))

    add = adding[Topic.MODALITIES]
    add("--modality", action="append", metavar="NAME=COL,COL", help="given any, only these are used")
    add("--drop-modality", action="append", default=[], metavar="NAME", help="leave it out, and keep the others")
    add("--brise-on", action="append", default=[], metavar="NAME", help="given any, BRISE-c and -v use only these")
    add("--propose", action="store_true", help="propose the modalities afresh, in place of saved or given ones")
    add(
        "--kind",
        action="append",
        default=[],
        metavar="NAME=KIND",
        help=f"of a modality, or a column of text: {', '.join(KINDS)}",
    )
    add("--distance", action="append", metavar="NAME=DISTANCE", help="of a modality given with --modality")
    add("--scaling", action="append", metavar="NAME=SCALING", help=", ".join(SCALINGS))
    add("--weight", action="append", metavar="NAME=WEIGHT")

    add = adding[Topic.FILES]
    add("--not-long", dest="long", action="store_const", const=(), help="do not make a column per test")
    add(
        "--for-file",
        nargs=3,
        action="append",
        default=[],
        metavar=("FILE", "OPTION", "VALUE"),
        help=f"for one file alone, also one inside a zip, as in: --for-file labs.csv header-row 2. OPTION is one of: "
        f"{', '.join(FILE_OPTIONS)}. For long, VALUE is NAME_COLUMN,VALUE_COLUMN or '{NOT_LONG}'",
    )


def _form(stage: Any, name: str, one: Setting) -> dict[str, Any]:
    """The options of a setting's flag, by its type."""
    kind, default = stage.__dataclass_fields__[name].type, getattr(stage(), name)
    if type(None) in get_args(kind):
        kind = get_args(kind)[0]
    form: dict[str, Any] = {"dest": name, "help": one.help}
    if default or (kind is int and default == 0):
        form["help"] = f"{one.help} ({'on' if default is True else default})".strip()
    if kind is bool:
        return form | {"action": _AllPairs if name == "all_pairs" else argparse.BooleanOptionalAction}
    form["metavar"] = one.takes or ("COLUMN" if one.of_columns else None)
    if isinstance(one.takes, tuple):
        form["nargs"] = len(one.takes)
    if get_origin(kind) is dict or ... in get_args(kind):
        form["action"] = "append"
    elif get_origin(kind) is Literal:
        form["choices"] = get_args(kind)
    elif kind in (int, float) or name == "separator":
        form["type"] = separator if name == "separator" else kind
    return form
