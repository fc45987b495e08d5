"""A table of codes and their names, such as a hospital's list of lab tests. It labels another table's column."""

from collections import Counter
from dataclasses import replace

from brise.data.columns.vocabulary import WORDS, is_named, names_a_sample, names_a_subject, names_an_id
from brise.data.notes import note
from brise.data.readers.conventions.convention import Convention
from brise.data.table import Column, Table

_COVERED = 0.8  # of the codes in use
_LOOK_AT = 40  # columns


def _interpret(tables: list[Table]) -> list[Table]:
    for codes in list(tables) if len(tables) > 1 else ():
        key = codes.columns[0]
        names = next(
            (one for one in codes.columns[1:_LOOK_AT] if one.levels and is_named(one.name, WORDS.label_names)), None
        )
        if names is None or not key.is_unique or any(names_a_subject(one.name) for one in codes.columns[:_LOOK_AT]):
            continue
        labelled = [table if table is codes else _labelled(table, codes, key, names) for table in tables]
        if labelled != tables:
            tables = [table for table in labelled if table is not codes]
    return tables


def _labelled(table: Table, codes: Table, key: Column, names: Column) -> Table:
    """Two codes of one name, as for glucose in blood and in urine, stay apart."""
    if names_a_sample(key.name) or not any(
        names_an_id(one.name) for one in table.columns[:_LOOK_AT] if one.name != key.name
    ):
        return table
    name_of = {code: name for code, name in zip(key.texts(), names.texts(), strict=True) if name}
    for place, column in enumerate(table.columns[:_LOOK_AT]):
        if column.name.casefold().endswith(key.name.casefold()) and not column.is_unique:
            used = column.distinct_texts()
            if sum(code in name_of for code in used) >= _COVERED * len(used):
                uses = Counter(map(name_of.get, used))
                labels = [
                    name_of[code]
                    if uses[name_of.get(code)] == 1 and code in name_of
                    else f"{name_of.get(code, column.name)} {code}"
                    for code in used
                ]
                text = f"{codes.file} holds no subjects. It named the codes in '{column.name}' of {table.file}."
                columns = [*table.columns[:place], column.relabelled(labels), *table.columns[place + 1 :]]
                return replace(
                    table, columns=columns, notes=[*table.notes, note("codes-named", text, files=codes.files)]
                )
    return table


CONVENTION = Convention(interpret=_interpret)
