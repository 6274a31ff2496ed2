"""Evaluations: a trial's settings become ordinary runs with the purpose `tuning`, and their scores become values."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import numpy as np

from pads_lab.lab.build import algorithm_config, completed
from pads_lab.lab.features import FEATURES
from pads_lab.lab.planning.naming import command_line
from pads_lab.lab.planning.runs import PlannedRun
from pads_lab.lab.runner import Runner
from pads_lab.lab.spec import RunLimits, Spec
from pads_lab.lab.store.instances import read_instances
from pads_lab.lab.store.store import Row
from pads_lab.lab.tuning.guards import raise_if_interrupted
from pads_lab.lab.tuning.spaces.space import Params, Space
from pads_lab.lab.tuning.spaces.winner import Branch, winner_config
from pads_lab.problem.arrays import Float64s

# Told the stage, how much of it is done, its total, and a remark.
Progress = Callable[[str, int, int, str], None]
Task = tuple[Mapping[str, Any], int]  # an instance and a seed


class Candidate(NamedTuple):
    """Settings, and the mark that tells their runs apart in the results: a trial's number, as a rule.

    A portfolio has `branches` instead.
    """

    mark: str
    params: Params
    branches: Sequence[Branch] = ()


DEFAULT = Candidate("0", {})


class Evaluator:
    """Runs candidate configurations under one limit. `arguments` go into the command of each run."""

    def __init__(
        self, runner: Runner, space: Space, cfg: Mapping[Any, Any], arguments: Sequence[str], progress: Progress
    ) -> None:
        self.runner, self.space, self.progress = runner, space, progress
        self._limits, self._timeout = RunLimits.of(cfg), cfg["timeout"]
        self._arguments, self._workers = arguments, cfg["workers"]
        self._variants: dict[str, tuple[Spec, str | None]] = {}

    def plan(self, candidate: Candidate, instance: Mapping[str, Any], seed: int) -> PlannedRun:
        raise_if_interrupted()
        if (key := repr(candidate[1:])) not in self._variants:
            self._variants[key] = self._variant(candidate.branches or [Branch({}, candidate.params)])
        (spec, command), name = self._variants[key], f"{self.space.algo}#{candidate.mark}"
        return self.runner.plan(spec.with_seed(seed), instance, "tuning", name, command)

    def submit(self, candidate: Candidate, instance: Mapping[str, Any], seed: int) -> Future[Row]:
        return self.runner.submit(self.plan(candidate, instance, seed))

    def scores(
        self, stage: str | None, candidates: Sequence[Candidate], tasks: Sequence[Task], until: float = math.inf
    ) -> Float64s:
        """By candidate and task; NaN for a run that failed. Progress is shown if the `stage` has a name.

        The candidates take turns, so that a change in the machine's load falls on all alike. Once `time.monotonic`
        has passed `until`, no further task begins, so there may be fewer columns, but always one.
        """
        begun: list[list[Future[Row]]] = []
        ahead, total = -(-2 * self._workers // len(candidates)), len(tasks) * len(candidates)
        for done in range(len(tasks)):
            while len(begun) < min(done + 1 + ahead, len(tasks)) and (not begun or time.monotonic() < until):
                begun.append(self.runner.submit_all([self.plan(each, *tasks[len(begun)]) for each in candidates]))
            if done == len(begun):
                break
            wait(begun[done])
            raise_if_interrupted()
            if stage:
                self.progress(stage, (done + 1) * len(candidates), total, "")
        rows = [[future.result() for future in futures] for futures in begun]
        return np.array([[row["score"] if row["status"] == "ok" else np.nan for row in own] for own in rows], float).T

    def features(self, tasks: Sequence[Task]) -> list[dict[str, float]]:
        """Of the tasks' instances, which the store knows from their first run."""
        digests = [self.plan(DEFAULT, *task).case.digest for task in tasks]
        if unknown := [
            task for task, own in zip(tasks, digests, strict=True) if not self.runner.store.has_instance(own)
        ]:
            self.scores(None, [DEFAULT], unknown)  # another machine has made their runs
        known = {row["instance_digest"]: row for row in read_instances(self.runner.store.folder).to_pylist()}
        return [{name: known.get(digest, {}).get(name) or 0.0 for name in FEATURES} for digest in digests]

    def _variant(self, branches: Sequence[Branch]) -> tuple[Spec, str | None]:
        config = algorithm_config(winner_config(self.space, branches))
        config["algo"]["name"] = self.space.algo
        files = tuple({file: None for branch in branches for file in self.space.files(branch.params)})
        spec = Spec(completed(config), self._limits, 0, self._timeout, files)
        typed = [*self._arguments, *self.space.overrides(branches[0].params)]
        return spec, command_line(typed) if len(branches) == 1 else None


class Clock:
    """Shares out the time until `end`, which is infinite without `tuning_time`."""

    def __init__(self, end: float) -> None:
        self._end = end

    def after(self, share: float) -> float:
        """The reading of `time.monotonic` at which this share of the time that is left will be gone."""
        return (now := time.monotonic()) + share * (self._end - now)


class Normaliser(NamedTuple):
    """Puts the scores of different instances on one scale, so that their mean can be a trial's objective value.

    A run's value is `weight * asinh((score - centre) / spread)`, with these three taken for its instance. `centre` is
    the default's mean score. `spread` is its standard deviation over seeds, pooled with the median instance's, so that
    a hard instance counts little more than an easy one. asinh is linear within the noise and logarithmic beyond it, so
    a collapse on one instance cannot outvote the rest. `weight` is 1, but see `towards_points`.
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

    def towards_points(self) -> "Normaliser":
        """For a design, which is judged by its mean score: nearly points, but with the noisiest instances damped.

        No spread is below their root mean square, so that a point counts alike on most instances. Above it, an instance
        weighs as the root of its spread. Values stay linear for three times as long.
        """
        spread = np.maximum(self.spread, np.sqrt(np.mean(np.square(self.spread))))
        return Normaliser(self.centre, (3 * spread).tolist(), (3 * np.sqrt(spread / spread.mean())).tolist())

    def value(self, instance: int, score: float) -> float:
        return self.weight[instance] * float(np.arcsinh((score - self.centre[instance]) / self.spread[instance]))

    def mean_value(self, scores: Float64s) -> float:
        """Of scores by instance and seed. A failed run scores 0."""
        return float(np.mean([self.value(at, score) for (at, _), score in np.ndenumerate(np.nan_to_num(scores))]))
