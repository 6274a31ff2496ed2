"""Compiles every packaged algorithm, component and oracle, and the bounds, by rehearsing each on small instances."""

import compileall
import os
import sys
from collections.abc import Callable
from functools import partial
from importlib.machinery import ModuleSpec
from pathlib import Path

import numpy as np

from pads_lab.bounds.prove import prove
from pads_lab.formats.medians import from_points
from pads_lab.lab.build import build_engine, build_oracle
from pads_lab.lab.config.folders import PACKAGED, ROLES, Folders
from pads_lab.lab.planning.instances import load_instance
from pads_lab.lab.planning.suites import packaged_option
from pads_lab.lab.settings import solve_settings
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.search.contract import Stepwise, rehearse
from pads_lab.search.engines.hosted import Hosted, default_components
from pads_lab.search.limits import Limits

_HOST = "sa"  # it takes a component in every role but `methods`
_NEEDED = {"given": {"answer": [1]}}


def rehearsals() -> list[Callable[[], None]]:
    """Picklable jobs. The first two share no kernel of any size, so two processes can start on them at once."""
    options = Folders(()).options
    every = [(group, name) for group in ("oracle", "algo", *ROLES) for name in options(group)]
    first, *rest = (partial(_compile_option, *choice) for choice in dict.fromkeys([("oracle", "scipy"), *every]))
    return [first, _compile_distances_and_bounds, *rest, _compile_steps, _compile_points]


def write_bytecode() -> None:
    """For the package, wherever we may, even if Python is told to write none."""
    for folder in (Path(__file__).parents[1], PACKAGED.with_name("generators")):
        compileall.compile_dir(folder, quiet=2)


def _compile_option(group: str, name: str) -> None:
    """For an algorithm, `solve` also finds its composed config waiting."""
    settings = solve_settings([f"algo={name if group == 'algo' else 'default' if group == 'methods' else _HOST}"])
    if group != "algo":
        settings[group] = packaged_option(group, name) | _NEEDED.get(name, {})
    rehearse(build_engine(settings), build_oracle(settings))
    if (group, name) == ("algo", "default"):
        solve_settings([])
        _write_bytecode_of_libraries()


def _compile_steps() -> None:
    """The kernels behind an engine that makes each step from Python."""
    rehearse(Hosted(**default_components(), engine=Stepwise()), DenseOracle())


def _compile_points() -> None:
    """The run is long enough for `default` to recombine answers."""
    instance = from_points(np.random.default_rng(0).random((400, 2)), 40)
    for oracle in (DenseOracle(), SparseOracle()):
        build_engine(solve_settings([])).run(oracle(instance), Limits(iterations=100_000))


def _compile_distances_and_bounds() -> None:
    """Long roads take kernels of their own, since their sums outgrow 32 bits."""
    for shortest in (10, 5 * 10**8):
        keys = ["instance.intersections=400", f"instance.shortest={shortest}", f"instance.longest={2 * shortest}"]
        instance = load_instance(solve_settings(["instance=grid", *keys])["instances"][0])
        for oracle in (DenseOracle(), SparseOracle()):
            prove(oracle(instance), [], None, nodes=3)


def _write_bytecode_of_libraries() -> None:
    """Some installers write none, and numba's import then takes a third of the contest's time limit."""
    for module in list(sys.modules.values()):
        spec = getattr(module, "__spec__", None)
        if isinstance(spec, ModuleSpec) and spec.cached and spec.origin and not os.path.exists(spec.cached):
            compileall.compile_file(spec.origin, quiet=2)
