"""Turns configs into objects: engines, oracles, their components and limits."""

from __future__ import annotations

import importlib
import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from pads_lab.errors import InputError, PadsError, PluginError
from pads_lab.lab.config.folders import ROLES
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.config.values import plain, without_spaces

if TYPE_CHECKING:
    from pads_lab.oracles.distances import Oracle
    from pads_lab.search.limits import Limits
    from pads_lab.search.outcome import Engine

Config = Mapping[Any, Any]


def algorithm_config(cfg: Config) -> dict[str, Any]:
    """All that decides how a run searches, as plain data: `algo`, the roles that are set, and `oracle`."""
    config = {key: without_spaces(plain(cfg[key])) for key in ("algo", *ROLES, "oracle") if cfg.get(key)}
    for key in ("algo", "oracle"):
        if key not in config:
            raise InputError(f"{key} is not set")
    return config


def build_engine(config: Config) -> Engine:
    """The engine of an `algorithm_config`, with its components.

    An engine with `run` takes the roles that its constructor names. One with only `search` can use every role, and
    has those of `sa` where the config sets none.

    Raises:
        InputError: If the engine lacks a component that it needs, or is given one that it cannot use.
    """
    settings = {key: value for key, value in config["algo"].items() if key != "name"}
    name, target = config["algo"].get("name", settings.get("_target_")), _locate(settings, "algo")
    parameters = inspect.signature(target).parameters
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    usable = [role for role in ROLES if takes_any or role in parameters]
    given = [role for role in ROLES if config.get(role)]
    if hasattr(target, "run"):
        _refuse_unusable(name, target.__name__, given, usable)
    for role in ROLES:
        if (
            role in parameters
            and role not in (*given, *settings)
            and parameters[role].default is inspect.Parameter.empty
        ):
            raise InputError(f"algo={name} needs a component as {role}: choose one with {role}=NAME")
    components = {role: _build_role(role, config[role]) for role in given}
    hosts = "reward" in settings and "reward" not in parameters and not hasattr(target, "run")
    reward = {"reward": settings.pop("reward")} if hosts else {}
    engine = build_component(settings, "algo", **{role: components[role] for role in given if role in usable})
    if callable(getattr(engine, "run", None)):
        _refuse_unusable(name, type(engine).__name__, [*given, *reward], usable)
        return engine
    if not callable(getattr(engine, "search", None)):
        raise InputError(f"algo={name} is not an engine: {type(engine).__name__} has no method search(self, run)")
    from pads_lab.search.engines.hosted import Hosted, default_components

    try:
        return Hosted(**default_components() | components | reward, engine=engine)
    except InputError as error:
        raise InputError(f"algo: {error}") from None


def _refuse_unusable(name: str, engine: str, given: list[str], usable: list[str]) -> None:
    if unusable := [role for role in given if role not in usable]:
        uses = f"only {', '.join(usable)}" if usable else "no components"
        raise InputError(f"algo={name} cannot use {unusable[0]}: its engine, {engine}, takes {uses}")


def build_oracle(config: Config) -> Oracle:
    """The oracle of an `algorithm_config`."""
    oracle = build_component(config["oracle"], "oracle")
    if not callable(oracle):
        raise InputError(f"oracle: {config['oracle']['_target_']} is not an oracle, as it cannot be called")
    return oracle


def build_limits(cfg: Config) -> Limits:
    """The limits of one run. `iterations` replaces `time_limit`."""
    from pads_lab.search.limits import Limits

    stops = {key: cfg[key] for key in ("time_limit", "iterations", "patience", "target_score")}
    limits = Limits(**stops, enumerate=cfg.get("enumerate", True))
    return limits if limits.iterations is None else replace(limits, time_limit=None)


def build_component(node: Any, place: str = "", /, **extra: Any) -> Any:
    """Call `node`'s `_target_` with its other keys, building nested ones first. `place` is its key, for messages."""
    node = plain(node)
    target = _locate(node, place)
    label = place or node["_target_"]
    given = {key: value for key, value in node.items() if key not in ("_target_", "space")}
    if "files" in given and "files" not in inspect.signature(target).parameters:  # they only identify the variant
        del given["files"]
    arguments = {key: _build_value(value, f"{label}.{key}") for key, value in given.items()} | extra
    _check_arguments(target, arguments, label)
    try:
        return target(**arguments)
    except ValueError as error:  # how components refuse their arguments
        if type(error) not in (InputError, ValueError):
            raise
        raise InputError(f"{label}: {error}") from None
    except (PadsError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"{node['_target_']} {_raised(error)}") from error


def _raised(error: Exception) -> str:
    from pads_lab.search.driver.blame import place_of, quoted

    return f"raised {type(error).__name__}: {error}{quoted(place_of(error))}"


def _build_role(role: str, node: Any) -> Any:
    if not isinstance(node, Mapping | str | int | float | list | None):  # a component that a caller built
        return node
    if role != "operators" or not isinstance(node, Mapping):
        return build_component(node, role)
    if "_target_" in node:
        raise InputError(
            f"the file of the operator {node['_target_']} must hold its settings under the operator's name"
        )
    return {
        name: _build_role(f"operators.{name}", component) for name, component in node.items() if component is not None
    }


def _build_value(value: Any, place: str) -> Any:
    if isinstance(value, Mapping):
        if "_target_" in value:
            return build_component(value, place)
        return {key: _build_value(item, f"{place}.{key}") for key, item in value.items()}
    return [_build_value(item, place) for item in value] if isinstance(value, list) else value


def _check_arguments(target: Callable[..., Any], arguments: Config, label: str) -> None:
    try:
        signature = inspect.signature(target)
    except ValueError:  # a built-in that does not say what it takes
        return
    try:
        signature.bind(**arguments)
    except TypeError as error:
        if wrong := [key for key in arguments if key not in signature.parameters]:
            raise unknown("key", f"{label}.{wrong[0]}", [f"{label}.{key}" for key in signature.parameters]) from None
        raise InputError(f"{label}: {error}") from None


def _locate(node: Any, place: str) -> Callable[..., Any]:
    path = node.get("_target_") if isinstance(node, Mapping) else None
    if not isinstance(path, str) or "." not in path.strip("."):
        raise InputError(f"{place or 'a component'} needs a _target_ of the form module.Name, not {path!r}")
    module_name, _, name = path.rpartition(".")
    module = _import(module_name, path)
    if not callable(target := getattr(module, name, None)):
        names = [f"{module_name}.{key}" for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise unknown("_target_", path, names)
    return target


def _import(module: str, path: str) -> Any:
    if module.startswith("pads_lab.") and module in sys.modules:
        return sys.modules[module]
    # Python trusts bytecode whose source has the same size and second, so a quick edit of a plug-in could be missed.
    was = sys.dont_write_bytecode
    sys.dont_write_bytecode = was or not module.startswith("pads_lab.")
    try:
        return importlib.import_module(module)
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            where = "the current folder, in a config folder or beside one"
            raise InputError(f"_target_ {path}: there is no module {module} installed, in {where}") from None
        raise PluginError(f"importing {path} {_raised(error)}") from error
    finally:
        sys.dont_write_bytecode = was
