"""The runs that a command asks for."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from omegaconf import DictConfig

from pads_lab.errors import InputError
from pads_lab.lab.config.sweep import MOST_RUNS, TOO_MANY_RUNS, Point, Sweep
from pads_lab.lab.config.values import setting
from pads_lab.lab.planning.instances import instance_configs
from pads_lab.lab.planning.naming import Label, label
from pads_lab.lab.planning.runs import PlannedRun
from pads_lab.lab.runner import SETTINGS, Runner
from pads_lab.lab.spec import Spec
from pads_lab.problem.arguments import require_integer


@dataclass
class Plan:
    """`jobs` has the overrides and the runs of each combination. `cfg` is the first one's, for Hydra's own settings."""

    cfg: DictConfig
    settings: dict[str, Any]
    runner: Runner
    jobs: list[tuple[Sequence[str], list[PlannedRun]]] = field(default_factory=list)

    def runs(self) -> list[PlannedRun]:
        """Instance by instance, so that a worker needs each one's distances once and a part is a fair comparison."""
        runs = [run for _, runs in self.jobs for run in runs]
        ranks = {digest: rank for rank, digest in enumerate(dict.fromkeys(run.case.digest for run in runs))}
        return sorted(runs, key=lambda run: (ranks[run.case.digest], run.seed))


@contextmanager
def planned(sweep: Sweep, multirun: bool, notify: Callable[[str], None] | None = None) -> Iterator[Plan]:
    """Reads every config and instance, so that bad input stops a sweep before its first run. Closes the runner."""
    count = 0
    for point in sweep.points(multirun, sampled=True):
        require_integer("seeds", point.cfg.seeds, 1)
        if (count := count + point.stands_for * point.cfg.seeds * len(instance_configs(point.cfg))) > MOST_RUNS:
            raise InputError(TOO_MANY_RUNS)
    points = sweep.points(multirun)
    first = next(points)
    with Runner(first.cfg, notify) as runner:
        runner.prepare()
        plan = Plan(first.cfg, _settings(first.cfg), runner)
        _add_jobs(plan, sweep, itertools.chain([first], points))
        yield plan


def _settings(cfg: DictConfig) -> dict[str, Any]:
    return {key: setting(cfg, key) for key in SETTINGS}


def _add_jobs(plan: Plan, sweep: Sweep, points: Iterator[Point]) -> None:
    labels: dict[str, Label] = {}
    seen: set[tuple[str, str | None]] = set()
    for point in points:
        if varying := [key for key, value in _settings(point.cfg).items() if value != plan.settings[key]]:
            raise InputError(f"{varying[0]} must be the same for the whole of a sweep")
        if not isinstance(point.cfg.algo, DictConfig):
            raise InputError("algo is not set: choose one with algo=NAME")
        if (unseeded := repr([item for item in point.overrides if item.key != "seed"])) not in labels:
            labels[unseeded] = label(sweep, point)
        runs = []
        for run in _runs(plan.runner, point.cfg, labels[unseeded]):
            if (run.run_id, run.experiment) not in seen:
                seen.add((run.run_id, run.experiment))
                runs.append(run)
        plan.jobs.append((point.overrides, runs))


def _runs(runner: Runner, cfg: DictConfig, names: Label) -> Iterator[PlannedRun]:
    first, experiment = Spec.of(cfg, names.stem), cfg.experiment and str(cfg.experiment)
    require_integer("seeds", cfg.seeds, 1)
    specs = [first.with_seed(seed) for seed in range(first.seed, first.seed + cfg.seeds)]
    for instance in instance_configs(cfg):
        yield from (runner.plan(spec, instance, "experiment", names.name, names.command, experiment) for spec in specs)
