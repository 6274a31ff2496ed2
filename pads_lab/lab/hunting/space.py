"""What a hunt may draw: any family, demand and costs, each within the ranges of its file's `space`."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from numpy.random import RandomState
from optuna import Trial

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.config.overrides import Override, unknown, value_of
from pads_lab.lab.config.values import plain
from pads_lab.lab.planning.suites import Entry, option
from pads_lab.lab.tuning.spaces.parameter import Parameter, label

_COMPONENTS = ("demand", "costs")
_STARTING_SUITE = "hard"


@dataclass(frozen=True)
class _Option:
    """A family, a demand or costs. `fixed` is what the user set, and `brings` the components that it needs none of."""

    fixed: dict[str, Any]
    parameters: dict[str, Parameter]
    brings: tuple[str, ...]

    def suggest(self, trial: Trial) -> dict[str, Any]:
        return self.fixed | {key: _draw(item, trial) for key, item in self.parameters.items()}

    def params_near(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The nearest values within the ranges. Where there is none, the sampler chooses."""
        params = {}
        for key, item in self.parameters.items():
            if (value := settings.get(key, item.default)) in item.choices:
                params[item.name] = label(value)
            elif not item.choices and isinstance(value, int | float):
                params[item.name] = min(max(value, item.low), item.high)
        return params


class KindSpace:
    """An option or a setting that the user gave is kept, and all else is searched.

    Args:
        cfg: The composed config.
        overrides: What the user gave.
        folders: Where the user's own families, demands and costs are.
        families: The families to keep to, or None for all.

    Raises:
        InputError: If a family or a range is wrong, or a suite's file could not name what was given.
    """

    def __init__(
        self, cfg: Mapping[Any, Any], overrides: Sequence[str], folders: Folders, families: list[str] | None
    ) -> None:
        self._options = {group: _options(group, cfg, overrides, folders) for group in ("instance", *_COMPONENTS)}
        self._given = {group for group in self._options if cfg[group]}
        known = self._options["instance"]
        if families is None:
            # Given other demand or costs, a family that brings its own would refuse them or lose its point.
            families = [name for name in known if self._given.isdisjoint(known[name].brings)] or list(known)
        elif "instance" in self._given:
            raise InputError("instance= and families= both say where to hunt: leave out one of them")
        for name in families:
            if name not in known:
                raise unknown("family", name, known)
        self.families = families

    def starts(self, count: int, random: RandomState) -> list[dict[str, Any]]:
        """The params of the first trials: one for each family, and then more of the kinds in the suite `hard`.

        On most random kinds any two algorithms tie at the optimum, which gives the sampler nothing to learn from.
        """
        listed = [item for item in option("suite", _STARTING_SUITE)["instances"] if item["family"] in self.families]
        listed = [listed[index] for index in random.permutation(len(listed))]
        names = random.permutation(self.families).tolist()
        firsts = [next((item for item in listed if item["family"] == name), {"family": name}) for name in names]
        others = [item for item in listed if item not in firsts][: max(0, count - len(firsts))]
        return [self._params_near(item) for item in (*firsts, *others)]

    def suggest(self, trial: Trial) -> Entry:
        """A kind of instance: an entry of a suite, without its seed."""
        name = trial.suggest_categorical("family", self.families)
        family = self._options["instance"][name]
        kind = {"family": name, **family.suggest(trial)}
        if "sites" in family.parameters and isinstance(size := kind.get("intersections"), int):
            kind["sites"] = min(kind["sites"], size)
        for group in _COMPONENTS:
            if group in self._given or group not in family.brings:
                choice = trial.suggest_categorical(group, list(self._options[group]))
                settings = self._options[group][choice].suggest(trial)
                kind[group] = {"name": choice, **settings} if settings else choice
        return kind

    def _params_near(self, entry: Entry) -> dict[str, Any]:
        params = {"family": entry["family"], **self._options["instance"][entry["family"]].params_near(entry)}
        for group in _COMPONENTS:
            settings = entry[group] if isinstance(entry.get(group), Mapping) else {"name": entry.get(group)}
            if chosen := self._options[group].get(str(settings["name"])):
                params |= {group: settings["name"], **chosen.params_near(settings)}
        return params


def _draw(parameter: Parameter, trial: Trial) -> Any:
    """Three digits are enough to describe a kind, and few enough to read."""
    value = parameter.setting({parameter.name: parameter.suggest(trial)})
    if parameter.choices or not isinstance(value, float):
        return value
    return min(max(float(f"{value:.3g}"), parameter.low), parameter.high)


def _options(group: str, cfg: Mapping[Any, Any], overrides: Sequence[str], folders: Folders) -> dict[str, _Option]:
    names = [name for name in folders.options(group) if name != "file"]
    if not cfg[group]:
        files = {name: _file(group, name) for name in names}
        return {name: _option(group, name, file, []) for name, file in files.items() if "_target_" in file}
    if (name := value_of(group, overrides)) not in names or "_target_" not in cfg[group]:
        raise InputError(f"a hunt writes a suite of generated instances, so {group}= must name a generator's YAML file")
    typed = [item.key.split(".") for item in map(Override, overrides) if item.prefix != "~"]
    pinned = [path[1] for path in typed if path[0] == group and path[1:2] not in ([], ["space"])]
    return {name: _option(group, name, plain(cfg[group]), pinned)}


def _file(group: str, name: str) -> Entry:
    """One that cannot be used as it stands, as when it leaves a value to the command line, must not stop every hunt."""
    try:
        return option(group, name)
    except InputError as error:
        warnings.warn(f"the hunt leaves out {group}={name}: {error}", stacklevel=1)
        return {}


def _option(group: str, name: str, node: Mapping[str, Any], pinned: list[str]) -> _Option:
    if not isinstance(space := node.get("space") or {}, Mapping):
        raise InputError(f"{group}={name}: space must map settings to ranges, not {space!r}")
    parameters = {}
    for key, entry in space.items():
        if entry is None or key in pinned:
            continue
        if key not in node or key == "seed":
            raise InputError(f"{group}={name}: space.{key} is no setting that a hunt can vary")
        try:
            parameters[key] = Parameter.parse(f"{group}.{name}.{key}", (group, key), node[key], entry)
        except InputError as error:
            raise InputError(f"{group}={name}: {error}") from None
    brings = tuple(key for key in _COMPONENTS if key in space)
    return _Option({key: node[key] for key in pinned}, parameters, brings)
