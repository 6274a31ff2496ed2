"""Evaluations: a trial's settings become ordinary runs with the purpose `tuning`, and their scores become values."""

import shlex
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, as_completed
from typing import Any, NamedTuple

import numpy as np

from pads_lab.lab.build import algorithm_config, build_limits
from pads_lab.lab.planning.spec import RunSpec
from pads_lab.lab.runner import Runner
from pads_lab.lab.store.store import Row
from pads_lab.lab.tuning.parameter import label
from pads_lab.lab.tuning.space import Params, Space
from pads_lab.lab.tuning.suites import Instances
from pads_lab.problem.arrays import Float64s

# Told the stage, how much of it is done, its total, and a remark.
Progress = Callable[[str, int, int, str], None]

_LEAST_SHARE = 0.25  # of the median spread


class Candidate(NamedTuple):
    """Settings, and the mark that tells their runs apart in the results: a trial's number, as a rule."""

    mark: str
    params: Params


DEFAULT = Candidate("0", {})


class Evaluator:
    """Runs candidate configurations under one limit. `arguments` are those that reproduce the default."""

    def __init__(
        self, runner: Runner, space: Space, cfg: Mapping[Any, Any], arguments: Sequence[str], progress: Progress
    ) -> None:
        self.runner, self.space, self.progress = runner, space, progress
        self._limits, self._threads = build_limits(cfg), cfg["threads"]
        self._arguments = arguments

    def spec(self, candidate: Candidate, instance: Mapping[str, Any], seed: int) -> RunSpec:
        config = algorithm_config(self.space.config(candidate.params))
        config["algo"]["name"] = self.space.algo
        name, command = f"{self.space.algo}#{candidate.mark}", self._command(candidate.params)
        return self.runner.spec(config, instance, seed, self._limits, self._threads, "tuning", name, command)

    def submit(self, candidate: Candidate, instance: Mapping[str, Any], seed: int) -> Future[Row]:
        return self.runner.submit(self.spec(candidate, instance, seed))

    def scores(self, stage: str, candidates: Sequence[Candidate], instances: Instances, seeds: range) -> Float64s:
        """By candidate, instance and seed; NaN for a run that failed.

        The candidates take turns, so that a change in the machine's load falls on all alike.
        """
        specs = [self.spec(candidate, item, seed) for item in instances for seed in seeds for candidate in candidates]
        futures = self.runner.submit_all(specs)
        for done, _ in enumerate(as_completed(futures), 1):
            self.progress(stage, done, len(set(futures)), "")
        rows = [future.result() for future in futures]
        scores = np.array([row["score"] if row["status"] == "ok" else np.nan for row in rows], dtype=float)
        return scores.reshape(len(instances), len(seeds), len(candidates)).transpose(2, 0, 1)

    def _command(self, params: Params) -> str:
        known = self.space.parameters
        changes = self.space.changes(params)
        keys = {name: name if name == known[name].path[-1] else ".".join(known[name].path) for name in changes}
        settings = [f"{keys[name]}={'null' if value is None else label(value)}" for name, value in changes.items()]
        return shlex.join(["pads-lab", *self._arguments, *settings])


class Normaliser(NamedTuple):
    """Puts the scores of different instances on one scale, so that their mean can be a trial's objective value.

    A run's value is `weight * asinh((score - centre) / spread)`, with these three taken for its instance. `centre` is
    the default's mean score and `spread` its standard deviation over seeds, so a hard instance counts no more than an
    easy one. asinh is linear within the noise and logarithmic beyond it, so a collapse on one instance cannot outvote
    the rest. `weight` gives each family the same say, however many instances it has.
    """

    centre: list[float]
    spread: list[float]
    weight: list[float]

    @classmethod
    def of(cls, scores: Float64s, families: Sequence[str]) -> "Normaliser":
        """From the default's scores by instance and seed, of which some may be NaN."""
        spread = np.nanstd(scores, axis=1)
        # A few seeds can agree by luck, which would make a single point look enormous.
        spread = np.maximum(spread, max(1.0, _LEAST_SHARE * float(np.median(spread))))
        counts = Counter(families)
        weight = [len(families) / (len(counts) * counts[family]) for family in families]
        return cls(np.nanmean(scores, axis=1).tolist(), spread.tolist(), weight)

    def value(self, instance: int, score: float) -> float:
        return self.weight[instance] * float(np.arcsinh((score - self.centre[instance]) / self.spread[instance]))

    def mean_value(self, scores: Float64s) -> float:
        """Of scores by instance and seed. A failed run scores 0."""
        return float(np.mean([self.value(at, score) for (at, _), score in np.ndenumerate(np.nan_to_num(scores))]))


def cause_of(row: Row) -> str:
    """A failed run's error, without its traceback."""
    return f"on {row['instance']}: " + row["error"].split("\n\n")[0]
