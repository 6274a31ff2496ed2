import dataclasses
import json
import shlex
import shutil
from pathlib import Path

import pytest

import pads_lab
from pads_lab.api.results.repeating import repeat_command
from pads_lab.cli.main import main
from pads_lab.errors import InputError
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.planning.instances import instance_configs
from pads_lab.lab.store import load_instances, load_runs
from pads_lab.problem.instance import Units
from tests.pools import FORMAT_1, contents, fill
from tests.sweeps import user

__all__ = ["user"]

ON_THE_FARM, ON_A_GRID, FAILED = "4da817fc", "d3308235", "e7089972"  # runs of FORMAT_1


@pytest.fixture
def old(user):
    return shutil.copytree(FORMAT_1, user / "results")


def test_a_run_of_format_1_shows_its_answer_on_its_instance(old):
    shown = pads_lab.show(ON_A_GRID)
    assert pads_lab.evaluate(shown.instance, shown.row["sites"]).score == shown.row["score"] == 524287
    assert "score 524,287" in shown.figure.get_suptitle() and not shown.notes
    assert shown.config["construct"]["_target_"] in str(shown) and "<img" in shown._repr_html_()
    assert shown.trace.to_dict("records") == contents(old)[shown.row["run_id"]][1]
    assert shown.command == "pads-lab algo=greedy instance=grid instance.intersections=200 iterations=300 seed=1"


def test_one_run_of_a_sweep_over_work_is_picked_and_repeated(user):
    pads_lab.run(algo="sa", instance="grid", work=[0.002, 0.004], **{"instance.intersections": 200})
    shown = pads_lab.show(work=0.004, picture=False)
    assert f"{shown.row['work_done']:.3g} work, stopped by" in str(shown) and shown.command.count("work=") == 1
    assert main([*shlex.split(shown.command)[1:], "results=again"]) == 0
    assert load_runs("again")[["run_id", "score"]].to_numpy().tolist() == [[shown.row["run_id"], shown.row["score"]]]


def test_a_failure_shows_its_cause(old):
    shown = pads_lab.show(status="failed", picture=False)
    assert shown.row["run_id"].startswith(FAILED) and shown.figure is None
    assert "Cause:\n  RuntimeError: [bold]out of luck\n\n  Traceback" in str(shown)


def test_any_form_of_a_row_will_do_and_knows_its_folder(old):
    runs = load_runs(old.rename("moved"))
    for row in (runs.iloc[3], runs.iloc[[3]]):
        assert pads_lab.show(row, picture=False).row["run_id"] == runs["run_id"][3]
    for row in (runs.to_dict("records")[3], list(runs.itertuples())[3]):
        assert pads_lab.show(row, results="moved", picture=False).row["run_id"] == runs["run_id"][3]


@pytest.mark.parametrize(
    ("run", "keys", "message"),
    [
        ("ffff", {}, "no run has an id"),
        (None, {"algo": "greedy"}, rf"(?s)4 runs match.*{ON_THE_FARM}  greedy on farm, seed 0"),
        (3, {}, "this int is neither"),
        (FAILED, {"output": "a.gif"}, "must end in"),
        (FAILED, {"output": "a.png", "picture": False}, "no picture"),
    ],
)
def test_a_mistake_is_named(old, run, keys, message):
    with pytest.raises(InputError, match=message):
        pads_lab.show(run, **keys)


def test_a_forgotten_run_can_be_looked_at(old):
    before = pads_lab.show(algo="sa", family="grid", seed=0, picture=False)
    pads_lab.forget(algo="sa")
    after = pads_lab.show(before.row, picture=False)
    assert after.row == before.row and after.trace.equals(before.trace) and len(after.trace)
    assert "forgotten" in str(after)


def test_a_file_that_has_changed_is_never_drawn_in_place_of_the_instance(old):
    farm = Path("farm.txt").rename("moved.txt")
    assert "farm.txt is not here" in str(pads_lab.show(ON_THE_FARM))
    pads_lab.write(dataclasses.replace(pads_lab.read(farm), budget=99), "farm.txt")
    assert (shown := pads_lab.show(ON_THE_FARM)).figure is None and "no longer gives" in str(shown)
    assert "score 354,839" in pads_lab.show(ON_THE_FARM, file=farm).figure.get_suptitle()


def test_instances_from_a_file_and_from_an_object_travel_with_a_merge(user):
    farm = pads_lab.read("farm.txt")
    names = [f"corner {number}" for number in range(farm.intersections)]
    mine = dataclasses.replace(farm, name="mine", budget=farm.budget + 1, units=Units(names, length_digits=1))
    for instance in ("farm.txt", mine):
        pads_lab.run(algo="guess", instance=instance, iterations=1, results="theirs")
    pads_lab.merge("theirs")
    shutil.rmtree("theirs")
    Path("farm.txt").unlink()
    from_file, from_object = pads_lab.show(instance="farm"), pads_lab.show(instance="mine")
    assert from_file.instance.digest == farm.digest and "needs farm.txt" in str(from_file) and from_file.figure
    assert from_object.instance is not mine and from_object.instance.units == mine.units and from_object.figure
    assert from_object.command is None and len(load_instances("results")) == 2
    again = pads_lab.run(algo="guess", instance=from_object.instance, iterations=1)
    assert again["run_id"].tolist() == [from_object.row["run_id"]]


def test_a_row_cannot_make_show_call_what_it_likes(user):
    graph = {"name": "grid", "_target_": "os.mkdir", "path": "made"}
    fill("results", ["a"], [0], instance_config=json.dumps({"name": "x", "family": "grid", "graph": graph}))
    assert "was made by os.mkdir" in str(pads_lab.show("a-000")) and not Path("made").exists()


def test_the_command_makes_the_same_run_and_no_other(user):
    assert main(["algo=guess", "algo.pads=2", "suite=smoke", "seeds=2", "iterations=1", "results=first"]) == 0
    row = load_runs("first").iloc[-3]
    assert main(shlex.split(pads_lab.show(row, picture=False).command)[1:]) == 0
    assert load_runs("results")[["run_id", "score"]].values.tolist() == [[row["run_id"], row["score"]]]


@pytest.mark.parametrize(
    "keys",
    [
        ["suite=contest"],
        ["suite=hard"],
        ["instance=grid", "instance.aspect=2.5", "demand=local", "demand.reach=3", "budget=77"],
        ["instance=farm.txt", "budget=5"],
        ["instance=./grid"],
        ["instance=it's a, b.txt"],
    ],
    ids=" ".join,
)
def test_the_command_picks_its_one_instance(user, keys):
    for name in ("grid", "it's a, b.txt"):
        shutil.copy("farm.txt", name)
    configs = instance_configs(Sweep(keys).only().cfg)
    for config in {config.get("family"): config for config in configs}.values():
        row = {"command": shlex.join(["pads-lab", *keys]), "instance_config": json.dumps(config)}
        command, notes = repeat_command(row | {"seed": 3, "work": None, "iterations": None, "time_limit": 0.5}, user)
        cfg = Sweep(shlex.split(command)[1:]).only().cfg
        assert (instance_configs(cfg), cfg.seed, cfg.time_limit, notes) == ([config], 3, 0.5, [])
