"""The main job, as its user sees it."""

import pytest
import yaml

from pads_lab.cli.main import main
from pads_lab.lab.store.store import load_runs
from tests.sweeps import GUESS, runs, started_seeds, user

__all__ = ["user"]


def test_a_sweep_shows_its_plan_reports_failures_and_resumes(user, capsys):
    before = set(user.rglob("*"))
    command = ["-m", *GUESS, "algo.fault=error", "name=[red]x"]
    assert main([*command, "seed=0,1"]) == 1
    shown = capsys.readouterr()
    assert "2 runs (1 variant, 1 instance, 2 seeds)" in shown.err and " left" in shown.err
    assert "[red]x failed 1 time: guess.Guess raised RuntimeError: [bold]out of luck" in shown.out
    assert {path.relative_to(user).parts[0] for path in set(user.rglob("*")) - before} == {"results", "started"}
    (user / "cured").touch()
    assert main([*command, "seed=0,1,2"]) == 0
    assert "2 finished, 1 skipped, 0 failed" in capsys.readouterr().out
    assert started_seeds(user) == [0, 1, 1, 2]
    assert runs(user)["algo"].tolist() == ["[red]x"] * 3


def test_an_experiment_adopts_runs_that_are_already_there(user):
    assert main(["experiment=mine", "instance=farm.txt"]) == 0
    (user / "conf/experiment/again.yaml").write_text((user / "conf/experiment/mine.yaml").read_text())
    assert main(["experiment=again", "instance=farm.txt", "seeds=1"]) == 0
    assert [len(load_runs("results", name)) for name in (None, "mine", "again")] == [8, 8, 4]


def test_hydra_shows_the_config_from_another_folder(user, capsys):
    (user / "conf").rename(user / "my conf")
    assert main(["+algo=guess", "--cfg", "job", "--config-dir", "my conf", "seed=4"]) == 0
    shown = yaml.safe_load(capsys.readouterr().out)
    assert (shown["algo"]["_target_"], shown["seed"]) == ("guess.Guess", 4)
    assert not (user / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-m", "algo.pads=1,-1"], "pads must not be negative"),
        (["-m", "workers=1,2"], "must be the same"),
        (["results=farm.txt"], "cannot read the results"),
        (["--multi-run"], "--multirun"),
    ],
)
def test_bad_input_stops_a_sweep_before_its_first_run(user, capsys, arguments, message):
    assert main([*GUESS, *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not (user / "started").exists()
