"""One pair among several groups, and the messages of many pairs told once."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import StrEnum

from brise.analysis.analysis import Analysis
from brise.messages import Message
from brise.phrases import in_a_row

MOST_PAIRS = 6  # in a sentence; the matrix and the table of comparisons have them all


class Standing(StrEnum):
    DIFFERS = "differs"
    UNCLEAR = "unclear"  # the small p-value may have another cause
    NO_EVIDENCE = "not enough evidence"
    NOT_COMPARED = "not compared"


SIGNS = {Standing.DIFFERS: "*", Standing.UNCLEAR: "?", Standing.NOT_COMPARED: "–"}  # so that no colour is needed


def against(names: tuple[str, str]) -> str:
    return "“{}” against “{}”".format(*names)


@dataclass(frozen=True, eq=False)
class Pair:
    """It has an analysis, or else a refusal."""

    x: int  # places among the groups
    y: int
    names: tuple[str, str]
    analysis: Analysis | None = None
    refusal: Message | None = None

    def __str__(self) -> str:
        return against(self.names)

    @property
    def standing(self) -> Standing:
        if self.analysis is None:
            return Standing.NOT_COMPARED
        if self.analysis.differs:
            return Standing.DIFFERS
        return Standing.UNCLEAR if self.analysis.conclusion.is_finding else Standing.NO_EVIDENCE


def each_kind_once(of_pairs: dict[Pair, list[Message]]) -> list[Message]:
    by_kind: dict[tuple[str, str], list[tuple[Pair, Message]]] = defaultdict(list)
    for pair, messages in of_pairs.items():
        for message in messages:
            by_kind[message.kind, message.title].append((pair, message))
    return [told for alike in by_kind.values() for told in _told_once(alike, len(of_pairs))]


def _told_once(alike: list[tuple[Pair, Message]], compared: int) -> list[Message]:
    """Word for word where all pairs have it. Otherwise the first pair's, with the names of the others."""
    having: dict[tuple[str, str], list[Pair]] = defaultdict(list)
    for pair, check in alike:
        having[check.text, check.advice].append(pair)
    of_all = {check.text: check for _, check in alike if len(having[check.text, check.advice]) == compared}
    own = [(pair, check) for pair, check in alike if check.text not in of_all]
    told = list(of_all.values())
    if own:
        first, check = own[0]
        check = replace(check, text=f"{first}: {check.text}")
        if others := [pair for pair in dict.fromkeys(pair for pair, _ in own) if pair is not first]:
            whose = "every other pair" if len(others) == compared - 1 > 1 else in_a_row(others, MOST_PAIRS)
            check = _followed_by(check, f"There is a like {check.severity.value} for {whose}.")
        told.append(check)
    return told


def _followed_by(check: Message, sentence: str) -> Message:
    """After the advice too, whose numbers are the first pair's alone."""
    if check.warning and check.advice:
        return replace(check, advice=f"{check.advice} {sentence}")
    return replace(check, text=f"{check.text} {sentence}")
