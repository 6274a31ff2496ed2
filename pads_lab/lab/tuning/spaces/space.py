"""A search space, and the config that each of its points stands for."""

import copy
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import getitem
from typing import Any

from omegaconf import DictConfig, OmegaConf
from optuna import Trial

from pads_lab.lab.conditions import Clause, holds
from pads_lab.lab.config import objects
from pads_lab.lab.config.overrides import Override, as_typed, escape
from pads_lab.lab.config.precedence import COMPONENTS
from pads_lab.lab.config.values import plain
from pads_lab.lab.tuning.spaces.parameter import Parameter, holder_of, label

Params = Mapping[str, Any]

# The keys that decide a variant, apart from its limits.
VARIANT_KEYS = ("algo", *COMPONENTS)


@dataclass(frozen=True)
class Filling:
    """What can fill a slot, or a part of it.

    Attributes:
        name: In its group. A role that takes several components has a list, unless this is a member of a subset.
        node: Its config, in which `${...}` is not yet resolved.
        values: Its settings, by their whole keys.
        overrides: What was typed for its settings.
        files: The user's YAML files behind it.
        parameters: Those of its spaces.
        forbidden: What they forbid.
    """

    name: Any
    node: Any
    values: Mapping[str, Any]
    overrides: tuple[str, ...]
    files: tuple[str, ...]
    parameters: tuple[Parameter, ...]
    forbidden: tuple[Clause, ...]


@dataclass(frozen=True)
class Slot:
    """`algo`, `oracle` or a role. `choices` is one parameter that picks an option, or one for each of a subset."""

    key: str
    default: Any
    options: tuple[Filling, ...]
    choices: tuple[Parameter, ...] = ()

    @property
    def is_subset(self) -> bool:
        return bool(self.choices) and self.choices[0].member is not None

    def name(self, params: Params) -> Any:
        if self.is_subset:
            return [choice.member for choice in self.choices if choice.setting(params)]
        return self.choices[0].setting(params) if self.choices else self.default

    def fillings(self, params: Params) -> list[Filling]:
        """In a subset, the option without a name holds what the algorithm's own file adds, and is always in."""
        names = [*self.name(params), None] if self.is_subset else [self.name(params)]
        return [option for option in self.options if option.name in names]


@dataclass(frozen=True)
class Design:
    """One algorithm's part of a space. `depths` orders the parameters so that each follows those of its `when`."""

    cfg: DictConfig
    given: tuple[str, ...]
    slots: tuple[Slot, ...]
    forbidden: tuple[Clause, ...]
    depths: Mapping[str, int]


@dataclass(frozen=True)
class Space:
    """`params`, here, are a trial's values by parameter name. What they leave out stays at its default.

    Attributes:
        designs: By algorithm. The first is the default, which the others are measured against.
        choice: Picks among them, if there are several.
        pinned: The keys that the user has fixed.
        made: The options that no file holds.
        own: The user's own components and algorithms among the choices, as `role=name`.
        is_any: Whether it is the space of everything.
    """

    designs: Mapping[str, Design]
    choice: Parameter | None
    pinned: tuple[str, ...]
    made: Mapping[str, objects.Option]
    own: Container[str] = field(default=(), compare=False)
    is_any: bool = False

    @property
    def algo(self) -> str:
        name = next(iter(self.designs))
        return self.made[name].label if name in self.made else name

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """All of them, the conditional ones too. Choices of components come first."""
        slots = [slot for design in self.designs.values() for slot in design.slots]
        choices = [*filter(None, [self.choice]), *(choice for slot in slots for choice in slot.choices)]
        others = [parameter for slot in slots for option in slot.options for parameter in option.parameters]
        return {parameter.name: parameter for parameter in (*choices, *others)}

    @property
    def defaults(self) -> dict[str, Any]:
        """The params of trial 0. A default outside its range cannot be one of them, but applies all the same."""
        return self.completed({})

    def samples(self) -> list[Params]:
        """Params that together have every algorithm and every component, the default first."""
        found: dict[str, Params] = {}
        for algo, design in self.designs.items():
            found[algo] = base = {"algo": algo} if found else {}
            for slot in design.slots:
                for one in slot.choices:
                    for value in one.labels[slot.is_subset :]:
                        found.setdefault(pick(slot.key, one.member or value), {**base, one.name: value})
        return list(found.values())

    def design(self, params: Params) -> Design:
        return self.designs[self.choice.setting(params) if self.choice else next(iter(self.designs))]

    def active(self, params: Params, values: dict[str, Any] | None = None) -> Iterator[Parameter]:
        """The parameters that apply. `values` gains all settings that do, by their whole keys.

        It is lazy, so that a choice can be entered in `params` before the parameters that depend on it are reached.
        """
        if self.choice:
            yield self.choice
        design, values, waiting = self.design(params), {} if values is None else values, list[Parameter]()
        for slot in design.slots:
            yield from slot.choices
            for filling in slot.fillings(params):
                values.update(filling.values)
                waiting += filling.parameters
            values[slot.key] = slot.name(params)
        for parameter in waiting:
            values.pop(parameter.key, None)
        for parameter in sorted(waiting, key=lambda parameter: design.depths[parameter.key]):
            if holds(parameter.when, values):
                yield parameter
                if parameter.member is None:
                    values[parameter.key] = parameter.setting(params)
                else:
                    values.setdefault(parameter.key, []).extend([parameter.member] * parameter.setting(params))

    def allows(self, params: Params) -> bool:
        """Whether the settings are no forbidden combination."""
        design, values = self.design(params), self._values(params)
        own = (clause for slot in design.slots for filling in slot.fillings(params) for clause in filling.forbidden)
        return not any(holds(clause, values) for clause in (*design.forbidden, *own))

    def completed(self, params: Params) -> dict[str, Any]:
        """Those of `params` that apply, and the defaults of the others that a trial can hold."""
        kept = (item for item in self.active(params) if item.name in params or item.holds_default)
        return {item.name: params.get(item.name, label(item.default)) for item in kept}

    def suggest(self, trial: Trial, only: Container[str] | None = None) -> dict[str, Any]:
        """Ask `trial` for each parameter that applies, or for those of them that `only` names."""
        params: dict[str, Any] = {}
        for parameter in self.active(params):
            if only is None or parameter.name in only:
                params[parameter.name] = parameter.suggest(trial)
        return params

    def settings(self, params: Params) -> dict[str, Any]:
        """The value in the config of each parameter that applies."""
        return {parameter.name: parameter.setting(params) for parameter in self.active(params)}

    def changes(self, params: Params) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        return {name: value for name, value in self.settings(params).items() if value != self.parameters[name].default}

    def config(self, params: Params) -> dict[str, Any]:
        """`algo`, the roles and `oracle`, spaces included. A setting that refers to a tuned one follows it.

        It is put together here, since composing takes longer than a short run.
        """
        design, config = self.design(params), {}
        for slot in design.slots:
            nodes = [copy.deepcopy(filling.node) for filling in slot.fillings(params)]
            config[slot.key] = {key: one for node in nodes for key, one in node.items()} if slot.is_subset else nodes[0]
        for (*above, key), value in self._tuned(params).items():
            holder, last = holder_of(reduce(getitem, above, config), key)
            holder[last] = escaped(value)
        if "${" in repr(config):
            whole = OmegaConf.create({**unresolved(design.cfg), **config}, flags={"allow_objects": True})
            config = {key: plain(whole[key]) for key in config}
        return {key: node for key, node in config.items() if node}

    def files(self, params: Params) -> tuple[str, ...]:
        """The user's YAML files behind `config`."""
        slots = self.design(params).slots
        return tuple({file: None for slot in slots for filling in slot.fillings(params) for file in filling.files})

    def overrides(self, params: Params) -> list[str]:
        """The KEY=VALUE strings that give any verb the variant of `config`."""
        design = self.design(params)
        typed, changed = list(design.given), {self.parameters[name].path for name in self.changes(params)}
        for slot in design.slots:
            typed += [pick(slot.key, slot.name(params))] * ((slot.key,) in changed and slot.key != "algo")
            typed += [text for filling in slot.fillings(params) for text in filling.overrides]
        typed += [f"{'.'.join(path)}={as_typed(own)}" for path, own in self._tuned(params).items() if path in changed]
        items = {item.key: item for item in map(Override, typed)}
        return [item for key, item in items.items() if item.group in VARIANT_KEYS and "space" not in key.split(".")]

    def _values(self, params: Params) -> dict[str, Any]:
        values: dict[str, Any] = {}
        list(self.active(params, values))
        return values

    def _tuned(self, params: Params) -> dict[tuple[str, ...], Any]:
        """By path, the tuned settings inside the components."""
        values: dict[str, Any] = {}
        return {item.path: values[item.key] for item in list(self.active(params, values)) if len(item.path) > 1}


def pick(key: str, name: Any) -> str:
    """The override that chooses an option."""
    return f"{key}={'null' if name is None else label(name)}"


def unresolved(node: Any) -> Any:
    return OmegaConf.to_container(node) if OmegaConf.is_config(node) else node


def escaped(node: Any) -> Any:
    """Resolved settings, made safe to put back into a config."""
    return objects.with_leaves(node, lambda leaf: escape(leaf) if isinstance(leaf, str) else leaf)
