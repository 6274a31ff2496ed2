"""How many runs does racing save, and how often does it prune a trial that is as good as the best?

Run it as `python -m pads_lab.experiments.tuning_racing [--studies N]`. It simulates studies of 40 trials on 24 tasks. A
run's value is its trial's true value, plus its task's, plus heavy-tailed noise of variance 1, whose size differs
between tasks. After every eighth trial comes a twin of the truly best trial so far, which is raced and then forgotten.
"""

import argparse
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import optuna

from pads_lab.lab.build import build_component
from pads_lab.lab.planning.suites import option
from pads_lab.lab.tuning.guards import quiet_optuna

TRIALS, TASKS, BATCH = 40, 24, 8
# The standard deviation of the trials' true values. Studies of `sa` on hard_train have about 0.3.
SPREADS = (0.15, 0.3, 1.0)
TASK_SPREAD = 0.6  # the same for the tasks' values
METHODS = ("elitist", "elitist 0.05", "wilcoxon")

# Takes a batch's values by trial and task, and whether to remember them. Gives the runs that each trial was allowed.
Racer = Callable[[np.ndarray, bool], list[int]]


class Figures(NamedTuple):
    saved: float
    twins_pruned: float


def pruner_racer(method: str, rng: np.random.Generator) -> Racer:
    """One of conf/pruner, told what `tune` tells it."""
    name, _, threshold = method.partition(" ")
    pruner = build_component(option("pruner", name) | ({"p_threshold": float(threshold)} if threshold else {}))
    study = optuna.create_study(direction="maximize")

    def runs_of(values: np.ndarray, remember: bool) -> int:
        trial = optuna.create_trial(state=optuna.trial.TrialState.RUNNING)
        for task in rng.permutation(len(values)).tolist():
            trial.intermediate_values[task] = values[task]
            if pruner.prune(study, trial):
                break
        if remember and len(trial.intermediate_values) == len(values):
            study.add_trial(optuna.create_trial(value=values.mean(), intermediate_values=trial.intermediate_values))
        return len(trial.intermediate_values)

    return lambda batch, remember: [runs_of(values, remember) for values in batch]


def simulate(method: str, spread: float, studies: int) -> Figures:
    """`method` is an option of conf/pruner, with or without a threshold. All get the same values."""
    runs, twins = [], []
    for study in range(studies):
        world, rng = np.random.default_rng([study, 0]), np.random.default_rng([study, 1])
        race = pruner_racer(method, rng)
        truths, sizes = world.normal(0, spread, TRIALS), world.lognormal(0, 0.4, TASKS)
        sizes *= np.sqrt(3 / 5 / np.mean(sizes**2))  # Student's t with 5 degrees of freedom has variance 5/3
        eases = world.normal(0, TASK_SPREAD, TASKS)
        for end in range(BATCH, TRIALS + 1, BATCH):
            runs += race(truths[end - BATCH : end, None] + eases + sizes * world.standard_t(5, (BATCH, TASKS)), True)
            twins += race(truths[:end].max() + eases + sizes * world.standard_t(5, (1, TASKS)), False)
    return Figures(1 - float(np.mean(runs)) / TASKS, float(np.mean(np.less(twins, TASKS))))


@quiet_optuna()
def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=60, help="for each method and spread")
    studies = parser.parse_args().studies
    print("Runs saved / twins of the best pruned\n")
    print(f"| method | {' | '.join(f'spread {spread}' for spread in SPREADS)} |\n| --- |{' ---: |' * len(SPREADS)}")
    for method in METHODS:
        cells = ("{:.0%} / {:.0%}".format(*simulate(method, spread, studies)) for spread in SPREADS)
        print(f"| {method} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
