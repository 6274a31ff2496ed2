"""The functions of the Python API. Import them from `pads_lab`."""

import os
import warnings
from collections.abc import Iterable
from numbers import Number
from typing import Any

from pads_lab.errors import InputError
from pads_lab.formats.read import read_instance as read
from pads_lab.formats.tables import from_tables
from pads_lab.lab.config.cache import solve_settings
from pads_lab.lab.config.folders import ROLES
from pads_lab.lab.config.overrides import quote
from pads_lab.lab.solver import Solver, find_distances
from pads_lab.native.clock import process_time
from pads_lab.oracles.auto import AutoOracle
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import Solution, feasible_sites

__all__ = ["evaluate", "from_tables", "read", "solve"]


def solve(
    instance: Instance,
    algo: str = "default",
    *,
    time_limit: float = 4.0,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    config_dir: str | os.PathLike[str] | None = None,
    **keys: Any,
) -> Solution:
    """Search for a good answer within `time_limit` seconds, distances included, or for `iterations` moves.

    `keys` are any other keys of the command line, as in `accept="late_acceptance"`, `operators=["swap", "close"]` or
    `**{"accept.start": 0.1}`. A role also takes a part that you built, and `operators` a dict of them by name.
    """
    started = process_time()
    _require_instance(instance)
    if wrong := [key for key in ("budget", "suite") if key in keys]:
        raise InputError(f"solve takes no {wrong[0]}: that is settled by the instance, as in read(path, budget=...)")
    parts = {role: keys.pop(role) for role in ROLES if role in keys and not _is_setting(keys[role])}
    keys |= {"algo": algo, "time_limit": time_limit, "iterations": iterations, "seed": seed, "threads": threads}
    overrides = [f"{key}={_as_override(key, value)}" for key, value in keys.items()]
    settings = solve_settings(overrides, [] if config_dir is None else [config_dir]) | parts
    solver = Solver(settings)
    return solver.search(find_distances(settings, instance), started, lambda text: warnings.warn(text, stacklevel=4))


def evaluate(instance: Instance, sites: Iterable[int] | Solution) -> Solution:
    """Score an answer exactly. Sites are numbered from 1. Raises `InfeasibleError` with the rule that is broken."""
    _require_instance(instance)
    chosen = feasible_sites(instance, sites.sites if isinstance(sites, Solution) else sites)
    return AutoOracle()(instance).evaluate(chosen)


def _require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as pads_lab.read gives, not {type(instance).__name__}")


def _is_setting(value: object) -> bool:
    if isinstance(value, list | tuple):
        return all(map(_is_setting, value))
    return value is None or isinstance(value, str | Number | os.PathLike)


def _as_override(key: str, value: Any) -> str:
    if not _is_setting(value):
        raise InputError(f"{key} takes a number, a name, a path or a list of those, not {value!r}")
    if isinstance(value, list | tuple):
        return f"[{','.join(_as_override(key, item) for item in value)}]"
    if isinstance(value, str | os.PathLike):
        return str(value) if str(value).isidentifier() else quote(os.fspath(value))
    return "null" if value is None else str(value)
