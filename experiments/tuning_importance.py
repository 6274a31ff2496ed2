"""Do the importances find the parameters that matter?

Run it as `python -m pads_lab.experiments.tuning_importance [--studies N]`. It simulates studies of 40 trials on 24
tasks, with the sampler and the pruner of `tune`. One parameter of eight is real, and a run's noise has variance 1.
"""

import argparse
import warnings
from collections.abc import Callable, Sequence

import numpy as np
import optuna
from optuna.trial import FrozenTrial

from pads_lab.lab.build import build_component
from pads_lab.lab.planning.suites import option
from pads_lab.lab.tuning.importance import importances
from pads_lab.lab.tuning.pruner import estimated_value

TRIALS, TASKS = 40, 24
EFFECTS = (1.0, 2.0, 4.0)  # how much better the real parameter's best value is than its worst


def simulate(effect: float, seed: int) -> list[FrozenTrial]:
    """The trials of one study, told to it as `tune` tells them."""
    rng = np.random.default_rng(seed)
    sampler, pruner = build_component(option("sampler", "tpe"), seed=seed), build_component(option("pruner", "elitist"))
    study = optuna.create_study(direction="maximize", sampler=sampler, pruner=pruner)
    best = rng.uniform()
    for _ in range(TRIALS):
        trial = study.ask()
        for number in range(5):
            trial.suggest_float(f"inert {number}", 0, 1)
        trial.suggest_int("inert whole", 1, 6)
        trial.suggest_categorical("inert choice", ["a", "b", "c"])
        truth = -effect * abs(trial.suggest_float("real", 0, 1) - best) / max(best, 1 - best)
        values: dict[int, float] = {}
        for task in rng.permutation(TASKS).tolist():
            values[task] = truth + rng.normal()
            trial.report(values[task], task)
            if trial.should_prune():
                break
        complete = len(values) == TASKS
        study.tell(trial, float(np.mean([*values.values()])) if complete else estimated_value(values, study.trials))
    return study.trials


def ped_anova(on_local: bool) -> Callable[[Sequence[FrozenTrial]], dict[str, float]]:
    def shares(trials: Sequence[FrozenTrial]) -> dict[str, float]:
        study = optuna.create_study(direction="maximize")
        study.add_trials(trials)
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=0.25, evaluate_on_local=on_local)
        return optuna.importance.get_param_importances(study, evaluator=evaluator)

    return shares


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=40, help="for each effect")
    count = parser.parse_args().studies
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
    studies = [[simulate(effect, seed) for seed in range(count)] for effect in EFFECTS]
    methods = {
        "additive model": importances,
        "PED-ANOVA, local": ped_anova(True),
        "PED-ANOVA, global": ped_anova(False),
    }
    print("Studies with the real parameter first / its mean share\n")
    print(f"| method | {' | '.join(f'effect {effect:g}' for effect in EFFECTS)} |\n| --- |{' ---: |' * len(EFFECTS)}")
    for name, method in methods.items():
        cells = []
        for own in studies:
            found = [method(trials) for trials in own]
            first = np.mean([next(iter(shares), None) == "real" for shares in found])
            cells.append(f"{first:.0%} / {np.mean([shares.get('real', 0) for shares in found]):.0%}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
