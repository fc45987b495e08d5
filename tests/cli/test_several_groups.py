import json
import shlex

import numpy as np
import pytest

from benchmarks.several import draw
from brise.cli import main

RUN = "a.csv --group group --permutations 199"


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    table = draw((0, 0, 1.5), np.random.default_rng(0))
    table.assign(group=table.group.str.replace(" ", "")).to_csv("a.csv", index=False)

    def run(line):
        code, printed = main(["run", *shlex.split(line)]), capsys.readouterr()
        if "--json" in line:
            assert code == 0, printed.err
            return json.loads(printed.out)
        return printed.out + printed.err

    return run


def pairs(stored):
    return [(row["group_a"], row["group_b"]) for row in stored["comparisons"]]


def test_saved_settings_and_results_repeat_it(cli):
    found = cli(f"{RUN} --all-pairs --json --save-settings s.json --report r.json")
    assert [row["differs"] for row in found["comparisons"]] == [False, True, True]
    for saved in ("s.json", "r.json"):
        assert cli(f"a.csv --settings {saved} --json")["comparisons"] == found["comparisons"]
    names = [one["name"] for one in found["modalities"]]
    fewer = cli(f"a.csv --settings s.json --drop-modality '{names[0]}' --json")
    assert [one["name"] for one in fewer["modalities"]] == names[1:]


def test_flags_replace_the_saved_way_to_choose_groups(cli):
    cli(f"{RUN} --levels group0 group1 --save-settings two.json")
    assert len(pairs(cli("a.csv --settings two.json --all-pairs --json --save-settings all.json"))) == 3
    against = cli("a.csv --settings all.json --reference group1 --json --save-settings one.json")
    assert pairs(against) == [("group0", "group1"), ("group2", "group1")]
    assert pairs(cli("a.csv --settings one.json --all-pairs --among group0,group1 --among group2 --json")) == [
        ("group0 or group1", "group2")
    ]
    for saved in ("all.json", "one.json"):
        two = cli(f"a.csv --settings {saved} --levels group0 group2 --json")
        assert (two["format"], two["one_of_several"]) == ("brise-result", None)
    assert "3 values, not two" in cli("a.csv --settings one.json --no-all-pairs")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("", "Compare all pairs of groups: --all-pairs"),
        ("--all-pairs", "evidence that some of the 3 groups differ"),
        ("--all-pairs --reference group0", "--all-pairs and --reference exclude each other"),
        ("--all-pairs --levels group0 group1", "--levels and --all-pairs exclude each other"),
        ("--among group0", "Add --all-pairs or --reference"),
        ("--reference nobody", "--reference LEVEL"),
        ("--reference group0 --no-all-pairs", "3 values, not two"),
        ("--reference group0 --group grup", "--group group --reference group0"),
    ],
)
def test_what_it_says(cli, flags, said):
    assert said in cli(f"{RUN} {flags}")


def test_the_heart_cohorts_sites_run_from_one_file_and_from_four(cli, shared):
    folder, flags = shared / "cohorts" / "heart", "--all-pairs --primary overall --permutations 199 --json"
    one = cli(f"{shlex.quote(str(folder / 'heart_4sites.csv'))} --group site {flags}")
    four = cli(f"{shlex.join(map(str, sorted(folder.glob('processed.*.data'))))} --group file {flags}")
    for found in (one, four):
        assert len(found["groups"]) == 4 and found["differs"]
        read = [row["result"]["flow"][0]["n"] for row in found["comparisons"] if row["result"]]
        assert set(read) == {920}


def test_the_three_statuses_of_pbc_run(cli, shared):
    file = shlex.quote(str(shared / "cohorts/pbc/cirrhosis.csv"))
    found = cli(f"{file} --group Status --reference C --permutations 199 --json")
    assert pairs(found) == [("CL", "C"), ("D", "C")] and found["comparisons"][1]["pvalue_adjusted"] == 2 / 200
