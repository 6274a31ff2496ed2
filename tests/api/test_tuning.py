"""`pads_lab.tune`, with an engine that is an object."""

import json
from dataclasses import dataclass

import optuna
import pytest

import pads_lab
from pads_lab.search.outcome import Outcome
from tests.tuned import SMALL_GRIDS

KEYS = {"oracle": "scipy", "iterations": 1, "finalists": 1}


def builder(**settings):
    @dataclass
    class Builder:
        pads: int = 2

        def run(self, distances, limits, seed=0, threads=1):
            return Outcome(distances.evaluate(range(1, self.pads + 1)), 0.0, 1, "finished")

    return Builder(**settings)


@pytest.fixture(scope="module")
def tuned(tmp_path_factory):
    space = {"algo.pads": {"low": 1, "high": 20}}
    return pads_lab.tune(builder(), *SMALL_GRIDS, space=space, trials=4, results=tmp_path_factory.mktemp("r"), **KEYS)


def test_an_objects_attribute_is_tuned_and_the_winner_runs(tuned, tmp_path):
    assert tuned.helped and tuned.gain > 0 and tuned.settings["algo.pads"] == tuned.trials["algo.pads"].max()
    assert tuned.config is None and tuned.report.exists()
    runs = pads_lab.run(*tuned.overrides, *SMALL_GRIDS, iterations=1, results=tmp_path)
    assert len(runs["sites"][0]) == tuned.settings["algo.pads"]


def test_the_result_has_the_study_and_shows_itself(tuned):
    assert type(tuned.study) is optuna.Study and tuned.study.best_params == tuned.settings
    assert (tuned.test["tuned"] - tuned.test["default"]).mean() == pytest.approx(tuned.gain)
    assert "Tuning helped" in repr(tuned) and "<table" in tuned._repr_html_() and "8 wins" in tuned._repr_html_()
    assert json.loads(json.dumps(tuned.to_dict()))["helped"]


@pytest.mark.parametrize(
    ("space", "message"),
    [
        (None, "nothing to tune"),
        ({"algo.pad": {"low": 1, "high": 2}}, "Did you mean algo.pads"),
        ({"pads": {"low": 1, "high": 2}}, "whole key of a setting"),
        ({"algo.pads": (1, 2)}, "must be {low: A, high: B}"),
    ],
)
def test_a_wrong_space_is_refused(tmp_path, space, message):
    with pytest.raises(pads_lab.InputError, match=message):
        pads_lab.tune(builder(), space=space, results=tmp_path, **KEYS)
