"""What a kind of modality can get wrong."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from brise.analysis.remedies import with_kinds
from brise.analysis.setup import Setup
from brise.data.cohort.by_kind import kind_of
from brise.data.columns.vocabulary import WORDS
from brise.data.kinds import PLAIN
from brise.data.kinds.text import documents, tokens
from brise.messages import About, Message, Remedy, Severity
from brise.phrases import listing
from brise.stats.effects.descriptive import goes_with_groups

_TELLING = 0.6  # the gap between the groups in the share of texts that have a word
_FEWEST_TEXTS = 5  # of the other group, and with that word; fewer share words by chance
_FEWEST_NAMING = 0.1  # of the texts


def text_names_the_groups(setup: Setup) -> Iterator[Message]:
    """The words themselves are only examples, which no report holds."""
    cohort = setup.cohort
    named = [set(tokens(name.removeprefix(f"{cohort.groups.column.name} = "))) for name in cohort.groups.found_names]
    labels = {
        word for word in named[0] ^ named[1] if len(word) > 1 and not word.isdigit() and word not in WORDS.yes_and_no
    }
    if named[0] ^ named[1] and not labels:  # "diabetes = yes", or "diabetes" against "no diabetes"
        labels = {word for word in (*tokens(cohort.groups.column.name), *(named[0] & named[1])) if len(word) > 2}
    for block in (one for one in cohort.blocks if one.spec.kind == "text"):
        texts = documents([cohort.dataset.profiles[name].column for name in block.spec.columns], cohort.rows)
        sides = [[set(texts[row]) for row in np.flatnonzero(side.members & block.used)] for side in cohort.sides]
        if min(map(len, sides)) < _FEWEST_TEXTS:
            continue
        x, y = (Counter(word for words in side for word in words) for side in sides)
        found = [
            word
            for word, count in (x + y).most_common()
            if (word in labels and count >= _FEWEST_NAMING * sum(map(len, sides)))
            or (count >= 2 * _FEWEST_TEXTS and abs(x[word] / len(sides[0]) - y[word] / len(sides[1])) >= _TELLING)
        ]
        if found:
            yield Message(
                "text-names-groups",
                f"The text in '{block.spec.name}' names the groups, or has words that all but tell them.",
                severity=Severity.WARNING,
                title="The text gives the groups away",
                advice="A difference in it may then be circular. Take those words out of the file, or leave it out.",
                about=About(modalities=(block.spec.name,)),
                remedies=(Remedy.of("Leave the text out", "exclude", block.spec.columns),),
                examples=listing(found),
            )


def unequal_depth(setup: Setup) -> Iterator[Message]:
    """Of counts that are compared as a plain table, as under saved settings or a distance of the user's."""
    cohort = setup.cohort
    for block in (one for one in cohort.blocks if one.spec.kind == PLAIN and one.profiles):
        if all(kind_of(one) == "counts" for one in block.profiles):
            totals = np.nansum(block.values, axis=1)
            if goes_with_groups(totals, [side.members & block.used for side in cohort.sides]):
                name = block.spec.name
                yield Message(
                    "unequal-depth",
                    f"The columns of '{name}' look like counts, and one group's samples have more in all.",
                    severity=Severity.WARNING,
                    title="Unequal sequencing depth",
                    advice="That alone makes groups differ, unless the modality has the kind 'counts'.",
                    about=About(modalities=(name,)),
                    remedies=(with_kinds({name: "counts"}, cohort, setup.settings),),
                )


def unequal_zeros(setup: Setup) -> Iterator[Message]:
    """Of shares whose counts could not be worked out."""
    for block in (one for one in setup.cohort.blocks if one.spec.kind == "shares" and one.prepared.depth is None):
        zeros = (block.values == 0).sum(axis=1).astype(float)
        if goes_with_groups(zeros, [side.members & block.used for side in setup.cohort.sides]):
            yield Message(
                "unequal-zeros",
                f"In '{block.spec.name}', one group's samples have more zeros. Shallower sequencing does that too, and "
                "the depth cannot be told from these shares.",
                severity=Severity.WARNING,
                title="Depth may explain a difference",
                advice="If they came from sequencing, give the counts in their place.",
                about=About(modalities=(block.spec.name,)),
            )
