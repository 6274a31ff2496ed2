import json
import shutil
from pathlib import Path

import pytest

from pads_lab.cli.main import main
from tests.pools import FORMAT_1, contents, fill
from tests.sweeps import GUESS, user

__all__ = ["user"]


def test_merge_show_and_forget(user, capsys):
    odd = fill(user / "seed=1 it's", ["a"], [0]).name
    assert main(["merge", str(FORMAT_1), odd, "results=pool"]) == 0
    assert "pool holds 11 runs" in capsys.readouterr().out
    assert main(["show", "4da8", "results=pool", "--json"]) == 0
    shown = json.loads(capsys.readouterr().out)
    assert shown["sites"] == [1, 2] and shown["repeat"].endswith("instance=farm.txt iterations=300 seed=0")
    assert Path(shown["picture"]).read_bytes().startswith(b"\x89PNG")
    assert main(["forget", "algo=sa,greedy", "results=pool"]) == 0
    assert "Set aside 8 runs" in capsys.readouterr().out and len(contents("pool")) == 3


@pytest.mark.parametrize("arguments", [["merge"], ["merge", "nowhere"], ["forget"], ["forget", "sa"], ["show", "abc"]])
def test_bad_input_exits_with_2(user, arguments, capsys):
    assert main(arguments) == 2 and "error" in capsys.readouterr().err
    assert not (user / "results").exists()


@pytest.mark.filterwarnings("default")
@pytest.mark.parametrize(
    "arguments",
    [
        ["leaderboard"],
        ["show", "4da8", "picture=false"],
        ["forget", "algo=sa"],
        ["merge", "results", "results=new"],
        ["merge", str(FORMAT_1)],
        list(GUESS),
    ],
    ids=lambda arguments: arguments[0],
)
def test_every_command_names_a_copied_shard_once(user, arguments, capsys):
    results = shutil.copytree(FORMAT_1, user / "results")
    shutil.copy(results / "runs/000000.parquet", results / "runs/000000 (conflicted copy).parquet")
    assert main(arguments) == 0
    assert capsys.readouterr().err.count("000000 (conflicted copy).parquet looks like a copy") == 1
