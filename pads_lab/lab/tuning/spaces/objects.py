"""Tuning from Python: ranges that no file holds, and components that are objects."""

import copy
import dataclasses
import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from pads_lab.errors import InputError
from pads_lab.lab.config import objects
from pads_lab.lab.config.folders import ROLES
from pads_lab.lab.config.overrides import Override, unknown
from pads_lab.lab.tuning.spaces.parameter import ENTRY_KEYS, as_typed

_OPTION = re.compile(r"\bobject_[0-9a-f]{12}\b")


def with_ranges(overrides: Sequence[str], space: Mapping[str, Any]) -> list[str]:
    """`overrides`, and those that put each entry of `space` into the space of the component that has the setting."""
    settings: dict[str, list[str]] = {}
    ranges = []
    for key, entry in space.items():
        if not (match := re.fullmatch(r"(operators\.\w+|\w+)\.([\w.]+)", f"algo.{key}" if key in ROLES else str(key))):
            raise InputError(
                f"space takes the whole key of a setting, such as accept.start or algo.reward, not {key!r}"
            )
        settings.setdefault(match[1], []).append(match[2])
        whole = dict.fromkeys(ENTRY_KEYS) | dict(entry) if isinstance(entry, Mapping) else entry
        ranges.append(f"++{match[1]}.space.{match[2]}={as_typed(whole)}")
    return [*(_opened(Override.parse(text), settings) for text in overrides), *ranges]


def changed(component: Any, **settings: Any) -> Any:
    """A copy of a component with other settings. It is the `_target_` of an object that is being tuned."""
    if dataclasses.is_dataclass(component) and not isinstance(component, type):
        return dataclasses.replace(component, **settings)
    if hasattr(component, "_replace"):
        return component._replace(**settings)
    other = copy.copy(component)
    for name, value in settings.items():
        setattr(other, name, value)
    return other


def command_line(words: Sequence[str]) -> str | None:
    """The `pads-lab` command with these arguments; None if one of them stands for a Python object."""
    typed = []
    for word in words:
        key, _, value = word.partition("=")
        if option := objects.find(key.lstrip("+"), value):
            word = f"{key}={option.typed or value}"
        typed.append(word)
    return None if any(map(_OPTION.search, typed)) else shlex.join(["pads-lab", *typed])


def _opened(item: Override, settings: Mapping[str, list[str]]) -> str:
    """The override with each of its objects that has settings to tune replaced by a config that shows them."""

    def replacement(match: re.Match[str]) -> str:
        if not (option := objects.find(item.key, match[0])):
            return match[0]
        name, node = next(iter(option.contents.items())) if item.key == "operators" else (option.label, option.contents)
        place = f"operators.{name}" if item.key == "operators" else item.key
        if node.get("_target_") != objects.RECALL or place not in settings:
            return match[0]
        component, key = objects.recall(node["key"]), node.pop("key")
        for setting in settings[place]:
            if not hasattr(component, setting):
                known = [f"{place}.{own}" for own in dir(component) if not own.startswith("_")]
                raise unknown("setting", f"{place}.{setting}", known)
            node[setting] = getattr(component, setting)
        node |= {"_target_": f"{__name__}.changed", "component": {"_target_": objects.RECALL, "key": key}}
        return objects.component_option(item.key, node, name)

    return str(item._replace(value=_OPTION.sub(replacement, item.value)))
