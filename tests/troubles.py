"""Simulated cohorts that each give one warning or refusal, for the tests of checks, buttons and flags."""

from dataclasses import dataclass, field

import designed
import files
import numpy as np

import brise

TABLE = files.cohort(shift=1.5)
LARGE = files.cohort(400)


@dataclass
class Trouble:
    kind: str
    tables: object
    given: dict = field(default_factory=dict)

    def open(self):
        return files.bench(self.tables), brise.Settings(**{"group": "group", "permutations": 99} | self.given).checked()


def said(bench, settings):
    """The refusal, or else the warnings, by kind."""
    try:
        return {check.kind: check for check in files.analysed(bench, settings).checks if check.warning}
    except brise.InputError as error:
        return {error.message.kind: error.message}


def blanked(table, columns, where):
    return table.assign(**{name: table[name].mask(where) for name in columns})


MRI_IN_CASES = blanked(TABLE, files.MRI, TABLE.group == "control")
MRI_IN_ALL_CASES = MRI_IN_CASES.assign(**{name: (TABLE.age / 7).where(TABLE.group == "case") for name in files.MRI})
_TWO_SIZES = [{"name": "a", "columns": ["age"]}, {"name": "b", "columns": ["lab_count"], "scaling": "none"}]
_LEAKY = blanked(blanked(TABLE, ["mri_left"], TABLE.index % 3 == 0), ["mri_right"], TABLE.index % 3 == 1)
_ONLY_MRI = {"modalities": [{"name": "mri", "columns": files.MRI}]}
_AGED = TABLE.assign(age=TABLE.age % 10 + 8.5 * (TABLE.group == "case") + 50 * (TABLE.index % 2))
_SPOILED = TABLE.assign(age=[-999, *TABLE.age[1:]]).rename(columns={"age": "-it's $age"})
_UNCLEAR_DECIMALS = TABLE[["id"]].assign(dose=[f"{1 + row % 7},{100 + 7 * row}" for row in range(80)])

# A lab value that differs, among scattered blanks that keep it out of every modality.
_RNG = np.random.default_rng(1)
PATCHY = files.cohort(120).assign(
    **{
        name: np.where(_RNG.random(120) < 0.3, np.nan, _RNG.normal(size=120).round(2))
        for name in ("iron", "urea", "zinc", "salt")
    }
)
PATCHY["iron"] += 1.5 * (PATCHY.group == "case")
POOR_OVERLAP_BESIDE_PATCHY = Trouble(
    "poor-overlap", MRI_IN_CASES.assign(iron=PATCHY.iron), {"overall": True, "patchy": ["iron"]}
)

PAIRED = TABLE.assign(lot=np.tile(np.arange(40) * 7 % 40, 2))
IN_CLINICS = TABLE.assign(place=np.repeat([f"St {letter}" for letter in "ABCDEFGHIJ"], 8))
AT_SITES = LARGE.assign(source=LARGE.index % 20 + 1)
BEFORE_AND_AFTER = TABLE.assign(id=[*TABLE.id[:40]] * 2)
TWO_EYES = TABLE.assign(id=TABLE.id[::2].repeat(2).to_numpy())
_ADAPTIVE_ON_BOTH = {"primary": "adaptive", "permutations": 199, "modalities": designed.MODALITIES}

CHECKS = [
    Trouble("undeclared-matching", PAIRED),
    Trouble("undeclared-clusters", IN_CLINICS),
    Trouble("codes-or-amounts", AT_SITES, {"strata": ["source"]}),
    Trouble("cut-at-quartiles", TABLE, {"strata": ["age"], "adjustment": "quartiles"}),
    Trouble("selective-testing", designed.selectively_tested(), _ADAPTIVE_ON_BOTH),
    Trouble("contradicting-effects", designed.selectively_tested(), _ADAPTIVE_ON_BOTH),
    Trouble("more-alike-than-chance", designed.matched(closeness=0.05).drop(columns="pair")),
    Trouble("finding-rests-on-blanks", designed.blank_ages(), _ADAPTIVE_ON_BOTH | {"strata": ["age"]}),
    Trouble("unshared-blocks", designed.matched(lacking=0.6), {"matched": "pair", "modalities": designed.MODALITIES}),
    Trouble("little-overlap", designed.confounded(gap=5), {"strata": ["age"], "primary": "overall"}),
    Trouble("suspect-codes", _SPOILED),
    Trouble("measurements-not-read", TABLE.assign(nodes=[f"{n % 5}/{n}" for n in range(10, 90)])),
    Trouble("restates-group", TABLE.assign(**{"-dx code": np.where(TABLE.group == "case", "ill", "well")})),
    Trouble("outcome-columns", TABLE.rename(columns={"age": "days to death"})),
    Trouble("subjects-left-out", MRI_IN_CASES),
    Trouble("poor-overlap", MRI_IN_CASES),
    Trouble(
        "outside-brise",
        TABLE,
        {"modalities": [{"name": "a", "columns": ["age"]}, {"name": "b", "columns": files.MRI, "in_brise": False}]},
    ),
    Trouble("shared-cells", _LEAKY, _ONLY_MRI | {"blanks": "shared-cells"}),
    Trouble("values-set-aside", _LEAKY, _ONLY_MRI),
    Trouble("values-set-aside", PATCHY),
    Trouble("values-set-aside", _LEAKY, _ONLY_MRI | {"blanks": "drop-subjects"}),
    Trouble("values-set-aside", _LEAKY, _ONLY_MRI | {"blanks": "drop-subjects", "primary": "overall"}),
    POOR_OVERLAP_BESIDE_PATCHY,
    Trouble("too-few-permutations", TABLE[["group", "age"]][37:43], {"primary": "overall"}),
    Trouble("patterns-by-group", MRI_IN_CASES),
    Trouble("values-and-missingness", blanked(LARGE, files.MRI, (LARGE.group == "case") & (LARGE.age < 60))),
    Trouble("differs-within-bands", _AGED, {"strata": ["age"], "bands": {"age": [40]}}),
    Trouble("blunt-distance", TABLE, {"modalities": [{"name": "a", "columns": files.MRI, "distance": "hamming"}]}),
    Trouble("modality-balance", TABLE, {"balance": False, "modalities": _TWO_SIZES}),
    Trouble("no-permutations", TABLE, {"permutations": 0}),
    Trouble("too-few-permutations", TABLE, {"permutations": 9}),
    Trouble("too-few-permutations", TABLE, {"alpha": 0.00005}),
    Trouble("too-few-permutations", TABLE[["group", "age"]][37:43]),
    Trouble("borderline-pvalue", TABLE, {"permutations": 24}),
    Trouble("ties", TABLE[["group", "smoker"]]),
    Trouble("tiny-patterns", TABLE[25:55]),
]
REPEATED_ROWS = Trouble("repeated-rows", TABLE.loc[[*TABLE.index, 3]])
REFUSALS = [
    REPEATED_ROWS,
    Trouble("mixed-cluster", PAIRED, {"clusters": "lot"}),
    Trouble("mixed-cluster", TABLE, {"clusters": "smoker"}),
    Trouble("no-mixed-set", IN_CLINICS, {"matched": "place"}),
    Trouble("no-mixed-stratum", IN_CLINICS, {"strata": ["place"]}),
    Trouble("design-is-group", TABLE, {"matched": "group"}),
    Trouble("adaptive-with-clusters", IN_CLINICS, {"clusters": "place", "primary": "adaptive"}),
    Trouble("needs-permutations", TABLE, {"permutations": 0, "primary": "overall", "adaptive": True}),
    Trouble("no-mixed-pattern", MRI_IN_ALL_CASES),
    Trouble("unknown-column", TABLE, {"group": "gruop", "levels": ["control", "case"]}),
    Trouble("decimal-mark-unclear", {"a.csv": TABLE, "my doses.csv": files.csv(_UNCLEAR_DECIMALS, sep="\t")}),
    Trouble("bands-on-labels", TABLE, {"strata": ["smoker"], "bands": {"smoker": [1]}}),
    Trouble("unknown-column", TABLE, {"modalities": [{"name": "a", "columns": ["nope"]}]}),
]
