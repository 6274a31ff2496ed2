"""The one way from keys to configs: a command line and the experiment that it names, as one config per combination."""

import itertools
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from pads_lab.errors import InputError
from pads_lab.lab.config import origins
from pads_lab.lab.config.checks import (
    has_own_methods,
    refuse_list_of_options,
    refuse_own_group,
    refuse_unknown_overrides,
    refuse_unused_keys,
    shadowed_keys,
)
from pads_lab.lab.config.folders import GROUPS, LISTED, PACKAGED, ROLES, ConfigDirs, Folders
from pads_lab.lab.config.hydra_internals import HYDRA_ERRORS, BasicSweeper, Loader, local_interpolations
from pads_lab.lab.config.objects import Option, with_leaves
from pads_lab.lab.config.overrides import Override, escape, find_folders, prepare_overrides, translate, unknown
from pads_lab.lab.config.precedence import COMPONENTS, drop, is_within, refuse_instance_with_suite, replaced, silenced
from pads_lab.lab.config.values import DATA_KEYS, explain, plain, without_spaces, yaml_files

MOST_RUNS = 1_000_000
TOO_MANY_RUNS = f"that is more than {MOST_RUNS:,} runs: split the sweep into several commands"
# The keys whose value can change how many runs a combination has.
_SIZING = (
    "seeds",
    "suite",
    "suite.folder",
    "suite.families",
    "suite.instances",
    "instance",
    "costs",
    "algo",
    "experiment",
    "variants",
)
_INCLUDING: ContextVar[tuple[str, ...]] = ContextVar("including", default=())  # algorithms being composed as methods


class Point(NamedTuple):
    """One combination. Its `cfg` holds only until the next is asked for. In a sample, it `stands_for` several."""

    overrides: list[Override]
    cfg: DictConfig
    stands_for: int = 1


@contextmanager
def _explained(folders: Folders) -> Iterator[None]:
    try:
        yield
    except HYDRA_ERRORS as error:
        if isinstance(error, MissingConfigException):
            group, _, option = (error.missing_cfg_file or "").rpartition("/")
            if group and (options := error.options or folders.options(group)):
                raise unknown(group, option, options, f"{group}.{option}") from None
        if isinstance(error, InputError):
            raise
        raise InputError(explain(error), key=getattr(error, "full_key", None)) from None


class Sweep:
    """Values come from the experiment's `hydra.sweeper.params`, then its `variants`, then the command line.

    `defaults` replace those of conf/config.yaml, for a verb that has its own.
    """

    def __init__(
        self,
        overrides: Sequence[str],
        config_dirs: ConfigDirs = (),
        primary: str = "config",
        defaults: Mapping[str, Any] | None = None,
    ) -> None:
        self.config_dirs, self.primary = [os.fspath(own) for own in config_dirs], primary
        self._defaults = defaults or {}
        self.folders = find_folders(overrides, self.config_dirs)
        typed = [
            item.replaced(value=local_interpolations(item.value)) if "${" in item else item
            for item in map(Override, overrides)
        ]
        self.overrides = prepare_overrides(typed, self.folders)
        for item in self.overrides:
            refuse_own_group(item, self.folders)
        self.options: dict[str, Option] = {}  # those that no file holds
        self._take_options(self.overrides)
        self._nested: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {}  # the algorithms that serve as methods
        nested, own = self._nested, self.folders.own

        def as_method(name: str) -> dict[str, Any]:
            return (nested.get(name) or nested.setdefault(name, _as_method(own, name)))[0]

        self.loader = Loader(self.folders, self.options, self._edit, as_method)
        origins.note_typed(item.key for item in self.overrides)
        parser = OverridesParser.create(self.loader)
        # Only the parser's method for lists tells an override where `glob(...)` finds its options.
        self._parse = cache(lambda text: parser.parse_overrides([str(text)])[0])
        self._chosen = cache(lambda *choices: self.loader.chosen(primary, choices))
        self._groups = {*GROUPS, *(place.name for own in self.folders.own for place in own.iterdir() if place.is_dir())}
        self._configs: dict[tuple[str, ...], DictConfig] = {}
        self._has_own_methods = has_own_methods(self.folders)
        self._search_path = [item for item in self.overrides if item.key == "hydra.searchpath"]
        self._overruled: list[str] = []  # places in the experiment's file that the command line has replaced
        self._defined: set[str] = set()  # the top-level keys of the user's files in the config that is being composed
        self._files: list[str] = []  # those files, unless they only say what is solved or where

    def points(self, multirun: bool, sampled: bool = False) -> Iterator[Point]:
        """Every combination. Without `multirun`, lists of values are allowed only together with an experiment.

        With `sampled`, one stands for all that differ only in values that cannot change the number of runs.
        """
        for given, count in self._combinations(self.overrides, sampled):
            self._overruled = []
            # A typed setting may belong to a component that only the experiment's sweep chooses.
            planned = any(item.key in ("experiment", "variants") for item in given)
            outline = self._compose([item for item in given if not planned or _outlines(item.key)])
            if not (multirun or outline.experiment or outline.hydra.mode == RunMode.MULTIRUN):
                for item in filter(self._sweeps, self.overrides):
                    raise InputError(f"{item.shown} gives several values: add -m to run each of them")
            for own in self._variants(outline):
                for point in self._merge(own, given, outline, sampled):
                    yield point._replace(stands_for=count * point.stands_for)

    def only(self) -> Point:
        """The config of a verb that takes just one."""
        for item in filter(self._sweeps, self.overrides):
            raise InputError(f"{item.shown} gives several values, and only a sweep takes more than one")
        points = self.points(multirun=False)
        first = next(points).overrides
        for other in (point.overrides for point in points if point.overrides != first):
            key = next(item.key for item in (*other, *first) if (item in first) != (item in other))
            raise InputError(f"the experiment gives several values to {key}, and only a sweep takes more than one")
        return next(self.points(multirun=False))

    def reference(self, *choices: str) -> DictConfig:
        """The config with only these options chosen."""
        return self._compose([*self._search_path, *map(Override, choices)])

    def chosen(self, overrides: Sequence[str]) -> dict[str, list[str]]:
        """The options that these overrides lead to in each group."""
        with _explained(self.folders):
            return self._chosen(*_latest(filter(self._picks_files, map(Override, overrides))))

    def _take_options(self, overrides: list[Override]) -> list[Override]:
        self.options.update(entry for item in overrides for entry in item.options.items())
        return overrides

    def _variants(self, outline: DictConfig) -> Iterator[list[Override]]:
        if outline.hydra.sweeper._target_ != f"{BasicSweeper.__module__}.BasicSweeper":
            raise InputError("Hydra's other sweepers are not supported; to search for settings, use `pads-lab tune`")
        params = [f"{key}={_text(value)}" for key, value in (plain(outline.hydra.sweeper.params) or {}).items()]
        variants = plain(outline.variants) or [[]]
        if not isinstance(variants, list) or not all(isinstance(variant, list) for variant in variants):
            cause = "variants must be a list of lists of overrides, such as [[algo=sa, accept=threshold]]"
            raise InputError(cause, key="variants")
        for variant in variants:
            try:
                yield self._take_options(translate([*params, *map(str, variant)], self.folders))
            except InputError as error:
                cause = f"experiment={outline.experiment}: {error}" if outline.experiment else str(error)
                raise InputError(cause, key="variants" if variant else "hydra.sweeper.params") from None

    def _merge(self, own: list[Override], given: list[Override], outline: DictConfig, sampled: bool) -> Iterator[Point]:
        """The combinations of the experiment's `own` overrides, under those of the command line."""
        typed = {item.key: item.value for item in given if item.key not in outline.shadowed}
        if outline.experiment:  # without one, a suite that is not the default shows in the config itself
            refuse_instance_with_suite(typed)
        planned = {item.key for item in own}
        unset = [key for key in silenced(typed) if outline[key] is not None or key in planned]
        given = [
            *given,
            *(Override(f"{key}={'[]' if key in GROUPS else 'null'}") for key in unset if key not in outline.shadowed),
        ]
        keys = {item.key for item in given}
        # Settings beside a sweep over a group are meant for whatever option it takes.
        swapped = (keys & {*COMPONENTS, "instance", "suite"}) - {item.key for item in own if self._sweeps(item)}
        for chosen, count in self._combinations([item for item in own if item.key not in keys], sampled):
            self._overruled = []
            if outline.experiment and swapped:
                kept = [item for item in given if item.key not in swapped]
                before = [*chosen, *kept, *(item for item in own if item.key in swapped)]
                self._overruled = replaced(self.chosen(before), self.chosen([*chosen, *given]))
            overrides = [*(item for item in chosen if not is_within(item.key, self._overruled)), *given]
            cfg = self._compose(overrides)
            refuse_unused_keys(cfg, self.folders, overrides)
            yield Point(overrides, cfg, count)

    def _edit(self, path: str, file: Path | None, contents: DictConfig, overrides: list[str]) -> None:
        group, _, option = path.partition("/")
        if option not in self.options and group != "methods" and not (PACKAGED / f"{path}.yaml").exists():
            self._defined.update(map(str, contents))
            refuse_list_of_options(path, contents, self.folders)
        if file and group not in (*DATA_KEYS, "executor", "hydra"):
            self._files.append(escape(str(file)))
        if group == "methods" and option in self._nested:
            self._files += map(escape, self._nested[option][1])
        if group == "methods" and self._has_own_methods:
            contents.clear()
        elif path == "config":
            contents.update(self._defaults)
        elif group == "experiment":
            drop(contents, self._overruled)
        elif group == "algo" and not set(contents).isdisjoint(COMPONENTS):
            final = self.chosen(overrides)
            # A file that chooses nothing itself is a fragment of the algorithm that includes it.
            whole, itself = (self.chosen([*self._search_path, f"algo={name}"]) for name in (final["algo"][0], option))
            own = whole | itself
            for role in {Override(text).key for text in overrides}.intersection(LISTED):  # a typed list is whole
                own[role] = list(contents.get(role) or ())
            drop(contents, [place for place in replaced(own, final) if is_within(place, COMPONENTS)])

    def _sweeps(self, item: Override) -> bool:
        try:
            return self._parse(item).is_sweep_override()
        except HydraException as error:
            raise InputError(f"cannot read {item}: {error}") from None

    def _combinations(self, overrides: list[Override], sampled: bool) -> Iterator[tuple[list[Override], int]]:
        """Each, with how many it stands for. They are counted first, as too many would not fit in memory."""
        counts = {item: self._count(item) for item in _latest(overrides)}
        if math.prod(counts.values()) > MOST_RUNS:
            raise InputError(TOO_MANY_RUNS)
        alike = [item for item in counts if sampled and item.key not in _SIZING]
        axes = [list(itertools.islice(self._values(item), 1 if item in alike else None)) for item in counts]
        return ((list(values), math.prod(counts[item] for item in alike)) for values in itertools.product(*axes))

    def _count(self, item: Override) -> int:
        if self._sweeps(item) and self._parse(item).is_range_sweep():
            span: Any = self._parse(item).value()
            count = max(0, math.ceil(min((span.stop - span.start) / span.step, MOST_RUNS + 1))) if span.step else 0
        else:
            count = sum(1 for _ in self._values(item))
        if not count:
            raise InputError(f"{item} gives no values")
        return count

    def _values(self, item: Override) -> Iterator[Override]:
        if not self._sweeps(item):
            yield item
        elif not (parsed := self._parse(item)).is_discrete_sweep():
            raise InputError(
                f"{item}: a sweep takes a list, a range or a glob; to search an interval, use `pads-lab tune`"
            )
        else:
            yield from (item.replaced(value=value) for value in parsed.sweep_string_iterator())

    def _compose(self, overrides: list[Override]) -> DictConfig:
        # Composing takes longer than a short run, so configs that differ only in plain values share one composition.
        values = {item: self._parse(item) for item in overrides if self._is_plain(item)}
        shape = (*(item.key if item in values else item for item in overrides), *(f"-{p}" for p in self._overruled))
        with _explained(self.folders):
            cfg = self._configs[shape] = self._configs[shape] if shape in self._configs else self._load(overrides)
            for value in values.values():
                OmegaConf.update(cfg, value.key_or_group, value.value())
            cfg.experiment = cfg.experiment or cfg.hydra.runtime.choices.get("experiment")
        return cfg

    def _load(self, overrides: list[Override]) -> DictConfig:
        self._defined = {item.key for item in overrides if item.prefix == "++"}
        self._files = []
        numbers = [item for item in overrides if item.key in GROUPS and not item.is_choice]  # Hydra would seek a file
        overrides = [item for item in overrides if item not in numbers]
        try:
            cfg = self.loader.load_configuration(self.primary, list(overrides), RunMode.RUN)
        except HydraException:
            files = self.loader.load_configuration(
                self.primary, [item for item in overrides if self._picks_files(item)], RunMode.RUN
            )
            refuse_unknown_overrides(files, [item for item in overrides if not self._picks_files(item)])
            raise
        OmegaConf.update(cfg, "shadowed", shadowed_keys(self._defined, self.folders, overrides), force_add=True)
        OmegaConf.update(cfg, "hydra.runtime.own_files", self._files, force_add=True)
        for item in numbers:
            if item.key not in cfg.shadowed:
                raise unknown(item.key, item.value, self.folders.options(item.key))
            cfg[item.key] = self._parse(item).value()
        return cfg

    def _picks_files(self, item: Override) -> bool:
        if item.key in GROUPS:
            return item.is_choice
        return item.key in self._groups or item.key == "hydra.searchpath" or "/" in item.key or "@" in item.key

    def _is_plain(self, item: Override) -> bool:
        if item.prefix or item.key.startswith("hydra") or self._picks_files(item) or self._sweeps(item):
            return False
        return not isinstance(self._parse(item).value(), list | dict)


def _as_method(folders: Sequence[Path], name: str) -> tuple[dict[str, Any], tuple[str, ...]]:
    """What conf/methods/NAME.yaml would hold for the algorithm of that name, and the user's files behind it.

    `default` stands for its methods.
    """
    if name in (outer := _INCLUDING.get()):
        raise InputError(f"algo={name} is among its own methods", key="methods")
    token = _INCLUDING.set((*outer, name))
    try:
        cfg = Sweep([f"algo={name}"], folders).only().cfg
    finally:
        _INCLUDING.reset(token)
    whole = {key: OmegaConf.to_container(cfg[key]) for key in ("algo", *ROLES) if cfg[key] and key not in cfg.shadowed}
    moved = partial(re.sub, rf"\$\{{({'|'.join(whole)})\.", rf"${{methods.{name}.\1.")
    whole = with_leaves(whole, lambda leaf: moved(leaf) if isinstance(leaf, str) else leaf)
    return whole["methods"] if name == "default" else {name: without_spaces(whole)}, yaml_files(cfg)


def _latest(overrides: Iterable[Override]) -> list[Override]:
    """Of a key that is given twice, the last value counts."""
    return list({item.key: item for item in overrides}.values())


def _outlines(key: str) -> bool:
    return key in ("experiment", "variants", "algo") or key.startswith("hydra")


def _text(value: Any) -> str:
    return ",".join(map(_text, value)) if isinstance(value, list) else "null" if value is None else str(value)
