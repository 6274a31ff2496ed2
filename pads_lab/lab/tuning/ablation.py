"""Takes a finalist apart: what each of its changes is worth, and which of them the winner can do without."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial

from pads_lab.lab.tuning.evaluation import DEFAULT, Candidate, Clock, Evaluator, Task
from pads_lab.lab.tuning.sampler import with_own
from pads_lab.lab.tuning.spaces.parameter import label
from pads_lab.lab.tuning.spaces.space import Params
from pads_lab.lab.tuning.surrogate import Fit
from pads_lab.problem.arrays import Float64s

_RUNGS = (0, 1, 2, 3, 4, 5, 7, 10, 14, 20, 30)  # how many of the changes the configs on the way have
_TOLERANCE = 0.5  # standard errors that the winner may lose to the best config on the way
_LEAST_GAIN = 1.0  # standard errors that the winner must lose without a step, for the step to stay on its own merit
_FEWEST_TIES = 4  # runs that must all tie before a change is known to have no effect
_WAY_SHARE = 0.7  # of the time. The rest is for undoing steps


class Ablation:
    """Goes from the default to a trial, and then undoes each step that the best config on that way can spare.

    Args:
        evaluator: Makes the runs.
        trial: The finalist.
        fit: The model of the trials, which orders the changes and has a say in what each gains.
        values: Puts scores, by config and task, on the model's scale.

    Attributes:
        rungs: The configs on the way, from the default.

    References:
        Fawcett and Hoos (2016). Analysing differences between algorithm configurations through ablation.
    """

    def __init__(
        self, evaluator: Evaluator, trial: FrozenTrial, fit: Fit, values: Callable[[Float64s], Float64s]
    ) -> None:
        self._evaluator, self._space, self._trial, self._fit = evaluator, evaluator.space, trial, fit
        self._values, self._scores = values, dict[str, Float64s]()
        chain = self._chain()
        rungs = [chain[at] for at in sorted({*(at for at in _RUNGS if at < len(chain)), len(chain) - 1})]
        self._first = int(bool(self._space.changes(rungs[0])))  # the default is then only measured against
        self.rungs = [self._space.defaults] * self._first + rungs

    def run(self, tasks: Sequence[Task], until: float) -> dict[str, Any]:
        """The winner's `params`, the steps of its `ablation`, and the user's components that are `unused` in it."""
        space, rungs, others = self._space, self.rungs, with_own(self._space, self._trial.params)
        tasks = tasks[: self._measure([*rungs, *others.values()], tasks, Clock(until).after(_WAY_SHARE))]
        choices = range(self._first, len(rungs))
        best = max((rungs[at] for at in choices), key=lambda rung: self._lead(rung, rungs[-1])[0])
        last = next(at for at in choices if not self._is_ahead(best, rungs[at], _TOLERANCE))
        values = self._values(np.array([self._scores_of(rung) for rung in rungs])).mean(axis=1)
        params, steps = dict(rungs[last]), list[dict[str, Any]]()
        for at in reversed(range(len(rungs))):
            rung, before = rungs[at], rungs[max(at - 1, 0)]
            changes, is_kept = [name for name in space.changes(rung) if name not in space.changes(before)], at <= last
            simpler = self._without(params, changes, tasks, until) if self._first < at <= last else None
            if simpler is not None and self._will_do(simpler, params, best):
                params, is_kept = dict(simpler), False
            step = {"changes": changes, "settings": {name: rung[name] for name in changes}, "kept": is_kept}
            steps.insert(0, step | {"value": float(values[at] - values[0]), **self._points(rung, before)})
        unused = [{"component": text, **self._points(own, rungs[-1])} for text, own in others.items()]
        dropped = with_own(space, params).keys() - others.keys()
        unused += [{"component": text, "gain": None, "error": None} for text in sorted(dropped)]
        return {"trial": self._trial.number, "params": params, "ablation": steps, "unused": unused}

    def _chain(self) -> list[dict[str, Any]]:
        """From the fewest changes to all of them. Going back, the one that the model misses least is undone first."""
        space, params = self._space, self._trial.params
        chain = [space.completed(params)]
        while True:
            own = [space.parameters[name] for name in space.changes(chain[-1])]
            undone = (chain[-1] | {one.name: label(one.default)} for one in own if one.holds_default)
            # Another algorithm shares no setting with the default, so it is the last to go.
            points = [space.completed(one) for one in undone if len(own) == 1 or one.get("algo") == params.get("algo")]
            if not (points := list(filter(space.allows, points))):
                return chain[::-1]
            chain.append(points[int(self._fit.predict(points).argmax())])

    def _without(self, params: Params, changes: list[str], tasks: Sequence[Task], until: float) -> Params | None:
        """The settings with these changes undone, once they are measured, unless a later change would go with them."""
        space = self._space
        simpler = space.completed({**params, **{name: label(space.parameters[name].default) for name in changes}})
        if not space.allows(simpler) or space.changes(params).keys() - space.changes(simpler).keys() != set(changes):
            return None
        if self._key(simpler) not in self._scores:
            self._measure([simpler], tasks, until)
        return simpler

    def _will_do(self, simpler: Params, winner: Params, best: Params) -> bool:
        """It must stay close to the best too, or else small gains would all be given up, one by one.

        The more changes it spares, the more it may seem to lose, since the best of many configs is partly the luckiest.
        """
        spared = len(self._space.changes(best)) - len(self._space.changes(simpler))
        return not (
            self._is_ahead(winner, simpler, _LEAST_GAIN) or self._is_ahead(best, simpler, _TOLERANCE * spared**0.5)
        )

    def _measure(self, points: Sequence[Params], tasks: Sequence[Task], until: float) -> int:
        """Run these on as many of the tasks as the time allows, and say how many those are."""
        candidates, whole = [], self._key(self._trial.params)
        for at, params in enumerate(points, len(self._scores)):
            mark = f"{self._trial.number}" + f"/{at}" * (self._key(params) != whole)
            candidates.append(Candidate(mark, params) if self._space.changes(params) else DEFAULT)
        scores = np.nan_to_num(self._evaluator.scores("ablation", candidates, tasks, until))
        self._scores.update(zip(map(self._key, points), scores, strict=True))
        return scores.shape[1]

    def _key(self, params: Params) -> str:
        return repr(self._space.changes(params))

    def _scores_of(self, params: Params) -> Float64s:
        return self._scores[self._key(params)]

    def _lead(self, one: Params, other: Params) -> tuple[float, float]:
        """The value by which one config is ahead, and its standard error.

        The runs here and the model of the trials each count by their precision. If all runs tie, that settles it.
        """
        own = [self._scores_of(params) for params in (one, other)]
        count = min(map(len, own))
        leads = np.subtract(*self._values(np.array([scores[:count] for scores in own])))
        # One more run of the usual noise keeps a few that happen to agree from seeming exact.
        variance = (count * leads.var() + self._fit.unit**2 * (leads.any() or count < _FEWEST_TIES)) / count**2
        expected, doubt = self._fit.lead(one, other)
        trust = doubt / (doubt + variance)
        return float(trust * leads.mean() + (1 - trust) * expected), math.sqrt(trust * variance)

    def _is_ahead(self, one: Params, other: Params, errors: float) -> bool:
        lead, error = self._lead(one, other)
        return lead > errors * error

    def _points(self, params: Params, before: Params) -> dict[str, float]:
        """The mean score, and the gain in points with its standard error."""
        scores = self._scores_of(params)
        gains = scores - self._scores_of(before)
        error = float(gains.std() / math.sqrt(max(1, len(gains) - 1)))
        return {"score": float(scores.mean()), "gain": float(gains.mean()), "error": error}
