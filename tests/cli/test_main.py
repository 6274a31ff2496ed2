"""The entry point, `list` and the arguments that all verbs share."""

import json

import pytest

from pads_lab import __version__
from pads_lab.cli.main import VERBS, main


def test_version_and_help(capsys):
    assert main(["--version"]) == 0
    assert __version__ in capsys.readouterr().out
    assert main(["--help"]) == 0
    text = capsys.readouterr().out
    assert all(f"\n  {verb} " in text for verb in VERBS)


@pytest.mark.parametrize("verb", VERBS)
def test_each_verb_has_help(verb, capsys):
    assert main([verb, "--help"]) == 0
    assert capsys.readouterr().out.startswith(f"usage: pads-lab {verb}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["slove"], "Did you mean solve"),
        (["solve", "--jsno"], "Did you mean --json"),
        (["solve", "a", "b"], "unexpected argument 'b'"),
        (["check", "a"], "ANSWER is missing"),
        (["list", "acept"], "Did you mean accept"),
        (["list", "--config-dir"], "needs a folder"),
        (["list", "--config-dir", __file__], "is not a folder"),
        ([__file__], "needs a verb"),
    ],
)
def test_bad_usage_exits_with_2(arguments, message, capsys):
    assert main(arguments) == 2
    output = capsys.readouterr()
    assert message in output.err and not output.out


def test_list_shows_packaged_and_own_options(tmp_path, capsys):
    (tmp_path / "accept").mkdir()
    (tmp_path / "accept" / "mine.yaml").write_text("# My own rule.\n_target_: mine.Mine\n")
    assert main([f"--config-dir={tmp_path}", "list", "--json"]) == 0
    groups = json.loads(capsys.readouterr().out)
    assert groups["accept"]["mine"].startswith("My own rule.")
    assert all(description for options in groups.values() for description in options.values())
    assert main(["list", "algo"]) == 0
    assert "Simulated annealing" in capsys.readouterr().out
