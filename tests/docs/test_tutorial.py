"""The tutorial's commands work in order, in a folder that holds only its files."""

import re
import shlex
import shutil
import sys
from pathlib import Path

from pads_lab.cli.main import main

DOCS = Path(__file__).parents[2] / "docs"
SMALLER = {"intersections=500": "intersections=150", "iterations=5000": "iterations=200", "trials=20": "trials=2"}


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.DOTALL)


def test_the_tutorial_ends_in_a_leaderboard_of_four(tmp_path, monkeypatch, capsys):
    shutil.copytree(DOCS / "examples", tmp_path, dirs_exist_ok=True)
    (tmp_path / "conf" / "algo").mkdir(exist_ok=True)
    (tmp_path / "conf" / "algo" / "rescuer.yaml").write_text(blocks("yaml")[0])
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    for line in "".join(blocks("sh")).splitlines():
        program, *arguments = shlex.split(re.sub("|".join(SMALLER), lambda match: SMALLER[match[0]], line))
        assert (program, main(arguments)) == ("pads-lab", 0), capsys.readouterr().err
        shown = capsys.readouterr().out
    assert {"sa", "sa_tuned", "rescuer", "rescuer_tuned"} <= set(shown.split()) and "sa#" not in shown
    assert "operators.rescue.tries" in (tmp_path / "results" / "tuning" / "rescuer_tuned.html").read_text()
