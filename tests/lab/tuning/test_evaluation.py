"""No instance can decide a study by the size of its scores."""

import math

import numpy as np
import pytest

from pads_lab.lab.tuning.evaluation import Normaliser
from pads_lab.lab.tuning.study import Seeds


def test_a_value_follows_its_formula():
    scale = Normaliser.of(np.array([[90.0, 110.0], [930.0, 1070.0], [5.0, 5.0]]))
    assert scale.value(0, 130) == pytest.approx(math.asinh(3))
    assert scale.value(1, 1150) == pytest.approx(math.asinh(150 / 50))
    assert scale.value(2, 0) == pytest.approx(math.asinh(-5 / math.sqrt(50))), "seeds that agree borrow a spread"


def test_a_huge_gain_on_one_instance_does_not_outvote_clear_losses_on_the_others():
    default = np.array([[0.0, 20.0]] * 6) + 500_000
    scale = Normaliser.of(default)
    lopsided = default + np.array([[10_000], *[[-50]] * 5])
    assert lopsided.mean() > default.mean()
    assert scale.mean_value(lopsided) < 0


def test_in_a_design_a_point_counts_alike_on_all_but_the_noisiest_instances():
    scale = Normaliser([0.0] * 4, [10.0, 30.0, 100.0, 2000.0], [1.0] * 4).towards_points()
    quiet, *others, noisy = (scale.value(instance, 200) for instance in range(4))
    assert others == [quiet, quiet] and quiet / 2 < noisy < quiet
    assert scale.value(0, 1000) == pytest.approx(5 * quiet, rel=0.03)


@pytest.mark.parametrize("count", [1, 5])
def test_later_stages_have_fresh_seeds(count):
    seeds = Seeds.starting_at(7, count)
    stages = [*{*seeds.trials, *seeds.default}, *seeds.final, *seeds.ablation, *seeds.test]
    assert len(stages) == len(set(stages))
