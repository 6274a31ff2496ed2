"""No instance or family can decide a study by the size of its scores."""

import math

import numpy as np
import pytest

from pads_lab.lab.tuning.finals import Seeds
from pads_lab.lab.tuning.yardstick import Yardstick


def test_merit_follows_its_formula():
    stick = Yardstick.of(np.array([[90.0, 110.0], [980.0, 1020.0], [5.0, 5.0]]), ["a", "a", "b"])
    assert stick.merit(0, 130) == pytest.approx(0.75 * math.asinh(3))
    assert stick.merit(1, 1060) == pytest.approx(stick.merit(0, 130))
    assert stick.merit(2, 0) == pytest.approx(1.5 * math.asinh(-5 / 2.5)), "no spread is taken as a share of the median"


def test_a_huge_gain_on_one_family_does_not_outvote_clear_losses_on_the_others():
    default = np.array([[0.0, 20.0]] * 6) + 500_000
    stick = Yardstick.of(default, list("abcdef"))
    lopsided = default + np.array([[10_000], *[[-50]] * 5])
    assert lopsided.mean() > default.mean()
    assert stick.mean_merit(lopsided) < 0


@pytest.mark.parametrize("count", [1, 5])
def test_later_stages_have_fresh_seeds(count):
    seeds = Seeds.starting_at(7, count)
    stages = [*{*seeds.trials, *seeds.yardstick}, *seeds.final, *seeds.ablation, *seeds.test]
    assert len(stages) == len(set(stages))
