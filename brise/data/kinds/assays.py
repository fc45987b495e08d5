"""Finds the families of columns that are one assay, whose columns are then all read alike."""

import itertools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from brise.data.columns.number_blocks import survey
from brise.data.columns.row_numbers import has_numbering_name
from brise.data.columns.vocabulary import WORDS, has_word, is_named, names_an_id
from brise.data.kinds import KINDS, PLAIN
from brise.data.kinds.counts import following_the_depth
from brise.data.kinds.network import edges_in
from brise.data.table import Assay, Column, Declared

WIDE = 100  # columns
_MEASURED = 0.7  # the share of a wide family that must hold more than codes or grades
_HIGHEST_CODE = 9
_MOST_PREFIXES, _COVERED = 12, 0.8  # prefixes are a naming scheme if so few cover this share of the columns
_OWN_ASSAY = 30  # columns with a prefix, if all prefixes have as many
_LABELLED = re.compile(r"[^\W_]+:|[^\W\d_]+_?\d+$")  # gut:Blautia, or OTU12
_AT_THE_ENDS = 12  # columns, among which all before a known stranger are strangers too
_USUAL_STYLE = 0.1  # the share of a family's names that are written alike
_FEWEST_COLUMNS = 3
_IN_AN_ASSAY = Declared("numeric", "it is part of an assay")
_PREFIX = re.compile(r"([^\W_]+)(?::.|[_. -]+\w)|([^\W\d_]+)\d+$")  # mri_left, lipid:(2R), or gene12


def prefix_of(column: Column) -> str:
    found = _PREFIX.match(column.name)
    return (found[1] or found[2]) if found else ""


def with_assays_marked(columns: list[Column], table: str) -> list[Column]:
    survey(columns)
    marked: dict[Column, Column] = {}
    for is_number, run in itertools.groupby((one for one in columns if not one.doubt), _is_plain_number):
        for family, kind in _assays(list(run)) if is_number else ():
            assay = Assay(kind, f"{table}: {family[0].name}")
            # A wide table of other numbers may have dates and ids among them, so only its codes are overruled.
            marked |= {
                one: one.in_assay(assay, _IN_AN_ASSAY if kind != PLAIN or _is_code(one) else None) for one in family
            }
    return [marked.get(column, column) for column in columns]


def _is_plain_number(column: Column) -> bool:
    is_free = not (column.assay or column.value_labels)
    return column.levels is None and is_free and column.declared_type in (None, "numeric")


def _is_code(column: Column) -> bool:
    return column.extent.distinct <= 2 or (not column.has_fractions and column.extent.highest <= _HIGHEST_CODE)


def _assays(run: list[Column]) -> Iterator[tuple[list[Column], str]]:
    """Prefixes may set assays apart, as "gut:" does, or be part of the features' names, as a genus is."""
    if len(run) < _FEWEST_COLUMNS:
        return
    whole = _without_strangers(run)
    if edges := edges_in(run) or (len(whole) < len(run) and edges_in(whole)):
        yield edges, "network"
        return
    by_prefix = defaultdict(list)
    for column in run:
        by_prefix[prefix_of(column)].append(column)
    families = [found for prefix, found in by_prefix.items() if prefix and len(found) >= _FEWEST_COLUMNS]
    plainly_apart = [one for one in families if _LABELLED.match(one[0].name) or min(map(len, families)) >= _OWN_ASSAY]
    is_scheme = len(families) <= _MOST_PREFIXES and 2 * sum(map(len, plainly_apart)) >= len(run)
    stretches = (list(own) for is_whole, own in itertools.groupby(run, lambda one: not one.has_fractions) if is_whole)
    candidates = [] if is_scheme else [_without_strangers(max(stretches, key=len, default=[])), whole]
    kinds = [(one, kind) for one in candidates if (kind := _kind_of(one))]
    has_names = len(families) <= _MOST_PREFIXES and sum(map(len, families)) >= _COVERED * len(whole)
    if kinds := [(one, kind) for one, kind in kinds if kind != PLAIN or not has_names]:
        family, kind = max(kinds, key=lambda found: (found[1] != PLAIN, len(found[0])))
        yield following_the_depth(family) if kind == "counts" else family, kind
    else:
        yield from ((family, kind) for family in families if (kind := _kind_of(family)))


def _kind_of(family: list[Column]) -> str | None:
    if kind := next((name for name, one in KINDS.items() if family and one.fits(family)), None):
        return kind
    is_measured = [one.has_fractions or not _is_code(one) for one in family if one.extent.distinct > 1]
    return PLAIN if len(family) >= WIDE and sum(is_measured) >= _MEASURED * len(is_measured) else None


def _without_strangers(run: list[Column]) -> list[Column]:
    """An age or a coded group often stands beside the features, and is told from them by its name."""

    def style(name: str) -> tuple[bool, ...]:
        return name.isupper(), name.islower(), name.isalpha() and not name.isupper()

    styles = Counter(style(column.name) for column in run)
    words = (*WORDS.quantity_words, *WORDS.group_words, *WORDS.beside_an_assay)

    def belongs(column: Column) -> bool:
        is_usual = styles[style(column.name)] >= _USUAL_STYLE * len(run)
        return is_usual and not (
            has_word(column.name, words)
            or names_an_id(column.name)
            or has_numbering_name(column)
            or is_named(column.name, WORDS.visit_words)
        )

    def strangers(side: list[Column]) -> int:
        reach = min(_AT_THE_ENDS, len(run) // 4)
        start = max((place + 1 for place, one in enumerate(side[:reach]) if is_named(one.name, words)), default=0)
        return next((place for place, one in enumerate(side[start:], start) if belongs(one)), len(run))

    first, after = strangers(run), strangers(run[::-1])
    return run[first : len(run) - after]
