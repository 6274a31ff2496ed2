"""The sampler's model against simulated runs, whose true effects and noise are known."""

import types

import numpy as np
import pytest

from pads_lab.lab.tuning.sampler import EliteSampler
from pads_lab.lab.tuning.spaces.composing import compose_space
from pads_lab.lab.tuning.surrogate import DRAW_TRIALS, Surrogate

NOISE = np.array([0.3] * 7 + [3.0])


@pytest.fixture(scope="module")
def space():
    return compose_space(["algo=sa", "+algo.space.sites={choices:[learned,uniform]}"])


@pytest.fixture(scope="module")
def fit(space):
    """Uniform sites gain 0.3. Each draw has other levels of the tasks, and each trial has had only three tasks."""
    rng, trials = np.random.default_rng(0), []
    levels = rng.normal(0, 1, (3, len(NOISE)))
    for number in range(3 * DRAW_TRIALS):
        sites = ["learned", "uniform"][number % 2]
        values = levels[number // DRAW_TRIALS] + 0.3 * (sites == "uniform") + rng.normal(0, NOISE)
        runs = {int(task): values[task] for task in rng.choice(len(NOISE), 3, replace=False)}
        params = space.completed({"sites": sites})
        trials.append(types.SimpleNamespace(number=number, params=params, value=0.0, intermediate_values=runs))
    return Surrogate(space, paired=True).fit(trials)


def test_a_small_effect_shows_beside_a_noisy_task_and_levels_that_change(space, fit):
    learned, uniform = fit.predict([space.completed({"sites": name}) for name in ("learned", "uniform")])
    assert uniform - learned == pytest.approx(0.3, abs=0.1)
    assert fit.damping[-1] < 0.4 and fit.damping[:-1].min() > 0.8


def test_proposals_keep_what_gains_and_are_new(space, fit):
    tried = [trial.params for trial in fit.ranked]
    points = [EliteSampler(seed=seed).propose(space, fit, tried) for seed in range(20)]
    assert sum(point["sites"] == "uniform" for point in points) >= 17
    assert all(point not in tried and space.allows(point) for point in points)


def test_the_settings_of_an_option_that_gains_much_are_moved_more_often():
    space = compose_space(["algo=sa", "+algo.space.construct={choices:[randomised_greedy,flips]}"])
    points = [space.defaults, space.completed({"construct": "flips"})] * 5
    trials = [
        types.SimpleNamespace(number=at, params=own, value=0.0, intermediate_values=dict.fromkeys(range(8), at % 2))
        for at, own in enumerate(points)
    ]
    fit = Surrogate(space, paired=True).fit(trials)
    moved = [space.changes(EliteSampler(seed=seed).propose(space, fit, points)) for seed in range(100)]
    share, start = (sum(name in own for own in moved) for name in ("construct[flips].share", "accept.start"))
    assert share > 1.5 * start > 0
