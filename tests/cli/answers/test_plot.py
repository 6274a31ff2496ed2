"""The verb `plot`."""

from pathlib import Path

import pytest

from pads_lab.cli.main import main
from tests.reference import EXAMPLE


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"$a_{$.txt": EXAMPLE, "farm.txt": EXAMPLE, "best": "2\n1\n2\n", "dear": "2\n2\n3\n"}.items():
        Path(name).write_text(text)


@pytest.mark.parametrize(
    ("arguments", "path", "magic"),
    [
        ("farm.txt best", "results/plots/farm.png", b"\x89PNG"),
        ("$a_{$.txt best output=new/a,b=[1].SVG", "new/a,b=[1].SVG", b"<?xml"),
        ("instance=grid instance.intersections=30 seed=2 output=x.pdf", "x.pdf", b"%PDF"),
    ],
)
def test_the_suffix_picks_the_format(arguments, path, magic, capsys):
    assert main(["plot", *arguments.split(), "oracle=scipy"]) == 0
    assert capsys.readouterr().out == f"{path}\n" and Path(path).read_bytes().startswith(magic)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("farm.txt dear", 1, "over the budget"),
        ("", 2, "FILE is missing"),
        ("farm.txt best output=x.txt", 2, "output must end in"),
        ("farm.txt best output=best/x.png", 2, "cannot write"),
        ("farm.txt best instance=grid", 2, "not both"),
        ("farm.txt best demand=zipf", 2, "for generated instances"),
        ("farm.txt best seed=1", 2, "for generated instances"),
    ],
)
def test_a_fault_leaves_no_picture(arguments, status, message, capsys):
    assert main(["plot", *arguments.split(), "oracle=scipy"]) == status
    assert message in capsys.readouterr().err and not list(Path().rglob("*.png"))
