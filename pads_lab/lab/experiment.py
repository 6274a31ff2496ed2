"""The runs that a command asks for."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from omegaconf import DictConfig

from pads_lab.errors import InputError
from pads_lab.lab.build import algorithm_config, build_limits
from pads_lab.lab.config.sweep import Point, Sweep
from pads_lab.lab.config.values import plain
from pads_lab.lab.planning.instances import instance_configs
from pads_lab.lab.planning.naming import Label, label
from pads_lab.lab.planning.spec import RunSpec
from pads_lab.lab.runner import SETTINGS, Runner
from pads_lab.problem.arguments import require_integer

MOST_RUNS = 1_000_000


@dataclass
class Plan:
    """`jobs` has the overrides and the runs of each combination. `cfg` is the first one's, for Hydra's own settings."""

    cfg: DictConfig
    settings: dict[str, Any]
    runner: Runner
    jobs: list[tuple[list[str], list[RunSpec]]] = field(default_factory=list)

    def runs(self) -> list[RunSpec]:
        """Instance by instance, so that a worker needs each one's distances once and a part is a fair comparison."""
        specs = [spec for _, specs in self.jobs for spec in specs]
        ranks = {digest: rank for rank, digest in enumerate(dict.fromkeys(spec.case.digest for spec in specs))}
        return sorted(specs, key=lambda spec: (ranks[spec.case.digest], spec.seed))


@contextmanager
def planned(sweep: Sweep, multirun: bool, notify: Callable[[str], None] | None = None) -> Iterator[Plan]:
    """Reads every config and instance, so that bad input stops a sweep before its first run. Closes the runner."""
    points = sweep.points(multirun)
    first = next(points)
    with Runner(first.cfg, notify) as runner:
        runner.prepare()
        plan = Plan(first.cfg, _settings(first.cfg), runner)
        _add_jobs(plan, sweep, itertools.chain([first], points))
        yield plan


def _settings(cfg: DictConfig) -> dict[str, Any]:
    return {key: plain(cfg[key]) for key in SETTINGS}


def _add_jobs(plan: Plan, sweep: Sweep, points: Iterator[Point]) -> None:
    labels: dict[str, Label] = {}
    seen: set[tuple[str, str | None]] = set()
    for point in points:
        if varying := [key for key, value in _settings(point.cfg).items() if value != plan.settings[key]]:
            raise InputError(f"{varying[0]} must be the same for the whole of a sweep")
        if not isinstance(point.cfg.algo, DictConfig):
            raise InputError("algo is not set: choose one with algo=NAME")
        if (unseeded := repr([text for text in point.overrides if not text.startswith("seed=")])) not in labels:
            labels[unseeded] = label(sweep, point)
        specs = []
        for spec in _specs(plan.runner, point, labels[unseeded], MOST_RUNS - len(seen)):
            if (spec.run_id, spec.experiment) not in seen:
                seen.add((spec.run_id, spec.experiment))
                specs.append(spec)
        plan.jobs.append((point.overrides, specs))


def _specs(runner: Runner, point: Point, names: Label, room: int) -> Iterator[RunSpec]:
    cfg = point.cfg
    algorithm, limits, instances = algorithm_config(cfg), build_limits(cfg), instance_configs(cfg)
    algorithm["algo"]["name"] = names.stem
    first, seeds, threads = cfg.seed, cfg.seeds, cfg.threads
    require_integer("seed", first, 0)
    require_integer("seeds", seeds, 1)
    if seeds * len(instances) > room:
        raise InputError(f"that is more than {MOST_RUNS:,} runs: split the sweep into several commands")
    spec = partial(
        runner.spec, name=names.name, command=names.command, experiment=cfg.experiment and str(cfg.experiment)
    )
    for instance in instances:
        for seed in range(first, first + seeds):
            yield spec(algorithm, instance, seed, limits, threads)
