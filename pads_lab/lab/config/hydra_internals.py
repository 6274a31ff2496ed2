"""All that we use of Hydra's private modules: a loader over conf/ that neither reads nor changes a caller's Hydra.

Hydra's public `compose` goes through a global instance, which a running app, ours or the user's, already holds.
"""

import pickle
import re
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml
from hydra import version
from hydra._internal.callbacks import Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.hydra_config import HydraConfig
from hydra.core.object_type import ObjectType
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.plugins.config_source import ConfigLoadError, ConfigResult
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from pads_lab.lab.config import origins
from pads_lab.lab.config.checks import require_header
from pads_lab.lab.config.folders import PACKAGED, Folders, yields_to_user
from pads_lab.lab.config.objects import Option

__all__ = ["HYDRA_ERRORS", "BasicSweeper", "Callbacks", "Hydra", "Loader", "get_args_parser", "own_hydra"]

HYDRA_ERRORS = (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError)
_GLOBALS = threading.RLock()
_MISREAD = re.compile(r"(?i)[-+]?(0[\dxb]\w*|\d+(:\d+)+|\d+(_\d+)+)|yes|no|on|off")  # by YAML, as numbers or truths
_PARSED: dict[tuple[object, ...], bytes] = {}  # pickled, by a file's place and content


@contextmanager
def own_hydra() -> Iterator[None]:
    """Give Hydra's global state our values, and put the caller's back afterwards."""
    with _GLOBALS:
        base, running = version.VersionBase.instance(), HydraConfig.instance()
        before = base.version_base, running.cfg
        version.setbase("1.3")
        if not OmegaConf.has_resolver("now"):
            setup_globals()
        try:
            yield
        finally:
            base.version_base, running.cfg = before


def local_interpolations(text: str) -> str:
    """`${hydra:job.name}` would read the running app's config. Ours is in the same tree, under `hydra`."""
    return text.replace("${hydra:", "${hydra.")


class _NoSchemas:
    """Hydra would check a file against any class of the same name, such as `config`, that the caller has stored."""

    def load_config(self, config_path: str) -> ConfigResult:
        raise ConfigLoadError(config_path)


class _Repository(ConfigRepository):
    options: Mapping[str, Option]
    as_method: Callable[[str], dict[str, Any]]

    def get_schema_source(self) -> Any:
        return _NoSchemas()

    def config_exists(self, config_path: str) -> bool:
        is_made = config_path.partition("/")[2] in self.options or self._is_algorithm(config_path)
        return is_made or super().config_exists(config_path)

    def _find_object_source(self, config_path: str, object_type: Any) -> Any:
        own = (source for source in self.sources if source.provider.startswith("hydra.searchpath"))
        first = next((source for source in own if yields_to_user(config_path) and source.is_config(config_path)), None)
        return first or super()._find_object_source(config_path, object_type)

    def _is_algorithm(self, config_path: str) -> bool:
        """Whether it is a method that has no file, and the name of an algorithm."""
        group, _, name = config_path.partition("/")
        exists = super().config_exists
        return group == "methods" and not exists(config_path) and exists(f"algo/{name}")

    def load_config(self, config_path: str) -> ConfigResult | None:
        name = config_path.partition("/")[2]
        if (option := self.options.get(name)) or self._is_algorithm(config_path):
            contents = OmegaConf.create(
                option.contents if option else self.as_method(name), flags={"allow_objects": True}
            )
            return ConfigResult("pads_lab", "memory://", contents, {"package": None}, [])
        loaded = self._parsed(config_path)
        if loaded and (file := _own_file(config_path, loaded)):
            origins.note_file(file, config_path.partition("/")[0])
            require_header(file, config_path.partition("/")[0], loaded)
            if "${hydra:" in str(loaded.config):
                loaded.config = OmegaConf.create(local_interpolations(OmegaConf.to_yaml(loaded.config)))
            if "'command'" in str(loaded.config) or "'settings'" in str(loaded.config):
                _restore_words(loaded.config, yaml.load(file.read_bytes(), yaml.BaseLoader))
        return loaded

    def _parsed(self, config_path: str) -> ConfigResult | None:
        """Hydra would parse each file again for each config, which takes a third of a composition."""
        source = self._find_object_source(config_path, ObjectType.CONFIG)
        if source is None or not (source.scheme() == "file" or source.provider == "hydra"):
            return super().load_config(config_path)
        file = Path(source.path, config_path.removesuffix(".yaml") + ".yaml")
        if (key := (source.provider, source.path, config_path, file.is_file() and file.read_bytes())) not in _PARSED:
            _PARSED[key] = pickle.dumps(super().load_config(config_path))
        return pickle.loads(_PARSED[key])


def _own_file(config_path: str, loaded: ConfigResult) -> Path | None:
    """The file that a config came from, if that is in one of the user's folders."""
    folder = loaded.path.partition("://")[2]
    is_own = loaded.provider.startswith("hydra.searchpath")
    return Path(folder, config_path.removesuffix(".yaml") + ".yaml") if is_own else None


def _restore_words(node: Any, typed: Any) -> None:
    """YAML reads a program's word 1e6 as 1000000.0 and 0110 as 72. `typed` is the same file, read as text."""
    if not isinstance(node, DictConfig) or not isinstance(typed, dict):
        return
    entries = dict(node.items_ex(resolve=False))
    if str(entries.get("_target_", ".Program")).endswith(".Program"):
        for at, word in enumerate(typed["command"] if isinstance(typed.get("command"), list) else ()):
            if isinstance(word, str) and "${" not in word and str(node.command[at]) != word:
                node.command[at] = word
        # A setting that is a decimal number stays one, for sweeps and tuning.
        settings = typed.get("settings") if "command" in entries else None
        for name, word in settings.items() if isinstance(settings, dict) else ():
            if isinstance(word, str) and _MISREAD.fullmatch(word):
                node.settings[name] = word
    if "algo" in entries:
        _restore_words(entries["algo"], typed.get("algo"))


class Loader(ConfigLoaderImpl):
    """Takes overrides that have been through `prepare_overrides`.

    `options` are those that no file holds, by name. `edit(path, file, contents, overrides)` may change each config,
    such as `algo/mine`, before it is merged; `file` is None unless it is the user's. `as_method(name)` gives the
    contents of a method that is an algorithm.
    """

    def __init__(
        self,
        folders: Folders,
        options: Mapping[str, Option],
        edit: Callable[[str, Path | None, DictConfig, list[str]], None],
        as_method: Callable[[str], dict[str, Any]],
    ) -> None:
        super().__init__(create_config_search_path(str(PACKAGED)))
        self.repository = repository = _Repository(self.config_search_path)
        repository.options, repository.as_method = options, as_method
        self._folders, self._edit = folders, edit

    def __getstate__(self) -> dict[str, Any]:
        """A launcher's processes compose again, but use only the job's number. So they need no edits."""
        return {**vars(self), "_edit": lambda *_: None}

    def chosen(self, primary: str, overrides: Sequence[str]) -> dict[str, list[str]]:
        """The options picked in each group."""
        with own_hydra():
            defaults = self.compute_defaults_list(primary, list(map(str, overrides)), RunMode.RUN).defaults
        picked: dict[str, list[str]] = {}
        for default in defaults:
            group, _, option = str(default.config_path).partition("/")
            if option and default.parent in ("config", primary):  # and not what an option includes
                picked.setdefault(group, []).append(option)
        return picked

    def get_group_options(self, group_name: str, *arguments: Any, **keywords: Any) -> list[str]:
        """What `glob(...)` chooses from. Hydra's own list would leave out the user's folders."""
        return sorted(
            {*super().get_group_options(group_name, *arguments, **keywords), *self._folders.options(group_name)}
        )

    def load_configuration(
        self, config_name: Any, overrides: list[str], *arguments: Any, **keywords: Any
    ) -> DictConfig:
        self._overrides = overrides
        with own_hydra():
            return super().load_configuration(config_name, list(map(str, overrides)), *arguments, **keywords)

    def _load_single_config(self, default: Any, repo: Any) -> Any:
        loaded: Any = super()._load_single_config(default, repo)
        if isinstance(loaded.config, DictConfig):
            self._edit(default.config_path, _own_file(default.config_path, loaded), loaded.config, self._overrides)
        return loaded
