"""No instance or family can decide a study by the size of its scores."""

import math

import numpy as np
import pytest

from pads_lab.lab.tuning.evaluation import Normaliser
from pads_lab.lab.tuning.finals import Seeds


def test_a_value_follows_its_formula():
    scale = Normaliser.of(np.array([[90.0, 110.0], [980.0, 1020.0], [5.0, 5.0]]), ["a", "a", "b"])
    assert scale.value(0, 130) == pytest.approx(0.75 * math.asinh(3))
    assert scale.value(1, 1060) == pytest.approx(scale.value(0, 130))
    assert scale.value(2, 0) == pytest.approx(1.5 * math.asinh(-5 / 2.5)), "no spread is taken as a share of the median"


def test_a_huge_gain_on_one_family_does_not_outvote_clear_losses_on_the_others():
    default = np.array([[0.0, 20.0]] * 6) + 500_000
    scale = Normaliser.of(default, list("abcdef"))
    lopsided = default + np.array([[10_000], *[[-50]] * 5])
    assert lopsided.mean() > default.mean()
    assert scale.mean_value(lopsided) < 0


@pytest.mark.parametrize("count", [1, 5])
def test_later_stages_have_fresh_seeds(count):
    seeds = Seeds.starting_at(7, count)
    stages = [*{*seeds.trials, *seeds.default}, *seeds.final, *seeds.ablation, *seeds.test]
    assert len(stages) == len(set(stages))
