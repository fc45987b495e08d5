"""Gives each modality its kind, and the values or distances that the kind makes of its columns."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from brise import limits
from brise.data import remedies
from brise.data.choices import CohortSettings, ModalitySpec
from brise.data.cohort.cohort import Block
from brise.data.cohort.courses import prepare_courses
from brise.data.cohort.groups import Group
from brise.data.columns.column_types import Profile
from brise.data.columns.number_blocks import survey
from brise.data.kinds import KINDS, PLAIN
from brise.data.kinds.kind import Prepared
from brise.data.kinds.text import is_prose
from brise.data.kinds.visits import VISITS
from brise.data.notes import note, refusal
from brise.data.storage import Slot
from brise.data.subjects.dataset import Dataset
from brise.data.table import Assay, Column
from brise.messages import Change, Message, Remedy
from brise.phrases import in_a_row
from brise.types import Bools, Floats, Ints

OF_A_KIND = "modality-kind"  # the notes that say what was done to the values
_MOST_TEXTS_OFFERED = 3


def with_kind(spec: ModalitySpec, dataset: Dataset) -> ModalitySpec:
    """A distance that was given without a kind was chosen for the values as they are."""
    if spec.kind is None:
        profiles = [dataset.profiles[name] for name in spec.columns if name in dataset.profiles]
        kinds = {kind_of(one) for one in profiles}
        return replace(spec, kind=kinds.pop() if len(kinds) == 1 and not (spec.distance or spec.scaling) else PLAIN)
    if spec.kind not in KINDS:
        text = f"Modality '{spec.name}' has the unknown kind '{spec.kind}'. Choose from: {', '.join(KINDS)}."
        raise refusal("unknown-kind", text, remedies.CHOOSE_MODALITIES, modalities=[spec.name])
    return spec


def kind_of(one: Profile) -> str:
    if one.type == "text":
        return "text" if is_prose(one.column) else PLAIN
    return one.column.assay.kind if one.column.assay and one.type == "numeric" else PLAIN


def prepared_by_kind(
    specs: Sequence[ModalitySpec],
    dataset: Dataset,
    rows: Ints,
    barred: Collection[str],
    sides: Sequence[Bools],
    given_baseline: bool,
) -> tuple[Dataset, list[Prepared]]:
    """The dataset with the new values in place of the recorded ones, and for each modality what else was made."""
    profiles, found = dict(dataset.profiles), []
    made: dict[tuple[str, ...], Prepared] = {}
    for spec in specs:
        if spec.kind == VISITS.label:
            new, prepared = prepare_courses(spec, replace(dataset, profiles=profiles), rows, sides, given_baseline)
            profiles |= {one.column.name: one for one in new}
            found.append(made.setdefault((spec.name,), prepared))
            continue
        if spec.kind == PLAIN or spec.columns[0] in dataset.matrices:
            found.append(Prepared())
            continue
        columns = _whole_assay(spec, dataset, barred)
        if (key := (str(spec.kind), *(one.name for one in columns))) not in made:
            prepared = KINDS[str(spec.kind)].prepare(columns, rows)
            block = _for_everyone(prepared.values, rows, len(dataset.ids))
            for place, column in enumerate(columns if prepared.matrix is None else ()):
                one, moved = profiles[column.name], column if block is None else column.in_slot(Slot(block, place))
                profiles[column.name] = Profile(
                    moved, "numeric" if moved.levels is None else one.type, one.reason, one.left_out
                )
            survey([profiles[column.name].column for column in columns])
            made[key] = prepared._replace(values=None)
        found.append(made[key])
    return replace(dataset, profiles=profiles, as_recorded=dataset) if made else dataset, found


def _whole_assay(spec: ModalitySpec, dataset: Dataset, barred: Collection[str]) -> list[Column]:
    """A sample's depth is that of all its features, whichever of them the modality has."""
    columns = [dataset.profiles[name].column for name in spec.columns]
    assay = columns[0].assay
    if assay is None or assay.kind != spec.kind or any(_part_of(one) != _part_of(columns[0]) for one in columns):
        return columns
    return [
        one.column
        for name, one in dataset.profiles.items()
        if _part_of(one.column) == _part_of(columns[0]) and name not in barred
    ]


def _part_of(column: Column) -> tuple[Assay | None, str]:
    """Each visit is a sample of its own."""
    return column.assay, column.origin


def _for_everyone(values: Floats | None, rows: Ints, count: int) -> Floats | None:
    """Column by row of the dataset."""
    if values is None or np.array_equal(rows, np.arange(count)):
        return None if values is None else np.ascontiguousarray(values.T)
    block = np.full((values.shape[1], count), np.nan)
    block[:, rows] = values.T
    return block


def kind_notes(block: Block, sides: Sequence[Group]) -> Iterator[Message]:
    name, prepared = block.spec.name, block.prepared
    if prepared.done:
        text = f"In '{name}', {prepared.done}."
        if prepared.depth is not None:
            depths = {side.name: prepared.depth[side.members & (prepared.depth > 0)] for side in sides}
            medians = (f"{np.median(own):,.0f} in “{group}”" for group, own in depths.items() if len(own))
            text += f" The median depth was {in_a_row(medians, limits.GROUPS)}."
        yield note(OF_A_KIND, text, modalities=[name])
    if prepared.lacking:
        yield note(OF_A_KIND, f"In '{name}', {prepared.lacking} counted as missing.", modalities=[name])


def text_offers(dataset: Dataset, unused: Mapping[str, str], settings: CohortSettings) -> list[Remedy]:
    """Free text is compared only on request, as it often tells the diagnosis."""
    free = (one for name, one in dataset.profiles.items() if one.type == "text" and unused.get(name) == one.left_out)
    names = [one.column.name for one in free if kind_of(one) == "text"][:_MOST_TEXTS_OFFERED]
    return [Remedy(f"Compare the text in '{name}'", (with_text(name, settings),)) for name in names]


def with_text(name: str, settings: CohortSettings) -> Change:
    if settings.modalities is None:
        return Change("include", (name,))
    return Change("modalities", (*settings.modalities, ModalitySpec(name, (name,), kind="text")))
