"""An algorithm's search space, composed from the `space` keys of its components."""

import copy
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from optuna import Trial

from pads_lab.errors import InputError
from pads_lab.lab.config.compose import ConfigDirs, chosen_options, compose, plain
from pads_lab.lab.config.folders import ROLES
from pads_lab.lab.config.overrides import Override
from pads_lab.lab.tuning.parameter import ENTRY_KEYS, Parameter, entries, holder_of, label

Params = Mapping[str, Any]


@dataclass(frozen=True)
class Option:
    """What can fill a slot: its name in its group (a list for operators), its config and its parameters."""

    name: Any
    node: Any
    parameters: tuple[Parameter, ...]


@dataclass(frozen=True)
class Slot:
    """`algo`, `oracle` or a role. The first option is the default; `choice`, if any, picks among all of them."""

    key: str
    options: tuple[Option, ...]
    choice: Parameter | None = None

    def option(self, params: Params) -> Option:
        name = self.choice.setting(params) if self.choice else self.options[0].name
        return next(option for option in self.options if option.name == name)


@dataclass(frozen=True)
class Space:
    """`params`, here, are a trial's values by parameter name. What they leave out stays at its default."""

    slots: tuple[Slot, ...]
    pinned: tuple[str, ...]

    @property
    def algo(self) -> str:
        return self.slots[0].options[0].name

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
        """`algo`, the roles and `oracle`, spaces included."""
        config = {slot.key: copy.deepcopy(node) for slot in self.slots if (node := slot.option(params).node)}
        for slot in self.slots:
            for parameter in slot.option(params).parameters:
                *above, key = parameter.path
                holder, last = holder_of(reduce(dict.__getitem__, above, config), key)
                holder[last] = parameter.setting(params)
        return config

    def _active(self, params: Params) -> Iterator[Parameter]:
        """Lazy, so that a choice can be entered in `params` before the parameters that depend on it are reached."""
        for slot in self.slots:
            if slot.choice:
                yield slot.choice
            yield from slot.option(params).parameters


def compose_space(overrides: Sequence[str], config_dirs: ConfigDirs = (), pin: bool = True) -> Space:
    """The space of the algorithm that `overrides` describe. With `pin`, what they set is not tuned."""
    given = [_reaching_dotted_keys(Override.parse(text)) for text in overrides]
    pins = {item.key for item in given} if pin else set()
    of_roles = [item for item in given if "." in item.key and item.key.split(".")[0] in ROLES]
    general = [item for item in given if item not in of_roles]

    def node_of(key: str, *more: Override) -> Any:
        return plain(compose([str(item) for item in (*general, *more)], config_dirs, "tune").get(key))

    cfg = compose([str(item) for item in general], config_dirs, "tune")
    chosen = chosen_options([str(item) for item in general], config_dirs, "tune")
    algo = plain(cfg.algo)
    choices = {key: entry for key, entry in (algo.get("space") or {}).items() if key in ROLES and entry is not None}
    slots, pinned = [], []
    for key in ("algo", *ROLES, "oracle"):
        default = chosen.get(key) if key == "operators" else next(iter(chosen.get(key, ())), None)
        choice = None
        if key in choices and key not in pins:
            choice = Parameter.parse(key, ("algo", key), default, choices[key])
            if not choice.choices:
                raise InputError(f"algo.space.{key} chooses a component, so it must be {{choices: [...]}}")
        own = [item for item in of_roles if item.key.startswith(f"{key}.")]
        nodes = _nodes(key, default, plain(cfg.get(key)), choice, own, node_of)
        options = []
        for name, node in nodes:
            found = list(entries(_without_role_choices(node) if key == "algo" else node, (key,)))
            pinned += [".".join(path) for path, _, _ in found if ".".join(path) in pins]
            prefix = f"{key}[{name}]" if choice and key != "operators" else key
            parameters = (
                Parameter.parse(".".join((prefix, *path[1:])), path, value, entry)
                for path, value, entry in found
                if ".".join(path) not in pins
            )
            options.append(Option(name, node, tuple(parameters)))
        slots.append(Slot(key, tuple(options), choice))
    space = Space(tuple(slots), tuple(dict.fromkeys([*(key for key in choices if key in pins), *pinned])))
    if not space.parameters:
        cause = f"all is pinned ({', '.join(space.pinned)})" if space.pinned else "none of its components has a `space`"
        raise InputError(f"algo={space.algo} has nothing to tune: {cause}")
    return space


def _reaching_dotted_keys(item: Override) -> Override:
    """Hydra finds no `settings.heat` in a space, as it splits at dots. So such an override adds a nested entry."""
    steps = item.key.partition(".space.")[2].split(".")
    dotted = len(steps) - (steps[-1] in ENTRY_KEYS) > 1
    return item._replace(prefix="++") if dotted and item.prefix != "~" else item


def _nodes(
    key: str, default: Any, node: Any, choice: Parameter | None, own: list[Override], node_of: Callable[..., Any]
) -> list[tuple[Any, Any]]:
    """The name and config of each option of a slot, the default first, with the overrides in `own` applied.

    An override is meant for the default component if that has the setting, and otherwise for each choice that has it.
    """
    nodes, unused = [], [item for item in own if not _has(node, item)]
    for name in [name for name in choice.choices if name != default] if choice else []:
        pick = Override("", key, "null" if name is None else label(name))
        other = node_of(key, pick)
        mine = [item for item in own if _has(other, item) and (key == "operators" or not _has(node, item))]
        unused = [item for item in unused if item not in mine]
        nodes.append((name, node_of(key, pick, *mine) if mine else other))
    mine = [item for item in own if _has(node, item) or item in unused]
    return [(default, node_of(key, *mine) if mine else node), *nodes]


def _has(node: Any, item: Override) -> bool:
    """Whether `node` has the setting that an override sets, or whose range it changes."""
    above, _, below = item.key.partition(".space.")
    for key in [*above.split(".")[1:], *filter(None, below.split(".")[:1])]:
        if not isinstance(node, Mapping) or key not in node:
            return False
        node = node[key]
    return True


def _without_role_choices(algo: dict[str, Any]) -> dict[str, Any]:
    return algo | {"space": {key: entry for key, entry in (algo.get("space") or {}).items() if key not in ROLES}}
