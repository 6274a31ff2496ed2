"""From a variant's name, as the leaderboard prints it, back to its config."""

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from omegaconf import DictConfig

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import ConfigDirs
from pads_lab.lab.config.objects import component_option
from pads_lab.lab.config.overrides import Override, find_folders, quote, split_commas, value_of
from pads_lab.lab.config.precedence import COMPONENTS
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.planning.code import code_of
from pads_lab.lab.planning.naming import label
from pads_lab.lab.planning.runs import WITH_OBJECTS, names_objects
from pads_lab.lab.spec import RunLimits, Spec
from pads_lab.lab.store import load_runs


class Resolved(NamedTuple):
    """`spec` and the two labels are for `Runner.plan`, and give the runs that a sweep of the variant would make.

    `cfg` is the whole config, for the instances and the runner's settings.
    """

    cfg: DictConfig
    spec: Spec
    name: str
    command: str | None


def resolve_variant(variant: Any, overrides: Sequence[str] = (), config_dirs: ConfigDirs = ()) -> Resolved:
    """The config of one variant, under overrides that it may share with others. Its own settings come last.

    Args:
        variant: An algorithm, a name such as `sa(accept=threshold,reward=0)`, the name of a recorded variant, the path
            of a program, an engine, or a list of its own overrides.
        overrides: KEY=VALUE strings.
        config_dirs: More config folders.

    Raises:
        InputError: If there is no such variant, or it was recorded with code that has changed since.
    """
    if any(item.key in ("algo", "name") for item in map(Override, overrides)):
        raise InputError("the variants are named by the arguments, so algo= and name= have no place here")
    if isinstance(variant, list):
        return _resolve([*overrides, *variant], config_dirs)
    if not isinstance(variant, str):
        option = component_option("algo", variant)
        return _resolve([*overrides, Override(f"algo={option.name}", {option.name: option})], config_dirs)
    algo, settings = match.groups() if (match := re.fullmatch(r"([\w./-]+)\((.*)\)", variant)) else (variant, "")
    try:
        return _resolve([*overrides, f"algo={quote(algo)}", *map(_as_override, split_commas(settings))], config_dirs)
    except InputError:
        if recorded := _recorded(variant, overrides, config_dirs):
            return recorded
        raise


def _resolve(overrides: list[str], config_dirs: ConfigDirs) -> Resolved:
    sweep = Sweep(overrides, config_dirs)
    point = sweep.only()
    names = label(sweep, point)
    return Resolved(point.cfg, Spec.of(point.cfg, names.stem), names.name, names.command)


def _as_override(word: str) -> str:
    """A name leaves out the `algo.` of the engine's own settings."""
    item = Override(word)
    is_whole = item.group in ("algo", *COMPONENTS) and (item.is_choice or item.key != item.group)
    return f"{item.prefix or '+'}{'' if is_whole else 'algo.'}{item.removeprefix(item.prefix)}"


def _recorded(name: str, overrides: Sequence[str], config_dirs: ConfigDirs) -> Resolved | None:
    """A name that spells out no config, such as one given with `name=`, stands for the config that ran under it."""
    if not len(rows := load_runs(value_of("results", overrides) or "results", algo=[name])):
        return None
    row = rows.iloc[-1]
    find_folders(overrides, config_dirs)
    if any(item.group in ("algo", *COMPONENTS) for item in map(Override, overrides)):
        raise InputError(f"{name} is a recorded variant, whose components and settings cannot be changed")
    if row["variant"] not in WITH_OBJECTS and names_objects(json.loads(row["config"])):
        raise InputError(f"{name} was made of Python objects in another process: pass them again from Python")
    if code_of(algorithm := WITH_OBJECTS.get(row["variant"]) or json.loads(row["config"])).digest != row["code"]:
        raise InputError(f"the code of {name} has changed since it was recorded, so it cannot be run again")
    cfg, command = Sweep(overrides, config_dirs).only().cfg, row["command"] if isinstance(row["command"], str) else None
    return Resolved(cfg, Spec(algorithm, RunLimits.of(cfg), cfg.seed, cfg.timeout), name, command)
