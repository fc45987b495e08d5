"""One modality of a cohort: its distance and scaling, and the cells of it that are used."""

from dataclasses import replace

import numpy as np

from brise.data import remedies
from brise.data.choices import CohortSettings, ModalitySpec
from brise.data.cohort.blanks import fullest_block
from brise.data.cohort.cohort import MISSING, PARTLY, WHOLE, Block
from brise.data.columns.column_types import MEASUREMENTS, Profile
from brise.data.columns.number_blocks import known_in
from brise.data.kinds import KINDS, PLAIN
from brise.data.kinds.kind import Prepared
from brise.data.notes import note, refusal
from brise.data.storage import as_slice
from brise.data.subjects.dataset import Dataset
from brise.messages import Message, Remedy
from brise.phrases import counted, listing
from brise.stats.geometry.distances import DISTANCES, TAKE_CATEGORIES
from brise.types import Ints

BLOCK_NOTES = _SET_ASIDE, _LEVELS_AS_COLUMNS = "blanks-set-aside", "levels-as-columns"  # their kinds


def require_measurement(one: Profile, leave_out: Remedy) -> None:
    if one.type not in MEASUREMENTS:
        name = one.column.name
        raise refusal(
            "not-a-measurement",
            f"'{name}' is no measurement: {one.reason}. Leave it out, or give it the type numeric, ordered or "
            "categorical.",
            leave_out,
            remedies.make_numeric(name) if one.column.levels is None else remedies.choose_type(name),
            columns=[name],
        )


def _default_distance(profiles: list[Profile]) -> str:
    types = {one.type for one in profiles}
    if types == {"categorical"}:
        return "hamming"
    return "gower" if "categorical" in types else "euclidean"


def build_block(
    spec: ModalitySpec, reason: str, prepared: Prepared, dataset: Dataset, rows: Ints, settings: CohortSettings
) -> Block:
    if matrices := [name for name in spec.columns if name in dataset.matrices]:
        if len(spec.columns) > 1:
            raise refusal(
                "matrix-not-alone",
                f"The distance matrix '{matrices[0]}' must be a modality on its own. Move the other columns.",
                remedies.CHOOSE_MODALITIES,
                remedies.PROPOSE_AFRESH,
                columns=matrices,
                modalities=[spec.name],
            )
        everyone = dataset.matrices[matrices[0]]
        spec = replace(spec, distance="precomputed", kind=PLAIN)
        in_files = int((~np.isnan(everyone)).any(axis=1).sum())
        return _matrix_block(spec, reason, Prepared(matrix=everyone[np.ix_(rows, rows)]), rows, in_files)
    kind = KINDS[str(spec.kind)]
    if prepared.matrix is not None:
        in_files = int(known_in([dataset.profiles[name].column for name in spec.columns]).any(axis=0).sum())
        return _matrix_block(replace(spec, distance=kind.distances[0]), reason, prepared, rows, in_files)
    profiles = list(prepared.for_distance) or [dataset.profiles[name] for name in spec.columns]
    for one in profiles:
        if one.type not in MEASUREMENTS:
            require_measurement(one, Remedy.of("Leave it out", "exclude", (one.column.name,)))
    if spec.distance == "precomputed":
        raise refusal(
            "not-a-matrix",
            f"'{spec.name}' is not a distance matrix. Choose another distance for it.",
            remedies.CHOOSE_MODALITIES,
            remedies.PROPOSE_AFRESH,
            modalities=[spec.name],
        )
    known = known_in([one.column for one in profiles])
    in_files = int(known.any(axis=0).sum())
    known = known[:, as_slice(rows)]
    keep = fullest_block(known) if settings.blanks == "trim" else np.ones(len(known), dtype=bool)
    kept = [one for one, stays in zip(profiles, keep, strict=True) if stays]
    filled = known[keep].sum(axis=0, dtype=np.int32)
    distance = spec.distance or next(iter(kind.distances), None) or _default_distance(kept)
    set_aside = [one.column.name for one, stays in zip(profiles, keep, strict=True) if not stays]
    if prepared.courses:  # a single visit gives no change to measure a distance by, but does count in the estimates
        known = known_in([dataset.profiles[one.column.name].column for one in profiles], rows)
    usual_scaling = DISTANCES[distance].scaling if distance in DISTANCES else None
    return Block(
        spec=replace(spec, distance=distance, scaling=spec.scaling or usual_scaling or "none"),
        reason=reason,
        profiles=kept,
        rows=rows,
        filled=filled,
        set_aside=set_aside,
        state=np.select([known.all(axis=0), known.any(axis=0)], [WHOLE, PARTLY], MISSING),
        used=filled > 0 if settings.blanks == "shared-cells" else filled == len(kept),
        cells=int(np.count_nonzero(known)),
        in_files=in_files,
        prepared=prepared,
    )


def _matrix_block(spec: ModalitySpec, reason: str, prepared: Prepared, rows: Ints, in_files: int) -> Block:
    assert prepared.matrix is not None
    has = np.asarray(~np.isnan(prepared.matrix).all(axis=1))
    return Block(
        spec=replace(spec, scaling="none"),
        reason=reason,
        profiles=[],
        rows=rows,
        filled=has.astype(int),
        prepared=prepared,
        set_aside=[],
        state=np.where(has, WHOLE, MISSING),
        used=has,
        cells=int(has.sum()),
        in_files=in_files,
    )


def block_notes(block: Block, settings: CohortSettings) -> list[Message]:
    name = block.spec.name
    notes: list[Message] = []
    if not block.spec.in_brise:
        return notes
    if settings.blanks == "trim" and block.cells_used < block.cells:
        went = []
        if block.set_aside:
            went.append(f"the patchy {listing(block.set_aside)}")
        if lost := int(((block.state != MISSING) & ~block.used).sum()):
            went.append(f"the partly filled block of {counted(lost, 'subject')}")
        kept = f"BRISE's distance uses {block.cells_used:,} of its {block.cells:,} recorded values"
        notes.append(
            note(
                _SET_ASIDE,
                f"Set aside in '{name}' for blanks: {', and '.join(went)}. {kept}; the overall test sets none aside.",
                columns=block.set_aside,
                modalities=[name],
            )
        )
    split = [one.column.name for one in block.profiles if one.type == "categorical" and one.column.extent.distinct > 2]
    if split and block.spec.distance not in TAKE_CATEGORIES:
        notes.append(
            note(
                _LEVELS_AS_COLUMNS,
                f"For the distance in '{name}', each level became a 0/1 column: {listing(split)}.",
                columns=split,
                modalities=[name],
            )
        )
    return notes
