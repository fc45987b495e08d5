"""Free text, such as notes. It becomes distances alone, so that no word of it reaches a result."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from brise import limits
from brise.data.kinds.kind import Kind, Prepared
from brise.data.table import Column
from brise.types import Ints

# Thai, Lao, Tibetan, Myanmar, Khmer, kana and Chinese characters, which are written without spaces.
_UNSPACED = re.compile("([\u0e00-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]+)")
_LOOKED_AT = 200  # texts
_WORDS_OF_PROSE = 3  # on average; fewer are labels or names


def tokens(text: str) -> list[str]:
    """Its words, or where a script has no spaces each two neighbouring characters. Vowel signs belong to their word."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    words = "".join(one if unicodedata.category(one)[0] in "LMN" else " " for one in plain)
    found: list[str] = []
    for number, piece in enumerate(_UNSPACED.split(words)):
        found += [piece[at : at + 2] for at in range(max(len(piece) - 1, 1))] if number % 2 else piece.split()
    return found


def is_prose(column: Column) -> bool:
    lengths = [sum(not word.isdigit() for word in tokens(text)) for text in (column.levels or ())[:_LOOKED_AT]]
    return sum(lengths) >= _WORDS_OF_PROSE * max(len(lengths), 1)


def documents(columns: Sequence[Column], rows: Ints) -> list[list[str]]:
    """Each subject's words, from all of these columns."""
    return [
        tokens(" ".join(filter(None, texts))) for texts in zip(*(one.texts()[rows] for one in columns), strict=True)
    ]


def prepare(columns: Sequence[Column], rows: Ints) -> Prepared:
    from sklearn.feature_extraction.text import TfidfVectorizer  # slow to import

    limits.require_at_most(
        len(rows), limits.DENSE_SUBJECTS, "subjects to compare by their text", "Use a random sample."
    )
    words = documents(columns, rows)
    has, matrix = np.flatnonzero(list(map(len, words))), np.full((len(rows),) * 2, np.nan)
    if len(has) > 1:
        weights = TfidfVectorizer(analyzer=list, sublinear_tf=True).fit_transform([words[row] for row in has])
        matrix[np.ix_(has, has)] = np.maximum(np.round(1 - (weights @ weights.T).toarray(), 10), 0)
    return Prepared(matrix=matrix, done="each subject's words were weighted by TF-IDF" if len(has) > 1 else "")


TEXT = Kind("text", "Subjects are alike if they share words that few others have.", ("cosine",), prepare=prepare)
