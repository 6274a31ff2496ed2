"""The verb `leaderboard`, from its arguments to its files."""

import io
import json
import sys

import pandas as pd
import pytest

from pads_lab.cli.main import main
from tests.report.stores import AWKWARD_NAMES, run, study, sweep, write_store


def leaderboard(results, *arguments):
    return main(["leaderboard", f"results={results}", *arguments])


def test_json_is_a_list_best_first_and_the_page_is_in_the_default_folder(tmp_path, monkeypatch, capsys):
    write_store(tmp_path / "results", [*sweep("greedy", [1, 2]), *sweep("sa", [3, 5]), run("sa", "tree-1", None)])
    monkeypatch.chdir(tmp_path)
    assert main(["leaderboard", "--json"]) == 0
    output, messages = capsys.readouterr()
    rows = [(row["algo"], row["runs"], row["mean_score"]) for row in json.loads(output)]
    assert rows == [("sa", 2, 4), ("greedy", 2, 1.5)]
    assert "Failed runs: 1 of sa" in messages
    assert [path.name for path in (tmp_path / "results").glob("*leaderboard*")] == ["leaderboard.html"]


def test_every_export_with_awkward_names(tmp_path, capsys):
    results, output = tmp_path / "it's [a], b=é", tmp_path / "paper" / "tables"
    write_store(results, *study(AWKWARD_NAMES, instances=4, seeds=1, families=("[/]", "$_$")))
    output.mkdir(parents=True)
    (output / "leaderboard-failures.csv").write_text("from an earlier export")
    assert leaderboard(results, "export=all", f"output={output}") == 0

    shown, messages = capsys.readouterr()
    assert all(name in shown for name in AWKWARD_NAMES[:-1]) and "\x1b" not in shown
    assert all("boxes for 火 退" in line for line in messages.splitlines() if "warning" in line)
    assert {row["algo"] for row in json.loads((output / "leaderboard.json").read_text())} == set(AWKWARD_NAMES)
    assert pd.read_csv(output / "leaderboard.csv")["mean_score"].is_monotonic_decreasing
    assert not (output / "leaderboard-failures.csv").exists()
    assert [path.read_bytes()[:4] for path in output.glob("*.pdf")] == [b"%PDF"] * 5
    assert "| Mean score |" in (output / "leaderboard.md").read_text()
    assert r"\begin{tabular}" in (output / "leaderboard.tex").read_text()


@pytest.mark.parametrize(
    "runs",
    [
        pytest.param(sweep("a", [5]), id="one run"),
        pytest.param([*sweep("a", [0], seconds=0.0), *sweep("b", [10**6], seconds=0.0)], id="extreme scores"),
        pytest.param([row for name in "abc" for row in sweep(name, [7] * 8)], id="all ties"),
        pytest.param(sweep("a", [None, None], instance_digest=None, error=None, command=None), id="only failures"),
        pytest.param([run("a", "grid-1", 1), run("b", "grid-2", 2)], id="nothing shared"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_thin_stores_give_a_whole_report_without_nan(tmp_path, capsys, runs):
    assert leaderboard(write_store(tmp_path, runs), "export=[md,csv,latex,json,ioh]", "by=limit") == 0
    texts = [capsys.readouterr().out, *((tmp_path / f"leaderboard.{kind}").read_text() for kind in ("md", "csv"))]
    assert not any(word in text.lower() for word in ("nan", "<na>", "none") for text in texts)


def test_a_narrow_terminal_cuts_no_number_and_an_ascii_one_does_not_crash(tmp_path, monkeypatch):
    write_store(tmp_path, *study(["退火", "sa(accept=late_acceptance,sites=uniform)"], 8, 1, [*"abcdefgh"]))
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(terminal, "isatty", lambda: True)
    monkeypatch.setattr(sys, "stdout", terminal)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("TERM", "dumb")
    assert leaderboard(tmp_path, "export=json") == 0
    shown = terminal.buffer.getvalue().decode()
    assert max(map(len, shown.splitlines())) <= 80
    for row in json.loads((tmp_path / "leaderboard.json").read_text()):
        numbers = [row["mean_score"], *(family["gap_to_best"] for family in row["families"].values())]
        assert all(f"{number:,.1f}" in shown for number in numbers)


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("results={}/nowhere", "does not exist"),
        ("results={}/traces", "holds no runs"),
        ("results=", "results needs a value"),
        ("famly=grid", "Did you mean family?"),
        ("algo=tabu", "Recorded: sa"),
        ("export=xlsx", "unknown export format"),
        ("min_shared=2", "from 0 to 1"),
        ("min_shared=half", "from 0 to 1"),
        ("output={}/runs/000000.parquet", "cannot write"),
        ("labels={{saa: Annealing}}", "Did you mean sa?"),
        ("labels={{sa: [a]}}", "a label for each name"),
        ("labels={{sa: a", "not valid YAML"),
        ("labels={}/labels.yaml", "cannot read"),
        ("baseline=saa", "Did you mean sa?"),
        ("baseline=sa", "is not ranked"),
        ("stray", "unexpected argument"),
    ],
)
def test_bad_input_exits_with_2_and_the_reason(tmp_path, capsys, argument, message):
    assert leaderboard(write_store(tmp_path, sweep("sa", [None])), argument.format(tmp_path)) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "nowhere").exists()
