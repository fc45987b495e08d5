"""Numbers too large to compute with."""

from collections.abc import Iterable

import numpy as np

from brise.data.notes import refusal
from brise.data.table import Column, number_text
from brise.messages import Remedy
from brise.phrases import listing
from brise.stats.geometry.modality import LARGEST_VALUE
from brise.types import Ints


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
