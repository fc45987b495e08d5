"""The flags of `brise run` that are settings. Each stores its value under the name of its setting."""

import argparse
from typing import Any, get_args

from brise import limits
from brise.data import choices
from brise.data.choices import EVERY

# As --for-file names them.
FILE_OPTIONS = {
    "encoding": "encoding", "separator": "separator", "decimal": "decimal", "header-row": "header_row",
    "header-rows": "header_rows", "hidden": "hidden", "sheet": "sheets", "layout": "layout", "long": "long",
    "summary-rows": "summary_rows", "id": "id_column",
}  # fmt: skip
READING_OPTIONS = tuple(setting for setting in FILE_OPTIONS.values() if setting != "id_column")
NOT_LONG = "no"  # as in: --for-file labs.csv long no
_ON_OR_OFF = argparse.BooleanOptionalAction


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
    add = parser.add_argument_group("groups and subjects").add_argument
    add("--group", metavar="COLUMN", help="the column with the groups; 'file' when each group has a file")
    add("--levels", nargs=2, metavar=("A", "B"), help="the two groups' values; merge values with commas")
    add("--cut", type=float, metavar="NUMBER", help="above this number against the rest")
    add("--all-pairs", action=_AllPairs, help=f"compare all pairs of up to {limits.GROUPS} groups")
    add("--reference", metavar="LEVEL", help="compare each other group with this one")
    add("--among", action="append", metavar="VALUE", help="a group to take part, if not all; merge values with commas")
    add("--id", dest="id_column", metavar="COLUMN", help=f"the subject id, or '{choices.NO_ID}'")
    add("--exact-ids", action=_ON_OR_OFF, help="join files only on ids that are written alike")
    add("--combine", choices=get_args(choices.Combine), help="files hold the same people, or different ones")
    add("--repeats", choices=get_args(choices.Repeats), help="what to do with several rows per subject")
    add(
        "--most-averaged",
        type=int,
        metavar="N",
        help="with --repeats mean: use each subject's first N values; 0 for all",
    )
    add("--visit", dest="visit_column", metavar="COLUMN", help="the column that orders or names the visits")

    add = parser.add_argument_group("the study's design").add_argument
    add(
        "--matched",
        metavar="COLUMN",
        help=f"names matched pairs or sets, or the person measured twice; or '{choices.NO_ID}'",
    )
    add(
        "--clusters",
        metavar="COLUMN",
        help=f"names wards, families or the like, each in one group; or '{choices.NO_ID}'",
    )
    add("--adjust", dest="strata", action="append", metavar="COLUMN", help="compare subjects who are alike in this")
    add("--bands", action="append", metavar="COLUMN=CUT,CUT", help="adjust for bands of a number, cut at these points")
    add(
        "--adjuster-blanks",
        choices=get_args(choices.AdjusterBlanks),
        help="subjects with a blank in what is adjusted for",
    )
    add(
        "--adjustment",
        choices=get_args(choices.Adjustment),
        help="for numbers (cells); quartiles only serves to repeat old results",
    )

    add = parser.add_argument_group("columns and modalities").add_argument
    add("--modality", action="append", metavar="NAME=COL,COL", help="given any, only these are used")
    add("--patchy", action="append", metavar="COLUMN", help="a column in no modality, for the overall test to read")
    add(
        "--drop-modality", action="append", default=[], metavar="NAME", help="leave it out; the others stay as they are"
    )
    add(
        "--brise-on",
        action="append",
        default=[],
        metavar="NAME",
        help="given any, BRISE-c and -v use only these modalities",
    )
    add("--propose", action="store_true", help="propose the modalities afresh, in place of saved or given ones")
    add("--distance", action="append", metavar="NAME=DISTANCE", help="of a modality given with --modality")
    add("--scaling", action="append", metavar="NAME=SCALING", help="none, standard, robust, rank or log")
    add("--weight", action="append", metavar="NAME=WEIGHT")
    add("--exclude", action="append", metavar="COLUMN")
    add("--include", action="append", metavar="COLUMN", help="use a column that would be left out")
    add("--type", dest="types", action="append", metavar="COLUMN=TYPE", help=", ".join(get_args(choices.ColumnType)))
    add(
        "--missing",
        dest="missing_codes",
        action="append",
        metavar="COLUMN=VALUE,VALUE",
        help=f"missing-value codes; '{EVERY}' for all columns",
    )
    add("--order", dest="orders", action="append", metavar="COLUMN=LOW,HIGH", help="all values of an ordered column")
    add("--keep-case", action=_ON_OR_OFF, help="keep labels apart that differ only in case")
    add("--as-written", action="append", metavar="COLUMN", help="do not reinterpret this column's cells")
    add("--detection-limits", choices=get_args(choices.DetectionLimits), help="what a value such as <0.5 counts as")
    add("--blanks", choices=get_args(choices.Blanks), help="what to do with blanks inside a modality")

    add = parser.add_argument_group("reading").add_argument
    add("--encoding")
    add("--separator", type=separator)
    add("--decimal", choices=[".", ","], metavar="MARK")
    add("--header-row", type=int, metavar="ROW", help="counted from 1; 0 for none")
    add("--header-rows", type=int, metavar="COUNT", help="how many rows the header has")
    add("--summary-rows", choices=get_args(choices.SummaryRows), help="rows that seem to be sums or means of others")
    add("--hidden", choices=get_args(choices.Hidden), help="a workbook's hidden rows, columns and sheets")
    add("--sheet", dest="sheets", action="append", metavar="NAME")
    add(
        "--layout",
        choices=get_args(choices.Layout),
        help="subjects are rows or columns, or it is a distance matrix, or each group has a column",
    )
    add("--long", nargs=2, metavar=("NAME_COLUMN", "VALUE_COLUMN"), help="there is a row per subject and test")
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

    add = parser.add_argument_group("the test").add_argument
    add("--k", type=int, help="neighbours that score (10)")
    add("--permutations", type=int, metavar="B", help="(9999); 0 for chi-square p-values alone")
    add("--seed", type=int, metavar="S", help="(0)")
    add("--alpha", type=float, help="the level (0.05)")
    add("--overall", action=_ON_OR_OFF, help="also run this project's overall test, which says where groups differ")
    add("--adaptive", action=_ON_OR_OFF, help="also run this project's adaptive test, on the distances alone")
    add("--primary", choices=["c", "v", "overall", "adaptive"], help="the test behind the verdict (c)")
    add("--graph", choices=["knn", "mst"])
    add("--balance", action=_ON_OR_OFF, help="divide each modality's distances by their mean (on)")
    add("--min-per-group", type=int, metavar="N", help="fewest of each group in a pattern (2)")
    add("--rare-fraction", type=float, metavar="SHARE", help="of the largest pattern; BRISE-v omits smaller ones (0.1)")

    add = parser.add_argument_group("wording").add_argument
    add(
        "--rename",
        dest="group_names",
        nargs=2,
        action="append",
        metavar=("GROUP", "NAME"),
        help="show a group under another name",
    )
    add("--title", metavar="TEXT", help="of the reports")
