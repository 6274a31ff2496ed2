"""Turns configs into objects: engines, oracles and their components."""

from __future__ import annotations

import copy
import dataclasses
import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext, suppress
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Any

from pads_lab.errors import InputError, PadsError, PluginError
from pads_lab.lab.config.folders import LISTED, ROLES, Folders
from pads_lab.lab.config.objects import Given
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.config.values import plain, without_spaces
from pads_lab.lab.modules import IMPORTER, follow
from pads_lab.native.fingerprint import Fingerprint, fingerprint

if TYPE_CHECKING:
    from pads_lab.oracles.distances import Oracle
    from pads_lab.search.outcome import Engine

Config = Mapping[Any, Any]

_NEWER_ROLES = ("penalty", "methods")  # an engine may have had a setting by such a name


def algorithm_config(cfg: Config) -> dict[str, Any]:
    """What a config says of how a run searches, as plain data: `algo`, the roles that are set, and `oracle`."""
    keys = [key for key in ("algo", *ROLES, "oracle") if cfg.get(key) and key not in (cfg.get("shadowed") or ())]
    for key in ("algo", "oracle"):
        if key not in keys or not isinstance(cfg[key], Mapping):
            raise InputError(f"{key} is not set: choose one with {key}=NAME", key=key)
    return {key: without_spaces(plain(cfg[key])) for key in keys}


def completed(config: Config) -> dict[str, Any]:
    """An `algorithm_config` with what it leaves to defaults: an engine's components, and every plain setting.

    A class that cannot be imported is left as it is, for building to report.
    """
    config = dict(config)
    with suppress(PadsError):
        target = _locate(config["algo"], "algo")
        own = _usable_roles(config["algo"], target)
        if hasattr(target, "search") and not hasattr(target, "run"):
            from pads_lab.search.engines.hosted import default_components

            # Its constructor may have other defaults for the roles that it names.
            config = {role: _config_of(one) for role, one in default_components().items() if role not in own} | config
            own.append("penalty")
        name = config["algo"].get("name")
        for role in (role for role in _NEWER_ROLES if role in config and role not in own):
            # A file that builds on a packaged one has these without asking for them.
            if not (_is_ours(target) and _is_packaged(config["algo"])) or (role, name) == ("methods", "default"):
                warnings.warn(f"algo={name} takes no {role}, so that is left out", stacklevel=1)
                del config[role]
        if isinstance(methods := config.get("methods"), Mapping):
            config["methods"] = {name: completed(one) if _is_whole(one) else one for name, one in methods.items()}
    return {key: _with_defaults(config[key]) for key in ("algo", *ROLES, "oracle") if key in config}


def plug_ins(config: Config) -> Fingerprint:
    """The live values of all that a config names. The user's modules among them are imported as they are now."""
    targets = []
    for node in _nodes(config):
        with suppress(PadsError):
            targets.append(_locate(node, ""))
    found = fingerprint(targets, _components(config), _load_if_users)
    for name in filter(IMPORTER.is_outdated, sorted(found.modules)):
        warnings.warn(
            f"{name} has been edited since it was imported: reload it, and make its objects again", stacklevel=1
        )
    return found


def build_engine(config: Config) -> Engine:
    """The engine of an `algorithm_config`, with its components.

    An engine with `run` takes the roles that its constructor names. One with only `search` can use every role, and
    has default components where the config sets none.

    Raises:
        InputError: If the engine lacks a component that it needs, or is given one that it cannot use.
    """
    settings = {key: value for key, value in config["algo"].items() if key != "name"}
    name, target = config["algo"].get("name", settings.get("_target_")), _locate(settings, "algo")
    parameters, usable = _parameters(settings, target), _usable_roles(settings, target)
    given = [role for role in ROLES if config.get(role)]
    allowed = usable if hasattr(target, "run") else [role for role in ROLES if role != "methods" or role in usable]
    _refuse_unusable(name, getattr(target, "__name__", type(target).__name__), given, allowed)
    for role in ROLES:
        is_needed = role in parameters and parameters[role].default is inspect.Parameter.empty
        if is_needed and role not in (*given, *settings):
            raise InputError(f"algo={name} needs a component as {role}: choose one with {role}=NAME", key="algo")
    components = {role: _build_role(role, config[role]) for role in given}
    is_own = "reward" in (dir(target) if _is_object(settings) else parameters) or hasattr(target, "run")
    reward = {"reward": settings.pop("reward")} if "reward" in settings and not is_own else {}
    own = {role: components[role] for role in given if role in usable}
    engine = build_component(settings, "algo", **own)
    if callable(getattr(engine, "run", None)):
        _refuse_unusable(name, type(engine).__name__, [*given, *reward], usable)
        return engine
    if not callable(getattr(engine, "search", None)):
        cause = f"{type(engine).__name__} has no method search(self, run)"
        raise InputError(f"algo={name} is not an engine: {cause}", key="algo")
    from pads_lab.search.engines.hosted import Hosted, default_components

    try:
        components.pop("methods", None)
        return Hosted(**default_components() | components | reward, engine=engine)
    except InputError as error:
        raise _within("algo", error) from None


def build_oracle(config: Config) -> Oracle:
    """The oracle of an `algorithm_config`."""
    oracle = build_component(config["oracle"], "oracle")
    if not callable(oracle):
        cause = f"{config['oracle']['_target_']} is not an oracle, as it cannot be called"
        raise InputError(f"oracle: {cause}", key="oracle")
    return oracle


def build_component(node: Any, place: str = "", /, **extra: Any) -> Any:
    """Call `node`'s `_target_` with its other keys, building nested ones first. `place` is its key, for messages.

    If the target is a caller's object, the result is that object, or a copy of it with those keys as its attributes.
    """
    node = plain(node)
    target = _locate(node, place)
    label = place or str(node["_target_"])
    given = {key: value for key, value in node.items() if key not in ("_target_", "space")}
    if "files" not in _parameters(node, target):  # they only identify the variant
        given.pop("files", None)
    arguments = {key: _build_value(value, f"{label}.{key}") for key, value in given.items()} | extra
    _check_arguments(node, target, arguments, label)
    try:
        # An outside constructor may import modules of its own choosing.
        with nullcontext() if _is_ours(target) or _is_object(node) else IMPORTER.importing():
            return _changed(target, arguments) if _is_object(node) else target(**arguments)
    except ValueError as error:  # how components refuse their arguments
        if type(error) not in (InputError, ValueError):
            raise
        raise _within(label, error) from None
    except (PadsError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(f"{node['_target_']} {_raised(error)}") from error


def _nodes(node: Any) -> Iterator[Config]:
    """Every part of a config that has a `_target_`."""
    if isinstance(node, Mapping) and "_target_" in node:
        yield node
    if isinstance(node, Mapping | list):
        for item in node.values() if isinstance(node, Mapping) else node:
            yield from _nodes(item)


def targets_in(config: Any) -> list[str | Given]:
    """The `_target_`s of a config. None is imported."""
    return [node["_target_"] if _is_object(node) else str(node["_target_"]) for node in _nodes(config)]


def modules_named(config: Any) -> set[str]:
    """The modules that those name. An object names none, and counts as the empty name."""
    return {"" if isinstance(target, Given) else target.rpartition(".")[0] for target in targets_in(config)}


def _components(config: Config) -> Iterator[object]:
    """The engine, the oracle and the components, without the libraries' objects that they take as arguments."""
    for key, node in config.items():
        for own in node.values() if key in LISTED and isinstance(node, Mapping) else [node]:
            with suppress(PadsError):
                yield from _components(own) if _is_whole(own) else [_locate(own, "")]


def _is_whole(node: Any) -> bool:
    """Whether a node is a whole algorithm, with its components, as a method may be."""
    return isinstance(node, Mapping) and "algo" in node and "_target_" not in node


def _is_object(node: Config) -> bool:
    return isinstance(node["_target_"], Given)


def _parameters(node: Config, target: Any) -> Mapping[str, inspect.Parameter]:
    """What building passes on. An object is built already, and a built-in may not say."""
    with suppress(ValueError):
        return {} if _is_object(node) else _signature(target).parameters
    return {}


def _signature(target: Any) -> inspect.Signature:
    """Reading one takes longer than building a component, so those that cannot change are remembered."""
    return (_packaged_signature if _is_ours(target) else inspect.signature)(target)


_packaged_signature = cache(inspect.signature)


def _is_ours(target: Any) -> bool:
    return str(getattr(target, "__module__", "")).startswith("pads_lab.")


def _is_packaged(algo: Config) -> bool:
    return algo.get("name") in Folders(()).options("algo")


def _usable_roles(node: Config, target: Any) -> list[str]:
    """Those that an engine's constructor names, unless it means a setting of its own by the name."""
    parameters = _parameters(node, target)
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    usual = {role: getattr(parameters.get(role), "default", None) for role in _NEWER_ROLES}
    settings = [role for role in _NEWER_ROLES if role in node or isinstance(usual[role], Real | str | tuple)]
    return [role for role in ROLES if (takes_any or role in parameters) and role not in settings]


def _refuse_unusable(name: str, engine: str, given: list[str], usable: list[str]) -> None:
    if unusable := [role for role in given if role not in usable]:
        uses = f"only {', '.join(usable)}" if usable else "no components"
        raise InputError(f"algo={name} cannot use {unusable[0]}: its engine, {engine}, takes {uses}", key=unusable[0])


def _config_of(component: Any) -> dict[str, Any]:
    """Of a packaged component, or of several by name."""
    if isinstance(component, Mapping):
        return {name: _config_of(one) for name, one in component.items()}
    kind = type(component)
    settings = {key: getattr(component, key) for key in _signature(kind).parameters}
    return {"_target_": f"{kind.__module__}.{kind.__name__}", **settings}


def _with_defaults(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    node = {key: _with_defaults(item) for key, item in node.items()}
    with suppress(PadsError):
        for key, parameter in _parameters(node, _locate(node, "")).items():
            usual = parameter.default
            is_plain = type(usual) in (bool, int, str) or (type(usual) is float and math.isfinite(usual))
            if is_plain and parameter.kind is not parameter.POSITIONAL_ONLY and key not in ("name", "space", *ROLES):
                node.setdefault(key, usual)
    return node


def _build_role(role: str, node: Any) -> Any:
    if not isinstance(node, Mapping | str | int | float | list | None):  # a component that a caller built
        return node
    if role.startswith("methods.") and isinstance(node, Mapping) and _is_whole(node):
        try:
            return build_engine(node)
        except InputError as error:
            raise _within(role, error) from None
    if role not in LISTED or not isinstance(node, Mapping):
        return build_component(node, role)
    if "_target_" in node:
        cause = f"the file of the {role[:-1]} {node['_target_']} must hold its settings under the {role[:-1]}'s name"
        raise InputError(cause, key=f"{role}._target_")
    return {name: _build_role(f"{role}.{name}", component) for name, component in node.items() if component is not None}


def _build_value(value: Any, place: str) -> Any:
    if isinstance(value, Mapping):
        if "_target_" in value:
            return build_component(value, place)
        return {key: _build_value(item, f"{place}.{key}") for key, item in value.items()}
    return [_build_value(item, place) for item in value] if isinstance(value, list) else value


def _changed(component: Any, settings: Mapping[str, Any]) -> Any:
    if not settings:
        return component
    if dataclasses.is_dataclass(component) and not isinstance(component, type):
        return dataclasses.replace(component, **settings)
    if hasattr(component, "_replace"):
        return component._replace(**settings)
    other = copy.copy(component)
    for name, value in settings.items():
        setattr(other, name, value)
    return other


def _check_arguments(node: Config, target: Any, arguments: Config, label: str) -> None:
    known, cause = [name for name in dir(target) if not name.startswith("__")], None
    if not _is_object(node):
        try:
            _signature(target).bind(**arguments)
            return
        except ValueError:  # a built-in that does not say what it takes
            return
        except TypeError as error:
            known, cause = list(_parameters(node, target)), error
    if wrong := [key for key in arguments if key not in known]:
        raise unknown("key", f"{label}.{wrong[0]}", [f"{label}.{key}" for key in known])
    if cause:
        raise InputError(f"{label}: {cause}", key=label)


def _within(place: str, error: ValueError) -> InputError:
    """A component's complaint about one of its arguments, as one about the config."""
    key = str(getattr(error, "key", None) or "")
    is_whole = place == "algo" and key.partition(".")[0] in ROLES  # an engine checks its components too
    return InputError(f"{place}: {error}", key=key if is_whole else f"{place}.{key}".rstrip("."))


def _raised(error: BaseException) -> str:
    from pads_lab.search.driver.blame import place_of, quoted

    return f"raised {type(error).__name__}: {error}{quoted(place_of(error))}"


def _locate(node: Any, place: str) -> Callable[..., Any]:
    """The class, function or object that a node's `_target_` stands for."""
    path, key = node.get("_target_") if isinstance(node, Mapping) else None, f"{place}._target_"
    if isinstance(path, Given):
        return path.held
    if not isinstance(path, str) or "." not in path.strip("."):
        raise InputError(f"{place or 'a component'} needs a _target_ of the form module.Name, not {path!r}", key=key)
    module_name, _, name = path.rpartition(".")
    try:
        module = IMPORTER.load(module_name)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module_name}.".startswith(f"{error.name}."):
            where = "the current folder, in a config folder or beside one"
            raise InputError(
                f"_target_ {path}: there is no module {module_name} installed, in {where}", key=key
            ) from None
        raise PluginError(f"importing {path} {_raised(error)}") from error
    if not callable(target := getattr(module, name, None)):
        names = [f"{module_name}.{key}" for key, value in vars(module).items() if callable(value) and key[0] != "_"]
        raise unknown("_target_", path, names, key)
    return target


def _load_if_users(name: str) -> None:
    if (module := follow([name]).get(name)) and module.source is not None:
        with suppress(Exception, SystemExit):  # the function that imports it may expect that
            IMPORTER.load(name)
