"""The words that guesses rest on, and the questions that are asked of them.

Every TOML file in this folder is read, so a new language is a new file.
"""

import re
from collections.abc import Iterable
from pathlib import Path

from brise.data.columns.vocabulary.matching import plain_name, spellings, word_pattern
from brise.data.columns.vocabulary.words import load

WORDS = load(Path(__file__).parent.glob("*.toml"))


def any_of(words: Iterable[str]) -> str:
    """A regular expression for any of these plain words."""
    return _either(map(re.escape, words))


def _either(patterns: Iterable[str]) -> str:
    return f"(?:{'|'.join(patterns)})"


def _run_together(name: str) -> str:
    """Patient ID, patient_id and PatientId are one name."""
    return plain_name(name).replace(" ", "")


def _any_name(names: Iterable[str]) -> str:
    return any_of(map(_run_together, spellings(names)))


MISSING = frozenset(spelling for text in WORDS.missing for spelling in (text, text.lower(), text.upper()))
MISSING_AMONG_NUMBERS = frozenset(WORDS.missing_among_numbers)
MISSING_CODES = frozenset(WORDS.missing_codes)
NO_ANSWER = re.compile(rf"\b{any_of(WORDS.no_answer + WORDS.unknown + WORDS.no_value)}(?!\w)", re.IGNORECASE)

_PERSON = _any_name(WORDS.person_words)
_NUMBER = _any_name(WORDS.number_words)
_NUMBER_OF = f"{_NUMBER}{_any_name(WORDS.linking_words)}?"
_SAMPLE = _any_name(WORDS.sample_words)
_SUBJECT_ID = re.compile(
    f"{_any_name(WORDS.id_prefixes)}?{_PERSON}{_NUMBER}|{_NUMBER_OF}{_PERSON}|{_any_name(WORDS.subject_id_names)}"
)
_SAMPLE_ID = re.compile(f"{_SAMPLE}{_NUMBER}?|{_NUMBER_OF}{_SAMPLE}|{_any_name(WORDS.sample_id_names)}")
_VISIT = re.compile(f"{_any_name(WORDS.visit_words)}{_any_name(WORDS.visit_endings)}?|{_any_name(WORDS.visit_names)}")
_OUTCOME = re.compile(rf"\b{_either(spellings(WORDS.outcome_patterns))}\b|^{any_of(WORDS.outcome_names)}$")
_DATE = re.compile(rf"\b{_either(spellings(WORDS.date_patterns))}\b")
_FEATURES = re.compile(
    f"{any_of(WORDS.feature_words)}{any_of(WORDS.plural_endings)}?([ _]?{any_of(WORDS.feature_endings)})?"
)
_FEATURE_DESCRIPTION = re.compile(_any_name(WORDS.feature_descriptions))
_CONTROL_GROUP = re.compile(_any_name(WORDS.control_groups))
_SURVEY_DESIGN = re.compile(_either(WORDS.survey_design_patterns), re.IGNORECASE)
_TALLY, _CLERICAL = (re.compile(_either(one)) for one in (WORDS.tally_patterns, WORDS.clerical_patterns))
_FORM_STATUS = re.compile(_either(WORDS.form_status_patterns))


def has_word(name: str, words: Iterable[str]) -> bool:
    return bool(word_pattern(tuple(words)).search(plain_name(name)))


def ends_in_word(name: str, words: Iterable[str]) -> bool:
    return bool(word_pattern(tuple(words), last=True).search(plain_name(name)))


def is_named(name: str, words: Iterable[str]) -> bool:
    return bool(word_pattern(tuple(words)).fullmatch(plain_name(name)))


def likeliest_group(names: Iterable[str]) -> str | None:
    named = [name for name in names if has_word(name, WORDS.group_words)]
    return next((name for word in WORDS.group_words for name in named if has_word(name, [word])), None)


def is_numbered(name: str) -> bool:
    """Such as gene12. No name of an id or a calendar ends in a digit, which spares most look-ups in a wide table."""
    return "0" <= name[-1:] <= "9"


def names_a_subject(name: str) -> bool:
    return not is_numbered(name) and bool(_SUBJECT_ID.fullmatch(_run_together(name)))


def names_a_sample(name: str) -> bool:
    return not is_numbered(name) and bool(_SAMPLE_ID.fullmatch(_run_together(name)))


def names_an_id(name: str) -> bool:
    if is_numbered(name):
        return False
    return names_a_subject(name) or names_a_sample(name) or ends_in_word(name, WORDS.id_endings)


def names_a_numbering(name: str) -> bool:
    """A weaker sign than `names_an_id`: Nr, Case number, #. The number of something is a count."""
    return not plain_name(name) or ends_in_word(name, WORDS.numbering_words)


def names_a_visit(name: str) -> bool:
    return bool(_VISIT.fullmatch(_run_together(name)))


def names_an_outcome(name: str) -> bool:
    return bool(_OUTCOME.search(plain_name(name)))


def names_a_date(name: str) -> bool:
    return has_word(name, WORDS.date_words) or bool(_DATE.search(plain_name(name)))


def names_features(name: str) -> bool:
    return bool(_FEATURES.fullmatch(name.casefold()))


def describes_features(name: str) -> bool:
    return names_features(name) or bool(_FEATURE_DESCRIPTION.fullmatch(_run_together(name)))


def names_a_control_group(name: str) -> bool:
    return bool(_CONTROL_GROUP.fullmatch(_run_together(name)))


def names_a_form_status(name: str) -> bool:
    return bool(_FORM_STATUS.search(name))


def describes_survey_design(label: str) -> bool:
    return bool(_SURVEY_DESIGN.search(label))


def names_a_tally(name: str) -> bool:
    return bool(_TALLY.fullmatch(name))


def is_clerical(name: str) -> bool:
    return bool(_CLERICAL.fullmatch(plain_name(name)))
