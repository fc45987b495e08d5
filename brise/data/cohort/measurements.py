"""Which columns make which modality, for any number of groups."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from brise.data import remedies
from brise.data.choices import CohortSettings, ModalitySpec
from brise.data.cohort.blocks import block_notes, build_block, require_measurement
from brise.data.cohort.by_kind import kind_notes, kind_of, prepared_by_kind, text_offers, with_kind
from brise.data.cohort.cohort import PARTLY, Block, Unused
from brise.data.cohort.courses import course_offers, propose_courses, with_every_visit
from brise.data.cohort.design_signs import candidates, pairs_the_groups
from brise.data.cohort.groups import Group, Groups
from brise.data.cohort.modality_names import after_columns
from brise.data.cohort.proposal import of_one_group, propose
from brise.data.columns.number_blocks import strips, take_all
from brise.data.columns.suspects import stray_texts
from brise.data.notes import note, refusal
from brise.data.subjects.dataset import Dataset
from brise.data.table import Column, number_text, require_name, unique_names
from brise.messages import Message, Remedy
from brise.phrases import listing
from brise.stats.geometry.modality import LARGEST_VALUE
from brise.types import Bools, Floats, Ints

_FEWEST_UNREAD = 3  # columns
Chosen = list[tuple[ModalitySpec, str]]  # each modality, and why its columns belong together


class Measurements(NamedTuple):
    dataset: Dataset
    blocks: list[Block]
    unused: dict[str, str]
    dropped: Bools


def choose_measurements(
    dataset: Dataset,
    settings: CohortSettings,
    groups: Groups,
    rows: Ints,
    of_design: dict[str, str],
    notes: list[Message],
) -> Measurements:
    """For these rows. `of_design` has the columns that the design uses, each with its reason."""
    barred = _barred(dataset, settings, groups.column, of_design)
    pairing = _pairing(dataset, groups.members)
    sides = [members[rows] for members in groups.members]
    if settings.modalities is None:
        chosen, unused = _proposed(dataset, settings, rows, sides, barred, pairing)
        notes += _one_group_notes(unused)
        _require_something_of_each_file(dataset, unused)
    else:
        chosen, unused = _as_given(settings.modalities, dataset, barred, notes)
        unused |= {name: Unused.PAIRS_GROUPS for name in pairing if unused.get(name) is Unused.UNASSIGNED}
        unused |= _given_as_patchy(dataset, settings, unused.keys() - barred)
    read = [name for spec, _ in chosen for name in spec.columns]
    read += [name for name, why in unused.items() if why in (Unused.TOO_PATCHY, Unused.ADJUSTED_FOR)]
    require_computable((dataset.profiles[name].column for name in read if name in dataset.profiles), rows)
    if not any(spec.in_brise for spec, _ in chosen):  # its last modality was removed, so it takes the others
        chosen = [(replace(spec, in_brise=True), reason) for spec, reason in chosen]
    specs, offers = [with_kind(spec, dataset) for spec, _ in chosen], text_offers(dataset, unused, settings)
    dataset, prepared = prepared_by_kind(specs, dataset, rows, barred, sides, settings.given_baseline)
    blocks = [
        build_block(spec, reason, made, dataset, rows, settings)
        for spec, (_, reason), made in zip(specs, chosen, prepared, strict=True)
    ]
    if not any(block.used.any() for block in blocks):
        reasons = listing(f"{name} ({why})" for name, why in unused.items())
        afresh = [] if settings.modalities is None else [remedies.PROPOSE_AFRESH]
        raise refusal(
            "no-measurements",
            f"No measurements are left to compare. Left out: {reasons}. Add a file, or change a column's type.",
            *offers,
            *afresh,
            Remedy.of("Change a column's type", "types"),
            columns=unused,
        )
    dropped = np.zeros(len(rows), dtype=bool)
    if settings.blanks == "drop-subjects":
        dropped = np.any([block.state == PARTLY for block in blocks], axis=0)
        blocks = [replace(block, used=block.used & ~dropped) for block in blocks]
    notes += [said for block in blocks for said in block_notes(block, settings)]
    named = [Group(name, who[rows]) for name, who in zip(groups.names, groups.members, strict=True)]
    notes += [said for block in blocks for said in kind_notes(block, named)]
    notes += course_offers(dataset, blocks, unused, settings)
    if offers:
        notes.append(note("text-not-compared", "Free text is compared only if you choose so.", *offers))
    return Measurements(dataset, blocks, unused, dropped)


def _pairing(dataset: Dataset, members: Sequence[Bools]) -> set[str]:
    """The number of a matched set measures nothing, whatever it is called."""
    columns = [one.column for one in candidates(dataset) if not one.left_out]
    found = set()
    for in_x, in_y in itertools.pairwise(members):
        rows = np.flatnonzero(in_x | in_y)
        found |= {column.name for column in columns if pairs_the_groups(column.take(rows), in_x[rows])}
    return found


def _proposed(
    dataset: Dataset,
    settings: CohortSettings,
    rows: Ints,
    sides: list[Bools],
    barred: dict[str, str],
    pairing: set[str],
) -> tuple[Chosen, dict[str, str]]:
    """The modalities, and why each other column is in none."""
    wanted = {require_name(name, dataset.profiles, "a measurement", "include") for name in settings.include}
    texts = [name for name in sorted(wanted - set(barred)) if dataset.profiles[name].type == "text"]
    unused = _unsuited(dataset, wanted, rows) | dict.fromkeys(sorted(pairing - wanted), Unused.PAIRS_GROUPS) | barred
    free = {name for name in dataset.profiles if name not in wanted and name not in barred}
    unused |= _given_as_patchy(dataset, settings, free)
    courses = propose_courses(dataset, unused) if settings.repeats == "visits" else []
    apart = {*texts, *(name for spec in courses for name in spec.columns)}
    unused = {name: why for name, why in unused.items() if name not in apart or name in texts}
    columns = take_all(
        [one.column for name, one in dataset.profiles.items() if name not in unused and name not in apart], rows
    )
    unused |= {name: Unused.ONE_GROUP for name in of_one_group(columns, sides) if name not in wanted}
    columns = [column for column in columns if column.name not in unused]
    matrices = [name for name in dataset.matrices if name not in barred]
    chosen = propose(
        columns, sides, settings.blanks == "shared-cells", wanted, [*matrices, *(one.name for one in courses)]
    )
    taken = {name for spec, _ in chosen for name in spec.columns}
    unused |= {column.name: Unused.TOO_PATCHY for column in columns if column.name not in taken}
    chosen += [(spec, "they are measured at several visits") for spec in courses]
    chosen += [(ModalitySpec(name, (name,), kind="text"), "you chose it") for name in texts]
    return chosen + [(ModalitySpec(name, (name,)), "it is a distance matrix") for name in matrices], unused


def _require_something_of_each_file(dataset: Dataset, unused: dict[str, str]) -> None:
    """Or the verdict would come from what is left over. A few ids and dates may only link the others."""
    by_origin = defaultdict[str, list[str]](list)
    for name, one in dataset.profiles.items():
        by_origin[one.column.origin].append(name)
    for origin, names in by_origin.items():
        is_lost = all(
            name in unused and (dataset.profiles[name].left_out or unused[name] is Unused.CONSTANT) for name in names
        )
        is_chosen = any(
            unused.get(name)
            in (Unused.EXCLUDED, Unused.DEFINES_GROUPS, Unused.ADJUSTED_FOR, Unused.NAMES_SETS, Unused.NAMES_CLUSTERS)
            for name in names
        )
        unread = [
            name
            for name in names
            if dataset.profiles[name].type not in ("id", "date") and kind_of(dataset.profiles[name]) != "text"
        ]
        if (
            is_lost
            and not is_chosen
            and len(unread) >= _FEWEST_UNREAD
            and any(origin in file for file in dataset.files)
            and origin
        ):
            reasons = listing((f"{name} ({unused[name]})" for name in unread), 3)
            raise refusal(
                "file-gives-nothing",
                f"Nothing in '{origin}' can be compared: {reasons}. "
                "Check how it was read and that its ids are those of the groups, or go on without it.",
                Remedy.of(f"Go on without '{origin}'", "exclude", tuple(unread[:1])),
                Remedy.of("Change a column's type", "types"),
                columns=unread,
            )


def _one_group_notes(unused: dict[str, str]) -> list[Message]:
    names = tuple(name for name, why in unused.items() if why is Unused.ONE_GROUP)
    text = f"Left out, as only one group has values and there is nothing to compare them with: {listing(names)}."
    keep = Remedy.of("Keep these columns", "include", names)
    return [note("columns-of-one-group", text, keep, columns=names)] if names else []


def _as_given(
    specs: tuple[ModalitySpec, ...], dataset: Dataset, barred: dict[str, str], notes: list[Message]
) -> tuple[Chosen, dict[str, str]]:
    chosen = [(spec, "you chose them") for spec in _resolved(specs, dataset, barred, notes)]
    taken = {name for spec, _ in chosen for name in spec.columns}
    unused = {name: one.left_out or Unused.UNASSIGNED for name, one in dataset.profiles.items() if name not in taken}
    return chosen, unused | barred


def _given_as_patchy(dataset: Dataset, settings: CohortSettings, free: set[str]) -> dict[str, str]:
    """Only `free` columns: a place in a modality, or a reason to leave a column out, comes first."""
    names = [require_name(name, dataset.profiles, "a patchy column", "patchy") for name in settings.patchy]
    names = [name for name in names if name in free]
    for name in names:
        require_measurement(dataset.profiles[name], Remedy.of("Leave it out", "exclude", (name,)))
    return dict.fromkeys(names, Unused.TOO_PATCHY)


def _barred(dataset: Dataset, settings: CohortSettings, group: Column, of_design: dict[str, str]) -> dict[str, str]:
    """What stays out of the modalities even if it is named in one."""
    known = dict.fromkeys([*dataset.profiles, *dataset.matrices])
    barred: dict[str, str] = {
        require_name(name, known, "a column to leave out", "exclude"): Unused.EXCLUDED for name in settings.exclude
    }
    whole = {name.casefold() for name in settings.exclude if settings.repeats == "visits"}  # with all their visits
    barred |= {name: Unused.EXCLUDED for name, one in dataset.visits.items() if one.variable.casefold() in whole}
    same_source = (name for name, one in dataset.profiles.items() if one.column.source_name == group.source_name)
    return barred | of_design | dict.fromkeys(same_source, Unused.DEFINES_GROUPS)


def _unsuited(dataset: Dataset, wanted: set[str], rows: Ints) -> dict[str, str]:
    columns = [one.column for one in dataset.profiles.values()]
    varies = itertools.chain.from_iterable(_vary(values).tolist() for _, values in strips(columns, rows))
    unsuited = {}
    for (name, one), it_varies in zip(dataset.profiles.items(), varies, strict=True):
        if name in wanted:
            if one.type != "text" or stray_texts(one.column):
                require_measurement(one, Remedy.of("Choose the columns to include", "include"))
        elif one.column.assay and one.column.assay.kind == "network":
            continue  # an edge that everyone has alike still shapes the network
        elif one.left_out:
            unsuited[name] = one.left_out
        elif not it_varies:
            unsuited[name] = Unused.CONSTANT
    return unsuited


def _vary(columns: Floats) -> Bools:
    return np.asarray(np.fmin.reduce(columns, axis=1) < np.fmax.reduce(columns, axis=1))


def _resolved(
    specs: tuple[ModalitySpec, ...], dataset: Dataset, barred: dict[str, str], notes: list[Message]
) -> list[ModalitySpec]:
    """The user's modalities with their columns' exact names, less the barred columns."""
    known = dict.fromkeys([*dataset.profiles, *dataset.matrices])
    owner: dict[str, str] = {}
    resolved: list[ModalitySpec] = []
    if repeated := [name for name, count in Counter(spec.name for spec in specs).items() if count > 1]:
        raise refusal(
            "modality-name-repeated",
            "Two modalities have the same name. Rename one.",
            remedies.CHOOSE_MODALITIES,
            remedies.PROPOSE_AFRESH,
            modalities=repeated,
        )
    specs = with_own_keys([with_every_visit(spec, dataset) for spec in specs])
    for spec in specs:
        names = [
            name if name in known else require_name(name, known, f"part of '{spec.name}'", "modalities")
            for name in spec.columns
        ]
        for name in names:
            if owner.setdefault(name, spec.name) != spec.name:
                raise refusal(
                    "column-in-two-modalities",
                    f"'{name}' is in both '{owner[name]}' and '{spec.name}'. Keep it in one.",
                    remedies.CHOOSE_MODALITIES,
                    remedies.PROPOSE_AFRESH,
                    columns=[name],
                    modalities=[owner[name], spec.name],
                )
        kept = tuple(dict.fromkeys(name for name in names if name not in barred))
        if kept:
            taken = [other.name for other in (*specs, *resolved) if other is not spec]
            spec = _redescribed(replace(spec, columns=kept), dataset, taken)
            resolved.append(spec)
        if removed := [name for name in names if name in barred]:
            reasons = listing(f"{name} ({barred[name]})" for name in removed)
            notes.append(
                note(
                    "columns-barred", f"Not used in '{spec.name}': {reasons}.", columns=removed, modalities=[spec.name]
                )
            )
    return resolved


def with_own_keys(specs: Sequence[ModalitySpec]) -> tuple[ModalitySpec, ...]:
    """A modality may be a copy of another, or have the name that another once had."""
    keys = unique_names(spec.identity for spec in specs)
    return tuple(
        spec if key == spec.identity else replace(spec, key=key) for spec, key in zip(specs, keys, strict=True)
    )


def _redescribed(spec: ModalitySpec, dataset: Dataset, taken: list[str]) -> ModalitySpec:
    """A name such as "age and 3 more" must not outlast a change of the columns."""
    if spec.name != spec.described_as or any(name in dataset.matrices for name in spec.columns):
        return spec
    own = set(spec.columns)
    described = after_columns([one.column for name, one in dataset.profiles.items() if name in own], taken)
    name = unique_names([*dict.fromkeys(taken), described])[-1]
    return replace(spec, name=name, described_as=name, key=spec.identity)


def require_computable(columns: Iterable[Column], rows: Ints) -> None:
    for column in columns:
        if not max(-column.extent.lowest, column.extent.highest) > LARGEST_VALUE:
            continue
        values = column.values[rows]
        if (huge := np.abs(values) > LARGEST_VALUE).any():
            codes = tuple(map(number_text, np.unique(values[huge])))
            raise refusal(
                "huge-values",
                f"Column '{column.name}' holds numbers too large to compute with: {listing(codes)}. They may be codes "
                "for missing, or misread. Mark them as missing, leave the column out, or give it in a larger unit.",
                Remedy.of("Mark these as missing", "missing_codes", codes, column=column.source_name),
                Remedy.of("Leave it out", "exclude", (column.name,)),
                columns=[column.name],
            )
