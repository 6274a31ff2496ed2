"""The verdict is plain, and claims no more than the test instances show."""

import pytest

from pads_lab.report.tuning.study import study_page
from pads_lab.report.tuning.verdict import judge


def record_of(gains):
    test = [
        {"instance": f"<i>{at}", "family": "ab"[at % 2], "default": 1000.0, "tuned": 1000.0 + gain, "failed": 0}
        for at, gain in enumerate(gains)
    ]
    finalists = [{"trial": 1, "merit": 1.0, "final_merit": 0.5}]
    return {"name": "sa_tuned", "algo": "sa", "finalists": finalists, "test": test}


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


def test_families_are_judged_apart():
    families = judge(record_of([10, -10] * 4))["families"]
    assert [(figures["low"], figures["gain"], figures["high"]) for figures in families.values()] == [
        (10,) * 3,
        (-10,) * 3,
    ]


def test_names_stay_text_in_the_page():
    name = "<script>$x^$"
    trial = {"trial": 1, "default": False, "state": "complete", "merit": 1.0, "runs": 2, "params": {name: name}}
    record = record_of([1, 2]) | dict.fromkeys(("study", "storage", "limit", "command", "use"), name)
    record |= {"trials": [trial | {"error": name}], "runs_a_trial": 2, "pinned": [name], "settings": {name: name}}
    record |= {"parameters": [{"name": name, "default": None, "numeric": False, "log": False}], "importance": {name: 1}}
    record["ablation"] = [{"changes": changes, "merit": 0.0, "score": 0.0} for changes in ([], [name])]
    page = study_page(record | judge(record))
    assert name not in page and "<i>" not in page
    assert page.count("<img") == 4
