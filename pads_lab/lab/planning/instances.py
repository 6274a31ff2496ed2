"""From the keys that say what is solved to plain configs, and from those to instances."""

import dataclasses
import hashlib
import json
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from pads_lab.errors import InputError
from pads_lab.formats.read import find_instances, read_instance
from pads_lab.formats.source import tell
from pads_lab.formats.tolls import with_toll
from pads_lab.formats.units import parse_budget, scaled_budget
from pads_lab.lab.build import Config, build_component
from pads_lab.lab.config.objects import Given
from pads_lab.lab.config.origins import about
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.config.precedence import INSTANCE_OR_SUITE
from pads_lab.lab.config.values import READING_KEYS, plain, reading_options, setting, without_spaces
from pads_lab.lab.planning.suites import DEFAULT_SUITE, Entry, component_name, option, packaged_option, suite_entries
from pads_lab.problem.instance import Instance

_RECIPE = "pads_lab.generators.recipe.Recipe"
_SIZES = ("intersections", "sites", "shipments", "pads", "seed")
_COMPONENTS = ("demand", "costs")
_TERMS = ("budget", "toll")  # they apply to an instance from any source


def instance_configs(cfg: Config) -> list[dict[str, Any]]:
    """One picklable config for `cfg.instance` if that is set, or else for each instance of `cfg.suite`."""
    instance, suite = plain(cfg.get("instance")), plain(cfg.get("suite"))
    for key, node in (("instance", instance), ("suite", suite)):
        if node and not isinstance(node, Mapping):
            raise InputError(
                f"{key} is a config group: choose it in the defaults list, as `override /{key}: {node}`", key=key
            )
    if instance:
        # An experiment's own suite gives way to an instance, as the default one does.
        if suite and not cfg.get("experiment") and suite != option("suite", DEFAULT_SUITE):
            raise InputError(INSTANCE_OR_SUITE)
        entries = [instance]
    elif not suite:
        raise InputError("there is nothing to run on: choose instance=NAME or suite=NAME")
    elif "folder" in suite:
        _refuse_other_keys("suite", suite, ("folder",))
        entries = [{"path": str(path)} for path in find_instances(suite["folder"])]
        if not entries:
            raise InputError(f"suite={suite['folder']}: the folder holds no instance")
    else:
        with about("suite.instances"):
            entries = suite_entries(suite)
        priced = [entry for entry in entries if component_name(entry) != "planted"]
        if cfg.get("costs") and 0 < len(priced) < len(entries):
            warnings.warn("costs= leaves out the suite's planted instances, which set their own", stacklevel=1)
            entries = priced
    shared = {key: value for key in (*_COMPONENTS, *_TERMS) if (value := setting(cfg, key)) is not None}
    reading = reading_options({key: plain(cfg.get(key)) for key in READING_KEYS})
    if reading and not any("path" in entry for entry in entries):
        key = next(iter(reading))
        raise InputError(
            f"{'read.' * (key not in READING_KEYS)}{key} says how a file is read, and there is no file here"
        )
    configs = [_config({**entry, **shared}, reading) for entry in entries]
    return [config for index, config in enumerate(configs) if config not in configs[:index]]


def load_instance(config: Config, notify: Callable[[str], None] | None = None) -> Instance:
    """Read or generate the instance of one of `instance_configs`."""
    if "path" in config:
        terms = {key: config.get(key) for key in _TERMS}
        return read_instance(config["path"], notify=notify, **terms, **reading_options(config))
    if "object" in config:
        if not isinstance(config["object"], Given):  # as in a recorded row
            raise InputError(f"{config['object']} was a Python object: pass it again from Python")
        return _on_terms(config["object"].held, config)
    return generate_instance(config)[0]


def generate_instance(config: Config) -> tuple[Instance, tuple[int, ...] | None]:
    """A generated instance, with its optimal sites (numbered from 1) where they are known by construction."""
    components = {
        key: build_component({k: value for k, value in config[key].items() if k != "name"}, place)
        for key, place in (("graph", "instance"), ("demand", "demand"), ("costs", "costs"))
        if key in config
    }
    recipe = build_component(
        {"_target_": _RECIPE, **{key: config[key] for key in _SIZES if key in config}}, "instance", **components
    )
    instance, optimum = recipe.generate(config["name"], config["family"])
    return _on_terms(instance, config), optimum if config.keys().isdisjoint(_TERMS) else None


def _on_terms(instance: Instance, config: Config) -> Instance:
    if config.get("budget") is not None:
        budget = scaled_budget(parse_budget(config["budget"]), instance.units.cost_digits if instance.units else 0)
        instance = instance if budget == instance.budget else dataclasses.replace(instance, budget=budget)
    return with_toll(instance, config.get("toll"), lambda note: tell([note], None))


def _config(entry: Entry, reading: Mapping[str, Any]) -> dict[str, Any]:
    source = next((key for key in ("path", "object") if key in entry), None)
    if source is None:
        return _recipe_config(entry)
    for key in _COMPONENTS:
        if key in entry:
            raise InputError(f"{key}= is for generated instances, and {entry[source]} has its own")
    _refuse_other_keys("instance", entry, (source, *_TERMS, "read"))
    options = {**(entry.get("read") or {}), **reading}
    given = entry[source] if source == "object" else str(entry[source])
    others = {"toll": entry.get("toll"), "read": options or None}
    return {source: given, "budget": entry.get("budget")} | {k: v for k, v in others.items() if v is not None}


def _recipe_config(entry: Entry) -> dict[str, Any]:
    own = (*_SIZES, *_COMPONENTS, *_TERMS)
    config = {key: entry[key] for key in own if entry.get(key) is not None}
    config["graph"] = {key: value for key, value in entry.items() if key not in own}
    for key in _COMPONENTS:
        if key in config and not isinstance(config[key], Mapping):
            config[key] = option(key, config[key])
    config = without_spaces(config)
    if "budget" in config:
        parse_budget(config["budget"])
    return {"name": _name(config), "family": component_name(config["graph"]), **config}


def _name(config: Config) -> str:
    """Such as `grid-8000-local-unit-pads20-seed3`, with a hash of all settings if those words leave any out."""
    words = [component_name(config["graph"]), config.get("intersections")]
    words += [component_name(config[key]) for key in _COMPONENTS if key in config]
    words += [f"{key}{config[key]}" for key in ("sites", "shipments", "pads", *_TERMS, "seed") if key in config]
    components = {"instance": config["graph"], **{key: config[key] for key in _COMPONENTS if key in config}}
    if not all(_is_as_packaged(group, component) for group, component in components.items()):
        words.append(hashlib.sha256(json.dumps(components, sort_keys=True, default=str).encode()).hexdigest()[:6])
    return re.sub(r"[^\w.-]", "_", "-".join(str(word) for word in words if word is not None))


def _is_as_packaged(group: str, component: Config) -> bool:
    packaged = without_spaces(packaged_option(group, component_name(component)))
    return component == {key: value for key, value in packaged.items() if key not in _SIZES}


def _refuse_other_keys(place: str, node: Config, known: tuple[str, ...]) -> None:
    for key in node:
        if key not in known:
            raise unknown("key", f"{place}.{key}", [f"{place}.{name}" for name in known])
