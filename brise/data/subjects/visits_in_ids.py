"""Ids that end in a visit, such as sub-01_ses-2, name one person for all visits."""

import re
from dataclasses import replace

from brise.data.choices import TableSettings
from brise.data.columns.vocabulary import names_a_visit
from brise.data.notes import note
from brise.data.subjects.id_column import Keyed
from brise.data.table import Column, Table, natural_key
from brise.messages import Remedy

_ID_AND_VISIT = re.compile(
    r"(.*\d.*?)[-_./ ]+((?:ses|session|visit|vis|v|mr|scan|wave|week|wk|month|day|tp|t|fu)[-_. ]?\d+"
    r"|ses-\w+|baseline|bl|follow[-_ ]?up\d*|pre|post)",
    re.IGNORECASE,
)
_FEWEST_PEOPLE = 5
_MOST_VISITS = 8  # on average; more may be the subjects of one site


def with_visits_apart(table: Table, ids: Column | None, settings: TableSettings) -> Keyed:
    """Unless the user has said how the rows belong together."""
    design = {name for name in (settings.matched, settings.clusters) if name}
    if ids is None or ids.levels is None or table.matrix is not None or settings.exact_ids or design - {ids.name}:
        return table, ids
    texts = ids.distinct_texts()
    parts = [
        found.groups() if found else (text, None)
        for text, found in zip(texts, map(_ID_AND_VISIT.fullmatch, texts), strict=True)
    ]
    people, visits = zip(*parts, strict=True) if parts else ((), ())
    visits = tuple(visit and re.sub(r"^ses-(?=\D)", "", visit) for visit in visits)  # so that "pre" is known
    count, kinds = len(set(people)), len(set(visits))
    if not max(_FEWEST_PEOPLE, len(texts) / _MOST_VISITS, kinds) <= count < len(texts):
        return table, ids
    person = ids.relabelled(people)
    columns = [person if column is ids else column for column in table.columns]
    if not any(names_a_visit(name) for name in table.by_name):
        columns.append(
            replace(
                ids.relabelled(visits, sorted(filter(None, set(visits)), key=natural_key)), name="visit", declared=None
            )
        )
    text = f"The ids in {table.file} end in a visit, so its {len(texts):,} ids are taken for {count:,} people."
    said = note("visit-in-id", text, Remedy.of("Each id is another person", "exact_ids", True), files=table.files)
    return replace(table, columns=columns, notes=[*table.notes, said]), person
