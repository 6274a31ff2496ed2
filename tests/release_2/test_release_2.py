"""What was written against release 2 (commit 2bc12b2), or stored by it, works unchanged.

That release wrote `printed.txt` and `stored` in `user`.
"""

import shlex

import optuna
import pandas as pd

import pads_lab
from pads_lab.lab.store import load_instances, load_runs
from tests.pools import FORMAT_1
from tests.releases import assert_kept, assert_prints_the_same, theirs
from tests.sweeps import finish, start

__all__ = ["theirs"]


def answers(runs):
    return sorted(zip(runs["instance_digest"], runs["score"], map(tuple, runs["sites"]), strict=True))


def test_a_program_that_uses_the_whole_api_prints_the_same(theirs):
    assert_prints_the_same(theirs)


def test_an_experiment_tuned_configs_and_a_hunted_suite_give_the_recorded_answers(theirs):
    pads_lab.forget(undo=True, batch=1)
    recorded = load_runs("results").query("purpose == 'experiment'")
    keys = ("--config-dir", "results/conf", "results=again")
    finish(start(theirs, "experiment=field", *keys))
    finish(start(theirs, "-m", "algo=own_tuned,sa_tuned,guess", "suite=hunt_guess_refill", "iterations=150", *keys))
    again = load_runs("again")
    assert len(again) == 55
    for (algo, limit), runs in again.groupby(["algo", "limit"]):
        assert answers(runs) == answers(recorded[(recorded["algo"] == algo) & (recorded["limit"] == limit)]), algo


def test_a_study_goes_on(theirs):
    name, keys = "own_tuned-552c2804da", ("suite=ladders", "test_suite=smoke", "finalists=1", "iterations=200")
    before = optuna.load_study(study_name=name, storage="sqlite:///stored/studies.db").trials
    finish(start(theirs, "tune", "algo=own", f"study={name}", "trials=4", "test_instances=0", *keys))
    after = optuna.load_study(study_name=name, storage="sqlite:///results/studies.db").trials
    assert len(after) == 4 and [(one.params, one.value) for one in after[:3]] == [
        (one.params, one.value) for one in before
    ]
    assert_kept(theirs / "stored", theirs / "results")


def test_a_p_median_is_shown_and_repeated(theirs):
    shown = pads_lab.show(algo="tabu")
    assert shown.instance.points is not None and shown.figure is not None and not shown.notes
    finish(start(theirs, *shlex.split(shown.command)[1:], "results=again"))
    assert load_runs("again")["objective"].tolist() == [shown.row["objective"]]
    assert "Cannot take a larger sample" in pads_lab.show(status="failed", picture=False).error


def test_forgotten_runs_are_shown_and_come_back_whole(theirs):
    assert len(pads_lab.show(algo="relay", instance="*seed1*", picture=False).operators) == 2
    assert len(pads_lab.forget(undo=True, everything=True).runs) == 3
    for stored in ("stored", "stored/forgotten/000001"):
        assert_kept(theirs / stored, theirs / "results")


def test_the_folders_of_both_releases_merge_and_rank_whole(theirs):
    stored = pd.read_parquet("stored/runs")
    assert pads_lab.merge("stored", FORMAT_1, results="pool").total == len(stored) + len(load_runs(FORMAT_1))
    assert_kept(theirs / "stored", theirs / "pool")
    pd.testing.assert_frame_equal(load_instances("pool"), pd.read_parquet("stored/instances"))
    means = stored.query("iterations == 150").groupby("algo")["score"].mean()
    for folder in ("stored", "pool"):
        table = pads_lab.leaderboard(folder, iterations=150).table
        assert table.set_index("algo")["mean_score"].round(3).to_dict() == means.round(3).to_dict()
