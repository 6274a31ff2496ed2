"""Options that no file holds: Python objects, and programs named by their path.

Each is an option of its group for as long as this process lives, so sweeps, names and tuning treat it like any other.
"""

import copy
import os
import re
import shlex
import weakref
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pads_lab.errors import InputError
from pads_lab.native.fingerprint import fingerprint

RECALL = f"{__name__}.recall"
_LONGEST_LABEL = 60


class Option(NamedTuple):
    """`contents` is what its YAML file would hold. `typed` is how a command line gives it, if one can."""

    contents: dict[str, Any]
    label: str
    typed: str | None = None


_options: dict[tuple[str, str], Option] = {}
_components: dict[str, object] = {}
_instances: "weakref.WeakValueDictionary[str, Any]" = weakref.WeakValueDictionary()  # they are large


def find(group: str, name: object) -> Option | None:
    """The option of this name, if it is one of these."""
    return copy.deepcopy(_options.get((group, str(name))))


def recall(key: str) -> Any:
    """The object that a config stands for. It is the `_target_` of every such config."""
    if key not in _components and key not in _instances:
        raise InputError(f"{key.rpartition('-')[0]} was a Python object of another process: pass it again from Python")
    return _components[key] if key in _components else _instances[key]


def adopt(key: str, component: object) -> None:
    """Let `recall` find a component that has come from another process."""
    _components[key] = component


def keys_in(node: Any) -> Iterator[str]:
    """The keys of the objects that a config stands for."""
    if isinstance(node, Mapping) and node.get("_target_") == RECALL:
        yield node["key"]
    elif isinstance(node, Mapping | list):
        for item in node.values() if isinstance(node, Mapping) else node:
            yield from keys_in(item)


def component_option(group: str, component: Any, name: str | None = None) -> str:
    """Make a component, or the config of one, an option of `group`. `name` is an operator's name among the others."""
    if isinstance(component, type):
        raise InputError(f"{group} takes an object, not a class: write {component.__name__}()")
    node = component.as_config() if hasattr(component, "as_config") else component
    if isinstance(node, Mapping):
        node = dict(node)
        label = kind = str(node.get("name") or node.get("_target_", group)).rpartition(".")[2]
    else:
        kind, label = type(component).__name__, _label(component)
        node = {"_target_": RECALL, "key": f"{kind}-{fingerprint(component).own[:12]}"}
        _components[node["key"]] = component
    if group == "operators":
        node = {name or re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", kind).lower(): node}
    return _register(group, Option({"name": kind, **node} if group == "algo" else node, name or label))


def instance_option(instance: Any) -> str:
    """Make an `Instance` an option of the group `instance`."""
    key = f"{instance.name}-{fingerprint([instance.family, instance.digest]).own[:12]}"
    _instances[key] = instance
    return _register("instance", Option({"object": key}, instance.name))


def program_option(line: str) -> str:
    """Make a command line, such as `./mine --seed={seed}`, an option of the group `algo`."""
    try:
        words = [line] if os.path.isfile(line) else shlex.split(line)
    except ValueError as error:
        raise InputError(f"algo={line}: {error}") from None
    label = shlex.join([words[0].removeprefix("./"), *words[1:]]) if len(words) > 1 else line.removeprefix("./")
    literal = [word.replace("{", "{{").replace("}", "}}") for word in words] if os.path.isfile(line) else words
    contents = {"name": label, "_target_": "pads_lab.Program", "command": literal}
    return _register("algo", Option(contents, label, line))


def _register(group: str, option: Option) -> str:
    name = f"object_{fingerprint(list(option)).own[:12]}"
    _options[group, name] = option
    return name


def _label(component: object) -> str:
    """Its own `repr`, as a dataclass has, if that is short. An address would differ from process to process."""
    text = repr(component).rpartition("<locals>.")[2].replace(", ", ",").removesuffix("()")
    return text if len(text) <= _LONGEST_LABEL and not re.search(r"0x[0-9a-f]+|\n", text) else type(component).__name__
