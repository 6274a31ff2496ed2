"""`check` on the statement's example."""

import json

import pytest

from pads_lab.cli.main import main
from tests.reference import EXAMPLE


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "x=[é], 1.txt").write_text(EXAMPLE)

    def run(answer, *arguments):
        (tmp_path / "answer").write_text(answer)
        return main(["check", "x=[é], 1.txt", "answer", *arguments])

    return run


@pytest.mark.parametrize(("answer", "objective", "score"), [("2\n1\n2\n", 20, 354839), ("0\n", 31, 0)])
def test_a_feasible_answer_is_scored(check, capsys, answer, objective, score):
    assert check(answer, "--json") == 0
    totals = json.loads(capsys.readouterr().out)
    assert (totals["feasible"], totals["objective"], totals["baseline"], totals["score"]) == (
        True,
        objective,
        31,
        score,
    )
    assert check(answer) == 0
    assert f"score     {score}\n" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("answer", "reason"), [("2 2 3", "over the budget"), ("2 1 1", "twice"), ("1 4", "from 1 to 3")]
)
def test_an_infeasible_answer_exits_with_1_and_the_reason(check, capsys, answer, reason):
    assert check(answer, "--json") == 1
    output = capsys.readouterr()
    assert reason in output.err and reason in json.loads(output.out)["reason"]


def test_the_budget_can_be_replaced(check):
    assert check("2 2 3", "budget=9") == 0


def test_a_file_that_is_no_answer_is_bad_input(check):
    assert check("two sites") == 2
