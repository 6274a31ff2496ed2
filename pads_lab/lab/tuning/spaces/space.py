"""An algorithm's search space, composed from the `space` keys of its components."""

import re
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from operator import getitem
from typing import Any

from omegaconf import DictConfig
from optuna import Trial

from pads_lab.errors import InputError
from pads_lab.lab.config import objects
from pads_lab.lab.config.folders import ROLES, ConfigDirs
from pads_lab.lab.config.overrides import Override, as_typed, escape, unknown
from pads_lab.lab.config.precedence import COMPONENTS
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.config.values import plain, yaml_files
from pads_lab.lab.tuning.spaces.parameter import ENTRY_KEYS, Parameter, entries, holder_of, label

Params = Mapping[str, Any]

# The keys that decide a variant, apart from its limits.
VARIANT_KEYS = ("algo", *COMPONENTS)


@dataclass(frozen=True)
class Filling:
    """What can fill a slot: its name in its group (a list for operators), what to type for it, and its parameters."""

    name: Any
    overrides: tuple[str, ...]
    parameters: tuple[Parameter, ...]


@dataclass(frozen=True)
class Slot:
    """`algo`, `oracle` or a role. The first option is the default; `choice`, if any, picks among all of them."""

    key: str
    options: tuple[Filling, ...]
    choice: Parameter | None = None

    def option(self, params: Params) -> Filling:
        name = self.choice.setting(params) if self.choice else self.options[0].name
        return next(option for option in self.options if option.name == name)


@dataclass(frozen=True)
class Space:
    """`params`, here, are a trial's values by parameter name. What they leave out stays at its default.

    `given` are the overrides that all trials share, and `compose` gives the config of those and some more.
    `made` are the options that no file holds.
    """

    slots: tuple[Slot, ...]
    pinned: tuple[str, ...]
    given: tuple[str, ...]
    compose: Callable[..., DictConfig]
    made: Mapping[str, objects.Option]

    @property
    def algo(self) -> str:
        name = self.slots[0].options[0].name
        return self.made[name].label if name in self.made else name

    @property
    def parameters(self) -> dict[str, Parameter]:
        """All of them, the conditional ones too. Choices of components come first."""
        choices = [slot.choice for slot in self.slots if slot.choice]
        others = [parameter for slot in self.slots for option in slot.options for parameter in option.parameters]
        return {parameter.name: parameter for parameter in (*choices, *others)}

    @property
    def defaults(self) -> dict[str, Any]:
        """The params of trial 0. A default outside its range cannot be one of them, but applies all the same."""
        return self.completed({})

    def completed(self, params: Params) -> dict[str, Any]:
        """Those of `params` that apply, and the defaults of the others that a trial can hold."""
        kept = (item for item in self._active(params) if item.name in params or item.holds_default)
        return {item.name: params.get(item.name, label(item.default)) for item in kept}

    def suggest(self, trial: Trial, only: Container[str] | None = None) -> dict[str, Any]:
        """Ask `trial` for each parameter that applies, or for those of them that `only` names."""
        params: dict[str, Any] = {}
        for parameter in self._active(params):
            if only is None or parameter.name in only:
                params[parameter.name] = parameter.suggest(trial)
        return params

    def settings(self, params: Params) -> dict[str, Any]:
        """The value in the config of each parameter that applies."""
        return {parameter.name: parameter.setting(params) for parameter in self._active(params)}

    def changes(self, params: Params) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        known = self.parameters
        return {name: value for name, value in self.settings(params).items() if value != known[name].default}

    def config(self, params: Params) -> dict[str, Any]:
        """`algo`, the roles and `oracle`, spaces included. A setting that refers to a tuned one follows it."""
        cfg = self.compose(*self._choices(params))
        # Composing takes longer than a short run, so trials with the same components overwrite one config.
        for slot in self.slots:
            for parameter in slot.option(params).parameters:
                *above, key = parameter.path
                holder, last = holder_of(reduce(getitem, above, cfg), key)
                holder[last] = escaped(parameter.setting(params))
        return {slot.key: plain(cfg[slot.key]) for slot in self.slots if cfg.get(slot.key)}

    def files(self, params: Params) -> tuple[str, ...]:
        """The user's YAML files behind `config`."""
        return yaml_files(self.compose(*self._choices(params)))

    def overrides(self, params: Params) -> list[str]:
        """The KEY=VALUE strings that give any verb the variant of `config`."""
        changes = self.changes(params)
        settings = [
            f"{'.'.join(parameter.path)}={as_typed(changes[parameter.name])}"
            for slot in self.slots
            for parameter in slot.option(params).parameters
            if parameter.name in changes
        ]
        items = {item.key: item for item in map(Override, (*self.given, *self._choices(params), *settings))}
        return [item for key, item in items.items() if item.group in VARIANT_KEYS and "space" not in key.split(".")]

    def _choices(self, params: Params) -> list[str]:
        return [text for slot in self.slots for text in slot.option(params).overrides]

    def _active(self, params: Params) -> Iterator[Parameter]:
        """Lazy, so that a choice can be entered in `params` before the parameters that depend on it are reached."""
        for slot in self.slots:
            if slot.choice:
                yield slot.choice
            yield from slot.option(params).parameters


def escaped(node: Any) -> Any:
    """Resolved settings, made safe to put back into a config."""
    return objects.with_leaves(node, lambda leaf: escape(leaf) if isinstance(leaf, str) else leaf)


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
    return [*(_showing(item, settings) for item in map(Override, overrides)), *ranges]


def _showing(item: Override, settings: Mapping[str, list[str]]) -> Override:
    """The override, with the attributes of its objects that are to be tuned as settings in their configs."""
    for name, option in item.options.items():
        contents = objects.with_leaves(option.contents, lambda leaf: leaf)
        nodes = (
            {f"operators.{own}": node for own, node in contents.items()}
            if item.key == "operators"
            else {item.key: contents}
        )
        for place, node in nodes.items():
            for setting in settings.get(place, ()) if isinstance(node.get("_target_"), objects.Given) else ():
                if not hasattr(held := node["_target_"].held, setting):
                    if place == "algo" and setting in ROLES:  # a choice among components
                        continue
                    raise unknown(
                        "setting", f"{place}.{setting}", (f"{place}.{own}" for own in dir(held) if own[0] != "_")
                    )
                node[setting] = getattr(held, setting)
        shown = option._replace(contents=contents)
        item = Override(item.replace(name, shown.name), item.options | {shown.name: shown})
    return item


def compose_space(overrides: Sequence[str], config_dirs: ConfigDirs = (), pin: bool | None = None) -> Space:
    """The space of the algorithm that `overrides` describe. With `pin`, by default their own, what they set is kept."""
    given = [_reaching_dotted_keys(Override(text)) for text in overrides]
    # Which component such an override is meant for is known only once the algorithm's space has been read.
    of_roles = [item for item in given if "." in item.key and item.group in ROLES]
    general = tuple(item for item in given if item not in of_roles)
    sweep = Sweep(general, config_dirs, "tune")
    point = sweep.only()

    @cache
    def compose(*more: str) -> DictConfig:
        return Sweep([*general, *more], config_dirs, "tune").only().cfg if more else point.cfg

    chosen, algo = sweep.chosen(point.overrides), plain(point.cfg.algo)
    if not isinstance(algo, Mapping):
        raise InputError("algo is not set: choose one with algo=NAME")
    pins = {item.key for item in given} if (point.cfg.pin if pin is None else pin) else set()
    choices = {
        key: entry for key, entry in (algo.get("space") or {}).items() if _is_role(key, algo) and entry is not None
    }
    slots, pinned = [], []
    for key in (key for key in VARIANT_KEYS if key not in point.cfg.shadowed):
        default = chosen.get(key) if key == "operators" else next(iter(chosen.get(key, ())), None)
        choice = None
        if key in choices and key not in pins:
            choice = Parameter.parse(key, ("algo", key), default, choices[key])
            if not choice.choices:
                raise InputError(f"algo.space.{key} chooses a component, so it must be {{choices: [...]}}")
        own = [item for item in of_roles if item.key.startswith(f"{key}.")]
        options = []
        for name, typed in _options(key, default, choice, own, compose):
            node = plain(compose(*typed).get(key))
            found = list(entries(_without_role_choices(node) if key == "algo" else node, (key,)))
            pinned += [".".join(path) for path, _, _ in found if ".".join(path) in pins]
            prefix = f"{key}[{name}]" if choice and key != "operators" else key
            parameters = (
                Parameter.parse(".".join((prefix, *path[1:])), path, value, entry)
                for path, value, entry in found
                if ".".join(path) not in pins
            )
            options.append(Filling(name, typed, tuple(parameters)))
        slots.append(Slot(key, tuple(options), choice))
    kept = dict.fromkeys([*(key for key in choices if key in pins), *pinned])
    space = Space(tuple(slots), tuple(kept), general, compose, sweep.options)
    if not space.parameters:
        cause = f"all is pinned ({', '.join(space.pinned)})" if space.pinned else "none of its components has a `space`"
        raise InputError(f"algo={space.algo} has nothing to tune: {cause}")
    return space


def _reaching_dotted_keys(item: Override) -> Override:
    """Hydra finds no `settings.heat` in a space, as it splits at dots. So such an override adds a nested entry."""
    steps = item.key.partition(".space.")[2].split(".")
    dotted = len(steps) - (steps[-1] in ENTRY_KEYS) > 1
    return item.replaced(prefix="++") if dotted and item.prefix != "~" else item


def _options(
    key: str, default: Any, choice: Parameter | None, own: list[Override], compose: Callable[..., DictConfig]
) -> list[tuple[Any, tuple[str, ...]]]:
    """The name and the overrides of each option of a slot, the default first. `own` are those for the slot's settings.

    An override is meant for the default component if that has the setting, and otherwise for each choice that has it.
    """
    node = plain(compose().get(key))
    options, unused = [], [item for item in own if not _has(node, item)]
    for name in [name for name in choice.choices if name != default] if choice else []:
        pick = f"{key}={'null' if name is None else label(name)}"
        other = plain(compose(pick).get(key))
        mine = [item for item in own if _has(other, item) and (key == "operators" or not _has(node, item))]
        unused = [item for item in unused if item not in mine]
        options.append((name, (pick, *map(str, mine))))
    return [(default, tuple(str(item) for item in own if _has(node, item) or item in unused)), *options]


def _has(node: Any, item: Override) -> bool:
    """Whether `node` has the setting that an override sets, or whose range it changes."""
    above, _, below = item.key.partition(".space.")
    for key in [*above.split(".")[1:], *filter(None, below.split(".")[:1])]:
        if not isinstance(node, Mapping) or key not in node:
            return False
        node = node[key]
    return True


def _without_role_choices(algo: dict[str, Any]) -> dict[str, Any]:
    return algo | {"space": {key: entry for key, entry in (algo.get("space") or {}).items() if not _is_role(key, algo)}}


def _is_role(key: str, algo: Mapping[str, Any]) -> bool:
    """An engine may have a setting of its own by a role's name."""
    return key in ROLES and key not in algo
