"""An ablation on simulated runs, in which it is known what each change gains."""

import math
import types

import numpy as np
import pytest

from pads_lab.lab.tuning.ablation import Ablation
from pads_lab.lab.tuning.spaces.composing import compose_space
from pads_lab.lab.tuning.surrogate import Surrogate

FINALIST = {"sites": "uniform", "construct.flips": 0.8, "operators.close.tries": 2}


@pytest.fixture(scope="module")
def space():
    return compose_space(["algo=sa", "+algo.space.sites={choices:[learned,uniform]}"])


def winner(space, score, tasks=40, noise=0.0):
    """The changes that stay. The trials have only shown that uniform sites gain, so those come first."""
    rng, points = np.random.default_rng(0), [space.defaults, space.completed({"sites": "uniform"})] * 4
    trials = [
        types.SimpleNamespace(number=at, params=params, value=0.0, intermediate_values=dict.fromkeys(range(8), at % 2))
        for at, params in enumerate(points)
    ]

    def scores(stage, candidates, tasks, until):
        means = np.array([[score(space.changes(candidate.params))] for candidate in candidates])
        return means + rng.normal(0, noise, (len(candidates), len(tasks)))

    evaluator, fit = types.SimpleNamespace(space=space, scores=scores), Surrogate(space, paired=True).fit(trials)
    finalist = types.SimpleNamespace(number=9, params=space.completed(FINALIST))
    found = Ablation(evaluator, finalist, fit, lambda scores: scores).run([None] * tasks, math.inf)
    kept = {name for step in found["ablation"] if step["kept"] for name in step["changes"]}
    assert kept == set(space.changes(found["params"])) and found["ablation"][1]["changes"] == ["sites"]
    return kept


def test_a_change_that_gains_early_but_is_idle_in_the_winner_goes_back(space):
    assert winner(space, lambda own: 3 if "construct.flips" in own else "sites" in own) == {"construct.flips"}


def test_a_change_that_gains_only_together_with_a_later_one_stays(space):
    assert winner(space, lambda own: 3 * ({"sites", "construct.flips"} <= own.keys())) == {"sites", "construct.flips"}


def test_few_runs_can_keep_a_gain_of_which_the_trials_knew_nothing(space):
    kept = winner(space, lambda own: ("sites" in own) + 1.5 * ("construct.flips" in own), tasks=12, noise=0.3)
    assert kept >= {"sites", "construct.flips"}


def test_small_gains_that_add_up_are_not_given_away_one_by_one(space):
    assert winner(space, lambda own: 0.025 * len(own), tasks=12) == set(FINALIST)
