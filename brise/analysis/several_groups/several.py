"""A finished comparison of several groups: a two-group analysis for each pair, and what they say together."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from brise import limits
from brise.analysis.analysis import Analysis, pinned
from brise.analysis.settings import Settings
from brise.analysis.several_groups.correction import pvalue_of_a_difference
from brise.analysis.several_groups.pair import MOST_PAIRS, Pair, Standing, each_kind_once
from brise.analysis.verdict import findings
from brise.analysis.verdict.conclusion import evidence_word, named_test, p_beside_level
from brise.data.cohort.cohort import SeveralCohort
from brise.errors import InputError
from brise.messages import Message, Severity
from brise.phrases import counted, in_a_row, listing
from brise.text import visible

_NUMBERS = ["pvalue", "pvalue_adjusted", "auc", "auc_low", "auc_high"]
COMPARISONS = ["group_a", "group_b", *_NUMBERS, "differs", "reason"]


@dataclass(frozen=True, eq=False, repr=False)
class Several:
    """Public: `pvalue`, `comparisons`, `verdict`, `differs`, `warnings`, `settings` and `pair`."""

    settings: Settings
    cohort: SeveralCohort
    pairs: list[Pair]  # at least one has an analysis

    def __repr__(self) -> str:
        return f"<Several groups: {visible(self.verdict)}>"

    @cached_property
    def compared(self) -> dict[Pair, Analysis]:
        return {pair: pair.analysis for pair in self.pairs if pair.analysis}

    @property
    def any_pair(self) -> Analysis:
        """For what all pairs share, such as the inputs and the permutations."""
        return next(iter(self.compared.values()))

    @property
    def inputs(self) -> dict[str, str]:
        return self.any_pair.inputs

    @property
    def notes(self) -> list[str]:
        """Of the whole, and those that every pair has."""
        own = [note.text for note in self.cohort.dataset.notes + self.cohort.notes if not note.warning]
        common = set.intersection(*(set(one.notes) for one in self.compared.values()))
        return list(dict.fromkeys([*own, *(note for note in self.any_pair.notes if note in common)]))

    @property
    def pvalue(self) -> float:
        """Whether any differ: the smallest adjusted p-value. So it is under the level just when some pair's is."""
        return min(analysis.pvalue for analysis in self.compared.values())

    def _with_standing(self, standing: Standing) -> list[Pair]:
        return [pair for pair in self.pairs if pair.standing is standing]

    @property
    def differing(self) -> list[Pair]:
        return self._with_standing(Standing.DIFFERS)

    @property
    def unclear(self) -> list[Pair]:
        return self._with_standing(Standing.UNCLEAR)

    @property
    def without_evidence(self) -> list[Pair]:
        return self._with_standing(Standing.NO_EVIDENCE)

    @property
    def refused(self) -> list[Pair]:
        return self._with_standing(Standing.NOT_COMPARED)

    @property
    def p_in_words(self) -> str:
        count = len(self.compared)
        among = "in the only pair that was compared" if count == 1 else f"over {counted(count, 'comparison')}"
        return f"{p_beside_level(self.pvalue, self.settings.alpha)} {among}"

    @property
    def differs(self) -> bool:
        """Whether the verdict says that some groups differ, with no reservation."""
        return bool(self.differing)

    @property
    def labels(self) -> list[str]:
        """The groups' names for a table or a matrix, where "D" can stand for "status = D"."""
        groups = self.cohort.groups
        short = [name.removeprefix(f"{groups.column.name} = ") for name in groups.names]
        return short if len(set(short)) == len(short) else list(groups.names)

    def pair(self, a: object, b: object) -> Analysis:
        """The full result for two groups, named in either order."""
        labels = self.labels
        for pair in self.pairs:
            if {str(a), str(b)} in ({labels[pair.x], labels[pair.y]}, set(pair.names)):
                if pair.analysis:
                    return pair.analysis
                assert pair.refusal
                raise InputError(f"{pair} could not be compared. {pair.refusal.text}", kind=pair.refusal.kind)
        listed = listing((f"{labels[pair.x]} and {labels[pair.y]}" for pair in self.pairs), limits.GROUPS)
        raise InputError(f"'{a}' and '{b}' are not a pair here. The pairs are: {listed}.", kind="unknown-pair")

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row per pair. One that could not be compared has no numbers, and a `reason`."""
        rows, labels = [], self.labels
        for pair in self.pairs:
            row: dict[str, object] = {"group_a": labels[pair.x], "group_b": labels[pair.y]}
            row |= {"differs": False, "reason": pair.refusal.text if pair.refusal else ""}
            if analysis := pair.analysis:
                row["pvalue"] = pvalue_of_a_difference(analysis.result, analysis.settings)
                row |= {"pvalue_adjusted": analysis.pvalue, "differs": analysis.differs}
                if found := analysis.separation_alone:
                    row |= {"auc": found.auc, "auc_low": found.low, "auc_high": found.high}
            rows.append(row)
        return pd.DataFrame(rows, columns=COMPARISONS).astype(dict.fromkeys(_NUMBERS, np.float64))

    @property
    def verdict(self) -> str:
        groups, settings = self.cohort.groups, self.settings
        if len(self.pairs) == 1:
            return self.any_pair.verdict
        evidence = ", ".join([*named_test(settings, self.any_pair.cohort), self.p_in_words])
        if groups.reference is None:
            claim = f"some of the {len(groups.names)} groups differ"
        else:
            claim = f"at least one group differs from “{groups.names[groups.reference]}”"
        if self.differs:
            clear = min(self.compared[pair].pvalue for pair in self.differing)
            return f"There is {evidence_word(clear, settings.alpha)} that {claim} ({evidence})."
        if self.unclear:
            return f"It is unclear whether {claim} ({evidence})."
        return f"There is not enough evidence to say that {claim} ({evidence})."

    @property
    def sentences(self) -> list[str]:
        """Which pairs differ, to follow the verdict. Every pair is accounted for."""
        differing, unclear, rest, refused = self.differing, self.unclear, self.without_evidence, self.refused
        if len(self.pairs) == 1 and (differing or unclear):
            return []
        said = []
        if len(differing) == len(self.pairs) > 1:
            said.append("Every pair that was compared differs.")
        elif differing:
            said.append(f"A difference shows for {in_a_row(differing, MOST_PAIRS)}.")
        if unclear:
            said.append(
                f"For {in_a_row(unclear, MOST_PAIRS)}, the p-value is small but may come from how the data arose."
            )
        if rest and (differing or unclear):
            said.append(
                f"For {in_a_row(rest, MOST_PAIRS)} there is not enough evidence, which does not show that they are "
                "alike."
            )
        elif rest:
            said.append("This does not show that the groups are alike.")
        if refused:
            said.append(f"Nothing can be said of {in_a_row(refused, MOST_PAIRS)}, which could not be compared.")
        return said

    @cached_property
    def checks(self) -> list[Message]:
        """What concerns the whole, and each kind of warning of the pairs once. Warnings come first."""
        refused: dict[Message, list[Pair]] = defaultdict(list)
        for pair in self.pairs:
            if pair.refusal:
                refused[pair.refusal].append(pair)
        found = [
            replace(
                why,
                text=f"{'For each of ' if len(pairs) > 1 else ''}{in_a_row(pairs, MOST_PAIRS)}: {why.text}",
                severity=Severity.WARNING,
                title="A pair could not be compared",
            )
            for why, pairs in refused.items()
        ]
        found += each_kind_once(
            {pair: [check for check in analysis.checks if check.warning] for pair, analysis in self.compared.items()}
        )
        if (used := self.any_pair.settings.permutations) != self.settings.permutations:
            text = (
                f"With {self.settings.permutations:,} permutations, no p-value could get under the level once "
                f"adjusted for {counted(len(self.compared), 'comparison')}. So {used:,} were used."
            )
            found.append(Message("permutations-raised", text, title="More permutations"))
        return found

    @property
    def warnings(self) -> list[str]:
        return [findings.in_full(check) for check in self.checks if check.warning]

    @cached_property
    def pinned_settings(self) -> Settings:
        return pinned(self.settings, self.cohort)
