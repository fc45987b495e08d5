import json
from dataclasses import replace

import files
import pytest

import brise
from brise.analysis import remedies

TABLE = files.cohort(shift=0.5)
FIRST = brise.Settings(group="group", permutations=99, primary="overall")
CORE, MRI, LAB = (
    {"name": name, "columns": columns}
    for name, columns in (("core", ["age", "smoker"]), ("mri", files.MRI), ("lab", files.LAB))
)


def after(**changes):
    bench = files.bench(TABLE)
    first = files.analysed(bench, FIRST)
    return bench, first, files.analysed(bench, replace(FIRST, **changes).checked())


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"k": 4}, "k (from 10 to 4)"),
        ({"exclude": ["mri_left"]}, "the columns (left out mri_left)"),
        ({"missing_codes": {"age": [str(TABLE.age[0])]}}, "the columns (recoded age)"),
        ({"strata": ["age"], "bands": {"age": [60]}}, "the adjustment (from none to age ("),
        ({"modalities": [CORE, MRI | {"distance": "manhattan"}, LAB]}, "the distance on mri_left, mri_right (from Eu"),
        (
            {"modalities": [CORE, LAB, *({"name": name, "columns": [name]} for name in files.MRI)]},
            "the modalities (regrouped mri_left, mri_right)",
        ),
    ],
)
def test_a_change_after_a_result_is_in_the_checks_the_methods_and_the_json(changes, said):
    bench, first, found = after(**changes)
    stored = json.loads(found.to_json())
    (warning,) = [text for text in stored["warnings"] if text.startswith("The settings were changed")]
    assert f"was seen: {said}" in warning or f"; {said}" in warning
    assert said in stored["methods"] and stored["changed_after_result"]
    assert f"The first result was p = {first.result.overall.pvalue:.3g}" in warning
    assert files.analysed(bench, FIRST).changed == []


def test_what_leaves_the_question_alone_is_no_change():
    assert after(permutations=199, adaptive=True, modalities=[CORE | {"name": "basics"}, MRI, LAB])[2].changed == []
    bench, first, _ = after()
    assert files.analysed(bench, first.pinned_settings).changed == []


def test_a_change_before_any_result_is_not_recorded():
    bench = files.bench(TABLE)
    bench.setups(FIRST)
    assert files.analysed(bench, replace(FIRST, k=4)).changed == []


def test_the_remedy_goes_back():
    found = after(k=4, seed=3)[2]
    (check,) = [check for check in found.checks if check.kind == "settings-changed"]
    assert remedies.apply(check.remedies[0], found.settings) == FIRST
