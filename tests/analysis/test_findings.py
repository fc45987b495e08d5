import files
import numpy as np

import brise
from brise.phrases import p_phrase, percent


def test_the_verdict_never_claims_no_difference_and_no_number_rounds_to_certainty():
    found = files.analysis(files.cohort(), permutations=999)
    assert found.result.c.pvalue > 0.05
    assert found.verdict.startswith("There is not enough evidence to say that")
    far = brise.compare({"a": np.arange(3000)}, np.arange(3000) < 1500, permutations=0).c.pvalue
    assert far > 0 and p_phrase(far) == "p < 1e-300"
    assert [percent(share) for share in (0, 0.00004, 0.5, 0.9999, 1)] == ["0%", "0.004%", "50%", "99.99%", "100%"]
