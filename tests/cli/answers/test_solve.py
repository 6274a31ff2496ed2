"""`solve`, in this process and as a program."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from pads_lab.cli.main import main
from pads_lab.formats.contest import write_contest
from pads_lab.problem.solution import feasible_sites
from tests.reference import EXAMPLE, random_instance

INSTANCE = random_instance(1, intersections=200, sites=80, shipments=400, share=0.2)
SOLVE = [sys.executable, "-m", "pads_lab", "solve"]
PLUGIN = """
import pathlib, time
from pads_lab import Solution
from pads_lab.oracles.auto import AutoOracle
from pads_lab.search.outcome import Outcome

class Stuck:
    def __call__(self, instance, threads):
        pathlib.Path("ready").touch()
        time.sleep(600)

class Waits:
    def run(self, distances, limits, seed, threads):
        pathlib.Path("ready").touch()
        limits.interrupt.wait(600)
        return Outcome(distances.evaluate([1, 2]), 0, 0, "interrupt")

class Cheats:
    def run(self, distances, limits, seed, threads):
        return Outcome(Solution(tuple(range(1, 81)), 0, 0, 1), 0, 0, "finished")
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "farm.txt").write_text(write_contest(INSTANCE))
    (tmp_path / "solve_parts.py").write_text(PLUGIN)
    for group, name in (("oracle", "Stuck"), ("algo", "Waits"), ("algo", "Cheats")):
        (tmp_path / "conf" / group).mkdir(parents=True, exist_ok=True)
        (tmp_path / "conf" / group / f"{name.lower()}.yaml").write_text(f"_target_: solve_parts.{name}\n")
    return tmp_path


def sites_in(text):
    count, *sites = map(int, text.split())
    assert count == len(sites)
    return feasible_sites(INSTANCE, sites)


def test_the_example_from_standard_input_leaves_no_file(folder):
    before = set(folder.rglob("*"))
    done = subprocess.run(SOLVE, input=EXAMPLE, capture_output=True, text=True, check=True)
    assert done.stdout == "2\n1\n2\n"
    assert "score 354839, proven optimal" in done.stderr
    assert set(folder.rglob("*")) == before


def test_a_program_gives_the_same_answer_and_imports_nothing_heavy(capsys):
    arguments = ["farm.txt", "seed=5", "iterations=2000"]
    assert main(["solve", *arguments]) == 0
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run([*SOLVE, *arguments], env=environment, capture_output=True, text=True, check=True)
    assert sites_in(done.stdout) == sites_in(capsys.readouterr().out) != ()
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert not imported & {"hydra", "pandas", "optuna", "rich", "matplotlib", "pyarrow", "scipy.linalg", "scipy.sparse"}


def test_set_up_that_outlasts_the_limit_is_reported_and_answered(capsys):
    assert main(["solve", "farm.txt", "+algo=sa", "time_limit=0", "--json"]) == 0
    output = capsys.readouterr()
    assert "more than time_limit=0" in output.err
    feasible_sites(INSTANCE, json.loads(output.out)["sites"])


@pytest.mark.parametrize(("argument", "answer"), [("algo=waits", (1, 2)), ("oracle=stuck", ())])
def test_ctrl_c_prints_the_best_answer_so_far(folder, argument, answer):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*SOLVE, "farm.txt", argument], **pipes) as process:
        while process.poll() is None and not (folder / "ready").exists():
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate()
    assert (process.returncode, sites_in(output)) == (0, answer)
    assert "interrupted" in errors and "Traceback" not in errors


def test_an_outside_engine_is_blamed_for_an_infeasible_answer(capsys):
    assert main(["solve", "farm.txt", "algo=cheats"]) == 1
    output = capsys.readouterr()
    assert "solve_parts.Cheats gave an infeasible answer" in output.err and not output.out


@pytest.mark.parametrize("argument", ["time_limit=-1", "time_limit=soon", "seed=1.5", "threads=0", "instance=grid"])
def test_bad_settings_exit_with_2(argument, capsys):
    assert main(["solve", "farm.txt", argument]) == 2
    assert argument.partition("=")[0] in capsys.readouterr().err
