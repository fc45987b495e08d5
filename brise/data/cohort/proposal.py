"""Proposes modalities from the files, the names and the blanks. It never sees how values differ by group."""

import itertools
import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from operator import or_

import numpy as np

from brise.data.choices import ModalitySpec
from brise.data.cohort.blanks import as_bits
from brise.data.cohort.brise_modalities import CORE, Draft, with_few_patterns
from brise.data.cohort.modality_names import after_columns, after_sources
from brise.data.columns.number_blocks import known_in
from brise.data.kinds import PLAIN
from brise.data.kinds.assays import prefix_of
from brise.data.table import Assay, Column, unique_names
from brise.stats.design.patterns import best_to_leave_out, comparable
from brise.types import Bools, Floats

# The share of blanks that a column may have and still count as complete.
_STRAY_SHARE = 0.05
_STRAY_SHARE_IF_NAMED = 0.25  # its file or prefix already says where it belongs
_STRAY_SHARE_IF_SHARING_CELLS = 0.5  # a blank then costs no subject
_STRAY_SHARE_IF_TOGETHER = 0.02  # blanks that several columns share are no accident,
_FEWEST_BLANKS_TOGETHER = 8  # once there are this many
_ALWAYS_STRAY = 2  # blanks, however small the cohort
_TOGETHER = 0.8  # correlation of two columns' blanks
_MOST_CLUSTERS = 100  # bounds the time on a wide table with scattered blanks
_FEWEST_PER_GROUP = 2  # in a pattern, for BRISE
_STRAY = -1  # the cluster of the columns that are as good as complete
_ONE_SIDED_RATIO = 10  # one group has a block this many times as often as the other
# Prefixes are a naming scheme if there are few and they cover most columns. Otherwise only large families count.
_MOST_PREFIXES = 12
_SCHEME_SHARE = 0.6
_SMALLEST_LONE_FAMILY = 5
_ONE_SOURCE = "they came in one file, sheet, form or visit"
_LONGEST_KEY = 18  # characters


def propose(
    columns: list[Column], sides: list[Bools], share_cells: bool, wanted: set[str], names_taken: Sequence[str] = ()
) -> list[tuple[ModalitySpec, str]]:
    """Each modality, and the reason for it.

    What would split BRISE's patterns too finely, and is not `wanted`, stays out of BRISE. If a file, a form or a prefix
    sets it apart, it is a modality all the same. Otherwise its columns are in none.
    """
    if not columns:
        return []
    smaller_group = statistics.median_low(side.mean() for side in sides)  # of several groups, a typical one
    found = [draft for seed in _seeds(columns) for draft in _split_by_blanks(*seed, share_cells)]
    sources = {column.name: draft.name for draft in found if draft.has_a_source for column in draft.columns}
    drafts = with_few_patterns(found, smaller_group, wanted)
    if sum(len(draft.columns) for draft in drafts) < len(columns):
        # Where some must go, those recorded in one group alone go first: they have nobody to be compared with.
        two_sided = [draft for draft in found if draft.name or draft.is_wanted(wanted) or not _one_sided(draft, sides)]
        if two_sided and len(two_sided) < len(found):
            drafts = with_few_patterns(two_sided, smaller_group, wanted)
    if len(sides) == 2:
        drafts = _with_someone_to_compare(drafts, sides[0], wanted)
    else:
        drafts = _with_every_pair_comparable(drafts, sides, wanted)
    taken = {column.name for draft in drafts for column in draft.columns}
    outside = _set_apart([draft for draft in found if draft.columns[0].name not in taken])
    count, drafts = len(drafts), drafts + outside
    place = {column.name: index for index, column in enumerate(columns)}
    drafts.sort(key=lambda draft: min(place[column.name] for column in draft.columns))
    keys = unique_names(draft.name or _key_from_columns(draft, count) for draft in drafts)
    members = [sorted(draft.columns, key=lambda column: place[column.name]) for draft in drafts]
    given = [after_sources(own, sources) for own in members]
    names: list[str] = []
    for name, own in zip(given, members, strict=True):
        names.append(name or after_columns(own, [*names_taken, *filter(None, given), *names]))
    names = unique_names([*names_taken, *names])[len(names_taken) :]
    specs = [
        ModalitySpec(
            name,
            tuple(column.name for column in own),
            key=key,
            described_as=None if source else name,
            in_brise=draft not in outside,
        )
        for draft, name, own, key, source in zip(drafts, names, members, keys, given, strict=True)
    ]
    return [(spec, draft.full_reason) for spec, draft in zip(specs, drafts, strict=True)]


def _set_apart(dropped: list[Draft]) -> list[Draft]:
    """The dropped drafts that have a source, each with the other dropped columns of its file."""
    loose = [column for draft in dropped if not draft.has_a_source for column in draft.columns]
    return [
        replace(draft, columns=draft.columns + [column for column in loose if column.origin == draft.name])
        for draft in dropped
        if draft.has_a_source
    ]


def of_one_group(columns: list[Column], sides: list[Bools]) -> list[str]:
    """Columns whose subjects would have nobody of the other group to be compared with.

    A whole file or family of such columns is not among them: losing a modality is for the user to decide.
    """
    if not columns:
        return []
    known = known_in(columns)
    lone = set(itertools.compress(columns, np.sum([(known & side).any(axis=1) for side in sides], axis=0) < 2))
    if not lone or len(lone) == len(columns):
        return []
    for name, _, members in _seeds(columns):
        if name and len(members) > 1 and lone.issuperset(members):
            lone.difference_update(members)
    return [column.name for column in columns if column in lone]


def _with_someone_to_compare(drafts: list[Draft], in_x: Bools, wanted: set[str]) -> list[Draft]:
    """Scattered blanks at unequal rates can part the groups entirely. Blocks that were made of them then go."""
    present = np.column_stack([draft.has for draft in drafts])
    if comparable(present, in_x, _FEWEST_PER_GROUP).any():
        return drafts
    parting = [drafts[index] for index in best_to_leave_out(present, in_x, _FEWEST_PER_GROUP)[0]]
    if all(draft.is_scatter and not draft.is_wanted(wanted) for draft in parting):
        return [draft for draft in drafts if draft not in parting]
    return drafts


def _with_every_pair_comparable(drafts: list[Draft], sides: list[Bools], wanted: set[str]) -> list[Draft]:
    """A block that one group lacks parts it from those that have it, and all pairs must use the same modalities.

    So blocks go that cost a pair over half of its subjects. The overall test still reads their columns.
    """
    for in_x, in_y in itertools.combinations(sides, 2):
        present, in_x = np.column_stack([draft.has for draft in drafts])[in_x | in_y], in_x[in_x | in_y]
        if min(in_x.sum(), (~in_x).sum()) < _FEWEST_PER_GROUP:
            continue
        kept = comparable(present, in_x, _FEWEST_PER_GROUP).sum()
        parting, won = best_to_leave_out(present, in_x, _FEWEST_PER_GROUP)
        if won > kept and not any(drafts[index].is_wanted(wanted) for index in parting):
            drafts = [draft for index, draft in enumerate(drafts) if index not in parting]
    return drafts


def _one_sided(draft: Draft, sides: list[Bools]) -> bool:
    fewer, more = sorted(draft.has[side].mean() for side in sides)[-2:]
    return bool(fewer < more / _ONE_SIDED_RATIO)


def _seeds(columns: list[Column]) -> list[tuple[str, str, list[Column]]]:
    """Columns that belong together by their file, form or visit, or else by the start of their names."""
    by_origin, by_prefix = defaultdict[str, list[Column]](list), defaultdict[str, list[Column]](list)
    by_assay = defaultdict[tuple[Assay, str], list[Column]](list)
    for column in columns:
        (by_assay[column.assay, column.origin] if column.assay else by_origin[column.origin]).append(column)
    seeds: list[tuple[str, str, list[Column]]] = []
    for (assay, origin), members in by_assay.items():
        prefixes = set(map(prefix_of, members)) - {"column"}
        prefix = prefixes.pop() if len(prefixes) == 1 else ""
        if origin and origin not in {name for name, *_ in seeds}:  # the file's other columns then go by their names
            seeds.append((origin, _ONE_SOURCE, members))
        elif prefix:
            seeds.append((prefix, f"their names begin with '{prefix}'", members))
        else:
            seeds.append((assay.kind if assay.kind != PLAIN else "assay", "they look like one assay", members))
    rest = by_origin.pop("", []) + [column for name, *_ in seeds for column in by_origin.pop(name, [])]
    seeds += [(origin, _ONE_SOURCE, members) for origin, members in by_origin.items()]
    for column in rest:
        by_prefix[prefix_of(column)].append(column)
    families = {prefix: found for prefix, found in by_prefix.items() if prefix not in ("", "column") and len(found) > 1}
    is_scheme = len(families) <= _MOST_PREFIXES and sum(map(len, families.values())) >= _SCHEME_SHARE * len(rest)
    if not is_scheme:
        large = max(_SMALLEST_LONE_FAMILY, len(rest) / _MOST_PREFIXES)
        families = {prefix: found for prefix, found in families.items() if len(found) >= large}
    seeds += [(prefix, f"their names begin with '{prefix}'", members) for prefix, members in families.items()]
    claimed = {column.name for members in families.values() for column in members}
    rest = [column for column in rest if column.name not in claimed]
    return [*seeds, ("", "", rest)] if rest else seeds


def _split_by_blanks(name: str, reason: str, columns: list[Column], share_cells: bool) -> list[Draft]:
    """One seed as drafts whose columns go missing together. Its main part keeps its name and reason."""
    if columns[0].assay:  # its patchy columns are no modalities of their own
        return [Draft(name, reason, columns, share_cells, False, is_given=True)]
    masks = as_bits(known_in(columns))
    size = reduce(or_, masks).bit_count()
    leaders = _clusters(masks, size)
    widths = Counter(leaders[mask] for mask in masks)

    def is_stray(head: int) -> bool:
        lacking = size - head.bit_count()
        if widths[head] > 1 and lacking >= _FEWEST_BLANKS_TOGETHER and not name:
            return lacking <= _STRAY_SHARE_IF_TOGETHER * size
        return lacking <= max(_ALWAYS_STRAY, size * _stray_share(bool(name), share_cells))

    members = defaultdict(list)
    for column, mask in zip(columns, masks, strict=True):
        head = leaders[mask]
        members[_STRAY if head == _STRAY or is_stray(head) else head].append(column)
    main = _STRAY if _STRAY in members else max(members, key=lambda head: len(members[head]))
    drafts = []
    for head, found in members.items():
        if name and head == main:
            title, why = name, reason
        elif head == _STRAY:
            title, why = CORE, "nearly everyone has them"
        else:
            title, why = "", "they go missing together" if len(found) > 1 else "it goes missing on its own"
        is_given = title == found[0].origin != ""
        drafts.append(Draft(title, why, found, share_cells, not title and len(found) == 1, is_given=is_given))
    return drafts


def _stray_share(named: bool, share_cells: bool) -> float:
    if share_cells:
        return _STRAY_SHARE_IF_SHARING_CELLS
    return _STRAY_SHARE_IF_NAMED if named else _STRAY_SHARE


def _clusters(masks: list[int], size: int) -> dict[int, int]:
    """For each set of subjects, the commoner one that it is most like, or else itself."""
    ordered = [mask for mask, _ in sorted(Counter(masks).items(), key=lambda item: (-item[1], -item[0].bit_count()))]
    length = 8 * (max(masks).bit_length() // 64 + 1)
    words = np.frombuffer(b"".join(mask.to_bytes(length) for mask in ordered), np.uint64).reshape(len(ordered), -1)
    words = np.ascontiguousarray(words.T)
    counts = np.bitwise_count(words).sum(axis=0).astype(float)
    leader, closest = np.zeros(len(ordered), dtype=int), np.full(len(ordered), -np.inf)
    for _ in range(_MOST_CLUSTERS):
        if not (alone := closest < _TOGETHER).any():
            break
        head = int(alone.argmax())
        both = np.bitwise_count(words[:, head:] & words[:, head, None]).sum(axis=0).astype(float)
        alike = _correlations(both, counts[head:], counts[head], size)
        alike[0] = np.inf
        leader[head:][alike > closest[head:]] = head
        closest[head:] = np.maximum(closest[head:], alike)
    found = zip(ordered, leader.tolist(), closest.tolist(), strict=True)
    return {mask: ordered[head] if alike >= _TOGETHER else _STRAY for mask, head, alike in found}


def _correlations(both: Floats, counts: Floats, other: float, size: int) -> Floats:
    """Pearson's, of being in each of these sets and in another, among `size` subjects. Zero for all or none."""
    spread = np.sqrt(counts * (size - counts) * (other * (size - other)))
    return np.divide(both * size - counts * other, spread, out=np.zeros(len(both)), where=spread > 0)


def _key_from_columns(draft: Draft, count: int) -> str:
    """The first release's name for it. The shuffles of a seed and users' flags rest on this, so it must not change."""
    names = [column.name for column in draft.usable]
    if count == 1:
        return "all measurements"
    return "/".join(names) if len(names) == 1 or len("/".join(names)) <= _LONGEST_KEY else f"{names[0]} block"
