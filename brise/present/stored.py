"""An analysis in its stored form. Fields may be added to a version, but never renamed or removed."""

import json
import math
from dataclasses import asdict
from typing import Any

import pandas as pd

from brise.analysis.joint import JointTest
from brise.analysis.outcome import Contrast, Outcome
from brise.analysis.sensitivity import sensitivity
from brise.analysis.settings import GROUPS_RESULT_FORMAT, RESULT_FORMAT
from brise.analysis.where import Where
from brise.data.cohort.cohort import PARTLY, Block, SeveralCohort
from brise.messages import Message, in_full
from brise.present.joint import joint_table
from brise.present.methods import methods_paragraph, references
from brise.present.pairs import comparison_numbers
from brise.present.record import versions
from brise.present.separation import separation_sentences
from brise.present.tables import flow
from brise.present.verdict import under_both_assumptions, verdict, which_pairs
from brise.present.where import origin, where_sentences
from brise.stats.results import Overall, Statistic


def result_json(outcome: Outcome) -> str:
    """Which of the two formats it is depends on what was asked for, so two groups can be in either."""
    stored = _of_several(outcome) if isinstance(outcome.cohort, SeveralCohort) else _of_two(outcome)
    stored |= {
        "unused_columns": outcome.contrasts[0].unused_columns,
        "methods": methods_paragraph(outcome),
        "references": references(outcome),
        "warnings": list(map(in_full, outcome.warnings)),
        "notes": [note.text for note in outcome.notes],
        "modalities": [_modality(block) for block in outcome.cohort.blocks],
        "credit": outcome.credit,
        "settings": json.loads(outcome.pinned_settings.to_json()),
        "inputs": outcome.inputs,
        "versions": versions(),
    }
    return json.dumps(stored, indent=1, allow_nan=False)


def _of_two(outcome: Outcome) -> dict[str, Any]:
    (one,) = outcome.contrasts
    return {
        "format": RESULT_FORMAT,
        "version": 1,
        "primary": one.settings.primary,
        "groups": list(one.names),
        "one_of_several": _one_of_several(one),
        **_of_a_pair(outcome, one),
        "separation": _separation(one),
        "sensitivity": _sensitivity(one),
    }


def _of_several(outcome: Outcome) -> dict[str, Any]:
    reference, labels = outcome.cohort.groups.reference, outcome.cohort.groups.labels
    return {
        "format": GROUPS_RESULT_FORMAT,
        "version": 1,
        "verdict": verdict(outcome),
        "findings": which_pairs(outcome),
        "differs": outcome.differs,
        "pvalue": outcome.pvalue,
        "primary": outcome.settings.primary,
        "trend": _joint(outcome.trend),
        "all_groups": _joint(outcome.all_groups),
        "correction": "holm",
        "groups": labels,
        "reference": None if reference is None else labels[reference],
        "comparisons": [
            row | {"result": _of_a_pair(outcome, cell) if isinstance(cell, Contrast) else None}
            for row, cell in zip(_records(comparison_numbers(outcome)), outcome.cells, strict=True)
        ],
        "checks": [_check(check) for check in outcome.checks],
    }


def _joint(test: JointTest | None) -> dict[str, Any] | None:
    if test is None:
        return None
    stored = {name: getattr(test.found, name) for name in ("pvalue", "n", "permutations")}
    return stored | {"variables": _records(joint_table(test))}


def _of_a_pair(outcome: Outcome, contrast: Contrast) -> dict[str, Any]:
    result = contrast.result
    return {
        "verdict": verdict(outcome.of_pair(contrast)),
        "differs": contrast.differs,
        "reservations": contrast.conclusion.reservations,
        "c": _statistic(result.c),
        "v": _statistic(result.v),
        "overall": _extension("overall", contrast),
        "adaptive": _extension("adaptive", contrast),
        "apart": result.apart,
        "balance": None if result.balance is None else _records(result.balance),
        "permutations": result.permutations,
        "exact": result.exact,
        "checks": [_check(check) for check in contrast.checks],
        "flow": _records(flow(contrast).set_axis(["step", "n_x", "n_y", "n"], axis=1)),
        "left_out_columns": [asdict(one) for one in contrast.left_out_columns],
        "changed_after_result": [asdict(one) for one in contrast.changed],
        "patterns": _records(result.patterns),
        "pairs": _records(result.pairs),
    }


def _one_of_several(contrast: Contrast) -> dict[str, Any] | None:
    """The verdict then rests on this p-value, and the settings repeat all the comparisons."""
    whole, correction = contrast.cohort.part_of, contrast.correction
    if not (whole and correction):
        return None
    return {
        "groups": list(whole.groups.names),
        "comparisons": correction.comparisons,
        "pvalue_adjusted": correction.pvalue,
    }


def _statistic(test: Statistic) -> dict[str, Any]:
    return {name: value for name, value in vars(test).items() if name != "null"}


def _extension(test: str, contrast: Contrast) -> dict[str, Any] | None:
    found = getattr(contrast.result, test)
    if found is None:
        return None
    where = Where(test, contrast.cohort, contrast.result, contrast.settings, contrast.conclusion)
    stored = {
        "pvalue": found.pvalue,
        "n": found.n,
        "note": origin(where),
        "findings": where_sentences(where),
        "views": _records(found.views),
        "grid": _records(found.grid.assign(stands_out=where.grid["stands_out"])),
        "variables": _records(found.variables.assign(stands_out=where.variables["stands_out"])),
    }
    if isinstance(found, Overall):
        stored |= {name: getattr(found, name) for name in ("permutations", "exact", "light", "left_out", "drivers")}
    return stored


def _separation(contrast: Contrast) -> dict[str, Any] | None:
    found = contrast.separation
    if found is None:
        return None
    stored = {name: getattr(found, name) for name in ("auc", "low", "high", "n")}
    return stored | {"findings": separation_sentences(contrast), "modalities": _records(found.modalities)}


def _sensitivity(contrast: Contrast) -> dict[str, Any] | None:
    found = sensitivity(contrast)
    if found is None:
        return None
    return {
        "pvalue": found.pvalue,
        "stands_under_both": contrast.conclusion.is_finding
        and (contrast.is_confirmed if contrast.second_test else True),
        "findings": under_both_assumptions(contrast),
        "common": list(found.common),
        "steps": _records(found.steps),
    }


def _check(check: Message) -> dict[str, Any]:
    return {
        "kind": check.kind,
        "title": check.title,
        "warning": check.warning,
        "finding": check.text,
        "remedy": check.advice,
    }


def _modality(block: Block) -> dict[str, Any]:
    return asdict(block.spec) | {
        "set_aside": block.set_aside,
        "present_in_files": block.in_files,
        "present": int((block.state > 0).sum()),
        "partly_filled": int((block.state == PARTLY).sum()),
        "used": int(block.used.sum()),
    }


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna() & ~table.isin([-math.inf, math.inf]), None).to_dict("records")
