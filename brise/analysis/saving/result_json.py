"""An analysis in its stored form. Fields may be added to a version, but never renamed or removed."""

import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import pandas as pd

from brise.analysis.settings import RESULT_FORMAT
from brise.analysis.verdict.where import Where
from brise.analysis.words import how_much
from brise.analysis.words.methods import methods_paragraph
from brise.data.cohort.cohort import PARTLY, Block
from brise.messages import Message
from brise.stats.results import Overall, Statistic

if TYPE_CHECKING:
    from brise.analysis.analysis import Analysis
    from brise.analysis.finished import Finished


def result_json(analysis: "Analysis") -> str:
    result = analysis.result
    stored = {
        "format": RESULT_FORMAT,
        "version": 1,
        "primary": analysis.settings.primary,
        "groups": list(result.groups),
        "one_of_several": _one_of_several(analysis),
        **of_two_groups(analysis),
        "separation": _separation(analysis),
        "sensitivity": _sensitivity(analysis),
        "unused_columns": analysis.unused_columns,
        "methods": methods_paragraph(analysis),
        **of_any_result(analysis, any_pair=analysis),
    }
    return json.dumps(stored, indent=1, allow_nan=False)


def of_two_groups(analysis: "Analysis") -> dict[str, Any]:
    """What is stored for each pair of several groups too."""
    result = analysis.result
    return {
        "verdict": analysis.verdict,
        "differs": analysis.differs,
        "reservations": analysis.conclusion.reservations,
        "c": _statistic(result.c),
        "v": _statistic(result.v),
        "overall": _extension("overall", analysis),
        "adaptive": _extension("adaptive", analysis),
        "apart": result.apart,
        "balance": None if result.balance is None else records(result.balance),
        "permutations": result.permutations,
        "exact": result.exact,
        "checks": [stored_check(check) for check in analysis.checks],
        "flow": records(analysis.flow.set_axis(["step", "n_x", "n_y", "n"], axis=1)),
        "left_out_columns": [asdict(one) for one in analysis.left_out_columns],
        "changed_after_result": [asdict(one) for one in analysis.changed],
        "patterns": records(result.patterns),
        "pairs": records(result.pairs),
    }


def of_any_result(finished: "Finished", any_pair: "Analysis") -> dict[str, Any]:
    return {
        "warnings": finished.warnings,
        "notes": finished.notes,
        "modalities": [_modality(block) for block in finished.cohort.blocks],
        "credit": any_pair.credit,
        "settings": json.loads(finished.pinned_settings.to_json()),
        "inputs": finished.inputs,
        "versions": any_pair.versions,
    }


def _one_of_several(analysis: "Analysis") -> dict[str, Any] | None:
    """The verdict then rests on this p-value, and the settings repeat all the comparisons."""
    whole, correction = analysis.cohort.part_of, analysis.correction
    if not (whole and correction):
        return None
    return {
        "groups": list(whole.groups.names),
        "comparisons": correction.comparisons,
        "pvalue_adjusted": correction.pvalue,
    }


def _statistic(test: Statistic) -> dict[str, Any]:
    return {name: value for name, value in vars(test).items() if name != "null"}


def _extension(test: str, analysis: "Analysis") -> dict[str, Any] | None:
    found = getattr(analysis.result, test)
    if found is None:
        return None
    where = Where(test, analysis.cohort, analysis.conclusion)
    stored = {
        "pvalue": found.pvalue,
        "n": found.n,
        "note": where.origin,
        "findings": where.sentences,
        "views": records(found.views),
        "grid": records(found.grid.assign(stands_out=where.grid["stands_out"])),
        "variables": records(found.variables.assign(stands_out=where.variables["stands_out"])),
    }
    if isinstance(found, Overall):
        stored |= {name: getattr(found, name) for name in ("permutations", "exact", "light", "left_out", "drivers")}
    return stored


def _separation(analysis: "Analysis") -> dict[str, Any] | None:
    found = analysis.separation
    if found is None:
        return None
    stored = {name: getattr(found, name) for name in ("auc", "low", "high", "n")}
    return stored | {"findings": how_much.sentences(analysis), "modalities": records(found.modalities)}


def _sensitivity(analysis: "Analysis") -> dict[str, Any] | None:
    found = analysis.sensitivity
    if found is None:
        return None
    other = analysis.other_assumption
    return {
        "pvalue": found.pvalue,
        "stands_under_both": analysis.conclusion.is_finding and (other.confirms if other else True),
        "findings": analysis.under_both_assumptions,
        "common": list(found.common),
        "steps": records(found.steps),
    }


def stored_check(check: Message) -> dict[str, Any]:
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


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna() & ~table.isin([-math.inf, math.inf]), None).to_dict("records")
