"""When a trial has lost its race."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from optuna import Study
from optuna.pruners import BasePruner
from optuna.trial import FrozenTrial, TrialState
from scipy.special import stdtr

from pads_lab.problem.arguments import require_integer, require_number

# The pooled variance counts for at most this many runs. Settings far from the others vary more than it says, and
# their own runs must be able to show that.
_POOLED_WEIGHT = 20
_ROUNDING = 1e-9
_LATEST = 40  # complete trials that count: of hundreds, the best would be the luckiest


class ElitistPruner(BasePruner):
    """Prunes a trial once a one-sided t-test finds it worse than the elites, the best of the complete trials.

    Trials report one value a task, with the task's number as the step, and higher is better. As in elitist racing
    (López-Ibáñez, Dubois-Lacoste, Pérez Cáceres, Birattari and Stützle, 2016), the elites' runs are reused, and only a
    trial that has had them all can replace one. All complete trials say how hard each task is and how much a run
    varies. So a bad trial is found out after two runs, and one trial's luck prunes few others.

    After k of n runs a trial is pruned if p < p_threshold * (1 - k / n) ** 2. A late pruning saves few runs, and so is
    worth less risk.

    Args:
        p_threshold: Higher values save more runs, and prune more good trials.
        n_startup_steps: The runs that every trial gets.
        elites: How many of the best set the mark by their mean. They are never more than half of the complete trials.
    """

    def __init__(self, p_threshold: float = 0.1, n_startup_steps: int = 2, elites: int = 3) -> None:
        require_number("p_threshold", p_threshold, 0, 0.5)
        require_integer("n_startup_steps", n_startup_steps, 1)
        require_integer("elites", elites, 1)
        self._p_threshold, self._n_startup_steps, self._elites = p_threshold, n_startup_steps, elites

    def prune(self, study: Study, trial: FrozenTrial) -> bool:
        own, ended, tasks = trial.intermediate_values, study.get_trials(deepcopy=False), trial.user_attrs.get("tasks")
        if len(own) < self._n_startup_steps or not len(complete := _complete(ended, tasks)):
            return False
        elites = np.sort(complete.mean(axis=1))[-min(self._elites, max(1, len(complete) // 2)) :]
        expected = complete.mean(axis=0) + elites.mean() - complete.mean()
        leads = np.array([value - expected[tasks.index(task) if tasks else task] for task, value in own.items()])
        pooled, weight = _pooled_variance(complete)
        freedom = weight + len(leads) - 1
        if freedom < 2 or leads.mean() > -_ROUNDING:
            return False
        variance = (weight * pooled + len(leads) * leads.var()) / freedom
        p_value = stdtr(freedom, leads.mean() / max(math.sqrt(variance / len(leads)), _ROUNDING))
        return bool(p_value < self._p_threshold * (1 - len(leads) / len(expected)) ** 2)


def estimated_value(own: Mapping[int, float], ended: Sequence[FrozenTrial], tasks: list[int] | None = None) -> float:
    """What a pruned trial would have averaged over its tasks, given how the complete trials did on those it had."""
    complete = _complete(ended, tasks)
    ease = complete.mean(axis=0) - complete.mean()
    return float(np.mean([value - ease[tasks.index(task) if tasks else task] for task, value in own.items()]))


def _complete(trials: Sequence[FrozenTrial], tasks: Sequence[int] | None) -> np.ndarray:
    """Values by trial and task, for some tasks or all. Pruned trials may be COMPLETE too, but have fewer."""
    reported = [trial.intermediate_values for trial in trials if trial.state == TrialState.COMPLETE]
    tasks = tasks or range(max(map(len, reported), default=0))
    wanted = set(tasks)
    latest = [values for values in reported if values.keys() >= wanted][-_LATEST:]
    return np.array([[values[task] for task in tasks] for values in latest])


def _pooled_variance(complete: np.ndarray) -> tuple[float, int]:
    """The variance of a new trial's lead on one task, from a two-way analysis, and how many runs it counts for."""
    trials, tasks = complete.shape
    if not (freedom := (trials - 1) * (tasks - 1)):
        return 0.0, 0
    residuals = complete - complete.mean(axis=0) - complete.mean(axis=1, keepdims=True) + complete.mean()
    return float((residuals**2).sum() / freedom * (1 + 1 / trials)), min(freedom, _POOLED_WEIGHT)
