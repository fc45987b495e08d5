"""Whether a finding rests on subjects who could not be adjusted, because an adjuster is blank."""

from dataclasses import replace

import numpy as np

from brise.analysis.analysed.study_design import analysed, blank_adjusters
from brise.analysis.prepared import Prepared
from brise.analysis.settings import Settings
from brise.analysis.verdict.conclusion import Conclusion, WithoutBlanks
from brise.analysis.verdict.findings import primary_pvalue
from brise.data.cohort.building import cohort_of
from brise.errors import InputError
from brise.types import silent


def repeat_without_blanks(prepared: Prepared, pinned: Settings) -> WithoutBlanks | None:
    """None if the primary test has no such subject. `pinned` names the modalities, so that none is guessed anew."""
    in_test = analysed(prepared.study, overall=False)
    blanks = {name: who & in_test for name, who in blank_adjusters(prepared.cohort).items() if (who & in_test).any()}
    if not blanks:
        return None
    count = int(np.any(list(blanks.values()), axis=0).sum())
    settings = replace(pinned, adjuster_blanks="leave-out", overall=False, adaptive=False)
    try:
        cohort = cohort_of(prepared.cohort.dataset, settings, prepared.cohort.groups, [], prepared.cohort.part_of)
        fewer = Prepared(cohort, settings, interactive=False)
        result = fewer.run(fewer.study, settings, silent, extensions=True)
    except InputError:
        return WithoutBlanks(count, tuple(blanks), None, stands=False)
    pvalue = primary_pvalue(result, settings)
    again = Conclusion(result, settings)
    if pvalue <= settings.alpha and not again.is_finding:
        pvalue = result.apart[settings.primary]
    return WithoutBlanks(count, tuple(blanks), pvalue, again.is_finding)
