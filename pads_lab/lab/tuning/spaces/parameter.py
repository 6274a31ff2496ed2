"""One entry of a `space`: a range of numbers, a list of choices, or a subset."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from optuna import Trial
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from pads_lab.errors import InputError
from pads_lab.lab.conditions import Clause, Condition, parse_clause
from pads_lab.lab.config.overrides import unknown
from pads_lab.problem.arguments import require_number, require_positive

ENTRY_KEYS = ("low", "high", "log", "step", "choices", "subset", "when")


@dataclass(frozen=True)
class Parameter:
    """`name` is what the study calls it, and `path` leads to it from the root of the config.

    The last step of `path` is its key in the space, which may have dots, as in `settings.heat`. A subset has one
    parameter for each `member`, which says whether that is in the list.
    """

    name: str
    path: tuple[str, ...]
    default: Any
    choices: tuple[Any, ...] = ()
    low: float = 0
    high: float = 0
    log: bool = False
    step: float | None = None
    when: Clause = ()
    member: Any = None

    @classmethod
    def parse(cls, name: str, path: tuple[str, ...], default: Any, entry: Any) -> "Parameter":
        """Of a range or of choices."""
        place, entry = _place(path), _given(entry)
        if not isinstance(entry, Mapping) or not ("choices" in entry or {"low", "high"} <= entry.keys()):
            raise InputError(f"{place} must be {{low: A, high: B}} or {{choices: [A, B]}}, not {entry!r}", key=place)
        if "choices" in entry:
            return cls(name, path, default, _listed(entry, "choices", place))
        _refuse_others(entry, ("low", "high", "log", "step"), place)
        low, high, log, step = entry["low"], entry["high"], entry.get("log", False), entry.get("step")
        require_number(f"{place}.low", low)
        require_number(f"{place}.high", high, low)
        if not isinstance(log, bool) or (log and low <= 0):
            raise InputError(f"{place}.log must be true or false, and a log scale needs low above 0", key=place)
        if step is not None:
            require_positive(f"{place}.step", step)
            if log:
                raise InputError(f"{place} cannot have both a step and a log scale: list its choices", key=place)
        if isinstance(default, float) or isinstance(step, float):  # `low=1 high=3` does not make a weight whole
            low, high = float(low), float(high)
        if step is not None:
            high = round(low + math.floor((high - low) / step + 1e-9) * type(high)(step), 12)
        return cls(name, path, default, (), low, high, log, step)

    @cached_property
    def key(self) -> str:
        return ".".join(self.path)

    @cached_property
    def holds_default(self) -> bool:
        return self.has(label(self.default))

    def has(self, value: Any) -> bool:
        """Whether a value, as the study stores it, lies in the range."""
        if self.choices:
            return value in self.labels
        if not isinstance(value, int | float) or not self.low <= value <= self.high:
            return False
        return not self.step or math.isclose(self.at(self.position(value)), value)

    @property
    def is_whole(self) -> bool:
        return not self.choices and isinstance(self.low, int) and isinstance(self.high, int)

    @cached_property
    def labels(self) -> list[Any]:
        return [label(choice) for choice in self.choices]

    @cached_property
    def distribution(self) -> BaseDistribution:
        if self.choices:
            return CategoricalDistribution(self.labels)
        if self.is_whole:
            return IntDistribution(int(self.low), int(self.high), self.log, int(self.step or 1))
        return FloatDistribution(self.low, self.high, self.log, self.step)

    def position(self, value: Any) -> float:
        """Where a number lies in the range, from 0 to 1. One outside it counts as a little beyond its end."""
        if not isinstance(value, int | float) or self.low == self.high:
            return 0.5
        low, high, at = (math.log(max(own, 1e-300)) if self.log else own for own in (self.low, self.high, value))
        return min(max((at - low) / (high - low), -0.25), 1.25)

    def at(self, position: float) -> float:
        """The range's nearest value to a `position`. Four digits of the range are kept, so that it can be read."""
        value = self.low * (self.high / self.low) ** position if self.log else self.low + position * self.span
        if step := self.step or int(self.is_whole):
            value = round(self.low + step * round((value - self.low) / step), 12)
        elif self.span:
            value = round(value, 3 - math.floor(math.log10(min(self.span, value) if self.log else self.span)))
        return min(max(value, self.low), self.high)

    @property
    def span(self) -> float:
        return self.high - self.low

    def suggest(self, trial: Trial) -> Any:
        """A value as the study stores it."""
        if self.choices:
            return trial.suggest_categorical(self.name, self.labels)
        if self.is_whole:
            return trial.suggest_int(self.name, int(self.low), int(self.high), step=int(self.step or 1), log=self.log)
        return trial.suggest_float(self.name, self.low, self.high, step=self.step, log=self.log)

    def fits(self, stored: BaseDistribution) -> bool:
        """Whether a study that has this distribution can go on with the parameter. Only a range's ends may move."""
        if self.choices:
            return stored == self.distribution
        if not isinstance(stored, IntDistribution | FloatDistribution):
            return False
        return (isinstance(stored, IntDistribution), stored.log) == (self.is_whole, self.log)

    def setting(self, params: Mapping[str, Any]) -> Any:
        """The value that goes into the config for a trial's `params`."""
        if self.name not in params or (value := params[self.name]) == label(self.default):
            return self.default
        return self.choices[self.labels.index(value)] if self.choices else value


def parse_entry(
    name: str, path: tuple[str, ...], default: Any, entry: Any, whole_key: Callable[[str], str]
) -> tuple[list[Parameter], list[Clause]]:
    """The parameters of any entry, and what it forbids: a subset must not be empty."""
    place, entry = _place(path), _given(entry)
    when: Clause = ()
    if isinstance(entry, dict) and "when" in entry:
        when = parse_clause(entry.pop("when"), f"{place}.when", whole_key)
    if not isinstance(entry, dict) or "subset" not in entry:
        return [replace(Parameter.parse(name, path, default, entry), when=when)], []
    listed, usual = _listed(entry, "subset", place), default or []
    if not isinstance(usual, list) or None in listed:
        raise InputError(f"{place} is a subset, so {'.'.join(path)} must be a list, and no item null", key=place)
    members = {label(item): item for item in (*usual, *listed)}
    parameters = [
        Parameter(f"{name}[{text}]", path, item in usual, (False, True)[: 1 + (item in listed)], when=when, member=item)
        for text, item in members.items()
    ]
    return parameters, [(Condition(".".join(path), "among", ([],)),)] if default is not None else []


def _place(path: tuple[str, ...]) -> str:
    return ".".join((*(path[:-1] or ["algo"]), "space", path[-1]))


def _given(entry: Any) -> Any:
    """null takes back what a file says, so that choices can replace a range."""
    return {key: value for key, value in entry.items() if value is not None} if isinstance(entry, Mapping) else entry


def _refuse_others(entry: Mapping[str, Any], valid: tuple[str, ...], place: str) -> None:
    if wrong := [key for key in entry if key not in valid]:
        raise unknown("key", f"{place}.{wrong[0]}", [f"{place}.{key}" for key in valid])


def _listed(entry: Mapping[str, Any], key: str, place: str) -> tuple[Any, ...]:
    _refuse_others(entry, (key,), place)
    if not isinstance(entry[key], list) or not entry[key]:
        raise InputError(f"{place}.{key} must be a list that is not empty", key=place)
    return tuple(entry[key])


def label(value: Any) -> Any:
    """Optuna stores only plain values, so a list goes by its text, such as `[swap,close]`."""
    return json.dumps(value, separators=(",", ":")).replace('"', "") if isinstance(value, list | dict) else value


def entries(node: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    """The path, component and entry of everything in the spaces of `node` and of the components inside it."""
    if not isinstance(node, Mapping):
        return
    place, space = ".".join(path), node.get("space") or {}
    if not isinstance(space, Mapping):
        raise InputError(f"{place}.space must map settings to ranges, not {space!r}", key=f"{place}.space")
    for key, entry in _flattened(space, node).items():
        holder, last = holder_of(node, key)
        if key != "forbidden" and (not isinstance(holder, Mapping) or last not in holder):
            cause = f"{place}.space.{key} has no default: set {place}.{key}, or correct the name"
            raise InputError(cause, key=f"{place}.space.{key}")
        if entry is not None:
            yield (*path, key), node, entry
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
