"""What was written against release 1 (commit 740342a), or stored by it, works unchanged.

`interface.json` lists that release's exported names with their parameters and members, its config options with their
keys, and the modules that a plug-in could import. That release wrote `wheel.txt`, `printed.txt` and `stored` in `user`.
"""

import importlib
import inspect
import json
import shutil
from pathlib import Path

import optuna
import pandas as pd
import pytest
from omegaconf import OmegaConf

import pads_lab
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.store import load_runs, load_traces
from tests.sweeps import finish, start

HERE = Path(__file__).parent
INTERFACE = json.loads((HERE / "interface.json").read_text())
KEYS_OF_SOLVE = {"time_limit", "iterations", "seed", "threads"}  # the program passes these by keyword


@pytest.mark.parametrize("name", INTERFACE["names"])
def test_a_name_keeps_its_parameters_and_members(name):
    module, _, last = name.rpartition(".")
    found = getattr(importlib.import_module(module), last)
    parameters, _, members = (words.split() for words in INTERFACE["names"][name].partition("|"))
    if parameters:
        now = inspect.signature(getattr(found, "py_func", found)).parameters
        assert set(parameters) - set(now) <= (KEYS_OF_SOLVE if name == "pads_lab.solve" else set())
        if name.count(".") <= 2 and name != "pads_lab.solve":  # these are called with positional arguments
            assert list(now)[: len(parameters)] == parameters
    assert set(members) <= {*dir(found), *getattr(found, "__annotations__", ())}


def test_every_module_is_importable():
    for module in INTERFACE["modules"]:
        assert importlib.import_module(module)


def test_every_option_keeps_its_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep = Sweep([], primary="tune")
    for option, keys in INTERFACE["options"].items():
        group, _, name = option.rpartition("/")
        cfg = OmegaConf.to_container(sweep.reference(*([f"{group}={name}"] if group else [])))
        for key in keys.split():
            node = cfg
            for word in key.split("."):
                assert word in node, f"{option} has lost {key}"
                node = node[word]


@pytest.fixture
def theirs(tmp_path):
    shutil.copytree(HERE / "user", tmp_path, dirs_exist_ok=True)
    (tmp_path / "stored").rename(tmp_path / "results")
    return tmp_path


def test_a_program_with_plug_ins_prints_the_same(theirs):
    program = start(theirs, module="program", stderr=None)
    assert finish(program) == (theirs / "printed.txt").read_text()


def test_results_a_study_and_a_tuned_config_open_and_go_on(theirs):
    results = theirs / "results"
    before, traces = pd.read_parquet(results / "runs"), pd.read_parquet(results / "traces")
    assert "theirs" in pads_lab.leaderboard(results).table.to_string()
    assert "score 817209" in finish(start(theirs, "solve", "wheel.txt", "algo=theirs_tuned", "iterations=300"))
    finish(start(theirs, "experiment=duel"))
    finish(start(theirs, "tune", "algo=theirs", "instance=wheel", "trials=1", "iterations=100", "name=again"))

    after = load_runs(results)
    kept = after.set_index("run_id").loc[before["run_id"], before.columns[1:]].reset_index()
    assert json.loads(kept.to_json()) == json.loads(before.to_json())
    assert load_traces(results)["run_id"].isin(before["run_id"]).sum() == len(traces)
    duels = after[after["experiment"] == "duel"]
    assert duels.groupby(["config", "seed"])["score"].nunique().max() == 1
    study = optuna.load_study(study_name="theirs_tuned-26d55d44f0", storage=f"sqlite:///{results}/studies.db")
    assert len(study.trials) == 3
