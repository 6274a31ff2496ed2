"""Moves per second with outside components, compiled and as plain Python, against their built-in twins.

Run it as `python -m pads_lab.experiments.plugins [--moves N] [--repeats N] [KEY=VALUE ...]`, such as `suite=smoke`.
"""

import argparse
import dataclasses
import inspect
import sys
import time
from types import ModuleType
from typing import Any

import numpy as np

from pads_lab.experiments import print_header, print_row
from pads_lab.lab.build import algorithm_config, build_component, build_engine, build_oracle
from pads_lab.lab.config.compose import compose
from pads_lab.lab.planning.instances import instance_configs, load_instance
from pads_lab.oracles.distances import Distances
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Engine

DEFAULT_INSTANCES = (["instance=grid"], ["instance=random", "instance.intersections=8000"])


def outside_twin(component: Any) -> Any:
    """The same source in a module that is not ours, so that it is compiled as a user's would be."""
    module = ModuleType(f"outside_{type(component).__name__.lower()}")
    sys.modules[module.__name__] = module
    exec(inspect.getsource(sys.modules[type(component).__module__]), vars(module))
    return getattr(module, type(component).__name__)(**dataclasses.asdict(component))


def plain_twin(component: Any, method: str) -> Any:
    """numba cannot call an ordinary function, so this wrapper stays in Python, and the method with it."""
    function = getattr(type(component), method)

    def wrapper(self: Any, state: Any) -> Any:
        return function(self, state)

    wrapper.__module__, wrapper.__qualname__ = "outside", f"{type(component).__name__}.{method}"
    return type(type(component).__name__, (type(component),), {method: wrapper})(**dataclasses.asdict(component))


def engines(config: dict[str, Any]) -> dict[str, Engine]:
    criterion, operator = build_component(config["accept"]), build_component(config["operators"]["swap"])
    changes = {
        "built in": {},
        "outside criterion": {"accept": outside_twin(criterion)},
        "outside operator": {"operators": config["operators"] | {"swap": outside_twin(operator)}},
        "outside penalty": {"penalty": outside_twin(build_component(config["penalty"]))},
        "plain criterion": {"accept": plain_twin(criterion, "limit")},
        "plain operator": {"operators": config["operators"] | {"swap": plain_twin(operator, "move")}},
    }
    return {name: build_engine(config | change) for name, change in changes.items()}


def timed(engine: Engine, distances: Distances, moves: int) -> tuple[float, object]:
    """The CPU seconds of a run, and what it did."""
    started = time.process_time()
    outcome = engine.run(distances, Limits(iterations=moves))
    return time.process_time() - started, (outcome.solution, [stats[:3] for stats in outcome.operators])


def compare(rivals: dict[str, Engine], distances: Distances, moves: int, repeats: int) -> list[str]:
    """The first rival's moves per second, and each other's share of them.

    They take turns, and shares are taken within a turn, so that a busy moment hits all alike. Set-up is left out.
    """
    set_up = min(timed(engine, distances, 1)[0] for engine in rivals.values() for _ in range(2))
    turns = [[timed(engine, distances, moves) for engine in rivals.values()] for _ in range(repeats)]
    if any(done != turns[0][0][1] for turn in turns for _, done in turn):
        raise SystemExit("the twins made different moves, so their speeds cannot be compared")
    own, *others = np.array([[moves / (seconds - set_up) for seconds, _ in turn] for turn in turns]).T
    return [f"{np.median(own):,.0f}", *(f"{np.median(rates / own):.0%}" for rates in others)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=20_000, help="iterations a run")
    parser.add_argument("--repeats", type=int, default=15, help="runs, of which the median counts")
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_args()
    chosen = any(override.lstrip("+").startswith(("suite=", "instance=")) for override in options.overrides)
    cfgs = [compose(["algo=sa", *keys, *options.overrides]) for keys in ([[]] if chosen else DEFAULT_INSTANCES)]
    rivals, oracle = engines(algorithm_config(cfgs[0])), build_oracle(algorithm_config(cfgs[0]))
    print_header("instance", f"moves per second, {next(iter(rivals))}", *list(rivals)[1:])
    for config in (config for cfg in cfgs for config in instance_configs(cfg)):
        distances = oracle(load_instance(config), 1)
        print_row(distances.instance.name, *compare(rivals, distances, options.moves, options.repeats))


if __name__ == "__main__":
    main()
