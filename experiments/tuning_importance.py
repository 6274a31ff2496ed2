"""Do the importances find the parameters that matter?

Run it as `python -m pads_lab.experiments.tuning_importance [--studies N]`. It simulates studies of 40 trials on 24
tasks, with the sampler and the pruner of `tune`. One parameter of eight is real, and a run's noise has variance 1.
"""

import argparse

import numpy as np
import optuna
from optuna.trial import FrozenTrial

from pads_lab.lab.build import build_component
from pads_lab.lab.planning.suites import option
from pads_lab.lab.tuning.guards import quiet_optuna
from pads_lab.lab.tuning.importance import importances
from pads_lab.lab.tuning.pruner import estimated_value

TRIALS, TASKS = 40, 24
EFFECTS = (0.0, 1.0, 2.0, 4.0)  # how much better the real parameter's best value is than its worst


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=100, help="for each effect")
    count = parser.parse_args().studies
    print("| effect | real parameter found | any inert one reported | unexplained |\n| ---: | ---: | ---: | ---: |")
    for effect in EFFECTS:
        with quiet_optuna():
            found = [importances(simulate(effect, seed)) for seed in range(count)]
        named = [{name for name, share in each.shares.items() if share} for each in found]
        inert = [names - {"real"} if effect else names for names in named]
        real = f"{np.mean(['real' in names for names in named]):.0%}" if effect else ""
        rest = np.mean([each.unexplained for each in found])
        print(f"| {effect:g} | {real} | {np.mean(list(map(bool, inert))):.0%} | {rest:.0%} |", flush=True)


if __name__ == "__main__":
    main()
