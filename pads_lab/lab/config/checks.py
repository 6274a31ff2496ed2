"""Mistakes that Hydra would let pass, or would report in its own terms."""

import itertools
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import GROUPS, LISTED, PACKAGED, ROLES, Folders
from pads_lab.lab.config.overrides import Override, unknown
from pads_lab.lab.config.precedence import LIMITS

# A user's files may have had keys of these names before the lab did.
_NEWER_KEYS = ("work", "penalty", "toll", "log", "methods", "portfolio", "tuning_time", "without")


@cache
def known_keys() -> frozenset[str]:
    """The top-level keys that some verb reads."""
    files = (OmegaConf.load(PACKAGED / f"{name}.yaml") for name in ("config", "tune"))
    return frozenset({*GROUPS, *(str(key) for file in files for key in file)} - {"defaults"})


def require_header(file: Path, group: str, loaded: Any) -> None:
    """Without its header, the keys of an algorithm's or experiment's file would land below the group's name."""
    if loaded.header["package"] is not None or not isinstance(loaded.config, DictConfig):
        return
    keys = set(loaded.config)
    # An algorithm's file may do without, if it holds just the engine's own settings.
    outer = "algo" in keys or ("_target_" not in keys and keys & {*ROLES, "oracle", *LIMITS})
    if group == "experiment" or (
        group == "algo" and (outer or any(item.is_override() for item in loaded.defaults_list))
    ):
        raise InputError(f"{file} must start with the line `# @package _global_`")


def refuse_list_of_options(path: str, contents: DictConfig, folders: Folders) -> None:
    """A file chooses its operators or methods as Hydra does, and not by a key of that name."""
    for role, node in contents.items_ex(resolve=False):
        if role in LISTED and OmegaConf.is_list(node) and not _is_read(str(role), folders, ()):
            line = f"- override /{role!s}: [{', '.join(map(str, node))}]"
            raise InputError(f"{path}.yaml: {role!s} are chosen under `defaults:`, with the line `{line}`")


def refuse_unused_keys(cfg: DictConfig, folders: Folders, overrides: Sequence[str]) -> None:
    """Raise `InputError` for a top-level key that a file adds, unless the lab or a `${...}` reads it."""
    for key in sorted(map(str, set(cfg) - known_keys())):
        if not _is_read(key, folders, overrides):
            raise unknown("key", key, known_keys() - {"hydra", "shadowed"})


def shadowed_keys(defined: Collection[str], folders: Folders, overrides: Sequence[str]) -> list[str]:
    """Those of the lab's newer keys that the user has `defined` for a `${...}` to read, and so means otherwise."""
    keys = [key for key in _NEWER_KEYS if key in defined and _is_read(key, folders, overrides)]
    for key in keys:
        warnings.warn(
            f"your config sets {key} and reads it as ${{{key}}}, so it is taken for a key of your own: rename it to "
            f"use the lab's {key}=",
            stacklevel=1,
        )
    return keys


def has_own_methods(folders: Folders) -> bool:
    """Whether the user's files have a key `methods` of their own, into which the lab's must not be merged."""
    files = (file.read_text(errors="replace") for own in folders.own for file in own.rglob("*.yaml"))
    return _is_read("methods", folders, ()) and any(re.search(r"(?m)^methods *:", text) for text in files)


def refuse_own_group(item: Override, folders: Folders) -> None:
    """Hydra takes a key that has a folder's name for a choice among its files."""
    if item.key in _NEWER_KEYS and item.key not in GROUPS and re.fullmatch(r"(?i)true|false|[\d.]+", item.value):
        for group in filter(Path.is_dir, (own / item.key for own in folders.own)):
            raise InputError(f"{group} is a group of your own: rename it to use the lab's {item.key}=")


def _is_read(key: str, folders: Folders, overrides: Sequence[str]) -> bool:
    """Any file counts, or a key would change its meaning between the variants of one sweep."""
    reference = re.compile(rf"\$\{{(?:[^}}]*[\s:,'\"{{])?\.*{re.escape(key)}(?![\w-])")
    files = (file.read_text(errors="replace") for own in folders.own for file in own.rglob("*.yaml"))
    return any(map(reference.search, itertools.chain(overrides, files)))


def refuse_unknown_overrides(cfg: DictConfig, overrides: Sequence[Override]) -> None:
    """Name the first override whose key `cfg` lacks."""
    tree = OmegaConf.to_container(cfg)
    for item in overrides:
        if item.prefix or item.key in GROUPS or item.key.startswith("hydra"):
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
                names = [f"{above}.{name}".lstrip(".") for name in node if name not in ("_target_", "space", "hydra")]
                raise unknown("key", ".".join(path[: depth + 1]), names)
            node = node[key]
