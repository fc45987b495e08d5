import files
import pytest

import brise
from brise.analysis import removal

TABLE = files.cohort()
CORE = {"name": "core", "columns": ["age"]}


def after_removing(remaining=TABLE, **given):
    before = brise.Settings(**given).checked()
    after = removal.fitted_to(files.bench(remaining), before)
    return after, removal.what_went(["sites.csv"], before, after)


@pytest.mark.parametrize(
    ("given", "left", "words"),
    [
        ({"group": "site", "levels": ["a", "b"]}, {}, "the groups, from site"),
        ({"strata": ["site", "smoker"]}, {"strata": ["smoker"]}, "the adjustment for site"),
        ({"bands": {"dose": [1]}}, {}, "the bands of dose"),
        ({"modalities": [CORE, {"name": "drug", "columns": ["dose"]}]}, {"modalities": [CORE]}, "the modality drug"),
        ({"modalities": [CORE | {"columns": ["age", "dose"]}]}, {"modalities": [CORE]}, "dose in the modality core"),
        ({"modalities": [CORE | {"columns": ["dose"]}]}, {}, "the modality core. The modalities are proposed afresh"),
        ({"patchy": ["dose", "age"]}, {"patchy": ["age"]}, "dose among the patchy columns"),
        ({"types": {"dose": "ordered"}}, {}, "the type of dose"),
        ({"orders": {"site": ["a", "b"]}}, {}, "the order of the values of site"),
        (
            {"missing_codes": {"dose": ["9"], "*": ["-1"]}},
            {"missing_codes": {"*": ["-1"]}},
            "the missing-value codes of dose",
        ),
        ({"exclude": ["dose"]}, {}, "the choice to leave out dose"),
        ({"include": ["dose"]}, {}, "the choice to use dose"),
        ({"id_column": "mrn"}, {}, "mrn as the subject id"),
        ({"visit_column": "week"}, {}, "week as the visit"),
        ({"files": {"sites.csv": {"decimal": ","}}}, {}, "the options for reading sites.csv"),
    ],
)
def test_each_setting_that_goes_is_named(given, left, words):
    after, message = after_removing(**given)
    assert after == brise.Settings(**left).checked()
    assert message.warning and message.text == f"Removed sites.csv. These settings went with it: {words}."


def test_what_still_fits_stays_however_it_is_spelled():
    given = {
        "group": "GROUP",
        "strata": ["Smoker"],
        "k": 4,
        "id_column": "(none)",
        "files": {"data.csv": {"decimal": "."}},
    }
    after, message = after_removing(**given)
    assert after == brise.Settings(**given).checked()
    assert not message.warning and message.text == "Removed sites.csv. No setting went with it."


def test_settings_go_even_while_the_other_files_need_a_choice():
    after, message = after_removing(TABLE.loc[[*TABLE.index, 3]], visit_column="week", strata=["site"], group="group")
    assert after == brise.Settings(group="group")
    assert "week as the visit; the adjustment for site" in message.text
