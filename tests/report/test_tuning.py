"""The verdict is plain, and claims no more than the test instances show."""

import numpy as np
import pytest

from pads_lab.lab.comparing.sequential import estimate
from pads_lab.report.leaderboard.board import build_board
from pads_lab.report.leaderboard.tables import build_tables
from pads_lab.report.phrases import p_value, points
from pads_lab.report.tuning import judge, study_page, what_was_built
from tests.report.stores import sweep, write_store


def record_of(gains, best=5000.0, suite="test", bound=None):
    test = [
        {"instance": f"<i>{at}", "family": "ab"[at % 2], "default": 1000.0, "tuned": 1000.0 + gain, "failed": 0}
        | {"best_known": best, "bound": bound}
        for at, gain in enumerate(gains)
    ]
    finalists = [{"trial": 1, "value": 1.0, "final_value": 0.5}]
    return {"name": "sa_tuned", "algo": "sa", "finalists": finalists, "test": test, "test_suite": suite}


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        (range(1, 9), "Tuning helped: on 8 unseen instances, sa_tuned scores +4.5 points"),
        (range(-8, 0), "It loses more often, so keep sa"),
        ([5, -4, 3, -6, 2, 1, -1, 4], "cannot be told apart"),
        ([0] * 8, "cannot be told apart"),
        ([5, 6, 7], "too little data"),
        ([5], "too little data"),
    ],
)
def test_the_verdict(gains, words):
    found = judge(record_of(gains))
    assert words in found["verdict"]
    assert found["helped"] == (found["decision"] == "better") == words.startswith("Tuning helped")


def test_a_win_on_few_instances_claims_no_higher_mean():
    verdict = judge(record_of(range(1, 9)))["verdict"]
    assert "It wins more often. A higher mean for sa_tuned is not shown" in verdict and "once in 3 instances" in verdict


def test_an_interval_above_zero_that_the_ranks_do_not_confirm_is_undecided():
    found = judge(record_of([5000, 6000, 4000, 7000, 5500, *[-30, 20, -40] * 5]))
    assert found["overall"]["low"] > 0 and (found["decision"], found["helped"]) == ("undecided", False)
    assert found["verdict"].startswith("Whether tuning helped is undecided") and "did not help" not in found["verdict"]


@pytest.mark.parametrize(
    ("gains", "decision"),
    [([90, -10] * 32, "better"), ([10, -90] * 32, "worse"), ([0] * 100, "equal"), ([900, -800] * 40, "undecided")],
)
def test_with_further_instances_the_verdict_and_the_interval_are_those_of_compare(gains, decision):
    found = judge(record_of(gains) | {"further_instances": len(gains) - 8})
    assert (found["decision"], found["overall"]["low"]) == (decision, estimate(gains).low)
    assert found["helped"] == (decision == "better") == found["verdict"].startswith("Tuning helped")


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
    assert found["helped"] == ((pair["algo"], pair["verdict"]) == ("tuned", "wins more often") and pair["low"] > 0)
    assert found["overall"]["p_value"] == pair["adjusted_p_value"]


def test_rounding_never_moves_a_figure_across_its_threshold():
    assert [p_value(p) for p in (0.0504, 0.05, 0.0423, 1.0, 3e-9)] == ["0.0504", "0.05", "0.042", "1", "3e-09"]
    assert [points(value) for value in (0.0, 0.004, -0.04, 1234.56)] == ["+0.0", "+0.004", "-0.04", "+1,234.6"]


def test_there_is_little_to_gain_only_near_a_bound():
    def verdict(*arguments, **keys):
        return judge(record_of([1, -1] * 4, *arguments, **keys))["verdict"]

    assert "little to gain here. Algorithms end further apart on suite=hard_train" in verdict(1002, bound=1100)
    assert "suite=hard_train" not in verdict(1002, "hard_test", bound=1100)
    for bound in (None, 9000):
        assert "little to gain" not in verdict(1002, bound=bound) and "of each other" in verdict(1002, bound=bound)
    assert "200 points" not in verdict()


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
    record |= {"unexplained": 0.25, "notes": [name]}
    figures = {"value": 0.0, "gain": 0.0, "error": 0.0, "kept": True}
    steps = [figures | {"changes": list(own), "settings": own} for own in ({}, {name: name})]
    unused = [figures | {"component": name}]
    record |= {"strongest": None, "branches": [{"when": {}, "share": 1.0, "ablation": steps, "unused": unused}]}
    page = study_page(record | judge(record))
    assert name not in page and "<i>" not in page
    assert page.count("<img") == 4 and "Nothing explains 25%" in page and ">75%<" in page


@pytest.mark.parametrize(
    ("gain", "error", "cause"),
    [(None, None, "gained nothing"), (0.0, 0.0, "changed no run's score"), (-12.0, 3.0, "-12.0 ± 3 points")],
)
def test_it_says_why_a_users_component_is_left_out(gain, error, cause):
    unused = [{"component": "operators=mine", "gain": gain, "error": error}]
    [line] = what_was_built({"algo": "sa", "branches": [{"when": {}, "share": 1.0, "ablation": [], "unused": unused}]})
    assert "Your operators=mine is left out" in line and cause in line
