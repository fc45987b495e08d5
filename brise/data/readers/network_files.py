"""A zip file with a square matrix for each subject, as one table with a column for each edge."""

import csv
import os
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from brise import limits
from brise.data.notes import note, refusal
from brise.data.readers.source import Source
from brise.stats.geometry.networks import JOINT

_FEWEST_FILES, _FEWEST_NODES = 8, 5
_MARKS = "_-. "


def with_networks_joined(sources: list[Source], archive: Source) -> list[Source]:
    """Other tables may lie beside them. A few square matrices are distances, one for each modality."""
    if len(sources) < _FEWEST_FILES or all(_matrix(one) is None for one in sources[:_FEWEST_FILES]):
        return sources
    matrices = {source: found for source in sources if (found := _matrix(source)) is not None}
    if len(matrices) < _FEWEST_FILES:
        return sources
    return [*(one for one in sources if one not in matrices), _as_one_table(matrices, archive)]


def _as_one_table(matrices: dict[Source, pd.DataFrame], archive: Source) -> Source:
    """Each subject's id is their file's name, less the ending that all share."""
    sources = list(matrices)
    nodes, rows = matrices[sources[0]].columns, []
    for source, one in matrices.items():
        if set(one.columns) != set(nodes):
            text = (
                f"{source.name} in {archive.name} has other nodes than {sources[0].name}. Correct it, or take it out."
            )
            raise refusal("networks-unlike", text, files=[archive.name])
        rows.append(one.loc[nodes, nodes].to_numpy())
    values = np.array(rows)
    is_symmetric = np.allclose(values, values.transpose(0, 2, 1), equal_nan=True)
    start, end = np.triu_indices(len(nodes), 1) if is_symmetric else np.nonzero(~np.eye(len(nodes), dtype=bool))
    limits.require_table_fits(len(values), len(start), archive.name)
    table = pd.DataFrame(
        values[:, start, end], columns=[f"{nodes[a]}{JOINT}{nodes[b]}" for a, b in zip(start, end, strict=True)]
    )
    table.insert(0, "id", _ids([source.name for source in sources]))
    said = f"{archive.name} was read as a network of {len(nodes)} nodes for each of {len(sources):,} subjects."
    notes = (*sources[0].notes, note("networks-read", said, files=[archive.name]))
    return replace(Source.from_frame(PurePath(archive.name).stem, table), archive=archive, notes=notes)


def _ids(names: list[str]) -> list[str]:
    ending = os.path.commonprefix([name[::-1] for name in names])[::-1]  # noqa: RUF071
    ending = ending[next((at for at, mark in enumerate(ending) if mark in _MARKS), len(ending)) :]
    return [name.removesuffix(ending).rstrip(_MARKS) for name in names]


def _matrix(source: Source) -> pd.DataFrame | None:
    """With or without the nodes' names above and beside it."""
    lines = source.content.decode("utf-8-sig", "replace").strip("\r\n").splitlines()
    mark = next((one for one in "\t;," if lines and one in lines[-1]), None)
    try:
        rows = [line.split() for line in lines] if mark is None else list(csv.reader(lines, delimiter=mark))
    except csv.Error:
        return None
    rows = [row for row in rows if row]
    size = len(rows[-1]) if rows else 0
    # A corner that is blank or a word, above a column of names; or a header alone; or neither.
    has_side = len(rows) == size and not _is_number(rows[0][0]) if rows else False
    has_header = has_side or len(rows) == size + 1
    size -= has_side
    cells = [row[has_side:] for row in rows[has_header:]]
    if size < _FEWEST_NODES or len(cells) != size or any(len(row) != size for row in cells):
        return None
    nodes = [name.strip() for name in rows[0][-size:]] if has_header else [str(number + 1) for number in range(size)]
    try:
        values = np.array(
            [[cell.replace(",", ".").strip().replace("NA", "") or "nan" for cell in row] for row in cells], dtype=float
        )
    except ValueError:
        return None
    # A table that is square by chance has no mirror image, and no diagonal of one value.
    is_network = np.allclose(values, values.T, equal_nan=True) or len(np.unique(np.diag(values))) == 1
    return pd.DataFrame(values, nodes, nodes) if is_network and len(set(nodes)) == size else None


def _is_number(cell: str) -> bool:
    try:
        float(cell.replace(",", "."))
    except ValueError:
        return False
    return True
