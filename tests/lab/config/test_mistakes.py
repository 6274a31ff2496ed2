"""A mistake in a YAML file is refused, with the file's name."""

import pytest

import pads_lab
from pads_lab.cli.main import main

GLOBAL = "# @package _global_\n"
SA = "defaults: [sa]\nalgo: {name: mine}\n"


def complaint(user, capsys, verb, file, text, *keys):
    path = user / "conf" / file
    path.parent.mkdir(exist_ok=True)
    path.write_text(text)
    source = ["solve", "farm.txt"] if verb == "solve" else ["instance=farm.txt"]
    assert main([*source, "iterations=5", *keys]) == 2
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("file", "text", "key", "words"),
    [
        ("algo/mine.yaml", f"{GLOBAL}{SA}acept: {{start: 1}}", "algo=mine", ["line 4", "'acept'", "mean accept"]),
        ("algo/mine.yaml", f"{GLOBAL}{SA}accept: {{strat: 1}}", "algo=mine", ["line 4", "accept.strat"]),
        ("algo/mine.yaml", f"{GLOBAL}{SA}accept: {{start: -1}}", "algo=mine", ["line 4", "start"]),
        ("algo/mine.yaml", SA, "algo=mine", ["# @package _global_"]),
        ("algo/mine.yaml", f"{GLOBAL}defaults: [sa, override /accept: nope]", "algo=mine", ["line 2", "nope"]),
        ("algo/mine.yaml", f"{GLOBAL}defaults:\n  - saa", "algo=mine", ["line 3", "Did you mean sa"]),
        ("algo/mine.yaml", f"{GLOBAL}{SA}accept:\n  start: ${{nope}}", "algo=mine", ["line 5", "nope"]),
        ("algo/mine.yaml", f"{GLOBAL}{SA}accept: [", "algo=mine", ["line"]),
        ("experiment/lazy.yaml", "iterations: 5", "experiment=lazy", ["# @package _global_"]),
        ("experiment/lazy.yaml", f"{GLOBAL}seedz: 5", "experiment=lazy", ["line 2", "'seedz'"]),
        ("accept/mine.yaml", "_target_: nowhere.Rule", "algo=sa accept=mine", ["line 1", "nowhere"]),
    ],
)
@pytest.mark.parametrize("verb", ["solve", "run"])
def test_the_message_names_the_file_and_the_cause(user, capsys, verb, file, text, key, words):
    message = complaint(user, capsys, verb, file, text, *key.split())
    assert all(word in message for word in [file, *words]), message


def test_a_typed_value_is_not_blamed_on_a_file(user, capsys):
    text = f"{GLOBAL}{SA}accept: {{start: 0.3}}"
    assert "mine.yaml" not in complaint(user, capsys, "solve", "algo/mine.yaml", text, "algo=mine", "accept.start=-1")


def test_a_key_that_an_interpolation_uses_is_legal_and_python_names_files_too(user):
    farm, file = pads_lab.read("farm.txt"), user / "conf/algo/mine.yaml"
    file.write_text(f"{GLOBAL}{SA}warmth: 0.3\naccept:\n  start: ${{warmth}}")
    assert pads_lab.solve(farm, "mine", iterations=5, enumerate=False).score > 0
    file.write_text(f"{GLOBAL}{SA}warmth: 0.3")
    with pytest.raises(pads_lab.InputError, match=r"mine\.yaml, line 4: unknown key 'warmth'"):
        pads_lab.solve(farm, "mine")
