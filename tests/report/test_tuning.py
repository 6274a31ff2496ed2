"""The verdict is plain, and claims no more than the test instances show."""

import numpy as np
import pytest

from pads_lab.report.leaderboard.board import build_board
from pads_lab.report.leaderboard.tables import build_tables
from pads_lab.report.phrases import p_value, points
from pads_lab.report.tuning import judge, study_page
from tests.report.stores import sweep, write_store


def record_of(gains, best=5000.0, suite="test"):
    test = [
        {"instance": f"<i>{at}", "family": "ab"[at % 2], "default": 1000.0, "tuned": 1000.0 + gain, "failed": 0}
        | {"best_known": best}
        for at, gain in enumerate(gains)
    ]
    finalists = [{"trial": 1, "value": 1.0, "final_value": 0.5}]
    return {"name": "sa_tuned", "algo": "sa", "finalists": finalists, "test": test, "test_suite": suite}


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        (range(1, 9), "Tuning helped: on 8 unseen instances, sa_tuned scores +4.5 points"),
        (range(-8, 0), "It is worse, so keep sa"),
        ([5, -4, 3, -6, 2, 1, -1, 4], "cannot be told apart"),
        ([0] * 8, "cannot be told apart"),
        ([5, 6, 7], "too little data"),
        ([5], "too little data"),
    ],
)
def test_the_verdict(gains, words):
    found = judge(record_of(gains))
    assert words in found["verdict"]
    assert found["helped"] == ("did not help" not in found["verdict"]) == words.startswith("Tuning helped")


def test_five_large_wins_do_not_make_up_for_35_losses():
    found = judge(record_of([-1] * 35 + [1000] * 5))
    assert found["overall"]["low"] > 0 and found["overall"]["p_value"] < 0.05 and not found["helped"]
    assert "5 wins, 0 ties and 35 losses" in found["verdict"]
    assert "The mean and the ranks disagree: the ranks favour sa" in found["verdict"]


def test_a_small_p_never_stands_beside_cannot_be_told_apart():
    found = judge(record_of([*range(1, 12), -60]))
    assert found["overall"]["p_value"] < 0.05 and not found["helped"]
    assert "cannot be told apart" not in found["verdict"]
    assert "11 wins, 0 ties and 1 loss;" in found["verdict"] and "the ranks favour sa_tuned" in found["verdict"]


@pytest.mark.parametrize("seed", range(12))
def test_tuning_and_the_leaderboard_agree(tmp_path, seed):
    gains = (np.random.default_rng(seed).standard_t(1.5, 14) * 4 + seed % 6).round().astype(int).tolist()
    runs = [*sweep("tuned", [1000 + gain for gain in gains]), *sweep("default", [1000] * len(gains))]
    (pair,) = build_tables(build_board(write_store(tmp_path, runs), {}))["pairs"].rows.to_dict("records")
    found = judge(record_of(gains))
    assert found["helped"] == ((pair["algo"], pair["verdict"]) == ("tuned", "better"))
    assert found["overall"]["p_value"] == pair["adjusted_p_value"]


def test_rounding_never_moves_a_figure_across_its_threshold():
    assert [p_value(p) for p in (0.0504, 0.05, 0.0423, 1.0, 3e-9)] == ["0.0504", "0.05", "0.042", "1", "3e-09"]
    assert [points(value) for value in (0.0, 0.004, -0.04, 1234.56)] == ["+0.0", "+0.004", "-0.04", "+1,234.6"]


def test_a_suite_where_both_are_near_the_best_names_a_harder_one():
    assert (
        "little to gain here. Algorithms end further apart on suite=hard_train"
        in judge(record_of([1, -1] * 4, 1002))["verdict"]
    )
    assert "suite=hard_train" not in judge(record_of([1, -1] * 4, 1002, "hard_test"))["verdict"]
    assert "little to gain" not in judge(record_of([1, -1] * 4))["verdict"]


def test_families_are_judged_apart():
    families = judge(record_of([10, -10] * 4))["families"]
    assert [(figures["low"], figures["gain"], figures["high"]) for figures in families.values()] == [
        (10,) * 3,
        (-10,) * 3,
    ]


def test_names_stay_text_in_the_page():
    name = "<script>$x^$"
    trial = {"trial": 1, "default": False, "state": "complete", "value": 1.0, "runs": 2, "params": {name: name}}
    record = record_of([1, 2]) | dict.fromkeys(("study", "storage", "limit", "command", "use"), name)
    record |= {"trials": [trial | {"error": name}], "runs_a_trial": 2, "pinned": [name], "settings": {name: name}}
    record |= {"parameters": [{"name": name, "default": None, "numeric": False, "log": False}], "importance": {name: 1}}
    record["ablation"] = [{"changes": changes, "value": 0.0, "score": 0.0} for changes in ([], [name])]
    page = study_page(record | judge(record))
    assert name not in page and "<i>" not in page
    assert page.count("<img") == 4
