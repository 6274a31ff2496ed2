"""Each criterion, compiled, against its formula on a sequence that was worked out on paper."""

import math

import numpy as np
import pytest

from pads_lab.search.driver.binding import Plugged
from pads_lab.search.hooks import ask_limit
from pads_lab.search.state import ACCEPT
from tests.search.cases import component_of, farm, options, search_on

INF = math.inf
# The search starts at 100, with 4 pads and a scale of 10.
STEPS = [
    {"progress": 0.0, "current": 100, "best_objective": 100, "candidate": INF},
    {"progress": 0.25, "current": 104, "best_objective": 100, "candidate": 104},
    {"progress": 0.5, "current": 90, "best_objective": 90, "candidate": 90},
    {"progress": 0.5, "current": 90, "best_objective": 90, "candidate": 130},
    {"progress": 0.75, "current": 92, "best_objective": 80, "candidate": 150},
    {"progress": 1.0, "current": 85, "best_objective": 80, "candidate": 140},
]
WORKED = {
    "always": ({}, [INF] * 6),
    "improving": ({}, [100, 104, 90, 90, 92, 85]),
    "threshold": ({"start": 1.6}, [116, 113, 94, 94, 93, 85]),
    "record_to_record": ({"deviation": 0.5}, [120, 115, 100, 100, 92, 85]),
    "great_deluge": ({"height": 1}, [140, 130, 115, 115, 95, 85]),
    # This decay halves the level's height in each quarter of the run.
    "nonlinear_deluge": ({"height": 1, "decay": math.log(16)}, [140, 115, 96.25, 96.25, 92, 85]),
    "late_acceptance": ({"length": 2}, [100, 104, 100, 104, 92, 90]),
    # The windows are (100, 100), (104, 100), (104, 90), (130, 90), (130, 150) and (140, 150).
    "moving_average": ({"window": 2, "share": 0.8}, [100, 104, 92.8, 98, 132, 140]),
}


def limits_of(criterion, steps):
    search = search_on(farm(), range(4))
    state = search.state
    state.objective, state.scale = 100, 10
    bound = Plugged(criterion, state)
    bound.connect(ACCEPT, "limit")
    limits = []
    for step in steps:
        for field, number in step.items():
            setattr(state, field, number)
        limits.append(ask_limit(state))
    return limits


@pytest.mark.parametrize("name", sorted(set(options("accept")) - {"metropolis", "calibrated"}))
def test_a_criterion_follows_its_formula(name):
    arguments, expected = WORKED[name]
    assert limits_of(component_of("accept", name, **arguments), STEPS) == pytest.approx(expected)


def test_metropolis_cools_geometrically():
    """The same random numbers, at a constant temperature of 10 and at one that halves each quarter from 16."""
    currents = [step["current"] for step in STEPS]
    flat, cooling = (
        np.subtract(limits_of(component_of("accept", "metropolis", start=start, end=end), STEPS), currents)
        for start, end in ((1, 1), (1.6, 0.1))
    )
    assert 10 * cooling / flat == pytest.approx([16, 8, 4, 4, 2, 1])


def test_metropolis_accepts_a_loss_with_probability_exp_of_minus_loss_over_temperature():
    limits = np.array(limits_of(component_of("accept", "metropolis", start=1.6, end=0.1), [STEPS[2]] * 10_000))
    for loss in (0, 1, 4, 12):
        assert (90 + loss <= limits).mean() == pytest.approx(math.exp(-loss / 4), abs=0.015)


@pytest.mark.parametrize("loss", [0.01, 1000])
def test_calibrated_accepts_the_share_that_it_is_told_whatever_the_losses(loss):
    losses = np.random.default_rng(0).exponential(loss, 40_000)
    steps = [{"progress": 0.5, "current": 90, "candidate": 90 + each} for each in losses]
    limits = np.array(limits_of(component_of("accept", "calibrated", start=0.4, end=0.025), steps))
    assert (90 + losses[20_001:] <= limits[20_000:-1]).mean() == pytest.approx(0.1, abs=0.01)
