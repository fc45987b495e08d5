"""Checks that need no test result, so that they can be put right before one is seen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from brise.analysis.describe import as_numbers, percent
from brise.analysis.findings import p_phrase
from brise.analysis.settings import Settings
from brise.data.cohort import TOO_PATCHY, Cohort
from brise.data.table import Column, counted, listing, words_of
from brise.stats.patterns import NO_MODALITY, THIN_PATTERN, THIN_STRATUM, best_to_leave_out, comparable, find_patterns
from brise.stats.study import Study
from brise.types import Bools, Floats

_OUTCOME = re.compile(
    r"\b(death|dead|died|deceased|mortality|surv\w*|outcome|event|censor\w*|follow ?up|futime|fu (time|days|months)|"
    r"n days|d time|s?los|length of stay|days to|time to|os|pfs|dfs|relapse|readmi\w+|hospdead|"
    r"discharge\w*)\b|^(time|status)$"
)
_FEWEST = 10  # subjects on each side for a comparison in a check


@dataclass(frozen=True)
class Check:
    title: str
    warning: bool
    finding: str
    remedy: str = ""
    columns: tuple[str, ...] = ()  # to leave out, if the user takes the remedy
    modalities: tuple[str, ...] = ()


def cohort_checks(cohort: Cohort, study: Study, settings: Settings) -> list[Check]:
    ranked = [_ranked(*as_numbers(block)[:2]) for block in cohort.blocks]
    checks = [
        *(Check("Reading the data", True, note.text) for note in cohort.dataset.notes + cohort.notes if note.warning),
        _suspect_codes(cohort),
        _restating(cohort),
        _outcomes(cohort),
        _left_out(cohort, study),
        overlap(cohort, settings),
        _blanks(cohort, settings),
        _patterns_by_group(cohort),
        _values_and_missingness(cohort, ranked),
        *(_within_bands(cohort, study, column) for column in cohort.banded),
        _blunt_distances(study) or _dominance(study),
    ]
    return [check for check in checks if check]


def _suspect_codes(cohort: Cohort) -> Check | None:
    used = {one.column.source_name for block in cohort.blocks for one in block.profiles}
    codes = [f"{one.value} in {one.column} ({one.count:,}×)" for one in cohort.dataset.suspects if one.column in used]
    spoiled = sorted({one.column for one in cohort.dataset.suspects if "text" in one.reason} & set(cohort.unused))
    found = [f"These may stand for a missing value, but count as real ones: {listing(codes)}."] * bool(codes)
    found += [f"These columns are not used because of text among their numbers: {listing(spoiled)}."] * bool(spoiled)
    remedy = "If they mean missing, confirm that on the Data page (--missing COLUMN=VALUE)."
    return Check("Possible missing-value codes", True, " ".join(found), remedy) if found else None


def _restating(cohort: Cohort) -> Check | None:
    found = []
    for block in (block for block in cohort.blocks if block.used.any() and block.profiles):
        values, in_x = block.values[block.used], cohort.in_x[block.used]
        ranks = pd.DataFrame(values).rank()
        m, n = ranks[in_x].count(), ranks[~in_x].count()
        separation = ((ranks[in_x].mean() - ranks[~in_x].mean()).abs() / (m + n) + 0.5).to_numpy(copy=True)  # the AUC
        for place in (place for place, one in enumerate(block.profiles) if one.type == "categorical"):
            shares = pd.crosstab(values[:, place], in_x, normalize="columns")
            separation[place] = shares.max(axis=1).sum() / 2 if len(shares) <= len(values) / 5 else 0
        enough = np.minimum(m, n).to_numpy() >= 5
        found += [
            one.column.name
            for one, score, judged in zip(block.profiles, separation, enough, strict=True)
            if judged and score >= (0.93 if one.type == "categorical" else 0.98)
        ]
    if not found:
        return None
    return Check(
        "A column all but restates the group",
        True,
        f"Each of these tells the groups apart almost perfectly: {listing(found)}.",
        "If it is another coding of the group, or was used to define it, the finding is circular. Leave it out "
        "(--exclude).",
        columns=tuple(found),
    )


def _outcomes(cohort: Cohort) -> Check | None:
    columns = [one.column for block in cohort.blocks for one in block.profiles]
    found = [column.name for column in columns if _OUTCOME.search(" ".join(words_of(column.source_name)))]
    if not found:
        return None
    return Check(
        "Outcomes among the measurements",
        True,
        f"By their names, these may be outcomes or follow-up times: {listing(found, 10)}.",
        "They often differ just because of how the groups were defined. Leave them out (--exclude) unless you "
        "mean to compare them.",
        columns=tuple(found),
    )


def _left_out(cohort: Cohort, study: Study) -> Check:
    whole, analysed = int((cohort.groups.in_x | cohort.groups.in_y).sum()), len(study.design.subjects)
    lost = {reason: int(who.sum()) for reason, who in study.left_out.items()}
    parts = {
        "with no value to adjust for": whole - len(cohort.rows),
        "with no usable modality": lost[NO_MODALITY],
        "in patterns with too few of one group": lost[THIN_PATTERN],
        "in strata with too few of one group": lost[THIN_STRATUM],
    }
    finding = f"{analysed:,} of the {whole:,} subjects in the two groups are analysed ({percent(analysed / whole)})."
    if analysed < whole:
        finding += f" Left out: {', '.join(f'{count:,} {why}' for why, count in parts.items() if count)}."
    advice = (
        "use fewer or coarser strata"
        if lost[THIN_STRATUM] > lost[THIN_PATTERN]
        else "merge or leave out patchy modalities"
    )
    return Check(
        "Who was left out",
        analysed < 0.9 * whole,
        finding,
        f"The result speaks only for those analysed. To keep more, {advice}.",
    )


def overlap(cohort: Cohort, settings: Settings) -> Check | None:
    """Where a modality comes with one group alone, its patterns have nobody to compare with."""
    with_data = cohort.has_any
    lost = with_data & ~comparable(cohort.used, cohort.in_x, settings.min_per_group)
    if all(lost[side].sum() <= 0.15 * with_data[side].sum() for side in (cohort.in_x, ~cohort.in_x)):
        return None
    drop, gain = best_to_leave_out(cohort.used, cohort.in_x, settings.min_per_group)
    finding = (
        f"{counted(int(lost.sum()), 'subject')} have a set of modalities that hardly anyone in the other group has."
    )
    if not drop:
        return Check("Patterns and groups barely overlap", True, finding, "No single change wins them back.")
    names, (x, y) = tuple(cohort.names[index] for index in drop), cohort.groups.names
    shares = [percent(cohort.used[side, drop[0]].mean()) for side in (cohort.in_x, ~cohort.in_x)]
    return Check(
        "Patterns and groups barely overlap",
        True,
        f"{finding} {shares[0]} of “{x}” have {names[0]}, and {shares[1]} of “{y}”.",
        f"Leave out {listing(names)}: that wins back {counted(gain, 'subject')}.",
        modalities=names,
    )


def _blanks(cohort: Cohort, settings: Settings) -> Check | None:
    if settings.blanks == "shared-cells" and any(
        block.cells_used < block.used.sum() * len(block.profiles) for block in cohort.blocks
    ):
        return Check(
            "Blanks inside modalities",
            True,
            "Subjects are compared on the cells that both have. If one group has more blanks, or other ones, "
            "that alone can look like a difference.",
            "Confirm the result with the blanks set aside.",
        )
    patchy = [name for name, why in cohort.unused.items() if why == TOO_PATCHY]
    recorded = sum(block.cells for block in cohort.blocks)
    recorded += sum(int(cohort.dataset.profiles[name].column.known[cohort.rows].sum()) for name in patchy)
    used = sum(block.cells_used for block in cohort.blocks)
    if used == recorded:
        return None
    finding = (
        f"{percent(used / recorded)} of the {recorded:,} recorded values are used; the rest were set aside "
        "because of blanks."
    )
    finding += f" Too patchy for any modality: {listing(patchy)}." * bool(patchy)
    remedy = (
        "On the Set-up page, choose the columns that matter most, or compare on shared cells (--blanks shared-cells)."
    )
    return Check("Blanks inside modalities", used < 0.8 * recorded, finding, remedy)


def _patterns_by_group(cohort: Cohort) -> Check | None:
    pattern = find_patterns(cohort.used)[1]
    share = cohort.in_x.mean()
    # Small patterns are pooled, as the chi-square approximation needs five expected in each cell.
    pattern = np.unique(
        np.where(np.bincount(pattern)[pattern] * min(share, 1 - share) >= 5, pattern, -1), return_inverse=True
    )[1]
    sizes, from_x = np.bincount(pattern), np.bincount(pattern, cohort.in_x)
    if len(sizes) < 2:
        return None
    pvalue = float(chdtrc(len(sizes) - 1, ((from_x - share * sizes) ** 2 / (sizes * share * (1 - share))).sum()))
    if pvalue > 0.05:
        return Check(
            "Patterns by group",
            False,
            f"There is no clear sign that the groups lack different modalities (chi-square {p_phrase(pvalue)}).",
        )
    return Check(
        "Patterns by group", True, f"The groups differ in which modalities they have (chi-square {p_phrase(pvalue)}).",
        "BRISE allows for this, and does not count it as a difference. Find out why it is so, and report it.",
    )  # fmt: skip


def _ranked(values: Floats, names: list[str]) -> tuple[Floats, Bools, list[str]]:
    ranks = pd.DataFrame(values).rank(pct=True).to_numpy(dtype=float)
    return np.nan_to_num(ranks), ~np.isnan(ranks), names


def _gap(ranks: Floats, known: Bools, group: Bools, has: Bools) -> tuple[Floats, Floats]:
    """Within a group: the mean rank of those with a modality minus that of those without, and its variance."""
    sides = np.array([group & has, group & ~has], dtype=float)
    counts, sums = sides @ known, sides @ ranks
    counts[:, counts.min(axis=0) < _FEWEST] = np.nan
    total = counts.sum(axis=0)
    spread = (group @ ranks**2 - sums.sum(axis=0) ** 2 / total) / (total - 1)
    return sums[0] / counts[0] - sums[1] / counts[1], np.where(spread > 1e-9, spread, np.nan) * (1 / counts).sum(axis=0)


def _values_and_missingness(cohort: Cohort, ranked: list[tuple[Floats, Bools, list[str]]]) -> Check | None:
    """Each variable against the presence of each other modality, by rank tests with Bonferroni's correction."""
    alike, unalike, about = [], [], []
    for target, has in zip(cohort.names, (cohort.state > 0).T, strict=True):
        for source, (ranks, known, names) in zip(cohort.names, ranked, strict=True):
            if source != target and not has.all():
                (x, var_x), (y, var_y) = (_gap(ranks, known, side, has) for side in (cohort.in_x, ~cohort.in_x))
                alike += [np.fmax(np.abs(x) / np.sqrt(var_x), np.abs(y) / np.sqrt(var_y))]
                unalike += [np.abs(x - y) / np.sqrt(var_x + var_y)]
                about += [f"whether a subject has {target} goes with {name}" for name in names]
    title = "Values and missingness"

    def strongest(parts: Sequence[Floats], tests_each: int) -> tuple[str, float]:
        z = np.concatenate([[np.nan], *parts])[1:]
        if np.isnan(z).all():
            return "", 1.0
        return about[int(np.nanargmax(z))], min(1.0, float(2 * ndtr(-np.nanmax(z)) * tests_each * np.isfinite(z).sum()))

    (what, pvalue), (what_alike, pvalue_alike) = strongest(unalike, 1), strongest(alike, 2)
    if pvalue <= 0.05:
        return Check(
            title,
            True,
            f"It seems that {what}, and not in the same way in the two groups (adjusted {p_phrase(pvalue)}). The "
            "test's assumption is in doubt.",
            "Ask why the modality was measured in each group. Adjust for the site or the reason if you have it, "
            "or repeat the test without that modality.",
        )
    if pvalue_alike <= 0.05:
        finding = f"Missingness is not random: {what_alike} (adjusted {p_phrase(pvalue_alike)})."
        return Check(
            title,
            False,
            f"{finding} Nothing shows that it does so differently by group, and only that would mislead the test.",
        )
    if cohort.state.all():
        return None
    if not what_alike:
        return Check(
            title,
            False,
            "Too few subjects share modalities across patterns to check whether values go with missingness.",
        )
    return Check(
        title,
        False,
        "No recorded value clearly goes with missingness. Values that were never recorded cannot be checked.",
    )


def _within_bands(cohort: Cohort, study: Study, band: Column) -> Check | None:
    """The number behind the bands against the labels, by the normal approximation to permutation within cells."""
    design = study.design
    values = cohort.dataset.profiles[band.name].column.values[cohort.rows[design.subjects]]
    values = values - (np.bincount(design.cell_of, values) / design.cell_sizes)[design.cell_of]
    spread = design.share_x * (1 - design.share_x) * (design.cell_sizes / (design.cell_sizes - 1))[design.cell_of]
    pvalue = float(2 * ndtr(-abs(values @ design.in_x) / (np.sqrt(spread @ values**2) + 1e-9)))
    if pvalue > 0.05:
        return None
    return Check(
        f"{band.name} still differs within its bands",
        True,
        f"Within the bands, the groups differ in {band.name} ({p_phrase(pvalue)}), so it can still explain a finding.",
        "Cut it into narrower bands (--bands).",
    )


def _blunt_distances(study: Study) -> Check | None:
    blunt = []
    for index, metric in study.space.metrics.items():
        rows = np.arange(0, metric.size, 1 + metric.size // 100)
        distances = metric.between(rows, rows, precise=True)[np.triu_indices(len(rows), 1)]
        alike = np.isclose(distances, np.median(distances), rtol=1e-9, atol=1e-12 * distances.max()).mean()
        if alike > 0.9 and len(np.unique(study.modalities[index].values[:100, :100], axis=0)) > len(rows) / 3:
            blunt.append(study.names[index])
    if not blunt:
        return None
    return Check(
        "A distance tells nobody apart",
        True,
        f"In {listing(blunt)}, nearly all subjects are equally far apart although their values differ, so it "
        "adds nothing.",
        "Choose another distance for it. Hamming and Jaccard do not suit measured numbers.",
    )


def _dominance(study: Study) -> Check | None:
    sizes = {study.names[index]: metric.factor * metric.mean for index, metric in study.space.metrics.items()}
    if len(sizes) < 2 or not sum(sizes.values()):
        return None
    name = max(sizes, key=sizes.__getitem__)
    share = sizes[name] / sum(sizes.values())
    if share <= 0.8:
        return Check(
            "Balance of modalities", False, f"No modality makes up more than {percent(share)} of a typical distance."
        )
    return Check(
        "Balance of modalities",
        True,
        f"{name} makes up {percent(share)} of a typical distance, so the others barely count where it is shared.",
        "Balance the modalities, or lower its weight.",
    )
