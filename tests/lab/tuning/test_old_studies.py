"""What `tune` left in a results folder of format 1 still works. Never regenerate that folder."""

import json
import shutil
from pathlib import Path

import optuna
import pytest

from pads_lab.cli.main import main
from pads_lab.lab.build import algorithm_config
from pads_lab.lab.config.compose import compose
from pads_lab.lab.store.store import load_runs
from tests.tuned import SMALL_GRIDS, TUNE_DIAL

OLD_STUDY = "sa_tuned-e4e4e836cf"


@pytest.fixture
def results(tmp_path):
    return shutil.copytree(Path(__file__).parents[1] / "store_v1", tmp_path / "results")


def test_an_old_tuned_config_runs_and_joins_the_leaderboard(results, capsys):
    grid = ["instance=grid", "instance.intersections=200", "iterations=300", "seeds=2"]
    assert main(["+algo=sa_tuned", *grid, f"results={results}"]) == 0
    tuned = load_runs(results).query("algo == 'sa_tuned'")
    assert len(tuned) == 2 and all('"sample": 2' in config for config in tuned["config"])
    capsys.readouterr()
    assert main(["leaderboard", "--json", "family=grid", f"results={results}"]) == 0
    assert {entry["algo"] for entry in json.loads(capsys.readouterr().out)} == {"greedy", "sa", "sa_tuned"}


def test_an_old_tuned_config_takes_other_components(results):
    keys = ["algo=sa_tuned", f"results={results}", "accept=late_acceptance", "operators=[swap,open]"]
    config = algorithm_config(compose(keys))
    assert set(config["accept"]) == {"_target_", "length"} and list(config["operators"]) == ["swap", "open"]
    assert config["operators"]["swap"]["weight"] == 4.678


def test_an_old_study_is_resumed_by_its_name(results, capsys):
    url = f"sqlite:///{results}/studies.db"
    before = optuna.load_study(study_name=OLD_STUDY, storage=url).trials
    tune = ["tune", "algo=sa", "instance=grid", "instance.intersections=200", "iterations=300", f"results={results}"]
    assert main([*tune, "trials=4", "seeds=2", f"study={OLD_STUDY}"]) == 2
    assert "another number of seeds" in capsys.readouterr().err
    assert main([*tune, "trials=4", "finalists=1", "test_instances=0", f"study={OLD_STUDY}"]) == 0
    assert "began with other code or settings" in capsys.readouterr().err
    *old, new = optuna.load_study(study_name=OLD_STUDY, storage=url).trials
    assert old == before and new.value is not None


def test_a_new_study_goes_beside_an_old_one(results, capsys):
    url = f"sqlite:///{results}/studies.db"
    before = optuna.load_study(study_name=OLD_STUDY, storage=url).trials
    assert main([*TUNE_DIAL, *SMALL_GRIDS, "trials=1", "name=sa_tuned", f"results={results}"]) == 0
    assert f"study={OLD_STUDY} would resume it" in capsys.readouterr().err
    assert len(optuna.get_all_study_names(url)) == 2
    assert len(before) == 3 and optuna.load_study(study_name=OLD_STUDY, storage=url).trials == before
