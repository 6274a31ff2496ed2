"""One entry of a `space`: a range of numbers, or a list of choices."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from optuna import Trial
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import unknown
from pads_lab.problem.arguments import require_number

ENTRY_KEYS = ("low", "high", "log", "choices")


@dataclass(frozen=True)
class Parameter:
    """`name` is what the study calls it, and `path` leads to it from the root of the config.

    The last step of `path` is its key in the space, which may have dots, as in `settings.heat`.
    """

    name: str
    path: tuple[str, ...]
    default: Any
    choices: tuple[Any, ...] = ()
    low: float = 0
    high: float = 0
    log: bool = False

    @classmethod
    def parse(cls, name: str, path: tuple[str, ...], default: Any, entry: Any) -> "Parameter":
        place = ".".join((*path[:-1], "space", path[-1]))
        if isinstance(entry, Mapping):  # null takes back what a file says, so that choices can replace a range
            entry = {key: value for key, value in entry.items() if value is not None}
        if not isinstance(entry, Mapping) or not ("choices" in entry or {"low", "high"} <= entry.keys()):
            raise InputError(f"{place} must be {{low: A, high: B}} or {{choices: [A, B]}}, not {entry!r}", key=place)
        valid = ("choices",) if "choices" in entry else ("low", "high", "log")
        if wrong := [key for key in entry if key not in valid]:
            raise unknown("key", f"{place}.{wrong[0]}", [f"{place}.{key}" for key in valid])
        if "choices" in entry:
            if not isinstance(entry["choices"], list) or not entry["choices"]:
                raise InputError(f"{place}.choices must be a list that is not empty", key=place)
            return cls(name, path, default, tuple(entry["choices"]))
        low, high, log = entry["low"], entry["high"], entry.get("log", False)
        require_number(f"{place}.low", low)
        require_number(f"{place}.high", high, low)
        if not isinstance(log, bool) or (log and low <= 0):
            raise InputError(f"{place}.log must be true or false, and a log scale needs low above 0", key=place)
        if isinstance(default, float):  # narrowing a weight to `low=1 high=3` does not make it whole
            low, high = float(low), float(high)
        return cls(name, path, default, (), low, high, log)

    @property
    def holds_default(self) -> bool:
        if self.choices:
            return self.default in self.choices
        return isinstance(self.default, int | float) and self.low <= self.default <= self.high

    @property
    def is_whole(self) -> bool:
        return not self.choices and isinstance(self.low, int) and isinstance(self.high, int)

    def suggest(self, trial: Trial) -> Any:
        """A value as the study stores it."""
        if self.choices:
            return trial.suggest_categorical(self.name, [label(choice) for choice in self.choices])
        if self.is_whole:
            return trial.suggest_int(self.name, int(self.low), int(self.high), log=self.log)
        return trial.suggest_float(self.name, self.low, self.high, log=self.log)

    def fits(self, stored: BaseDistribution) -> bool:
        """Whether a study that has this distribution can go on with the parameter. Only a range's ends may move."""
        if self.choices:
            return stored == CategoricalDistribution([label(choice) for choice in self.choices])
        if not isinstance(stored, IntDistribution | FloatDistribution):
            return False
        return (isinstance(stored, IntDistribution), stored.log) == (self.is_whole, self.log)

    def setting(self, params: Mapping[str, Any]) -> Any:
        """The value that goes into the config for a trial's `params`."""
        value = params.get(self.name, label(self.default))
        if value == label(self.default):
            return self.default
        if self.choices:
            return next(choice for choice in self.choices if label(choice) == value)
        return value


def label(value: Any) -> Any:
    """Optuna stores only plain values, so a list goes by its text, such as `[swap,close]`."""
    return json.dumps(value, separators=(",", ":")).replace('"', "") if isinstance(value, list | dict) else value


def entries(node: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    """The path, default and entry of everything in the spaces of `node` and of the components inside it."""
    if not isinstance(node, Mapping):
        return
    place, space = ".".join(path), node.get("space") or {}
    if not isinstance(space, Mapping):
        raise InputError(f"{place}.space must map settings to ranges, not {space!r}", key=f"{place}.space")
    for key, entry in _flattened(space, node).items():
        holder, last = holder_of(node, key)
        if not isinstance(holder, Mapping) or last not in holder:
            cause = f"{place}.space.{key} has no default: set {place}.{key}, or correct the name"
            raise InputError(cause, key=f"{place}.space.{key}")
        if entry is not None:
            yield (*path, key), holder[last], entry
    for key, value in node.items():
        if key != "space":
            yield from entries(value, (*path, key))


def holder_of(node: Any, key: str) -> tuple[Any, str]:
    """The mapping inside `node` that holds the setting `key`, which may have dots, and its name there."""
    while isinstance(node, Mapping) and key not in node and "." in key:
        first, _, key = key.partition(".")
        node = node.get(first)
    return node, key


def _flattened(space: Mapping[Any, Any], node: Mapping[Any, Any]) -> dict[str, Any]:
    """`settings: {heat: ...}` as `settings.heat`. That is how an override arrives, so it adds to the dotted entry."""
    flat: dict[str, Any] = {}
    for key, entry in space.items():
        nested = isinstance(entry, Mapping) and isinstance(node.get(key), Mapping) and "choices" not in entry
        inner = {f"{key}.{name}": own for name, own in _flattened(entry, node[key]).items()} if nested else {}
        for name, own in (inner or {str(key): entry}).items():
            both = isinstance(own, Mapping) and isinstance(flat.get(name), Mapping)
            flat[name] = {**flat[name], **own} if both else own
    return flat
