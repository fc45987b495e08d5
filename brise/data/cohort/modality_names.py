"""Names for proposed modalities that a person might give, and that are true of their columns."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cache

from brise.data.cohort.cohort import PATCHY_NAME
from brise.data.columns.vocabulary import WORDS, has_word
from brise.data.columns.vocabulary.matching import plain_name
from brise.data.table import Column

_LONGEST = 30  # characters; patterns join several names
_LONGEST_LEAD = 20  # what that leaves beside " and 12 more", roughly
_NEARLY_ALL = 0.85  # of the columns; so one in seven may be something else
_FEWEST_IN_A_FAMILY = 3  # two columns are better named outright, and two short forms may be chance
_MOST_LOOKED_UP = 200  # columns; no clinical family is larger
_IN_BRACKETS = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])\s*$")  # a unit, as a rule
_FIRST_WORD = re.compile(r"([^\W_]+)[_.:]+\w")  # mri_left; before a space it is rather part of a phrase
_FILE_CODE = re.compile(r"[A-Z\d]+(_[A-Z\d]+)+")  # such as BMX_J


def after_sources(columns: Sequence[Column], sources: Mapping[str, str]) -> str | None:
    """After the files, forms or prefixes that gave most of the columns. `sources` has those by the column's name."""
    counts = Counter(sources[column.name] for column in columns if column.name in sources)
    if 2 * counts.total() < len(columns) or any(map(_is_vague, counts)):
        return None
    if all(_FILE_CODE.fullmatch(source) for source in counts) and (family := _family(columns)):
        return family
    names = [source if _FILE_CODE.fullmatch(source) else _spaced(source) for source, _ in counts.most_common(2)]
    sizes = [size for _, size in counts.most_common(2)]
    if sizes[0] >= _NEARLY_ALL * len(columns) and len(counts) == 1:
        return names[0]
    if len(counts) == 2 and sum(sizes) >= _NEARLY_ALL * len(columns) and len(both := " and ".join(names)) <= _LONGEST:
        return both
    return f"{names[0]} and others"


def after_columns(columns: Sequence[Column], taken: Collection[str] = ()) -> str:
    """Their clinical family, what their names begin with, or else the columns themselves."""
    for shared in (_family(columns), _common_start(columns)):
        if shared and shared not in taken:
            return shared
    names = [_short_name(column) for column in columns[:_MOST_LOOKED_UP]]
    if len(names) == 1 or (len(set(names)) == len(names) == 2 and len(" and ".join(names)) <= _LONGEST):
        return " and ".join(names)
    # What leads is short and, if possible, known as a measurement: a table often starts with its administration.
    lead = min(range(len(names)), key=lambda at: (len(names[at]) > _LONGEST_LEAD, not _families_of(columns[at])))
    return f"{_shortened(names[lead])} and {len(columns) - 1:,} more"


def _common_start(columns: Sequence[Column]) -> str | None:
    starts = {found[1] if (found := _FIRST_WORD.match(column.name)) else None for column in columns}
    start = starts.pop()
    return start if start and not starts and len(columns) > 1 and not _is_vague(start) else None


def _is_vague(source: str) -> bool:
    return (len(source) == 1 and source.isascii()) or source.casefold() in WORDS.vague_prefixes


def _spaced(name: str) -> str:
    return " ".join(name.replace("_", " ").split()) or name


def _short_name(column: Column) -> str:
    label = _IN_BRACKETS.sub("", column.label).strip()
    is_at_a_visit = column.name != column.source_name  # its label is the same at the other visits
    return label if 0 < len(label) <= _LONGEST_LEAD and "," not in label and not is_at_a_visit else column.name


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_LEAD else f"{name[: _LONGEST_LEAD - 1].rstrip()}…"


def _family(columns: Sequence[Column]) -> str | None:
    if not _FEWEST_IN_A_FAMILY <= len(columns) <= _MOST_LOOKED_UP:
        return None
    found = [_families_of(column) for column in columns]
    # Among equals the vocabulary's order decides, and it lists the narrower family first.
    counts = Counter(family for families in found for family in families).most_common(1)
    if not counts:
        return None
    first, size = counts[0]
    if size >= _NEARLY_ALL * len(columns):
        return first.capitalize()
    for second, more in Counter(one for families in found if first not in families for one in families).most_common(1):
        both = f"{first} and {second}"
        if more > 1 and size + more >= _NEARLY_ALL * len(columns) and len(both) <= _LONGEST:
            return both.capitalize()
    return None


def _families_of(column: Column) -> list[str]:
    """A label overrules the name: wbc may be labelled as a count in urine."""
    said = f"{column.source_name} {column.label}"
    if specimens := [name for name, *words in WORDS.specimens if has_word(said, words)]:
        return specimens
    # After a comma comes the method, as in "LDL cholesterol, calculated".
    term = _essence(_IN_BRACKETS.sub("", column.label or column.source_name).partition(",")[0])
    return _members().get(term, [])


def _essence(name: str) -> str:
    return "".join(word for word in plain_name(name).split() if word not in WORDS.filler_words)


@cache
def _members() -> dict[str, list[str]]:
    families: dict[str, list[str]] = {}
    for family, *members in WORDS.families:
        for term in dict.fromkeys(map(_essence, members)):
            families.setdefault(term, []).append(family)
    return families


def is_made_up(name: str) -> bool:
    """Whether it only points at its columns, as "age and 7 more" does. A manuscript has no use for such a name."""
    return as_a_heading(name) != name


def as_a_heading(name: str) -> str:
    return (
        "Other variables"
        if name == PATCHY_NAME
        else re.sub(r"(.+) and ([\d,]+ more|others)$", r"Recorded with \1", name)
    )
