"""A parameter is important for what it does, not for where the sampler put it."""

import math

import numpy as np
import optuna
import pytest

from pads_lab.experiments.tuning_importance import simulate
from pads_lab.lab.tuning.importance import importances


def trials_of(objective, sampler, count=40):
    study = optuna.create_study(direction="maximize", sampler=sampler)
    study.optimize(objective, count)
    return study.trials


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("seed", range(6))
def test_the_only_real_parameter_outranks_the_inert_ones(seed):
    rng = np.random.default_rng(seed)

    def objective(trial):
        for number in range(4):
            trial.suggest_float(f"inert {number}", 0, 1)
        trial.suggest_int("whole", 1, 9)
        trial.suggest_categorical("choice", ["a", "b", "c"])
        return -abs(math.log10(trial.suggest_float("real", 0.01, 100, log=True))) + rng.normal(0, 0.3)

    shares, _ = importances(trials_of(objective, optuna.samplers.TPESampler(seed=seed, multivariate=True)))
    assert shares["real"] > 0.7 and next(iter(shares)) == "real" and sum(shares.values()) == pytest.approx(1)


def test_shares_are_those_of_the_variance():
    def objective(trial):
        return 2 * trial.suggest_float("twice", 0, 1) + trial.suggest_float("once", 0, 1)

    shares, _ = importances(trials_of(objective, optuna.samplers.RandomSampler(0), 100))
    assert shares == pytest.approx({"twice": 0.8, "once": 0.2}, abs=0.05)


def test_a_good_choice_is_not_credited_to_its_own_inert_parameter():
    def objective(trial):
        good = trial.suggest_categorical("rule", ["good", "bad"]) == "good"
        return 1 + 0 * trial.suggest_float("of good", 0, 1) if good else 0

    assert importances(trials_of(objective, optuna.samplers.RandomSampler(0))).shares["rule"] > 0.99


def test_the_noise_is_what_nothing_explains():
    rng = np.random.default_rng(0)

    def objective(trial):
        trial.suggest_float("inert", 0, 1)
        return math.sqrt(12) * trial.suggest_float("real", 0, 1) + rng.normal(0, 2)

    found = importances(trials_of(objective, optuna.samplers.RandomSampler(0), 200))
    assert found == ({"real": 1, "inert": 0}, pytest.approx(4 / 5, abs=0.08))


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_parameters_without_effect_rarely_get_importances():
    assert sum(bool(importances(simulate(0, seed)).shares) for seed in range(20)) <= 2


def test_few_or_equal_trials_give_none():
    sampler = optuna.samplers.RandomSampler(0)
    assert importances(trials_of(lambda trial: trial.suggest_float("x", 0, 1), sampler, 5)) == ({}, 1)
    assert importances(trials_of(lambda trial: 0 * trial.suggest_float("x", 0, 1), sampler)) == ({}, 1)
