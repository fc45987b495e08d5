"""The messages of many pairs of groups, with each kind told once."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from brise.messages import Message, Severity
from brise.phrases import in_a_row

MOST_PAIRS = 6  # in a sentence; the matrix and the table of comparisons have them all


def each_kind_once(of_pairs: dict[str, list[Message]]) -> list[Message]:
    """`of_pairs` has them by the pair in words."""
    if len(of_pairs) == 1:
        return next(iter(of_pairs.values()))
    by_kind: dict[tuple[str, str], list[tuple[str, Message]]] = defaultdict(list)
    for pair, messages in of_pairs.items():
        for message in messages:
            by_kind[message.kind, message.severity.value].append((pair, message))
    return [told for alike in by_kind.values() for told in _told_once(alike, len(of_pairs))]


def _told_once(alike: list[tuple[str, Message]], compared: int) -> list[Message]:
    """Word for word where all pairs have it. Otherwise the first pair's, with the names of the others."""
    having: dict[tuple[str, str], list[str]] = defaultdict(list)
    for pair, check in alike:
        having[check.text, check.advice].append(pair)
    of_all = {check.text: check for _, check in alike if len(having[check.text, check.advice]) == compared}
    own = [(pair, check) for pair, check in alike if check.text not in of_all]
    told = list(of_all.values())
    if own:
        first, check = own[0]
        check = replace(check, text=f"{first}: {check.text}")
        if others := [pair for pair in dict.fromkeys(pair for pair, _ in own) if pair != first]:
            whose = "every other pair" if len(others) == compared - 1 > 1 else in_a_row(others, MOST_PAIRS)
            check = _followed_by(check, f"The same goes for {whose}.")
        told.append(check)
    return told


def _followed_by(check: Message, sentence: str) -> Message:
    """After the advice too, whose numbers are the first pair's alone."""
    if check.warning and check.advice:
        return replace(check, advice=f"{check.advice} {sentence}")
    return replace(check, text=f"{check.text} {sentence}")


def refusals(of_pairs: Mapping[str, Message]) -> list[Message]:
    """As warnings, since the other pairs go on."""
    pairs_of: dict[Message, list[str]] = defaultdict(list)
    for pair, why in of_pairs.items():
        pairs_of[why].append(pair)
    return [
        replace(
            why,
            text=f"{'For each of ' if len(pairs) > 1 else ''}{in_a_row(pairs, MOST_PAIRS)}: {why.text}",
            severity=Severity.WARNING,
            title="A pair could not be compared",
        )
        for why, pairs in pairs_of.items()
    ]
