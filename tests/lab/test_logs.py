"""The key `log`, from the config to the results folder."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.errors import InputError
from pads_lab.lab.store import Store, load_logs, load_methods, load_runs
from pads_lab.lab.store.attachments import as_log
from tests.pools import files, made_up

KEYS = {"algo": "sa", "iterations": 400, "enumerate": False}


class Fickle:
    def search(self, run):
        run.start([0, 5 + len(os.listdir(os.environ["FICKLE"]))])


@pytest.fixture(scope="module")
def grid():
    return pads_lab.generate("grid", intersections=200, pads=10)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_finished_run_gains_the_log_that_solve_gives_and_keeps_its_row(grid, capsys):
    (run_id,) = pads_lab.run(instance=grid, **KEYS)["run_id"]
    before = files("results")
    assert pads_lab.show(run_id, picture=False).log is None
    shutil.copytree("results", "copy")
    assert pads_lab.run(instance=grid, log=True, **KEYS)["run_id"].tolist() == [run_id]
    after = files("results")
    assert after == after | before and [str(path) for path in after.keys() - before] == [f"logs/{run_id}.parquet"]
    pads_lab.run(instance=grid, log=True, **KEYS)
    assert files("results") == after and "1 already finished, 0 to run" in capsys.readouterr().err
    assert pads_lab.reproduce("copy", log=True).same == 1
    solution = pads_lab.solve(grid, log=True, **KEYS)
    assert "<img" in solution._repr_html_()
    solved = solution.log.drop(columns="seconds")
    for folder in ("results", "copy"):
        pd.testing.assert_frame_equal(
            pads_lab.show(run_id, results=folder, picture=False).log.drop(columns="seconds"), solved
        )


def test_a_run_that_cannot_be_made_again_gains_no_log(grid, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("FICKLE", str(tmp_path))
    keys = {"algo": Fickle(), "instance": grid, "iterations": [5, None], "enumerate": False}
    before = pads_lab.run(**keys)
    (tmp_path / "one more").touch()
    pd.testing.assert_frame_equal(pads_lab.run(log=True, **keys), before)
    said = capsys.readouterr().err
    assert "gave another answer" in said and "was timed" in said and load_logs("results").empty


def test_a_log_goes_with_its_run_and_with_no_other_attempt_at_it():
    def record(folder, level, **columns):
        for seed, limit in enumerate([{"iterations": 5}, {"time_limit": 1}]):
            row = made_up("a", seed, run_id=f"../{seed}", **limit, **columns)
            Store(folder).add(row, attached=as_log(row["run_id"], level and {f"level{seed}": [level]}))

    def levels(folder):
        return load_logs(folder).drop(columns="run_id").sum().to_dict()

    record("ours", None), record("theirs", 7.0, finished_at=pd.Timestamp("2025-02-02", tz="UTC"))
    pads_lab.merge("theirs", results="ours"), pads_lab.merge("theirs", results="new")
    assert levels("ours") == {"level0": 7} and levels("new") == {"level0": 7, "level1": 7}
    pads_lab.forget(seed=1, results="new")
    assert len(os.listdir("new/logs")) == 1 and levels("new/forgotten/000001") == {"level1": 7}
    assert pads_lab.show(seed=1, results="new", picture=False).log["level1"].tolist() == [7]
    pads_lab.forget(undo=True, batch=1, results="new")
    assert levels("new") == levels("theirs") and len(load_runs("new")) == 2


def test_show_draws_the_log_and_prints_the_remarks_and_the_methods(capsys):
    steps = np.arange(100.0)
    log = {"iteration": steps, "seconds": steps, "best": steps, "acceptance": np.ones(100)}
    methods = [("start", 1, 1, 5.0, 900.0), ("walk", 4, 3, 1.0, 30.0), ("dive", 2, 1, 3.0, 10.0)]
    Store("results").add(made_up("a", 0), methods=methods, attached=as_log("a-000", log))
    assert main(["show", "a-000"]) == 0
    text = capsys.readouterr().out
    assert "Nearly all moves are accepted" in text and "walk 4 3 25% 75% dive 2 1 75% 25%" in " ".join(text.split())
    assert "results/plots/a000-log.png" in text and os.listdir("results/plots") == ["a000-log.png"]
    assert pads_lab.show("a-000")._repr_html_().count("<img") == 1
    pads_lab.merge("results", results="pool")
    assert load_methods("pool").drop(columns="run_id").to_numpy().tolist() == list(map(list, methods))


def test_log_is_true_or_false(grid):
    with pytest.raises(InputError, match="log must be true or false"):
        pads_lab.solve(grid, log="yes please", **KEYS)


def test_the_command_solve_writes_the_log_and_prints_only_the_answer(capsys):
    assert main(["solve", "instance=grid", "instance.intersections=200", "algo=sa", "iterations=400", "log=true"]) == 0
    printed = capsys.readouterr()
    picture, samples = printed.err.rpartition("wrote ")[2].strip().split(" and ")
    assert os.path.getsize(picture) and pd.read_csv(samples)["pads"].iloc[-1] == len(printed.out.split()) - 1
