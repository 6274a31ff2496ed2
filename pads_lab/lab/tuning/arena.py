"""Evaluations: the settings of a trial become ordinary runs, recorded with the purpose `tuning`."""

import shlex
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


class Entrant(NamedTuple):
    """Settings, and the mark that tells their runs apart in the results: a trial's number, as a rule."""

    mark: str
    params: Params


DEFAULT = Entrant("0", {})


class Arena:
    """Runs entrants under one budget. `arguments` are those that reproduce the default."""

    def __init__(
        self, runner: Runner, space: Space, cfg: Mapping[Any, Any], arguments: Sequence[str], progress: Progress
    ) -> None:
        self.runner, self.space, self.progress = runner, space, progress
        self._limits, self._threads = build_limits(cfg), cfg["threads"]
        self._arguments = arguments

    def spec(self, entrant: Entrant, instance: Mapping[str, Any], seed: int) -> RunSpec:
        config = algorithm_config(self.space.config(entrant.params))
        config["algo"]["name"] = self.space.algo
        name, command = f"{self.space.algo}#{entrant.mark}", self._command(entrant.params)
        return self.runner.spec(config, instance, seed, self._limits, self._threads, "tuning", name, command)

    def submit(self, entrant: Entrant, instance: Mapping[str, Any], seed: int) -> Future[Row]:
        return self.runner.submit(self.spec(entrant, instance, seed))

    def scores(self, stage: str, entrants: Sequence[Entrant], instances: Instances, seeds: range) -> Float64s:
        """By entrant, instance and seed; NaN for a run that failed.

        The entrants take turns, so that a change in the machine's load falls on all alike.
        """
        specs = [self.spec(entrant, item, seed) for item in instances for seed in seeds for entrant in entrants]
        futures = self.runner.submit_all(specs)
        for done, _ in enumerate(as_completed(futures), 1):
            self.progress(stage, done, len(set(futures)), "")
        rows = [future.result() for future in futures]
        scores = np.array([row["score"] if row["status"] == "ok" else np.nan for row in rows], dtype=float)
        return scores.reshape(len(instances), len(seeds), len(entrants)).transpose(2, 0, 1)

    def _command(self, params: Params) -> str:
        known = self.space.parameters
        changes = self.space.changes(params)
        keys = {name: name if name == known[name].path[-1] else ".".join(known[name].path) for name in changes}
        settings = [f"{keys[name]}={'null' if value is None else label(value)}" for name, value in changes.items()]
        return shlex.join(["pads-lab", *self._arguments, *settings])


def cause_of(row: Row) -> str:
    """A failed run's error, without its traceback."""
    return f"on {row['instance']}: " + row["error"].split("\n\n")[0]
