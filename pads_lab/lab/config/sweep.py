"""Expands a command line, and the experiment that it names, into one config for each combination of values."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.utils import create_config_search_path
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from pads_lab.errors import InputError
from pads_lab.lab.config.compose import compose, find_folders, plain, prepare_overrides
from pads_lab.lab.config.folders import GROUPS, PACKAGED, Folders
from pads_lab.lab.config.overrides import Override, translate

HYDRA_ERRORS = (HydraException, OmegaConfBaseException, YAMLError, OSError, ValueError)


class Point(NamedTuple):
    """One combination. Its `cfg` holds only until the next is asked for."""

    overrides: list[str]
    cfg: DictConfig


class _Options(ConfigLoaderImpl):
    """What `glob(...)` chooses from. Hydra's own loader would leave out the user's folders."""

    def __init__(self, folders: Folders) -> None:
        self._folders = folders

    def get_group_options(self, group_name: str, *_: Any, **__: Any) -> list[str]:
        return sorted(self._folders.options(group_name))


class Sweep:
    """Values come from the experiment's `hydra.sweeper.params`, then its `variants`, then the command line."""

    def __init__(self, overrides: Sequence[str], config_dirs: Sequence[str] = (), primary: str = "config") -> None:
        version.setbase("1.3")
        setup_globals()
        self.config_dirs, self.primary = config_dirs, primary
        self.folders = find_folders(overrides, config_dirs)
        self.overrides = prepare_overrides(overrides, config_dirs)
        self.loader = ConfigLoaderImpl(create_config_search_path(str(PACKAGED)))
        parser = OverridesParser.create(_Options(self.folders))
        # Only the parser's method for lists tells an override where `glob(...)` finds its options.
        self._parse = cache(lambda text: parser.parse_overrides([text])[0])
        self._groups = {*GROUPS, *(place.name for own in self.folders.own for place in own.iterdir() if place.is_dir())}
        self._configs: dict[tuple[str, ...], DictConfig] = {}
        self._search_path = [text for text in self.overrides if _key(text) == "hydra.searchpath"]

    def points(self, multirun: bool) -> Iterator[Point]:
        """Without `multirun`, lists of values are allowed only together with an experiment."""
        for given in self._combinations(self.overrides):
            outline = self._compose([text for text in given if _outlines(_key(text))])
            if not (multirun or outline.experiment or outline.hydra.mode == RunMode.MULTIRUN):
                self._refuse_lists()
            for overrides in self._experiment(outline, given):
                yield Point(overrides, self._compose(overrides))

    def reference(self, *choices: str) -> DictConfig:
        """The config with only these options chosen."""
        return self._compose([*self._search_path, *choices])

    def _experiment(self, outline: DictConfig, given: list[str]) -> Iterator[list[str]]:
        if outline.hydra.sweeper._target_ != f"{BasicSweeper.__module__}.BasicSweeper":
            raise InputError("Hydra's other sweepers are not supported; to search for settings, use `pads-lab tune`")
        params = [f"{key}={_text(value)}" for key, value in (plain(outline.hydra.sweeper.params) or {}).items()]
        variants = plain(outline.variants) or [[]]
        if not isinstance(variants, list) or not all(isinstance(variant, list) for variant in variants):
            raise InputError("variants must be a list of lists of overrides, such as [[algo=sa, accept=threshold]]")
        for variant in variants:
            own = translate([*params, *map(str, variant)], self.folders)
            latest = {_key(text): text for text in own if _key(text) not in map(_key, given)}
            yield from ([*chosen, *given] for chosen in self._combinations(list(latest.values())))

    def _sweeps(self, text: str) -> bool:
        try:
            return self._parse(text).is_sweep_override()
        except HydraException as error:
            raise InputError(f"cannot read {text}: {error}") from None

    def _refuse_lists(self) -> None:
        for text in filter(self._sweeps, self.overrides):
            raise InputError(f"{text} gives several values: add -m to run each of them")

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
        shape = tuple(_key(text) if text in values else text for text in overrides)
        try:
            if shape not in self._configs:
                cfg = self.loader.load_configuration(self.primary, overrides, RunMode.RUN, from_shell=True)
                self._configs[shape] = _with_experiment_name(cfg)
                HydraConfig.instance().set_config(cfg)  # for `${hydra:...}` in users' files
            for value in values.values():
                OmegaConf.update(self._configs[shape], value.key_or_group, value.value())
        except InputError:
            raise
        except HYDRA_ERRORS as error:
            compose(overrides, self.config_dirs, self.primary)  # fails too, and explains itself better
            raise InputError(str(error)) from None
        return self._configs[shape]

    def _is_plain(self, text: str) -> bool:
        prefix, key, _ = Override.parse(text)
        if prefix or "@" in key or "/" in key or key.startswith("hydra") or key in self._groups or self._sweeps(text):
            return False
        return not isinstance(self._parse(text).value(), list | dict)


def _key(override: str) -> str:
    return Override.parse(override).key


def _outlines(key: str) -> bool:
    return key in ("experiment", "variants", "algo") or key.startswith("hydra")


def _text(value: Any) -> str:
    return ",".join(map(_text, value)) if isinstance(value, list) else "null" if value is None else str(value)


def _with_experiment_name(cfg: DictConfig) -> DictConfig:
    chosen = cfg.hydra.runtime.choices.get("experiment")
    if isinstance(cfg.experiment, DictConfig):
        raise InputError(f"the file of experiment={chosen} must start with the line `# @package _global_`")
    cfg.experiment = cfg.experiment or chosen
    return cfg
