"""The one way from keys to configs: a command line and the experiment that it names, as one config per combination."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException, MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from pads_lab.errors import InputError
from pads_lab.lab.config import origins
from pads_lab.lab.config.checks import refuse_unknown_overrides, refuse_unused_keys
from pads_lab.lab.config.folders import GROUPS, ConfigDirs, Folders
from pads_lab.lab.config.hydra_internals import HYDRA_ERRORS, BasicSweeper, Loader, local_interpolations
from pads_lab.lab.config.overrides import Override, find_folders, prepare_overrides, translate, unknown
from pads_lab.lab.config.precedence import COMPONENTS, drop, is_within, refuse_instance_with_suite, replaced, silenced
from pads_lab.lab.config.values import explain, plain


class Point(NamedTuple):
    """One combination. Its `cfg` holds only until the next is asked for."""

    overrides: list[str]
    cfg: DictConfig


@contextmanager
def _explained(folders: Folders) -> Iterator[None]:
    try:
        yield
    except HYDRA_ERRORS as error:
        if isinstance(error, MissingConfigException):
            group, _, option = (error.missing_cfg_file or "").rpartition("/")
            if group and (options := error.options or folders.options(group)):
                raise unknown(group, option, options) from None
        raise error if isinstance(error, InputError) else InputError(explain(error)) from None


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
        self.config_dirs, self.primary, self._defaults = (
            [os.fspath(own) for own in config_dirs],
            primary,
            defaults or {},
        )
        self.folders = find_folders(overrides, self.config_dirs)
        self.overrides = prepare_overrides([local_interpolations(text) for text in overrides], self.folders)
        self.loader = Loader(self.folders, self._edit)
        origins.note_typed(map(_key, self.overrides))
        parser = OverridesParser.create(self.loader)
        # Only the parser's method for lists tells an override where `glob(...)` finds its options.
        self._parse = cache(lambda text: parser.parse_overrides([text])[0])
        self._chosen = cache(lambda *choices: self.loader.chosen(primary, choices))
        self._groups = {*GROUPS, *(place.name for own in self.folders.own for place in own.iterdir() if place.is_dir())}
        self._configs: dict[tuple[str, ...], DictConfig] = {}
        self._search_path = [text for text in self.overrides if _key(text) == "hydra.searchpath"]
        self._overruled: list[str] = []  # places in the experiment's file that the command line has replaced

    def points(self, multirun: bool) -> Iterator[Point]:
        """Without `multirun`, lists of values are allowed only together with an experiment."""
        for given in self._combinations(self.overrides):
            self._overruled = []
            # A typed setting may belong to a component that only the experiment's sweep chooses.
            planned = any(_key(text) in ("experiment", "variants") for text in given)
            outline = self._compose([text for text in given if not planned or _outlines(_key(text))])
            if not (multirun or outline.experiment or outline.hydra.mode == RunMode.MULTIRUN):
                for text in filter(self._sweeps, self.overrides):
                    raise InputError(f"{text} gives several values: add -m to run each of them")
            for own in self._variants(outline):
                yield from self._merge(own, given, outline)

    def only(self) -> Point:
        """The config of a verb that takes just one."""
        for text in filter(self._sweeps, self.overrides):
            raise InputError(f"{text} gives several values, and only a sweep takes more than one")
        first, *others = dict.fromkeys(tuple(point.overrides) for point in self.points(multirun=False))
        if others:
            key = _key(next(text for text in (*others[0], *first) if (text in first) != (text in others[0])))
            raise InputError(f"the experiment gives several values to {key}, and only a sweep takes more than one")
        return next(self.points(multirun=False))

    def reference(self, *choices: str) -> DictConfig:
        """The config with only these options chosen."""
        return self._compose([*self._search_path, *choices])

    def chosen(self, overrides: Sequence[str]) -> dict[str, list[str]]:
        """The options that these overrides lead to in each group."""
        with _explained(self.folders):
            return self._chosen(*{_key(text): text for text in overrides if self._picks_files(text)}.values())

    def _variants(self, outline: DictConfig) -> Iterator[list[str]]:
        if outline.hydra.sweeper._target_ != f"{BasicSweeper.__module__}.BasicSweeper":
            raise InputError("Hydra's other sweepers are not supported; to search for settings, use `pads-lab tune`")
        params = [f"{key}={_text(value)}" for key, value in (plain(outline.hydra.sweeper.params) or {}).items()]
        variants = plain(outline.variants) or [[]]
        if not isinstance(variants, list) or not all(isinstance(variant, list) for variant in variants):
            raise InputError("variants must be a list of lists of overrides, such as [[algo=sa, accept=threshold]]")
        for variant in variants:
            try:
                yield translate([*params, *map(str, variant)], self.folders)
            except InputError as error:
                raise InputError(f"experiment={outline.experiment}: {error}" if outline.experiment else error) from None

    def _merge(self, own: list[str], given: list[str], outline: DictConfig) -> Iterator[Point]:
        """The combinations of the experiment's `own` overrides, under those of the command line."""
        typed = {item.key: item.value for item in map(Override.parse, given)}
        if outline.experiment:  # without one, a suite that is not the default shows in the config itself
            refuse_instance_with_suite(typed)
        unset = [key for key in silenced(typed) if outline[key] is not None or key in map(_key, own)]
        given = [*given, *(f"{key}={'[]' if key in GROUPS else 'null'}" for key in unset)]
        swapped = [key for key in map(_key, given) if key in (*COMPONENTS, "instance", "suite")]
        # Settings beside a sweep over a group are meant for whatever option it takes.
        swapped = [key for key in swapped if not any(_key(text) == key and self._sweeps(text) for text in own)]
        for chosen in self._combinations([text for text in own if _key(text) not in map(_key, given)]):
            self._overruled = []
            if outline.experiment and swapped:
                before = [
                    *chosen,
                    *(t for t in given if _key(t) not in swapped),
                    *(t for t in own if _key(t) in swapped),
                ]
                self._overruled = replaced(self.chosen(before), self.chosen([*chosen, *given]))
            overrides = [*(text for text in chosen if not is_within(_key(text), self._overruled)), *given]
            cfg = self._compose(overrides)
            refuse_unused_keys(cfg, self.folders, overrides)
            yield Point(overrides, cfg)

    def _edit(self, path: str, contents: DictConfig, overrides: list[str]) -> None:
        group, _, option = path.partition("/")
        if path == "config":
            contents.update(self._defaults)
        elif group == "experiment":
            drop(contents, self._overruled)
        elif group == "algo" and not set(contents).isdisjoint(COMPONENTS):
            final = self.chosen(overrides)
            # A file that chooses nothing itself is a fragment of the algorithm that includes it.
            whole, itself = (self.chosen([*self._search_path, f"algo={name}"]) for name in (final["algo"][0], option))
            own = whole | itself
            if "operators" in map(_key, overrides):  # the typed list is the whole list
                own["operators"] = list(contents.get("operators") or ())
            drop(contents, [place for place in replaced(own, final) if is_within(place, COMPONENTS)])

    def _sweeps(self, text: str) -> bool:
        try:
            return self._parse(text).is_sweep_override()
        except HydraException as error:
            raise InputError(f"cannot read {text}: {error}") from None

    def _combinations(self, overrides: list[str]) -> list[list[str]]:
        combinations: list[list[str]] = [[]]
        for text in {_key(text): text for text in overrides}.values():
            try:
                (values,) = (
                    BasicSweeper.split_arguments([self._parse(text)], None) if self._sweeps(text) else [[[text]]]
                )
            except HydraException as error:
                raise InputError(f"{text}: {error}") from None
            if not values:
                raise InputError(f"{text} gives no values")
            combinations = [[*before, *value] for before in combinations for value in values]
        return combinations

    def _compose(self, overrides: list[str]) -> DictConfig:
        # Composing takes longer than a short run, so configs that differ only in plain values share one composition.
        values = {text: self._parse(text) for text in overrides if self._is_plain(text)}
        shape = (*(_key(text) if text in values else text for text in overrides), *(f"-{p}" for p in self._overruled))
        with _explained(self.folders):
            cfg = self._configs[shape] = self._configs[shape] if shape in self._configs else self._load(overrides)
            for value in values.values():
                OmegaConf.update(cfg, value.key_or_group, value.value())
            cfg.experiment = cfg.experiment or cfg.hydra.runtime.choices.get("experiment")
        return cfg

    def _load(self, overrides: list[str]) -> DictConfig:
        try:
            return self.loader.load_configuration(self.primary, overrides, RunMode.RUN)
        except HydraException:
            files = self.loader.load_configuration(
                self.primary, list(filter(self._picks_files, overrides)), RunMode.RUN
            )
            refuse_unknown_overrides(files, [Override.parse(t) for t in overrides if not self._picks_files(t)])
            raise

    def _picks_files(self, text: str) -> bool:
        key = _key(text)
        return key in self._groups or key == "hydra.searchpath" or "/" in key or "@" in key

    def _is_plain(self, text: str) -> bool:
        prefix, key, _ = Override.parse(text)
        if prefix or key.startswith("hydra") or self._picks_files(text) or self._sweeps(text):
            return False
        return not isinstance(self._parse(text).value(), list | dict)


def _key(override: str) -> str:
    return Override.parse(override).key


def _outlines(key: str) -> bool:
    return key in ("experiment", "variants", "algo") or key.startswith("hydra")


def _text(value: Any) -> str:
    return ",".join(map(_text, value)) if isinstance(value, list) else "null" if value is None else str(value)
