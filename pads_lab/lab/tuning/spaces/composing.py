"""Composes a space from the `space` keys of an algorithm's components, or from all that there is for `algo=any`."""

import graphlib
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import DictConfig

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.build import algorithm_config, build_component, completed
from pads_lab.lab.conditions import Clause, parse_clause
from pads_lab.lab.config import objects
from pads_lab.lab.config.folders import LISTED, PACKAGED, ROLES, ConfigDirs
from pads_lab.lab.config.overrides import Override, as_typed, find_folders, split_commas, unknown, value_of
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.config.values import plain, setting, yaml_files
from pads_lab.lab.planning.files import is_program
from pads_lab.lab.planning.suites import packaged_option
from pads_lab.lab.spec import Spec
from pads_lab.lab.tuning.spaces.parameter import ENTRY_KEYS, Parameter, entries, holder_of, label, parse_entry
from pads_lab.lab.tuning.spaces.space import VARIANT_KEYS, Design, Filling, Slot, Space, pick, unresolved

_SETTING = rf"((?:{'|'.join(LISTED)})\.\w+|\w+)\.([\w.]+)"  # a component's key, and the setting's within it


def with_ranges(overrides: Sequence[str], space: Mapping[str, Any]) -> list[str]:
    """`overrides`, and those that put each entry of `space` into the space of the component that has the setting."""
    settings: dict[str, list[str]] = {}
    ranges = []
    for key, entry in space.items():
        if not (match := re.fullmatch(_SETTING, f"algo.{key}" if key in ("algo", *ROLES) else str(key))):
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
        named = {f"{item.key}.{own}": node for own, node in contents.items()}
        nodes = named if item.key in LISTED else {item.key: contents}
        for place, node in nodes.items():
            for key in settings.get(place, ()) if isinstance(node.get("_target_"), objects.Given) else ():
                if not hasattr(held := node["_target_"].held, key):
                    if place == "algo" and key in ("algo", "forbidden", *ROLES):  # a choice among components
                        continue
                    raise unknown("setting", f"{place}.{key}", (f"{place}.{own}" for own in dir(held) if own[0] != "_"))
                node[key] = getattr(held, key)
        shown = option._replace(contents=contents)
        item = Override(item.replace(name, shown.name), item.options | {shown.name: shown})
    return item


def compose_space(overrides: Sequence[str], config_dirs: ConfigDirs = (), pin: bool | None = None) -> Space:
    """The space of the algorithm that `overrides` describe. With `pin`, by default their own, what they set is kept."""
    return _Composer(overrides, config_dirs, pin).space()


class _Found(NamedTuple):
    """A component's config, with and without its `${...}` resolved, and the user's files behind it."""

    node: Any
    raw: Any
    files: tuple[str, ...] = ()

    @classmethod
    def of(cls, cfg: DictConfig, key: str) -> "_Found":
        return cls(plain(cfg.get(key)), unresolved(cfg.get(key)), yaml_files(cfg))

    def only(self, names: Sequence[str]) -> "_Found":
        node, raw = ({name: own[name] for name in names if name in (own or ())} for own in (self.node, self.raw))
        return _Found(node, raw, self.files)


class _Composer:
    def __init__(self, overrides: Sequence[str], config_dirs: ConfigDirs, pin: bool | None) -> None:
        self._config_dirs, self._folders = config_dirs, find_folders(overrides, config_dirs)
        self._is_any = value_of("algo", overrides) == "any"
        if self._is_any and "any" in self._folders.options("algo"):
            warnings.warn("algo=any is your own file: rename it to search over all algorithms", stacklevel=1)
            self._is_any = False
        typed = [item for item in map(Override, overrides) if not (self._is_any and item.key == "algo")]
        given = [_reaching_dotted_keys(item) for item in map(Override, _with_intervals(typed))]
        # Which component such an override is meant for is known only once the algorithm's space has been read.
        self._of_roles = [item for item in given if "." in item.key and item.group in ROLES]
        self._general = tuple(item for item in given if item not in self._of_roles)
        self._sweep = Sweep(self._general, config_dirs, "tune")
        self._first = self._sweep.only()
        self._pins = {item.key for item in given} if (self._first.cfg.pin if pin is None else pin) else set()
        self._pinned: dict[str, None] = {}
        self._plain: dict[str, _Found | None] = {}  # by `pick`, components as their files have them
        without = setting(self._first.cfg, "without") or []
        self._without = [str(name) for name in (without if isinstance(without, list) else [without])]
        known = [name for key in ("algo", *ROLES) for name in self._folders.options(key)]
        if self._without and not self._is_any:
            raise InputError("without= leaves things out of algo=any; another space lists its choices", key="without")
        for name in set(self._without).difference(known):
            raise unknown("algorithm or component in without", name, known)

    def space(self) -> Space:
        algo = plain(self._first.cfg.algo)
        if not isinstance(algo, Mapping):
            raise InputError("algo is not set: choose one with algo=NAME")
        default, choice = self._sweep.chosen(self._first.overrides)["algo"][0], None
        entry = self._everything("algo") if self._is_any else _role_entries(algo).get("algo")
        if entry is not None and not (choice := Parameter.parse("algo", ("algo",), default, entry)).choices:
            raise InputError("algo.space.algo chooses an algorithm, so it must be {choices: [...]}")
        designs = {default: self._design(default, (), bool(choice))}
        for name in (name for name in (choice.choices if choice else ()) if name != default):
            try:
                design = self._design(str(name), (f"algo={name}",), True)
                if not (self._is_any and is_program(plain(design.cfg.algo))):
                    designs[name] = design
            except PadsError as error:
                if not self._is_any:
                    raise
                warnings.warn(f"algo={name} is left out: {error}", stacklevel=1)
        choice = choice and replace(choice, choices=tuple(name for name in choice.choices if name in designs))
        if choice and not choice.choices:
            raise InputError("no algorithm is left to choose from", key="without")
        own = [pick(key, name) for key in ("algo", *ROLES) for name in self._own(key)]
        own += [pick("methods", name) for name in self._own("algo")]
        space = Space(designs, choice, tuple(self._pinned), self._sweep.options, own, self._is_any)
        if not space.parameters:
            pinned = ", ".join(space.pinned)
            cause = f"all is pinned ({pinned})" if pinned else "none of its components has a `space`"
            raise InputError(f"algo={space.algo} has nothing to tune: {cause}")
        return space

    def _own(self, key: str) -> list[str]:
        """The user's options. Earlier winners are none, or each study would change the space of the next."""
        others = [PACKAGED, *filter(None, [self._folders.stored])]
        return [name for name, file in self._folders.options(key).items() if not any(map(file.is_relative_to, others))]

    def _everything(self, key: str) -> dict[str, Any] | None:
        """The entry of `any` for a role or for `algo`: all options that need no input of their own."""
        packaged = [name for name, file in self._folders.options(key).items() if file.is_relative_to(PACKAGED)]
        names = dict.fromkeys([*packaged, *self._own(key), *(self._own("algo") if key == "methods" else ())])
        kept = [name for name in names if name not in self._without and (key == "algo" or self._builds(key, name))]
        return {"subset" if key in LISTED else "choices": kept} if kept else None

    def _builds(self, key: str, name: str) -> bool:
        if (text := pick(key, [name] if key in LISTED else name)) not in self._plain:
            try:
                found = self._component(key, [name] if key in LISTED else name, ())
                if key == "methods" and name in self._own("algo"):
                    Spec.of(self._compose(text)).build()
                else:
                    for node in found.node.values() if key in LISTED else [found.node]:
                        build_component(node, key)
            except PadsError as error:
                self._plain[text] = None
                if name in self._own(key):
                    warnings.warn(f"{key}={name} is left out: {error}", stacklevel=1)
        return self._plain[text] is not None

    def _compose(self, *more: str) -> DictConfig:
        return Sweep([*self._general, *more], self._config_dirs, "tune").only().cfg if more else self._first.cfg

    def _component(self, key: str, name: Any, base: tuple[str, ...]) -> _Found:
        """An option that is not the algorithm's own. Composing is slow, so a packaged file is only read."""
        if isinstance(name, list) and len(name) != 1:  # the algorithm's file may have settings for some of them
            return _Found.of(self._compose(*base, pick(key, name)), key)
        if (found := self._plain.get(text := pick(key, name))) is None:
            own = str(name[0] if isinstance(name, list) else name)
            node = None if own in self._own(key) else packaged_option(key, own)
            found = self._plain[text] = _Found(node, node) if node else _Found.of(self._compose(*base, text), key)
        return found

    def _design(self, algo: str, base: tuple[str, ...], is_one_of_several: bool) -> Design:
        # Another algorithm is not meant by the entry that chose it.
        general = [item for item in self._general if not base or not item.key.startswith("algo.space.algo")]
        sweep = Sweep([*general, *base], self._config_dirs, "tune") if base else self._sweep
        point = sweep.only() if base else self._first
        cfg, chosen, prefix = point.cfg, sweep.chosen(point.overrides), f"{algo}:" * is_one_of_several
        choices = _role_entries(plain(cfg.algo))
        if self._is_any:
            Spec.of(cfg).build()
            usable = [key for key in completed(algorithm_config(cfg)) if key in ROLES]
            typed = {item.key.split(".")[2] for item in general if item.key.startswith("algo.space.")}
            choices = {key: choices.get(key) if key in typed else self._everything(key) for key in usable}
        slots, forbidden = [], []
        for key in (key for key in VARIANT_KEYS if key not in cfg.shadowed):
            default = chosen.get(key) or None if key in LISTED else next(iter(chosen.get(key, ())), None)
            parameters: list[Parameter] = []
            if key in choices and key != "algo" and key in self._pins:
                self._pinned[key] = None
            elif key != "algo" and choices.get(key):
                parameters, never = parse_entry(prefix + key, (key,), default, choices[key], str)
                forbidden += never
                if not parameters[0].choices or parameters[0].when or (parameters[0].member and key not in LISTED):
                    kinds = "{choices: [...]}" + " or {subset: [...]}" * (key in LISTED)
                    raise InputError(f"algo.space.{key} chooses a component, so it must be {kinds}, without `when`")
            slot = Slot(key, default, (), tuple(parameters))
            slots.append(replace(slot, options=tuple(self._fillings(slot, cfg, base, prefix))))
        return Design(cfg, (*general, *base), tuple(slots), tuple(forbidden), _depths(slots))

    def _fillings(self, slot: Slot, cfg: DictConfig, base: tuple[str, ...], prefix: str) -> Iterator[Filling]:
        """An override is meant for the default component if that has the setting, or else for each choice that has."""
        key, usual = slot.key, _Found.of(cfg, slot.key)
        own = [item for item in self._of_roles if item.key.startswith(f"{key}.")]
        if slot.is_subset:
            others = {one.member: [one.member] for one in slot.choices if not one.default}
        else:
            others = {label(name): name for one in slot.choices for name in one.choices if name != slot.default}
        fillings, unused = [], [item for item in own if not _has(usual.node, item)]
        for text, name in others.items():
            found = self._component(key, name, base)
            if isinstance(name, list) and len(name) == 1 and name[0] in (slot.default or ()):
                found = usual.only(self._keys(key, name[0], usual))
            mine = [item for item in own if _has(found.node, item) and (key in LISTED or not _has(usual.node, item))]
            unused = [item for item in unused if item not in mine]
            found = _Found.of(self._compose(*base, pick(key, name), *mine), key) if mine else found
            fillings.append(self._filling(slot, text if slot.is_subset else name, found, mine, prefix))
        mine = [item for item in own if _has(usual.node, item) or (item in unused and not base)]
        usual = _Found.of(self._compose(*base, *mine), key) if mine else usual
        if not slot.is_subset:
            yield self._filling(slot, slot.default, usual, mine, prefix)
        else:
            members = {name: self._keys(key, name, usual) for name in slot.default or ()}
            rest = usual.only([name for name in usual.node or () if not any(name in one for one in members.values())])
            for name, found in ((name, usual.only(keys)) for name, keys in members.items()):
                yield self._filling(slot, name, found, [item for item in mine if _is_in(found.node, item)], prefix)
            yield self._filling(slot, None, rest, [f"++{key}.{k}={as_typed(v)}" for k, v in rest.node.items()], prefix)
        yield from fillings

    def _keys(self, key: str, name: str, usual: _Found) -> list[str]:
        """Under which names an option of a role with several components has its settings: as a rule, its own."""
        if name in self._sweep.options:
            return list(self._sweep.options[name].contents)
        return [name] if name in usual.node else list(self._component(key, [name], ()).node or ())

    def _filling(self, slot: Slot, name: Any, found: _Found, typed: Sequence[str], prefix: str) -> Filling:
        key, node = slot.key, found.node
        if key == "algo":
            chooses = _role_entries(node)
            node = node | {"space": {own: one for own, one in (node.get("space") or {}).items() if own not in chooses}}
        prefix += f"{key}[{name}]" if slot.choices and key not in LISTED else key
        parameters: list[Parameter] = []
        forbidden: list[Clause] = []
        for path, component, entry in entries(node, (key,)):

            def whole_key(own: str, above: tuple[str, ...] = path[:-1], component: Any = component) -> str:
                holder, last = holder_of(component, own)
                return ".".join((*above, own)) if isinstance(holder, Mapping) and last in holder else own

            holder, last = holder_of(component, path[-1])
            if last not in holder:
                place, listed = f"{'.'.join(path[:-1])}.space.forbidden", entry if isinstance(entry, list) else [entry]
                forbidden += [parse_clause(clause, place, whole_key) for clause in listed]
            elif ".".join(path) in self._pins:
                self._pinned[".".join(path)] = None
            else:
                own, never = parse_entry(".".join((prefix, *path[1:])), path, holder[last], entry, whole_key)
                parameters += own
                forbidden += never
        # What the user has pinned on both sides is the user's choice.
        forbidden = [one for one in forbidden if not all(own in self._pins for part in one for own in part.keys)]
        values = dict(_settings(node, key))
        return Filling(name, found.raw, values, tuple(typed), found.files, tuple(parameters), tuple(forbidden))


def _settings(node: Any, key: str) -> Iterator[tuple[str, Any]]:
    for name, value in node.items() if isinstance(node, Mapping) else ():
        if name != "space":
            yield f"{key}.{name}", value
            yield from _settings(value, f"{key}.{name}")


def _depths(slots: Sequence[Slot]) -> dict[str, int]:
    """How long a chain of `when` leads to each tuned key. It refuses a condition that can only be a mistake."""
    options = [option for slot in slots for option in slot.options]
    parameters = [parameter for option in options for parameter in option.parameters]
    known = {*VARIANT_KEYS, *(key for option in options for key in option.values)}
    needs: dict[str, set[str]] = {}
    for parameter in parameters:
        needs.setdefault(parameter.key, set()).update(key for condition in parameter.when for key in condition.keys)
    clauses = [*(item.when for item in parameters), *(clause for option in options for clause in option.forbidden)]
    for condition in (condition for clause in clauses for condition in clause):
        for key in set(condition.keys) - known:
            raise unknown("setting in a condition", key, (own for own in known if not own.endswith("_target_")))
    for condition in (condition for item in parameters for condition in item.when if condition.test == "among"):
        tuned = [item for item in parameters if item.key == condition.key and item.choices and item.member is None]
        possible = [value for item in tuned for value in (*item.choices, item.default)]
        if possible and not any(condition.holds({condition.key: value}) for value in possible):
            warnings.warn(f"{condition.key} is never {label(list(condition.other))}, as a `when` asks", stacklevel=1)
    depths: dict[str, int] = {}
    try:
        for key in graphlib.TopologicalSorter(needs).static_order():
            depths[key] = max((depths[other] + 1 for other in needs.get(key, ())), default=0)
    except graphlib.CycleError as error:
        raise InputError(f"the conditions under `when` go in a circle: {' needs '.join(error.args[1])}") from None
    return depths


def _role_entries(algo: Mapping[str, Any]) -> dict[str, Any]:
    """The entries of an algorithm's space that choose components. It may have a setting of its own by such a name."""
    space = algo.get("space") if isinstance(algo.get("space"), Mapping) else {}
    return {key: entry for key, entry in (space or {}).items() if key in ("algo", *ROLES) and key not in algo}


def _with_intervals(overrides: Sequence[Override]) -> list[str]:
    """Hydra's `interval(...)`, also within `int(...)` or `tag(log, ...)`, as a range, and `choice(...)` as choices."""
    kept, space = [], {}
    for item in overrides:
        if item.group not in VARIANT_KEYS or not re.match(
            r"((int|float)\(|tag\([^(]*)*(interval|choice)\(", item.value
        ):
            kept.append(item)
        elif item.key == "algo":
            names = split_commas(item.value.removeprefix("choice(").removesuffix(")"))
            kept.append(Override(f"algo={''.join(names[:1])}"))
            space["algo"] = {"choices": names}
        else:
            space[item.key] = _swept(item)
    return with_ranges(kept, space)


def _swept(item: Override) -> dict[str, Any]:
    try:
        sweep: Any = OverridesParser.create().parse_override(str(item)).value()
    except HydraException as error:
        raise InputError(f"cannot read {item}: {error}") from None
    if hasattr(sweep, "list"):
        return {"choices": [getattr(value, "text", value) for value in sweep.list]}
    low, high = (int(end) if float(end).is_integer() else end for end in (sweep.start, sweep.end))
    return {"low": low, "high": high, "log": "log" in sweep.tags}


def _is_in(node: Mapping[str, Any], item: Override) -> bool:
    return item.key.split(".")[1] in node


def _reaching_dotted_keys(item: Override) -> Override:
    """Hydra finds no `settings.heat` in a space, as it splits at dots. So such an override adds a nested entry."""
    steps = item.key.partition(".space.")[2].split(".")
    dotted = len(steps) - (steps[-1] in ("low", "high", "log", "choices")) > 1
    return item.replaced(prefix="++") if dotted and item.prefix != "~" else item


def _has(node: Any, item: Override) -> bool:
    """Whether `node` has the setting that an override sets, or whose range it changes."""
    above, _, below = item.key.partition(".space.")
    above += ".space" * (below == "forbidden")
    for key in [*above.split(".")[1:], *filter(None, below.split(".")[:1])]:
        if not isinstance(node, Mapping) or key not in node:
            return False
        node = node[key]
    return True
