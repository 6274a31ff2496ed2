"""Every command that takes an instance takes every format, from a folder whose name would break an override."""

import gzip
import json
import lzma

import pytest

from pads_lab.cli.main import main
from pads_lab.lab.store.store import load_runs
from tests.formats.samples import ORLIB, TABLES, TNTP, save
from tests.reference import EXAMPLE

AWKWARD = "Jos\u00e9's data, v=[2] (new)"
# name: its files, and the optimum under a budget of 8, in their units
FORMATS = {
    "gzip": ({"farm.txt.gz": gzip.compress(EXAMPLE.encode())}, 16),
    "xz": ({"barn.txt.xz": lzma.compress(EXAMPLE.encode())}, 16),
    "orlib": ({"pmed.txt": ORLIB}, 0),
    "tntp": (TNTP, 1.5),
    "tables": (TABLES, 42.25),
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / AWKWARD).mkdir()
    return (tmp_path / AWKWARD).relative_to(tmp_path)


def output_of(capsys, *arguments):
    assert main([*map(str, arguments), "budget=8"]) == 0, capsys.readouterr().err
    return capsys.readouterr().out


@pytest.mark.parametrize("name", FORMATS)
def test_the_verbs_agree_on_a_file(folder, capsys, name):
    files, optimum = FORMATS[name]
    path, answer, picture = save(folder, files), folder / "an answer, =.json", folder / "map [1].svg"
    answer.write_text(output_of(capsys, "solve", path, "--json", "iterations=200"))
    solved = json.loads(answer.read_text())
    assert solved["objective"] == optimum
    assert json.loads(output_of(capsys, "check", path, answer, "--json"))["objective"] == optimum
    assert json.loads(output_of(capsys, "bound", path, "--json"))["score_bound"] == solved["score"]
    output_of(capsys, "plot", path, answer, f"output={picture}")
    assert "<svg" in picture.read_text()
    (folder / "converted").write_text(output_of(capsys, "convert", path))
    assert main(["check", str(folder / "converted"), str(answer)]) == 0


def test_a_folder_of_all_formats_is_a_suite_and_each_is_an_instance(folder, capsys):
    paths = [save(folder / "village" if name == "tables" else folder, files) for name, (files, _) in FORMATS.items()]
    keys = ("algo=greedy", "iterations=1", f"results={folder}/out, [1]")
    output_of(capsys, f"suite={folder}", *keys)
    runs = load_runs(folder / "out, [1]")
    assert dict(zip(runs["instance"], runs["family"], strict=True)) == {
        "barn": "contest",
        "farm": "contest",
        "pmed": "orlib",
        "town": "tntp",
        "village": "tables",
    }
    for path in paths:
        assert "1 skipped" in output_of(capsys, f"instance={path}", *keys)
    assert main(["leaderboard", keys[-1], "--json"]) == 0
    assert json.loads(capsys.readouterr().out)[0]["runs"] == len(paths) - 1, "farm and barn are one instance"
