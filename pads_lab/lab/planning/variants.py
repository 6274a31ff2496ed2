"""From a variant's name, as the leaderboard prints it, back to its config."""

import json
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from omegaconf import DictConfig

from pads_lab.errors import InputError
from pads_lab.lab.build import algorithm_config
from pads_lab.lab.config import objects
from pads_lab.lab.config.folders import ConfigDirs
from pads_lab.lab.config.overrides import Override, find_folders, quote, value_of
from pads_lab.lab.config.precedence import COMPONENTS
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.planning.code import code_of
from pads_lab.lab.planning.naming import label
from pads_lab.lab.store import load_runs


class Resolved(NamedTuple):
    """`algorithm` and the two labels are for `Runner.spec`, and give the runs that a sweep of the variant would make.

    `cfg` is the whole config, for the limits, the instances and the runner's settings.
    """

    cfg: DictConfig
    algorithm: dict[str, Any]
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
    if any(Override.parse(text).key in ("algo", "name") for text in overrides):
        raise InputError("the variants are named by the arguments, so algo= and name= have no place here")
    if isinstance(variant, list):
        return _resolve([*overrides, *variant], config_dirs)
    if not isinstance(variant, str):
        return _resolve([*overrides, f"algo={objects.component_option('algo', variant)}"], config_dirs)
    algo, settings = match.groups() if (match := re.fullmatch(r"([\w./-]+)\((.*)\)", variant)) else (variant, "")
    try:
        return _resolve([*overrides, f"algo={quote(algo)}", *map(_as_override, _split(settings))], config_dirs)
    except InputError:
        if recorded := _recorded(variant, overrides, config_dirs):
            return recorded
        raise


def _resolve(overrides: list[str], config_dirs: ConfigDirs) -> Resolved:
    sweep = Sweep(overrides, config_dirs)
    point = sweep.only()
    algorithm, names = algorithm_config(point.cfg), label(sweep, point)
    algorithm["algo"]["name"] = names.stem
    return Resolved(point.cfg, algorithm, names.name, names.command)


def _split(settings: str) -> list[str]:
    """At the commas that stand in no brackets and no quotes."""
    words, depth = [""], 0
    for piece in re.findall(r"""'(?:\\.|[^'\\])*'|.""", settings):
        depth += (piece in "[{(") - (piece in "]})")
        if piece == "," and not depth:
            words.append("")
        else:
            words[-1] += piece
    return [word.strip() for word in words if word.strip()]


def _as_override(word: str) -> str:
    """A name leaves out the `algo.` of the engine's own settings."""
    item = Override.parse(word)
    is_whole = item.key.partition(".")[0] in ("algo", *COMPONENTS)
    key = item.key if is_whole else f"algo.{item.key}"
    return str(Override(item.prefix or "+", key, item.value))


def _recorded(name: str, overrides: Sequence[str], config_dirs: ConfigDirs) -> Resolved | None:
    """A name that spells out no config, such as one given with `name=`, stands for the config that ran under it."""
    runs = load_runs(value_of("results", overrides) or "results")
    if not len(rows := runs[runs["algo"] == name]):
        return None
    row = rows.iloc[-1]
    find_folders(overrides, config_dirs)
    if any(Override.parse(text).key.partition(".")[0] in ("algo", *COMPONENTS) for text in overrides):
        raise InputError(f"{name} is a recorded variant, whose components and settings cannot be changed")
    if code_of(algorithm := json.loads(row["config"])).digest != row["code"]:
        raise InputError(f"the code of {name} has changed since it was recorded, so it cannot be run again")
    command = row["command"] if isinstance(row["command"], str) else None
    return Resolved(Sweep(overrides, config_dirs).only().cfg, algorithm, name, command)
