"""The stages of a hunt, against simulated losses whose truth is known."""

import numpy as np
import pytest

from pads_lab.lab.hunting.stages import Stages
from pads_lab.report.statistics import paired_difference


class Dial:
    families = ("grid", "star", "tree")

    def starts(self, count, random):
        return [{"family": name} for name in self.families]

    def suggest(self, trial):
        return {"family": trial.suggest_categorical("family", self.families), "pads": trial.suggest_int("pads", 1, 100)}


class Simulated:
    """Heavy-tailed noise around `truth`, the same for the same kind and seed."""

    def __init__(self, truth):
        self.truth, self.pairs = truth, []

    def losses(self, kinds, seeds):
        pairs = list(zip(kinds, seeds, strict=True))
        self.pairs += pairs
        return np.array([self.truth(k) + 50 * np.random.default_rng([s, k["pads"]]).standard_t(2) for k, s in pairs])


def on_stars(kind):
    return 10 * kind["pads"] - 400 if kind["family"] == "star" else -300


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_one_corner_with_a_loss(seed):
    catch = Stages(30, 2, seed).run(Dial(), Simulated(on_stars))
    assert np.mean([on_stars(entry) for entry in catch.entries]) > 400
    assert paired_difference(catch.losses, 0).leader > 0


def test_between_equals_the_search_sees_a_loss_and_the_confirmation_does_not():
    catches = [Stages(8, 2, seed).run(Dial(), Simulated(lambda _: 0)) for seed in range(60)]
    assert np.mean([catch.study.best_value for catch in catches]) > 80
    assert abs(np.mean([catch.losses for catch in catches])) < 15
    assert sum(paired_difference(catch.losses, 0).leader > 0 for catch in catches) <= 3


def test_no_seed_serves_twice():
    duels = [Simulated(on_stars) for _ in range(2)]
    for seed, duel in enumerate(duels):
        Stages(14, 3, seed).run(Dial(), duel)
    assert len({seed for duel in duels for _, seed in duel.pairs}) == 2 * Stages(14, 3, 0).pairs


def test_more_trials_start_with_the_same_pairs():
    short, long = Simulated(on_stars), Simulated(on_stars)
    Stages(14, 2, 0).run(Dial(), short)
    Stages(21, 2, 0).run(Dial(), long)
    assert short.pairs[:28] == long.pairs[:28]


def test_a_kind_that_fails_is_no_catch():
    catch = Stages(12, 2, 0).run(Dial(), Simulated(lambda kind: np.nan if kind["family"] == "star" else 0))
    assert "star" not in {entry["family"] for entry in catch.entries}
    assert {trial.params["family"] for trial in catch.study.trials if trial.value is None} == {"star"}
