"""Expands a suite into its entries, each shaped like a file of conf/instance with its demand and costs inside.

An entry names its components instead of listing them as Hydra defaults, so that a command that needs no suite does
not pay for composing one.
"""

import copy
import sys
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.config.objects import Given
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.config.values import plain
from pads_lab.problem.arguments import require_integer

DEFAULT_SUITE = "small"
SEED_STRIDE = 1000  # the packaged suites' seeds all differ and lie below it, so no shift makes two suites meet

Entry = dict[str, Any]

_KEYS = ("name", "seed", "families", "intersections", "instances")


def suite_entries(suite: Mapping[str, Any]) -> list[Entry]:
    """The suite's instances, after its `families` have filtered them and its `seed` and `intersections` are applied."""
    if wrong := [key for key in suite if key not in _KEYS]:
        raise unknown("key", f"suite.{wrong[0]}", [f"suite.{key}" for key in _KEYS])
    listed = suite.get("instances")
    if not listed or not isinstance(listed, list) or not all(isinstance(item, Mapping) for item in listed):
        raise InputError("suite.instances must list instances, such as {family: grid, seed: 1} or {path: farm.txt}")
    shift, size = suite.get("seed", 0), suite.get("intersections")
    require_integer("suite.seed", shift, 0)
    entries = [_expand(item, shift, size) for item in listed]
    if (shift or size is not None) and all("path" in entry for entry in entries):
        raise InputError(
            "suite.seed and suite.intersections are for generated instances, and this suite has only files"
        )
    if (wanted := suite.get("families")) is None:
        return entries
    wanted = wanted if isinstance(wanted, list) else [wanted]
    families = ["file" if "path" in entry else component_name(entry) for entry in entries]
    for family in wanted or [""]:
        if family not in families:
            raise InputError(
                f"suite.families: this suite has no family {family!r}, only {', '.join(sorted({*families}))}"
            )
    return [entry for entry, family in zip(entries, families, strict=True) if family in wanted]


def component_name(component: Mapping[str, Any]) -> str:
    """What a family, a demand or costs are called: their `name`, or else their class."""
    target = component.get("_target_")
    kind = target.kind if isinstance(target, Given) else str(target).rpartition(".")[2]
    return str(component.get("name") or kind.lower())


def option(group: str, name: object) -> Entry:
    """The contents of one option of a config group, packaged or the user's."""
    if contents := packaged_option(group, str(name)):
        return contents
    # Composing has put the user's config folders on the import path.
    files = Folders(tuple(map(Path, sys.path))).options(group)
    if name not in list(files):
        raise unknown(group, str(name), files)
    return _read(files[str(name)])


def packaged_option(group: str, name: str) -> Entry:
    """The contents of a packaged option; empty if there is none of that name."""
    return copy.deepcopy(_packaged(group, name))


@cache
def _packaged(group: str, name: str) -> Entry:
    file = Folders(()).options(group).get(name)
    return _read(file) if file and name not in ("file", "folder") else {}


def _read(file: Path) -> Entry:
    from omegaconf import OmegaConf
    from yaml import YAMLError

    try:
        contents = plain(OmegaConf.load(file))
    except (OSError, ValueError, YAMLError) as error:
        raise InputError(f"cannot read {file}: {error}") from None
    if not isinstance(contents, dict):
        raise InputError(f"{file} must hold keys and values")
    return contents


def _expand(item: Mapping[str, Any], shift: int, size: int | None) -> Entry:
    entry = dict(item)
    if "path" in entry:
        return entry
    if "family" not in entry:
        raise InputError(f"suite.instances: {entry} needs a family or a path")
    entry = option("instance", entry.pop("family")) | entry
    for key in ("demand", "costs"):
        if isinstance(component := entry.get(key), Mapping) and "_target_" not in component:
            entry[key] = option(key, component.get("name")) | dict(component)
    seed = entry.get("seed", 0)
    require_integer("suite.instances: seed", seed, 0)
    return entry | {"seed": seed + SEED_STRIDE * shift} | ({} if size is None else _resized(item, size))


def _resized(item: Mapping[str, Any], size: int) -> Entry:
    """What changes with the size. Sites and roads that it cannot have go with it, in proportion."""
    own, changes = {key: value for key, value in item.items() if isinstance(value, int)}, {"intersections": size}
    if not isinstance(size, int) or (before := own.get("intersections", 0)) < 1:
        return changes
    if "pads" in own and size < before:
        # Shrinking must leave a choice: at most a third of the usual sites become pads.
        changes["pads"] = min(own["pads"], max(2, size // 8))
    for key, least, most in (("sites", 1, size), ("roads", size - 1, size * (size - 1) // 2)):
        if not least <= own.get(key, least) <= most:
            changes[key] = min(most, max(least, own[key] * size // before))
    return changes
