"""What was written against release 1 (commit 740342a), or stored by it, works unchanged.

That release wrote `wheel.txt`, `printed.txt` and `stored` in `user`.
"""

import optuna

import pads_lab
from pads_lab.lab.store import load_runs
from tests.releases import assert_kept, assert_prints_the_same, theirs
from tests.sweeps import finish, start

__all__ = ["theirs"]


def test_a_program_with_plug_ins_prints_the_same(theirs):
    assert_prints_the_same(theirs)


def test_results_a_study_and_a_tuned_config_open_and_go_on(theirs):
    results = theirs / "results"
    assert "theirs" in pads_lab.leaderboard(results).table.to_string()
    assert "score 817209" in finish(start(theirs, "solve", "wheel.txt", "algo=theirs_tuned", "iterations=300"))
    finish(start(theirs, "experiment=duel"))
    finish(start(theirs, "tune", "algo=theirs", "instance=wheel", "trials=1", "iterations=100", "name=again"))

    assert_kept(theirs / "stored", results)
    duels = load_runs(results, "duel")
    assert duels.groupby(["config", "seed"])["score"].nunique().max() == 1
    study = optuna.load_study(study_name="theirs_tuned-26d55d44f0", storage=f"sqlite:///{results}/studies.db")
    assert len(study.trials) == 3
