"""Keyword arguments as the overrides of a command line, so that both take one way to a config."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import GROUPS, LISTED
from pads_lab.lab.config.objects import Option, component_option, instance_option, listed_options
from pads_lab.lab.config.overrides import Override, quote
from pads_lab.problem.instance import Instance

ConfigDir = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None

_LISTS = (*LISTED, "families", "suite.families", "construct.answer")  # one value of these is a list already


def config_dirs(config_dir: ConfigDir) -> list[str]:
    """One folder, several or none, as a list."""
    folders = [config_dir] if isinstance(config_dir, str | os.PathLike) else config_dir or []
    return [os.fspath(folder) for folder in folders]


def as_overrides(overrides: Sequence[str], keys: Mapping[str, Any], sweeps: bool = False) -> list[Override]:
    """`overrides`, and then an override for each of `keys`.

    A component, the config of one or an `Instance` becomes an option of its group. Any other dict holds settings, as in
    `read={"count": "volume"}`. With `sweeps`, a list gives the values to sweep over.

    Raises:
        InputError: If a value is of no kind that its key can take.
    """
    for text in overrides:
        if not isinstance(text, str):
            raise InputError(f"expected KEY=VALUE as text, not {text!r}: give objects by keyword, as in accept=...")
    options: dict[str, Option] = {}
    texts = [text for key, value in keys.items() for text in _overrides(key, value, sweeps, options)]
    return [*map(Override, overrides), *(Override(text, options) for text in texts)]


def as_variant(variant: Any) -> Any:
    """What `resolve_variant` takes, for an argument that may also be a path or a dict of keys."""
    if isinstance(variant, Mapping):
        return as_overrides((), variant)
    return os.path.join(".", variant) if isinstance(variant, os.PathLike) else variant


def _overrides(key: str, value: Any, sweeps: bool, options: dict[str, Option]) -> Iterator[str]:
    """`options` gains those that the texts name."""
    if sweeps and isinstance(value, range) and key not in _LISTS:  # it may be too long to spell out
        yield f"{key}=range({value.start},{value.stop},{value.step})"
        return
    value = _plain(value)
    if isinstance(value, Mapping) and key not in LISTED and "_target_" not in value:
        for name, item in value.items():
            yield from _overrides(f"{key}.{name}", item, sweeps, options)
    elif sweeps and isinstance(value, list) and (key not in _LISTS or (value and all(map(_is_many, value)))):
        if not value:
            raise InputError(f"{key} gives no values")
        if key == "instance" and len({isinstance(item, Instance) for item in value}) > 1:
            raise InputError("instance mixes Instances with names or paths: make those with generate or read")
        yield f"{key}={','.join(_text(key, item, options) for item in value)}"
    else:
        yield f"{key}={_text(key, value, options)}"


def _is_many(value: object) -> bool:
    return isinstance(value, list) or (isinstance(value, Mapping) and "_target_" not in value)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_plain(item) for item in value] if isinstance(value, Sequence | range) and not _is_one(value) else value


def _is_one(value: object) -> bool:
    return isinstance(value, str | bytes) or hasattr(value, "_fields")  # a component may be a named tuple


def _text(key: str, value: Any, options: dict[str, Option]) -> str:
    def name_of(option: Option) -> str:
        options[option.name] = option
        return option.name

    if key in LISTED and _is_many(value):
        items = value.items() if isinstance(value, Mapping) else ((None, item) for item in value)
        value = listed_options(key, items)
    if isinstance(value, Option):
        return name_of(value)
    if isinstance(value, list):
        return f"[{','.join(_text(key, item, options) for item in value)}]"
    if isinstance(value, str | os.PathLike):
        text = os.path.join(".", value) if key in GROUPS and isinstance(value, os.PathLike) else os.fspath(value)
        return text if re.fullmatch(r"(?a)[A-Za-z_]\w*", text) else quote(text)
    if value is None or isinstance(value, Number):
        return "null" if value is None else str(value).lower()
    if key == "instance" and isinstance(value, Instance):
        return name_of(instance_option(value))
    if key in GROUPS and key not in ("instance", "suite", "experiment"):
        return name_of(component_option(key, value))
    kinds = "a family, a path or an Instance" if key == "instance" else "a number, a name, a path or a list of those"
    raise InputError(f"{key} takes {kinds}, not {type(value).__name__}")
