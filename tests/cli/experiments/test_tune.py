"""`tune` from end to end, on an algorithm whose best setting is known."""

import contextlib
import io
import itertools
import json
import sqlite3
from dataclasses import dataclass

import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.lab.config.compose import compose
from pads_lab.lab.store.store import load_runs
from pads_lab.search.outcome import Outcome
from tests.tuned import DIAL, SMALL_GRIDS, TUNE_DIAL


def tune(results, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert main([*TUNE_DIAL, "--json", f"results={results}", *arguments]) == 0
    return json.loads(output.getvalue())


STUDY = (*SMALL_GRIDS, "trials=16", "+algo.fails_above=40")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return tmp_path_factory.mktemp("tune") / "é a,b=[1]{x}?%"


@pytest.fixture(scope="module")
def record(results):
    return tune(results, *STUDY)


def test_tuning_finds_the_knob_and_says_that_it_helped(record, results):
    assert 3 < record["settings"]["algo.knob"] < 30
    assert record["helped"] and 0 < record["overall"]["low"] < record["overall"]["gain"] < record["overall"]["high"]
    assert max(record["importance"], key=record["importance"].get) == "algo.knob"
    tuned = compose(["+algo=dial_tuned", f"results={results}"], [DIAL])
    assert tuned.algo.knob == record["settings"]["algo.knob"]


def test_trial_0_is_the_default_losers_are_pruned_and_failures_end_nothing(record):
    trials = record["trials"]
    assert len(trials) == 16
    assert trials[0]["params"] == {"algo.knob": 0.02, "algo.idle": 2, "accept": "level", "accept[level].level": 0.25}
    assert {trial["state"] for trial in trials} == {"complete", "dropped", "failed"}
    for trial in trials:
        assert (trial["state"] == "complete") == (trial["runs"] == 8)
        assert (trial["params"]["algo.knob"] > 40) == ("the knob came off" in str(trial["error"]))


def test_only_the_default_and_the_winner_run_on_the_test_instances(record, results):
    runs = load_runs(results)
    assert set(runs["purpose"]) == {"tuning"}
    tested = runs[runs["instance"].isin([row["instance"] for row in record["test"]])]
    knobs = {json.loads(config)["algo"]["knob"] for config in tested["config"]}
    assert tested["algo"].nunique() == 2 and knobs == {0.02, record["settings"]["algo.knob"]}
    means = tested.groupby("algo")["score"].mean()
    assert record["overall"]["gain"] == pytest.approx(means.max() - means["dial#0"])


def test_the_ablation_credits_the_knob_and_undoes_all_else(record):
    steps = record["ablation"]
    for before, step in itertools.pairwise(steps):
        assert (step["score"] > before["score"]) == ("algo.knob" in step["changes"])
    assert record["params"] == record["trials"][0]["params"] | {"algo.knob": record["settings"]["algo.knob"]}


def test_repeating_runs_nothing_more_trials_resume_and_a_new_space_is_a_new_study(record, results):
    runs = len(load_runs(results))
    assert tune(results, *STUDY) == record
    assert len(load_runs(results)) == runs
    longer = tune(results, *STUDY, "trials=17")
    assert longer["trials"][:-1] == record["trials"]
    assert tune(results, *STUDY, "trials=1", "algo.space.idle.high=5")["study"] != record["study"] == longer["study"]
    with contextlib.closing(sqlite3.connect(results / "studies.db")) as database:
        assert database.execute("SELECT COUNT(*) FROM studies").fetchone() == (2,)


def test_each_trial_runs_exactly_the_values_that_the_study_holds(record, results):
    runs = load_runs(results).set_index("algo")
    for trial in record["trials"]:
        run = runs.loc[[f"dial#{trial['trial']}"]].iloc[0]
        assert json.loads(run["config"])["algo"]["knob"] == trial["params"]["algo.knob"]
        assert {"merit", "state", "runs"} <= trial.keys()


@pytest.mark.parametrize("sampler", ["brute", "grid"])
def test_an_exhausted_sampler_goes_on_to_the_finals(tmp_path, sampler):
    keys = ["accept=null", "algo.knob=1", "algo.space.idle.high=3", "finalists=1", "storage=memory", "trials=6"]
    keys.append("test_instances=0")
    found = tune(tmp_path, *SMALL_GRIDS, *keys, f"sampler={sampler}")
    assert sorted(trial["params"]["algo.idle"] for trial in found["trials"]) == [1, 2, 3]
    assert "cannot be told apart" in found["verdict"]


def test_an_undecided_test_goes_on_with_unseen_instances_and_a_score_of_zero_is_not_near_the_best(tmp_path):
    idle = pads_lab.Program(["sh", "-c", "echo 0", "{k}"], settings={"k": 5}, name="idle")
    keys = {"space": {"algo.settings.k": {"low": 1, "high": 9}}, "trials": 3, "iterations": 1, "results": tmp_path}
    capped = pads_lab.tune(idle, *SMALL_GRIDS, test_instances=70, **keys)
    assert (capped.record["decision"], len(capped.test)) == ("undecided", 64) and "undecided" in capped.verdict
    tuned = pads_lab.tune(idle, *SMALL_GRIDS, **keys)
    assert (tuned.record["decision"], tuned.test["instance_digest"].nunique()) == ("equal", 104)
    for verdict in (capped.verdict, tuned.verdict):
        assert "little to gain" not in verdict and "200 points" not in verdict
    runs = load_runs(tmp_path)
    trained_on = runs.loc[runs["seed"] == 0, "instance_digest"]
    assert len(trained_on) and not trained_on.isin(tuned.test["instance_digest"]).any()


def test_work_is_a_limit_of_its_own_with_a_study_of_its_own(tmp_path):
    keys = {"trials": 2, "finalists": 1, "test_instances": 0, "results": tmp_path}
    short, long = (pads_lab.tune("sa", *SMALL_GRIDS, work=work, **keys).record for work in (0.001, 0.002))
    assert (short["limit"], long["limit"]) == ("0.001 work", "0.002 work") and short["study"] != long["study"]
    for row in load_runs(tmp_path).itertuples():
        assert f"work={row.work}" in row.command and "time_limit" not in row.command


def test_a_winner_that_only_takes_more_time_gets_a_note(tmp_path):
    @dataclass
    class Slow:
        pads: int = 1

        def run(self, distances, limits, seed=0, threads=1):
            sum(range(100_000 * self.pads))
            return Outcome(distances.evaluate(range(1, self.pads + 1)), 0.0, 1, "finished")

    keys = {"space": {"algo.pads": {"low": 10, "high": 12}}, "oracle": "scipy", "finalists": 1, "results": tmp_path}
    tuned = pads_lab.tune(Slow(), *SMALL_GRIDS, trials=2, iterations=1, **keys)
    assert f"unfair: {tuned.name} took" in tuned.notes[0] in repr(tuned) and "unfair" in tuned.report.read_text()


def test_a_study_in_memory_draws_the_same_trials(record, results):
    assert tune(results, *STUDY, "storage=memory")["trials"] == record["trials"]


def test_a_study_for_each_family_with_two_workers(tmp_path):
    small = ["suite.intersections=150", "costs=unit", "budget=20", "trials=3", "finalists=1", "algo.idle=2"]
    small.append("test_instances=0")
    found = tune(tmp_path, "families=[grid,tree]", "per_family=true", "workers=2", "accept=null", *small)
    assert (
        [study["name"] for study in found["studies"]] == ["dial_tuned_grid", "dial_tuned_tree"] == [*found["transfer"]]
    )
    assert all(list(gains) == ["grid", "tree"] for gains in found["transfer"].values())
    assert "dial_tuned_tree.html" in (tmp_path / "tuning" / "dial_tuned-by-family.html").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["trials=0"], "trials must be from 1 to 1000000"),
        (["trails=3"], "Did you mean trials"),
        (["study=dial_tuned-0"], "unknown study in"),
        (["algo.knob=1,2"], "gives several values"),
        (["name=sa"], "algo=sa is taken"),
        (["name=../x"], "cannot name a config"),
        (["storage=mysql://me:hunter2@127.0.0.1/x"], "storage must be postgresql://"),
        (["postgresql://me:hunter2@127.0.0.1/x"], "unexpected argument"),
    ],
)
def test_bad_arguments_are_refused(tmp_path, capsys, arguments, message):
    assert main([*TUNE_DIAL, *SMALL_GRIDS, f"results={tmp_path}", *arguments]) == 2
    error = capsys.readouterr().err
    assert message in error and "hunter2" not in error


def test_the_test_suite_cannot_be_tuned_on(tmp_path, capsys):
    assert main([*TUNE_DIAL, "suite=smoke", "test_suite=smoke", f"results={tmp_path}"]) == 2
    assert "test instances would be tuned on" in capsys.readouterr().err
