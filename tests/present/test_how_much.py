import json
from dataclasses import replace

import designed
import files
import numpy as np
import pytest
from scipy.special import ndtr

from brise.figures.places import leading_variables
from brise.figures.separation import held_out_scores
from brise.present import contributions
from brise.present.contributions import contributions_in_words
from brise.present.separation import separation_reading, separation_sentences, size_word

DIFFERENT = files.analysis(files.cohort(shift=1.5), primary="overall", permutations=199)
ALIKE = files.analysis(files.cohort(shift=0), primary="overall", permutations=199)


def test_a_finding_gets_its_size_in_words_and_in_the_saved_result():
    found, said = DIFFERENT.separation, " ".join(separation_sentences(DIFFERENT))
    assert f"{found.auc:.0%} of the time" in said and "too small to say how large" in said
    assert "That is a large difference." in separation_reading(DIFFERENT, replace(found, low=0.75, high=0.85))
    assert json.loads(DIFFERENT.to_json())["separation"]["auc"] == found.auc > found.low > 0.5


def test_without_a_finding_nothing_is_ruled_out():
    assert "may still differ" in separation_sentences(ALIKE)[-1] and ALIKE.separation.high > 0.5


def test_the_words_never_overrule_the_verdict():
    assert "only a lead" in separation_reading(ALIKE, DIFFERENT.separation)
    assert "too small to say" in separation_reading(DIFFERENT, ALIKE.separation)


@pytest.mark.parametrize(
    ("shift", "word"), [(0.19, "negligible"), (0.21, "small"), (0.51, "moderate"), (0.81, "large")]
)
def test_the_words_follow_the_customary_sizes_of_a_shift(shift, word):
    assert size_word(ndtr(shift / 2**0.5)) == word


def test_leading_variables_are_those_that_stand_out():
    marked = DIFFERENT.where.variables.query("stands_out")
    assert leading_variables(DIFFERENT.where).y.labels == list(dict.fromkeys(marked["label"]))[:6] != []
    assert leading_variables(ALIKE.where) is None


@pytest.mark.parametrize("test", "cv")
def test_the_contributions_are_read_from_the_largest_pair(test):
    shares = DIFFERENT.result.pairs[f"contribution_{test}"]
    largest, said = DIFFERENT.result.pairs.loc[shares.idxmax()], contributions_in_words(DIFFERENT, test)
    assert f"{shares.max() / shares.sum():.0%} of BRISE-{test}" in said
    assert (largest["pattern_a"], largest["pattern_b"]) == (" + ".join(DIFFERENT.cohort.names), "age and smoker + mri")
    assert "the subjects who have every modality with those who have everything except “lab”" in said
    assert "Without a finding" in contributions_in_words(ALIKE, test)


@pytest.mark.parametrize("primary", ["c", "overall"])
def test_after_undeclared_matching_nothing_is_ruled_out(primary):
    table = designed.matched(closeness=0.1)
    found = files.analysis(table, primary=primary, permutations=199, modalities=designed.MODALITIES)
    assert "comes out too low" in separation_sentences(found)[-1]


@pytest.mark.parametrize(
    ("pattern", "said"), [([1, 1, 0], "everything except “c”"), ([0, 1, 0], "just “b”"), ([1, 1, 1], "every modality")]
)
def test_a_pattern_is_told_the_shorter_way(pattern, said):
    assert contributions._having(np.array(pattern, dtype=bool), ["a", "b", "c"]) == said


def test_the_scores_axis_fits_half_a_screen_with_a_long_group_name():
    name = "Non-responder or progressive disease at 6 months"
    found = files.analysis(files.cohort(), group_names={DIFFERENT.result.groups[0]: name})
    lines = held_out_scores(found).panels[0].x.title.splitlines()
    assert name in " ".join(lines) and max(map(len, lines)) <= 54
