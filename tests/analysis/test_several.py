import itertools
from dataclasses import replace

import files
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import brise
from benchmarks.several import draw, outcome
from brise.analysis import remedies
from brise.analysis.conclusion import Standing
from brise.analysis.correction import holm, permutations_for
from brise.present.verdict import explanation, which_pairs
from brise.stats.overall.run import permutations_if_wide

RNG = np.random.default_rng
TABLE = draw((0, 0, 1.5), RNG(0))
SETTINGS = brise.Settings(group="group", primary="overall", permutations=199)


def several(table=TABLE, reference=None, **settings):
    return brise.analyse_groups(table, replace(SETTINGS, **settings), reference)


def test_holm_follows_its_definition():
    """A pair is rejected at a level if Bonferroni's test rejects every set of pairs that holds it."""
    pvalues = [0.03, 0.004, 0.4, 0.03, 0.011]
    sets = [one for size in range(1, 6) for one in itertools.combinations(range(5), size)]
    closed = [max(len(one) * min(pvalues[i] for i in one) for one in sets if place in one) for place in range(5)]
    assert [one.pvalue for one in holm(pvalues)] == pytest.approx(closed)


def test_all_pairs_say_which_differ_and_agree_with_the_whole():
    found = several()
    table = found.comparisons
    assert list(table)[:5] == ["group_a", "group_b", "pvalue", "pvalue_adjusted", "auc"]
    assert list(zip(table.group_a, table.group_b, strict=True)) == list(itertools.combinations(TABLE.group.unique(), 2))
    assert table.differs.tolist() == [False, True, True] and table.auc[1:].min() > 0.75
    assert (found.pvalue, table.pvalue_adjusted.min()) == pytest.approx((1 / 200, 3 / 200))
    assert several(primary="c").pvalue == several(primary="c").comparisons.pvalue_adjusted.min()
    assert "evidence that some of the 3 groups differ" in found.verdict and found.differs
    assert "For “group 0” against “group 1” there is not enough evidence" in " ".join(which_pairs(found.outcome))


def test_a_reference_is_compared_with_each_other_group():
    table = several(reference="group 1").comparisons
    assert (table.group_a.tolist(), set(table.group_b)) == (["group 0", "group 2"], {"group 1"})
    assert table.pvalue_adjusted[1] == pytest.approx(2 / 200)
    numbered = TABLE.assign(group=TABLE.group.str[-1].astype(int))
    assert several(numbered, 1).comparisons.group_b.tolist() == ["1", "1"]


@pytest.mark.parametrize("shifts", [(0, 0, 0), (0, 0, 0, 1.5, 1.5)])
def test_false_findings_stay_rare_among_unequal_groups(shifts):
    assert np.sum([outcome(shifts, None, RNG(run))[0] for run in range(12)]) <= 2


def test_a_pairs_own_result_never_contradicts_the_adjusted_pvalue():
    lost = 0
    for seed in range(12):
        found = several(draw((0, 0.45, 0), RNG(seed)), primary="c", overall=True)
        assert found.differs == (found.pvalue <= 0.05) or found.outcome.with_standing(Standing.UNCLEAR)
        for row in found.comparisons.itertuples():
            pair = found.pair(row.group_b, row.group_a)
            assert pair.outcome.only.conclusion.is_finding == (row.pvalue_adjusted <= 0.05)
            if row.pvalue <= 0.05 < row.pvalue_adjusted:
                lost += 1
                assert "not enough evidence" in pair.verdict and "adjusted for 3 comparisons" in pair.verdict
                assert (
                    "Among several comparisons" in explanation(pair.outcome.only)
                    and not pair.outcome.only.where.variables.stands_out.any()
                )
    assert lost


def test_a_variables_pvalue_allows_for_all_pairs():
    variables = several().pair("group 0", "group 2").result.overall.variables
    assert variables.pvalue_adjusted.min() == pytest.approx(3 / 200)


def test_all_pairs_measure_on_the_scale_of_everyone():
    table = TABLE.copy()
    table.loc[table.group == "group 2", "body_1"] *= 20
    values = table.filter(like="body")
    expected = squareform(pdist((values - values.mean()) / values.std(), "sqeuclidean"))
    expected /= expected.sum() / (len(table) * (len(table) - 1))
    found = several(table)
    for analysis in found.outcome.contrasts:
        assert [block.spec for block in analysis.cohort.blocks] == [block.spec for block in found.cohort.blocks]
        rows = analysis.cohort.rows[analysis.study.design.subjects]
        analysed = slice(0, len(rows))
        distances = analysis.study.space.metrics[0].between(analysed, analysed, precise=True)
        assert distances == pytest.approx(expected[np.ix_(rows, rows)])


def test_two_groups_give_the_two_group_result():
    two = TABLE[TABLE.group != "group 1"]
    assert several(two, primary="c").pvalue == brise.analyse(two, replace(SETTINGS, primary="c")).result.c.pvalue


def test_the_order_of_the_rows_does_not_matter():
    shuffled = several(TABLE.sample(frac=1, random_state=0), among=tuple(TABLE.group.unique())).comparisons
    pd.testing.assert_frame_equal(shuffled, several().comparisons, atol=1e-3)


def test_permutations_are_raised_when_the_correction_needs_more():
    found = several(permutations=39)
    assert found.pvalue <= 0.01 and found.outcome.contrasts[0].result.permutations == 299
    assert "So 299 were used" in found.checks[-1].text
    assert several(permutations=99).outcome.contrasts[0].result.permutations == 99


def test_a_pair_too_small_for_the_correction_says_so():
    table = pd.DataFrame({"group": np.repeat(["one", "two", "three"], 4), "size": np.arange(12.0) ** 1.5})
    found = several(table, primary="c", k=3)
    assert not found.differs and "this one needs 0.0167 to reach the level" in " ".join(found.warnings)


def test_a_pair_that_cannot_be_compared_does_not_stop_the_rest():
    found = several(pd.concat([TABLE, TABLE.tail(1).assign(group="lone", body_1=0.123)]))
    table = found.comparisons.set_index(["group_a", "group_b"])
    assert table.pvalue_adjusted.count() == 3 and table.pvalue_adjusted.min() == pytest.approx(3 / 200)
    assert (
        "needs at least 2" in table.reason["group 0", "lone"]
        and "could not be compared" in which_pairs(found.outcome)[-1]
    )
    assert sum("needs at least 2" in warning for warning in found.warnings) == 1
    with pytest.raises(brise.InputError, match="needs at least 2"):
        found.pair("lone", "group 0")


def test_a_block_that_one_group_lacks_does_not_part_it_from_the_others():
    table = TABLE.assign(scan=np.where(TABLE.group == "group 1", np.nan, RNG(1).normal(size=len(TABLE))))
    found = several(table)
    assert found.comparisons.pvalue.notna().all() and found.cohort.patchy == ["scan"]
    assert "scan" in set(found.pair("group 0", "group 2").result.overall.variables.variable)


def designed(kind):
    rng, table = RNG(3), draw((0, 0, 1.5), RNG(3), sizes=(48, 48, 48))
    place = np.arange(len(table))
    age = np.where(place % 29 == 0, np.nan, rng.normal(60, 9, len(table)))
    return {
        "covariates": (table.assign(age=age, sex=rng.choice(["f", "m"], len(table))), {"strata": ("age", "sex")}),
        "matched": (table.assign(trio=place % 48), {"matched": "trio"}),
        "clusters": (table.assign(ward=place // 6), {"clusters": "ward"}),
        "trees": (table, {"graph": "mst", "k": 3, "blanks": "shared-cells", "adaptive": True}),
    }[kind]


@pytest.mark.parametrize("kind", ["covariates", "matched", "clusters", "trees"])
def test_every_design_works(kind):
    table, settings = designed(kind)
    found = several(table, **settings)
    assert found.comparisons.differs.tolist() == [False, True, True]
    assert {name for block in found.cohort.blocks for name in block.spec.columns} == set(TABLE) - {"group"}
    assert all(isinstance(warning, str) for warning in found.warnings)


def test_saved_settings_repeat_it_and_names_change_no_number():
    found = several(reference="group 0", group_names={"group 0": "healthy"})
    again = brise.analyse_groups(TABLE, brise.Settings.from_json(found.pinned_settings.to_json()))
    pd.testing.assert_frame_equal(again.comparisons, found.comparisons)
    assert "differs from “healthy”" in found.verdict and "“healthy”" in found.pair("healthy", "group 2").verdict
    assert found.comparisons.pvalue.tolist() == several(reference="group 0").comparisons.pvalue.tolist()


def test_dropping_the_correction_after_a_result_is_recorded_and_adding_it_is_not():
    bench, two = files.bench(TABLE), replace(SETTINGS, levels=("group 0", "group 2"))
    files.analysed(bench, two)
    assert not files.analysed(bench, replace(SETTINGS, all_pairs=True)).pair("group 0", "group 2").outcome.only.changed
    assert [one.setting for one in files.analysed(bench, replace(two, title="again", overall=True)).changed] == [
        "comparisons"
    ]


def test_two_group_calls_still_refuse_a_third_group_and_offer_all_pairs():
    with pytest.raises(brise.InputError, match="has 3 values, not two") as refused:
        brise.analyse(TABLE, SETTINGS)
    settings = remedies.apply(refused.value.message.remedies[-1], SETTINGS)
    assert len(files.analysed(files.bench(TABLE), settings).outcome.cells) == 3
    with files.refused("settings-for-several"):
        brise.analyse(TABLE, settings)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TABLE.assign(group=np.arange(len(TABLE)) % 13), {}, "13 groups, and from 2 to 12"),
        (TABLE, {"reference": "nobody"}, "has no value 'nobody'"),
        (TABLE, {"reference": "group 1", "among": ("group 0", "group 2")}, "not one of the groups"),
        (TABLE, {"among": ("group 0", "group 1", ("group 1", "group 2"))}, "is in two groups"),
        (TABLE, {"group": "body_1", "cut": 0}, "A cut gives two groups"),
        (TABLE, {"k": 0}, "^k must"),
    ],
)
def test_what_cannot_work_is_named(table, options, message):
    with pytest.raises(brise.InputError, match=message):
        several(table, **options)


def test_numbered_groups_stand_in_the_order_of_their_numbers():
    table = TABLE.assign(group=TABLE.group.replace("group 1", "group 10"))
    assert several(table, primary="c").cohort.groups.labels == ["group 0", "group 2", "group 10"]


@pytest.mark.parametrize(("pairs", "level", "asked"), [(66, 0.01, 9999), (66, 0.05, 99), (6, 0.05, 9999)])
def test_the_level_stays_in_reach_where_a_wide_table_gets_fewer_permutations(pairs, level, asked):
    chosen = permutations_for(pairs, replace(SETTINGS, alpha=level, permutations=asked), is_wide=True)
    assert pairs / (permutations_if_wide(chosen) + 1) < level
    assert chosen in (asked, permutations_if_wide(chosen))
