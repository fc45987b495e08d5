import pytest
from troubles import CHECKS, REFUSALS, Trouble, said

import brise
from brise.analysis import remedies
from brise.data.choices import FileOptions
from brise.messages import Remedy, Severity

WITH_A_BUTTON = {
    "suspect-codes", "restates-group", "outcome-columns", "poor-overlap", "shared-cells", "values-set-aside",
    "modality-balance", "no-permutations", "borderline-pvalue", "repeated-rows", "no-mixed-pattern",
    "decimal-mark-unclear", "bands-on-labels", "needs-permutations",
}  # fmt: skip


@pytest.mark.parametrize("trouble", CHECKS + REFUSALS, ids=lambda trouble: trouble.kind)
def test_a_remedy_makes_its_message_go_away(trouble: Trouble):
    bench, settings = trouble.open()
    concrete = [remedy for remedy in said(bench, settings)[trouble.kind].remedies if not remedy.is_open]
    assert concrete or trouble.kind not in WITH_A_BUTTON
    for remedy in concrete:
        after = said(bench, remedies.apply(remedy, settings))
        assert trouble.kind not in after, remedy.label
        assert [one.text for one in after.values() if one.severity is Severity.REFUSAL] == [], remedy.label


@pytest.mark.parametrize(
    ("before", "remedy", "after"),
    [
        (
            {"exclude": ("a",), "include": ("b", "c")},
            Remedy.of("", "exclude", ("b", "a")),
            {"exclude": ("a", "b"), "include": ("c",)},
        ),
        (
            {"missing_codes": {"a": ("9",)}},
            Remedy.of("", "missing_codes", ("0",), column="a"),
            {"missing_codes": {"a": ("9", "0")}},
        ),
        (
            {"bands": {"a": (1,), "b": (2,)}},
            Remedy.of("", "bands", (3,), column="a"),
            {"bands": {"a": (3,), "b": (2,)}},
        ),
        ({"cut": 1}, Remedy.of("", "levels", ("x", "y")), {"levels": ("x", "y")}),
        (
            {"files": {"*": FileOptions(header_row=2)}},
            Remedy.of("", "decimal", ",", file="a.csv"),
            {"files": {"*": FileOptions(header_row=2), "a.csv": FileOptions(header_row=2, decimal=",")}},
        ),
    ],
)
def test_lists_are_added_to_and_the_rest_is_replaced(before, remedy, after):
    assert remedies.apply(remedy, brise.Settings(**before)) == brise.Settings(**after)


def test_an_open_remedy_cannot_be_applied():
    with pytest.raises(ValueError, match="only the user"):
        remedies.apply(Remedy.of("Change k", "k"), brise.Settings())
