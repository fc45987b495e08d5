"""What a language's file may hold, and how the files are merged."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

Words = tuple[str, ...]
_FIRST_LANGUAGE = "english.toml"  # where order decides, a new language must not change an earlier guess


@dataclass(frozen=True, kw_only=True)
class Vocabulary:
    """A file gives any of these keys. Words are plain and lower-case; only `_patterns` are regular expressions.

    A `_words` key holds single words of a column's name, and a `_names` key whole names. Accents do not matter
    in names. In the words of groups, dates, years, durations, amounts, numberings and `not_people`, a * stands for the
    rest of a compound. All languages apply to every table, so leave out a word that means something else in another.
    """

    person_words: Words = ()  # name a subject's id when next to a number word: "patient no"
    sample_words: Words = ()  # name a sample's id, alone or before a number word
    number_words: Words = ()
    linking_words: Words = ()  # may stand between a number word and a person word: "numéro de patient"
    id_prefixes: Words = ()  # may stand before a person word and a number word
    id_endings: Words = ()  # as its last word, make any name an id's
    subject_id_names: Words = ()
    sample_id_names: Words = ()
    numbering_words: Words = ()  # as a last word, a weak sign of an id
    not_people: Words = ()  # codes that repeat because they name where or what, not who
    site_words: Words = ()  # as a last word, or before a numbering word, name a place or a unit that subjects share
    quantity_words: Words = ()  # under which whole numbers are amounts, and no codes
    beside_an_assay: Words = ()  # with quantities and groups, what may stand next to the features and is none
    codebook_headings: Words = ()  # id names that also stand over a codebook's list of columns

    group_words: Words = ()  # the likeliest first
    yes_and_no: Words = ()  # values that say too little to name a group
    outcome_names: Words = ()
    outcome_patterns: Words = ()  # match whole words; write '\w*word\w*' for a part of one

    totals: Words = ()  # the first cell of a summary row
    total_prefixes: Words = ()
    extremes: Words = ()  # likewise, but only near a total, since Max is also a name
    feature_words: Words = ()  # the corner of a table with a row per feature
    feature_endings: Words = ()
    feature_descriptions: Words = ()  # columns that stand beside the subjects in such a table
    control_groups: Words = ()  # as the whole name of a column, which then holds one group's values
    tally_patterns: Words = ()  # whole names, as written, of what stands among an assay's features and is none
    flags_of_decoys: Words = ()  # in the name of a column that marks such features
    best_quantities: Words = ()  # among several families of columns for the same samples, the likeliest first
    clerical_patterns: Words = ()  # whole names of what describes the record, and not the subject
    view_patterns: Words = ()  # of the column that names each feature's modality, in a long table
    batch_words: Words = ()
    dose_words: Words = ()  # under which a lone 0 means none
    label_names: Words = ()  # of the column that names the codes in a list of codes
    modelling_splits: Words = ()
    survey_design_patterns: Words = ()  # anywhere in a column's label
    form_status_patterns: Words = ()  # anywhere in a column's name, with its case

    missing: Words = ()  # always missing: as written here, in lower case or in upper case
    missing_among_numbers: Words = ()  # among labels these can be categories, as in a +/- result
    no_value: Words = ()  # say only that nothing was recorded, so are missing among labels too
    no_value_patterns: Words = ()  # likewise; they match a whole cell in lower case
    unknown: Words = ()  # missing among numbers or in brackets, and pointed out among labels
    no_answer: Words = ()  # missing in brackets, and otherwise only pointed out
    missing_codes: tuple[float, ...] = ()  # only pointed out

    date_words: Words = ()
    date_patterns: Words = ()  # match whole words
    occasion_words: Words = ()  # name a date, or something measured on it
    calendar_names: Words = ()  # a year or a month, whatever the values
    year_words: Words = ()  # only over values that fit
    month_words: Words = ()  # likewise, and only as the whole name
    duration_words: Words = ()  # under which 1:30 is no time of day
    amount_words: Words = ()  # under which large whole numbers are measured, whatever they look like
    months: dict[str, int] = field(default_factory=dict)  # a month's name or short name, and its number
    visit_words: Words = ()  # name the visit column, alone or before a visit ending
    visit_endings: Words = ()
    visit_names: Words = ()
    screening: Words = ()
    baseline: Words = ()
    time_units: dict[str, str] = field(default_factory=dict)  # to minute, hour, day, week, month or year
    plural_endings: Words = ()  # of time units and feature words

    test_patterns: Words = ()  # these and the next five match a whole name, run together, in a table of tests
    weak_test_patterns: Words = ()
    result_patterns: Words = ()
    unit_patterns: Words = ()
    specimen_patterns: Words = ()
    time_patterns: Words = ()
    phase_words: Words = ()  # in labels that say when one thing was measured, and not what
    item_words: Words = ()  # before a number, name a question and no visit
    set_words: Words = ()  # in the name of a column that ties matched subjects together

    scale_prefixes: Words = ()  # as in "stage II"
    scales: tuple[Words, ...] = ()  # each from lowest to highest

    families: tuple[Words, ...] = ()  # each a name for a modality, then the whole names of its columns
    specimens: tuple[Words, ...] = ()  # each a name for a modality, then words that its columns hold
    filler_words: Words = ()  # change nothing about a column's family
    vague_prefixes: Words = ()  # begin many columns' names, and name no modality


def load(paths: Iterable[Path]) -> Vocabulary:
    """All the files as one vocabulary, since a table may mix languages. Lists are joined, and tables must agree."""
    empty = Vocabulary()
    merged: dict[str, Any] = {one.name: getattr(empty, one.name) for one in fields(empty)}
    for path in sorted(paths, key=lambda path: (path.name != _FIRST_LANGUAGE, path.name)):
        for key, entries in tomllib.loads(path.read_text(encoding="utf-8")).items():
            so_far = merged.get(key)
            if isinstance(so_far, tuple) and isinstance(entries, list):
                merged[key] += tuple(tuple(entry) if isinstance(entry, list) else entry for entry in entries)
            elif isinstance(so_far, dict) and isinstance(entries, dict):
                if clashes := [word for word, meaning in entries.items() if so_far.get(word, meaning) != meaning]:
                    raise ValueError(f"{path.name}: '{clashes[0]}' in {key} means something else in another file.")
                merged[key] = so_far | entries
            else:
                raise ValueError(f"{path.name}: '{key}' is no key of the vocabulary, or has the wrong form.")
    return Vocabulary(**merged)
