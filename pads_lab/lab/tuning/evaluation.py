"""Evaluations: a trial's settings become ordinary runs with the purpose `tuning`, and their scores become values."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, as_completed
from typing import Any, NamedTuple

import numpy as np

from pads_lab.lab.build import algorithm_config, completed
from pads_lab.lab.planning.naming import command_line
from pads_lab.lab.planning.runs import PlannedRun
from pads_lab.lab.runner import Runner
from pads_lab.lab.spec import RunLimits, Spec
from pads_lab.lab.store.store import Row
from pads_lab.lab.tuning.guards import raise_if_interrupted
from pads_lab.lab.tuning.spaces.space import Params, Space
from pads_lab.lab.tuning.suites import Instances
from pads_lab.problem.arrays import Float64s

# Told the stage, how much of it is done, its total, and a remark.
Progress = Callable[[str, int, int, str], None]


class Candidate(NamedTuple):
    """Settings, and the mark that tells their runs apart in the results: a trial's number, as a rule."""

    mark: str
    params: Params


DEFAULT = Candidate("0", {})


class Evaluator:
    """Runs candidate configurations under one limit. `arguments` go into the command of each run."""

    def __init__(
        self, runner: Runner, space: Space, cfg: Mapping[Any, Any], arguments: Sequence[str], progress: Progress
    ) -> None:
        self.runner, self.space, self.progress = runner, space, progress
        self._limits, self._timeout = RunLimits.of(cfg), cfg["timeout"]
        self._arguments = arguments
        self._variants: dict[str, tuple[Spec, str | None]] = {}

    def plan(self, candidate: Candidate, instance: Mapping[str, Any], seed: int) -> PlannedRun:
        raise_if_interrupted()
        if (key := repr(candidate.params)) not in self._variants:
            self._variants[key] = self._variant(candidate.params)
        (spec, command), name = self._variants[key], f"{self.space.algo}#{candidate.mark}"
        return self.runner.plan(spec.with_seed(seed), instance, "tuning", name, command)

    def submit(self, candidate: Candidate, instance: Mapping[str, Any], seed: int) -> Future[Row]:
        return self.runner.submit(self.plan(candidate, instance, seed))

    def scores(
        self, stage: str | None, candidates: Sequence[Candidate], instances: Instances, seeds: range
    ) -> Float64s:
        """By candidate, instance and seed; NaN for a run that failed. Progress is shown if the `stage` has a name.

        The candidates take turns, so that a change in the machine's load falls on all alike.
        """
        runs = [self.plan(candidate, item, seed) for item in instances for seed in seeds for candidate in candidates]
        futures = self.runner.submit_all(runs)
        for done, _ in enumerate(as_completed(futures), 1):
            raise_if_interrupted()
            if stage:
                self.progress(stage, done, len(set(futures)), "")
        rows = [future.result() for future in futures]
        scores = np.array([row["score"] if row["status"] == "ok" else np.nan for row in rows], dtype=float)
        return scores.reshape(len(instances), len(seeds), len(candidates)).transpose(2, 0, 1)

    def _variant(self, params: Params) -> tuple[Spec, str | None]:
        config = algorithm_config(self.space.config(params))
        config["algo"]["name"] = self.space.algo
        spec = Spec(completed(config), self._limits, 0, self._timeout, self.space.files(params))
        return spec, command_line([*self._arguments, *self.space.overrides(params)])


class Normaliser(NamedTuple):
    """Puts the scores of different instances on one scale, so that their mean can be a trial's objective value.

    A run's value is `weight * asinh((score - centre) / spread)`, with these three taken for its instance. `centre` is
    the default's mean score. `spread` is its standard deviation over seeds, pooled with the median instance's, so that
    a hard instance counts little more than an easy one. asinh is linear within the noise and logarithmic beyond it, so
    a collapse on one instance cannot outvote the rest. `weight` is 1, as in the verdict; older studies hold others.
    """

    centre: list[float]
    spread: list[float]
    weight: list[float]

    @classmethod
    def of(cls, scores: Float64s) -> "Normaliser":
        """From the default's scores by instance and seed, of which some may be NaN."""
        own = np.nanstd(scores, axis=1)
        # A few seeds can agree by luck, which would make a single point look enormous.
        spread = np.maximum(1.0, np.sqrt((own**2 + np.median(own) ** 2) / 2))
        return cls(np.nanmean(scores, axis=1).tolist(), spread.tolist(), [1.0] * len(scores))

    def value(self, instance: int, score: float) -> float:
        return self.weight[instance] * float(np.arcsinh((score - self.centre[instance]) / self.spread[instance]))

    def mean_value(self, scores: Float64s) -> float:
        """Of scores by instance and seed. A failed run scores 0."""
        return float(np.mean([self.value(at, score) for (at, _), score in np.ndenumerate(np.nan_to_num(scores))]))
