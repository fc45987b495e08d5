"""What is adjusted for: each column as a category, as bands or as a number."""

from dataclasses import dataclass, replace

import numpy as np

from brise.data import remedies
from brise.data.choices import CohortSettings
from brise.data.cohort.codes import MOST_PLAIN_CODES, is_category
from brise.data.cohort.groups import Groups
from brise.data.cohort.units import Units, group_counts
from brise.data.columns.column_types import Profile
from brise.data.notes import note, refusal, warning
from brise.data.subjects.dataset import Dataset
from brise.data.table import Column, number_text
from brise.errors import InputError
from brise.messages import Change, Message, Remedy
from brise.phrases import counted, listing
from brise.types import Bools

CORRECT_THE_ADJUSTMENT = Remedy.of("Use the corrected adjustment", "adjustment", "cells")


@dataclass(frozen=True, eq=False)
class Adjuster:
    column: Column
    is_number: bool = False
    is_banded: bool = False

    @property
    def as_covariate(self) -> Column:
        """Among covariates, having levels is what marks a category."""
        column = self.column
        return column if self.is_number or column.levels else column.relabelled(column.distinct_texts())


def choose_adjusters(
    dataset: Dataset, settings: CohortSettings, groups: Groups, units: Units, notes: list[Message]
) -> list[Adjuster]:
    adjusters: dict[str, Adjuster] = {}
    for wanted in settings.strata:
        column = dataset.column(wanted, "a stratum", "strata")
        if column.source_name == groups.column.source_name:
            raise refusal(
                "stratum-is-group",
                f"'{column.name}' defines the groups, so it cannot be adjusted for. Remove it.",
                remedies.CHOOSE_STRATA,
                columns=[column.name],
            )
        if column.name in (one.name for one in units.columns):
            text = f"'{column.name}' names the matched sets or clusters, so it is not also adjusted for."
            notes.append(note("adjuster-is-design", text, columns=[column.name]))
            continue
        adjuster = _adjuster(wanted, dataset.profiles[column.name], settings, groups.everyone, notes)
        if len(groups.names) == 2:
            _require_both_groups(adjuster, groups)
        adjusters[column.name] = adjuster
    return list(adjusters.values())


def _adjuster(
    wanted: str, profile: Profile, settings: CohortSettings, grouped: Bools, notes: list[Message]
) -> Adjuster:
    column = profile.column
    among = replace(column, values=column.values[grouped & column.known])
    as_saved = settings.adjustment == "quartiles"
    cuts = sorted(set(settings.bands.get(wanted) or settings.bands.get(column.name, ())))
    holds_codes = profile.type == "categorical" and len(column.distinct) > 2 and not as_saved
    if cuts and (column.levels is not None or holds_codes):
        uncut = tuple(Change("bands", (), column=name) for name in settings.bands if name in (wanted, column.name))
        raise refusal(
            "bands-on-labels",
            f"'{column.name}' is not numeric, so it cannot be cut into bands. Remove its cut points.",
            Remedy("Remove its cut points", uncut),
            columns=[column.name],
        )
    if as_saved and not cuts and column.levels is None and len(among.distinct) > MOST_PLAIN_CODES:
        cuts = np.unique(np.quantile(among.values, [0.25, 0.5, 0.75], method="lower")).tolist()
        text = (
            f"As in the version that saved these settings, '{column.name}' was cut into bands at its quartiles: "
            f"{listing(map(number_text, cuts))}. The groups can still differ in it within a band, which gives false "
            "findings."
        )
        found = warning("cut-at-quartiles", text, CORRECT_THE_ADJUSTMENT, columns=[column.name])
        notes.append(replace(found, title="Adjusted by quartiles", advice="Use it only to repeat an earlier result."))
    if not cuts:
        return Adjuster(column, is_number=not (as_saved or is_category(profile, among, notes)))
    if len(np.unique(np.searchsorted(cuts, among.values))) < 2:
        raise refusal(
            "one-band",
            f"The cut points put every value of '{column.name}' in one band. Choose points inside its range.",
            Remedy.of("Choose the cut points", "bands", column=wanted),
            columns=[column.name],
        )
    bands = [*(f"up to {number_text(cut)}" for cut in cuts), f"over {number_text(cuts[-1])}"]
    return Adjuster(column.recoded(np.searchsorted(cuts, column.distinct).tolist(), bands), is_banded=True)


def _require_both_groups(adjuster: Adjuster, groups: Groups) -> None:
    column, rows = adjuster.column, np.flatnonzero(groups.in_x | groups.in_y)
    in_x, in_y = group_counts(column.take(rows), groups.in_x[rows])
    if not (in_x.any() and in_y.any()):
        raise no_values_in_a_group([column])
    if adjuster.is_number or (in_x * in_y).any():
        return
    ways = [remedies.CHOOSE_STRATA]
    text = f"No value of '{column.name}' occurs in both groups, so the groups cannot be told apart from it. Remove it."
    if not adjuster.is_banded and 2 < len(in_x) < len(rows):
        ways.insert(0, remedies.as_clusters(column.name))
        text += " If it names wards, clinics or families, make those the clusters."
    raise refusal("no-mixed-stratum", text, *ways, columns=[column.name])


def no_values_in_a_group(columns: list[Column]) -> InputError:
    names = [column.name for column in columns]
    text = f"One group has no values of {listing(names)}. Adjust for something that both have."
    return refusal("group-without-strata", text, remedies.CHOOSE_STRATA, columns=names)


def blanks_notes(adjusters: list[Adjuster], eligible: Bools, kept: bool, settings: CohortSettings) -> list[Message]:
    lacking = {one.column.name: eligible & ~one.column.known for one in adjusters}
    names = [name for name, who in lacking.items() if who.any()]
    if not names:
        return []
    who = f"{counted(int(np.any(list(lacking.values()), axis=0).sum()), 'subject')} with a blank in {listing(names)}"
    if kept:
        text = f"Kept: {who}. A blank counts as a value of its own, so they are not adjusted for what they lack."
        way = Remedy.of("Leave those subjects out", "adjuster_blanks", "leave-out")
    else:
        text = f"Left out: {who}."
        way = Remedy.of("Keep those subjects", "adjuster_blanks", "keep")
        if settings.adjustment == "quartiles":
            way = Remedy(way.label, (*way.changes, *CORRECT_THE_ADJUSTMENT.changes))
    return [note("adjuster-blanks", text, way, columns=names)]
