"""The `bound` verb."""

import json

import pytest

from pads_lab.cli.main import main
from pads_lab.formats.contest import write_contest
from pads_lab.problem.solution import score_of
from tests.reference import EXAMPLE, all_pairs, objective, random_instance

INSTANCE = random_instance(3, intersections=150, sites=80, shipments=600, dearest=1000, share=0.03)
BOASTS = """
from dataclasses import replace
from pads_lab.search.outcome import Outcome

class Boasts:
    def run(self, distances, limits, seed, threads):
        return Outcome(replace(distances.evaluate([]), objective_bound=distances.baseline), 0, 0, "optimal")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "farm.txt").write_text(write_contest(INSTANCE))
    (tmp_path / "example.txt").write_text(EXAMPLE)


def bound(capsys, *arguments):
    assert main(["bound", "farm.txt", "--json", *arguments]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_example_is_proven_optimal(capsys):
    assert main(["bound", "example.txt"]) == 0
    printed = dict(line.split(": ") for line in capsys.readouterr().out.splitlines())
    assert printed["score"] == printed["score_bound"]
    assert printed["optimal"] == "true"


def test_a_short_proof_is_repeatable_and_encloses_what_a_full_one_finds(capsys):
    short, full = bound(capsys, "+algo=greedy", "iterations=1000"), bound(capsys, "+algo=greedy", "iterations=10000000")
    assert short == bound(capsys, "+algo=greedy", "iterations=1000")
    assert short["score"] <= full["score"] == full["score_bound"] <= short["score_bound"]
    assert full["score"] == score_of(objective(INSTANCE, all_pairs(INSTANCE), full["sites"]), full["baseline"])


def test_no_time_still_gives_a_bound(capsys):
    result = bound(capsys, "+algo=sa", "time_limit=0")
    assert 0 < result["score"] <= result["score_bound"]


def test_an_outside_engines_bound_is_not_believed(capsys, tmp_path):
    (tmp_path / "conf/algo").mkdir(parents=True)
    (tmp_path / "conf/algo/boasts.yaml").write_text("name: boasts\n_target_: boasts.Boasts\n")
    (tmp_path / "boasts.py").write_text(BOASTS)
    assert bound(capsys, "+algo=boasts", "iterations=1000")["score_bound"] > 0


@pytest.mark.parametrize(
    "arguments", [[], ["missing.txt"], ["farm.txt", "time_limit=-1"], ["farm.txt", "instance=grid"]]
)
def test_bad_usage_exits_with_2(arguments):
    assert main(["bound", *arguments]) == 2
