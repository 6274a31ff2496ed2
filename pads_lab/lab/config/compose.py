"""Composes the config from conf/, the user's folders and overrides. Hydra is imported only when it is needed."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import GROUPS, Folders
from pads_lab.lab.config.overrides import Override, quote, translate, unknown, value_of

if TYPE_CHECKING:
    from omegaconf import DictConfig

ConfigDirs = Iterable[str | os.PathLike[str]]

CONTEST_TIME_LIMIT = "time_limit=4"  # goes before the user's overrides in `solve` and `bound`


def find_folders(overrides: Sequence[str], config_dirs: ConfigDirs = ()) -> Folders:
    """The user's config folders, with the modules beside them made importable."""
    folders = Folders.find(config_dirs, os.path.expanduser(value_of("results", overrides) or "results"))
    folders.warn_of_hidden_files()
    folders.make_modules_importable()
    return folders


def prepare_overrides(overrides: Sequence[str], config_dirs: ConfigDirs = ()) -> list[str]:
    """What to hand to a Hydra app over conf/ for a user's KEY=VALUE arguments, sweeps included.

    The user's folders arrive as `hydra.searchpath`, so the app needs no `--config-dir`.
    """
    folders = find_folders(overrides, config_dirs)
    prepared = translate(overrides, folders)
    if folders.own and value_of("hydra.searchpath", overrides) is None:
        places = ",".join(quote(f"file://{own}", resolved=False) for own in folders.own)
        prepared.insert(0, f"hydra.searchpath=[{places}]")
    return prepared


def compose(overrides: Sequence[str] = (), config_dirs: ConfigDirs = (), primary: str = "config") -> DictConfig:
    """The config of one job. Every fault is an `InputError`. It is safe to call inside a running Hydra app."""
    from hydra.errors import HydraException
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    from pads_lab.lab.config.hydra_internals import Loader

    prepared, loader = prepare_overrides(overrides, config_dirs), Loader()
    try:
        try:
            return loader.job(primary, prepared)
        except HydraException:
            items = [Override.parse(text) for text in prepared]
            _refuse_unknown_keys(loader.job(primary, [str(item) for item in items if _picks_files(item)]), items)
            raise
    except (HydraException, OmegaConfBaseException, YAMLError, OSError, ValueError) as error:
        raise error if isinstance(error, InputError) else InputError(_explain(error)) from None


def chosen_options(
    overrides: Sequence[str], config_dirs: ConfigDirs = (), primary: str = "config"
) -> dict[str, list[str]]:
    """The options that `compose` picks in each group, for overrides that it accepts."""
    from pads_lab.lab.config.hydra_internals import Loader

    return Loader().chosen(primary, prepare_overrides(overrides, config_dirs))


def plain(node: Any) -> Any:
    """A config, or a piece of one, as resolved dicts and lists."""
    if isinstance(node, dict):
        return {key: plain(value) for key, value in node.items()}
    if not type(node).__module__.startswith("omegaconf."):
        return node
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    try:
        return OmegaConf.to_container(node, resolve=True, throw_on_missing=True)
    except OmegaConfBaseException as error:
        missing = error.full_key and type(error).__name__ == "MissingMandatoryValue"
        raise InputError(f"{error.full_key} needs a value" if missing else _explain(error)) from None


def _picks_files(item: Override) -> bool:
    return item.key in GROUPS or item.key == "hydra.searchpath"


def _refuse_unknown_keys(cfg: DictConfig, overrides: Sequence[Override]) -> None:
    from omegaconf import OmegaConf

    tree = OmegaConf.to_container(cfg)
    for item in overrides:
        if item.prefix or _picks_files(item) or item.key.startswith("hydra"):
            continue
        node: Any = tree
        path = item.key.split(".")
        for depth, key in enumerate(path):
            above = ".".join(path[:depth])
            if node is None and above in GROUPS:
                raise InputError(f"{item.key} has nothing to apply to: choose one with {above}=NAME")
            if not isinstance(node, Mapping):
                break
            if key not in node:
                names = [f"{above}.{name}".lstrip(".") for name in node if name not in ("_target_", "space")]
                raise unknown("key", ".".join(path[: depth + 1]), names)
            node = node[key]


def _explain(error: BaseException) -> str:
    """Hydra's message and its cause, without the lines about Hydra's own workings."""
    text = "\n".join(str(part) for part in (error, error.__cause__) if part)
    text = text.split("Config search path:")[0]
    lines = [line for line in text.splitlines() if line.strip() and "object_type=" not in line]
    return "\n".join(lines)
