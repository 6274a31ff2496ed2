"""From the trials to a winner that can be understood: the final race, the rule, and each config's ablation."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from optuna.trial import FrozenTrial

from pads_lab.lab.tuning.ablation import Ablation
from pads_lab.lab.tuning.evaluation import Candidate, Clock, Evaluator, Normaliser, Task
from pads_lab.lab.tuning.rule import Leaf, grow_rule
from pads_lab.lab.tuning.sampler import is_inside
from pads_lab.lab.tuning.suites import Suites
from pads_lab.lab.tuning.surrogate import DRAW_TRIALS
from pads_lab.lab.tuning.trials import SharedStudy
from pads_lab.problem.arrays import Float64s

_FINAL_DRAWS, _ABLATION_DRAWS = 10**4, 2 * 10**4  # their first draws of instances, which no trial reaches
_FINAL_SHARE, _ABLATION_SHARE = 0.22, 0.12  # their runs, as shares of those of a long study's trials
_WITH_TIME = 2  # times as many under `tuning_time`, so that it is the clock that ends them
_HALVINGS = 3  # rounds of a long study's final
_SURE = 2.5  # standard errors by which another config must gain

Rows = list[dict[str, Any]]


class Finals:
    """Both stages have instances and seeds of their own. They grow with the study, and end early on the `clock`."""

    def __init__(
        self, shared: SharedStudy, evaluator: Evaluator, suites: Suites, normaliser: Normaliser, clock: Clock
    ) -> None:
        self._shared, self._evaluator, self._suites, self._clock = shared, evaluator, suites, clock
        self._normaliser, self._space, trials = normaliser, evaluator.space, shared.finished()
        self._is_long = len(trials) > DRAW_TRIALS
        self._runs = sum(len(trial.intermediate_values) for trial in trials) * self._is_long
        self._runs *= 1 if clock.after(1) == math.inf else _WITH_TIME
        self._kinds, self._order = len(suites.train), shuffled(len(suites.train))
        self._damping = np.resize(shared.fit().damping, self._kinds)

    def choose(self, count: int, most: int, niches: list[list[int]], seeds: tuple[range, range]) -> dict[str, Any]:
        """The record's `finalists` and `branches`: up to `most` configs, from the best `count` of each niche."""
        count *= 1 + self._is_long
        trials = self._best_few(count, most > 1, [None, *niches] if len(niches) > 1 else [None])
        if not trials:
            return {
                "finalists": [],
                "branches": [{"when": {}, "params": {}, "share": 1.0, "ablation": [], "unused": []}],
            }
        trials, values, tasks, leaves = self._race(trials, count, most, seeds[0])
        finalists = [
            {"trial": trial.number, "value": trial.value, "final_value": float(own.mean()), "params": trial.params}
            for trial, own in zip(trials, values, strict=True)
        ]
        branches = []
        for at, leaf in enumerate(leaves):
            kinds = np.bincount(np.resize(self._order, len(tasks))[leaf.places], minlength=self._kinds)
            own = [kind for kind in self._order if kinds[kind] >= kinds.max() / 2]
            until = self._clock.after(1 / (len(leaves) - at + (0.9 if self._is_long else 2.5)))
            trimmed = self._trim(trials[leaf.config], own, seeds[1], until)
            branches.append({"when": leaf.when, "share": len(leaf.places) / len(tasks), **trimmed})
        if all(branch["params"] == branches[0]["params"] for branch in branches):
            branches = [branches[-1] | {"share": 1.0}]
        return {"finalists": sorted(finalists, key=lambda one: -one["final_value"]), "branches": branches}

    def _best_few(self, count: int, with_default: bool, niches: Sequence[list[int] | None]) -> list[FrozenTrial]:
        """Distinct settings. The default is among them only where it can be one config of several."""
        best: dict[str, FrozenTrial] = {}
        for niche in niches:
            distinct: dict[str, FrozenTrial] = {}
            for trial in self._shared.fit(niche).ranked:
                if len(distinct) < count and (changes := self._space.changes(trial.params)):
                    distinct.setdefault(repr(changes), trial)
            best = distinct | best
        usual = [one for one in self._shared.finished() if "default" in one.user_attrs and one.value is not None]
        return [*best.values(), *(one for one in usual if best and with_default and is_inside(self._space, one.params))]

    def _tasks(self, first: int, passes: range, seeds: range, kinds: Sequence[int]) -> list[Task]:
        """Whole passes over the kinds, each with a draw of instances and a seed."""
        draws = [(self._suites.draw(first + at), seeds[at % len(seeds)] + 1000 * (at // len(seeds))) for at in passes]
        return [(instances[kind], seed) for instances, seed in draws for kind in kinds]

    def _values(self, scores: Float64s, kinds: Sequence[int]) -> Float64s:
        """On the model's scale, but about each task's median, since the default has not been measured there."""
        scores, at = np.nan_to_num(scores), np.resize(kinds, scores.shape[1])
        spread, weight = (np.array(own)[at] for own in self._normaliser[1:])
        return self._damping[at] * weight * np.arcsinh((scores - np.median(scores, axis=0)) / spread)

    def _race(
        self, trials: list[FrozenTrial], count: int, most: int, seeds: range
    ) -> tuple[list[FrozenTrial], Float64s, list[Task], list[Leaf]]:
        """Successive halving within each leaf of the rule so far. Gives the last finalists, with values and rule."""
        rounds, kinds, passes = _HALVINGS if self._is_long else 1, self._order, 0
        slack = 0.2 if self._is_long else 0.8  # a short study's test needs more of the time that is left
        scores, tasks = np.empty((len(trials), 0)), list[Task]()
        for left in range(rounds, 0, -1):
            more = max(len(seeds), int(_FINAL_SHARE * self._runs / (rounds * len(trials) * self._kinds)))
            fresh = self._tasks(_FINAL_DRAWS, range(passes, passes + more), seeds, kinds)
            candidates = [Candidate(str(trial.number), trial.params) for trial in trials]
            found = self._evaluator.scores("final", candidates, fresh, self._clock.after(0.6 / (left + slack)))
            if found.shape[1] > self._kinds or passes:  # only whole passes, so that a task's place tells its kind
                found = found[:, : found.shape[1] // self._kinds * self._kinds]
            scores, tasks, passes = np.hstack([scores, found]), tasks + fresh[: found.shape[1]], passes + more
            values = self._values(scores, kinds)
            leaves = grow_rule(values, self._evaluator.features(tasks) if most > 1 else [], most, _SURE)
            if left == 1 or len(tasks) < self._kinds:
                break
            count = max(2, math.ceil(count * 0.6))
            ranks = (np.argsort(-values[:, leaf.places].sum(axis=1), kind="stable") for leaf in leaves)
            kept = sorted({int(at) for rank in ranks for at in rank[: count + (len(leaves) < most)]})
            trials, scores = [trials[at] for at in kept], scores[kept]
        return trials, values, tasks, leaves

    def _trim(self, trial: FrozenTrial, kinds: list[int], seeds: range, until: float) -> dict[str, Any]:
        """A finalist's ablation, on the kinds of instance that it is chosen for."""
        fit = self._shared.fit(None if len(kinds) == self._kinds else kinds)
        ablation = Ablation(self._evaluator, trial, fit, partial(self._values, kinds=kinds))
        passes = max(len(seeds), int(_ABLATION_SHARE * self._runs / (len(ablation.rungs) * self._kinds)))
        passes = round(passes * math.sqrt(self._kinds / len(kinds)))  # a small leaf gets more than its share
        return ablation.run(self._tasks(_ABLATION_DRAWS, range(passes), seeds, kinds), until)


def shuffled(count: int) -> list[int]:
    """An order for a suite's instances, in which a stage that is cut short has not had just the first families."""
    return np.random.default_rng(0).permutation(count).tolist()
