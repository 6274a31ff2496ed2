"""The verb `hunt`, with an engine that guesses so many pads: one that guesses none loses everywhere."""

import json

import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.lab.store import load_runs
from tests.sweeps import finish, start, started_seeds, user, wait_until

__all__ = ["user"]

NONE, SOME = "guess(pads=0)", "guess"
SMALL = (
    "instance=grid",
    "instance.intersections=100",
    "instance.sites=40",
    "instance.pads=8",
    "demand=uniform",
    "costs=unit",
)
QUICK = (*SMALL, "trials=3", "seeds=1", "iterations=1")


def test_the_suite_gives_the_loss_that_was_reported_and_a_kill_loses_nothing(user, capsys):
    arguments = ("hunt", NONE, SOME, *QUICK, "--json")
    process = start(user, *arguments)
    wait_until(lambda: process.poll() is not None or ((user / "started").exists() and len(started_seeds(user)) >= 8))
    process.kill()
    process.communicate()
    assert main(arguments) == 0
    found = json.loads(capsys.readouterr().out)
    assert len(started_seeds(user)) <= 2 * (3 + 3 * 5 + 15) + 2  # all but the runs under way were kept
    assert (found["found"], found["pairs"], found["suite"]) == (True, 15, "hunt_guess_pads_0_guess")
    assert 0 < found["low"] < found["loss"] < found["high"]

    made = len(started_seeds(user))
    again = pads_lab.hunt({"algo": "guess", "algo.pads": 0}, SOME, *QUICK)
    assert again.as_dict() == found and len(again.study.trials) == 3 and len(started_seeds(user)) == made

    recorded = load_runs("results")
    rerun = pads_lab.run(algo="guess", suite=found["suite"], iterations=1)
    confirming = recorded[recorded["instance_digest"].isin(rerun["instance_digest"])]
    assert confirming.groupby("algo")["score"].agg(["mean", "size"]).to_dict("index") == {
        NONE: {"mean": 0, "size": 15},
        SOME: {"mean": pytest.approx(found["loss"]), "size": 15},
    }


def test_it_says_so_when_it_finds_no_loss(user):
    output = finish(start(user, "hunt", SOME, NONE, *QUICK, "trials=1", "name=none"))
    assert "Found no clear loss in 1 trial." in output and "0 wins, 0 ties and 15 losses" in output
    assert "Found no clear loss" in (user / "results/conf/suite/none.yaml").read_text().replace("\n#", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("sa", "B is missing"),
        ("sa tabuu", "Did you mean tabu"),
        ("sa tabu trials=0", "trials"),
        ("sa tabu trials=many", "trials must be a whole number"),
        ("sa tabu trials=2.5", "trials must be a whole number"),
        ("sa tabu suite=hard", "takes no suite"),
        ("sa tabu families=[stra]", "Did you mean star"),
        ("sa tabu families=[]", "at least one"),
        ("sa tabu families=star instance=grid", "leave out one"),
        ("sa tabu instance=farm.txt", "generated instances"),
        ("sa tabu instance=grid instance.pads=-1", "pads"),
        ("guess guess(pads=-1) instance=grid", "must not be negative"),
    ],
)
def test_bad_usage_runs_nothing_and_writes_no_suite(user, arguments, message, capsys):
    assert main(["hunt", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert not (user / "started").exists() and not (user / "results" / "conf").exists()
