"""A user's folder, through the command line: the files of the manual's operator, and edits to them."""

import json
import os
import re
import subprocess
import sys

import pytest

from pads_lab import plugin
from pads_lab.cli.main import main
from tests.docs.pages import DOCS, save_files

SOLVE = ("solve", "+algo=sa", "instance=grid", "instance.intersections=200", "iterations=500", "--json")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    save_files(DOCS / "how-to" / "own-operator.md", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return tmp_path


def pads_lab(*arguments):
    """In a new process, which may write bytecode as a user's would."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    command = [sys.executable, "-m", "pads_lab", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=False)


def test_the_reference_names_every_tool():
    page = (DOCS / "reference" / "plugins.md").read_text()
    assert [name for name in plugin.__all__ if not re.search(rf"[`.]{name}\b", page)] == []


def test_an_edit_takes_effect_at_the_next_run_and_a_fault_is_named(folder):
    """The edits keep the file's size and time, which is all that bytecode and numba's own cache look at."""
    source, stamp = folder / "my_moves.py", (folder / "my_moves.py").stat()
    original = source.read_text()

    def solve_after(old, new):
        assert old in original and len(old) == len(new)
        source.write_text(original.replace(old, new))
        os.utime(source, ns=(stamp.st_atime_ns, stamp.st_mtime_ns))
        return pads_lab(*SOLVE, "construct=random", "operators=[rescue]")

    moving, idle = solve_after("", ""), solve_after("closed_site_near(state, worst, 8)", "NONE".ljust(33))
    assert json.loads(moving.stdout)["score"] > json.loads(idle.stdout)["score"]
    assert "plain Python" not in moving.stderr
    broken = solve_after("worst, 8)", "10**8, 8)")
    assert broken.returncode and not broken.stdout and "Traceback" not in broken.stderr
    assert "my_moves.Rescue raised IndexError: there is no such stop" in broken.stderr


OTHER_ROLES = """
from pads_lab.oracles.reference import ScipyOracle
from pads_lab.plugin import Outcome

class Cheapest:
    def build(self, state):
        return state.costs.argsort(kind="stable")[:2]

class FirstTwo:
    def run(self, distances, limits, seed, threads):
        return Outcome(distances.evaluate([1, 2]), 0.0, 1, "finished")

class Counting:
    def __call__(self, instance, threads):
        open("asked", "w").close()
        return ScipyOracle()(instance, threads)

class Broken:
    def __call__(self, instance, threads):
        raise OSError("my mistake")
"""


def test_a_construction_an_engine_and_an_oracle_need_only_a_file_each(folder, capsys):
    (folder / "other_roles.py").write_text(OTHER_ROLES)
    (folder / "farm.txt").write_text("3 2 3 1 5  1 2 4 2 3 6  1 3 2 1 3 2  1 3")
    for name, text in {
        "construct/cheapest": "_target_: other_roles.Cheapest",
        "algo/first": "# @package _global_\nalgo: {name: first, _target_: other_roles.FirstTwo}",
        "oracle/counting": "_target_: other_roles.Counting",
        "oracle/broken": "_target_: other_roles.Broken",
    }.items():
        (path := folder / "conf" / f"{name}.yaml").parent.mkdir(exist_ok=True)
        path.write_text(text)
    for keys, answer in [
        ("algo=greedy construct=cheapest", "2 2 3"),
        ("algo=first", "2 1 2"),
        ("oracle=counting", "2 1 3"),
    ]:
        assert (main(["solve", "farm.txt", *keys.split()]), capsys.readouterr().out.split()) == (0, answer.split())
    assert (folder / "asked").exists()
    assert main(["solve", "farm.txt", "oracle=broken"])
    assert "other_roles.Broken raised OSError: my mistake" in capsys.readouterr().err
