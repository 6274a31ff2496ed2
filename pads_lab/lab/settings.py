"""The settings of a single solve, remembered between processes.

Importing Hydra and composing take a tenth of the contest's time limit. What they produce depends only on the overrides
and the config files, so it is kept beside the compiled kernels, under a digest of both.
"""

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pads_lab.files import replace_file
from pads_lab.lab.build import algorithm_config
from pads_lab.lab.config import origins
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.folders import PACKAGED, ConfigDirs, Folders
from pads_lab.lab.config.objects import objects_in, with_leaves
from pads_lab.lab.config.overrides import Override, find_folders, translate
from pads_lab.lab.config.precedence import LIMITS
from pads_lab.lab.config.values import READING_KEYS, setting
from pads_lab.native.cache import cache_folder, source_key

CONTEST_SECONDS = 4  # the default `time_limit` of a single solve
NUMBERS = ("seed", *LIMITS, "patience", "target_score", "threads", "timeout", "budget", "toll", "medians")
# Plain numbers are applied after the look-up, so that a new seed or limit still finds the entry.
_NUMBER = re.compile(rf"({'|'.join(NUMBERS)})=((?:0|[1-9][0-9]*)(?:\.[0-9]+)?)")
_MOST_FOLDERS = 500  # a config folder larger than this costs more to read than to compose from


def solve_settings(overrides: Sequence[str], config_dirs: ConfigDirs = ()) -> dict[str, Any]:
    """What `Spec.of` reads, the keys that say how a file is read, and the config of `instance=`.

    The last is in the list `instances`, which is empty if there is none.
    """
    folders = find_folders(overrides, config_dirs)
    shape, numbers = _split_numbers(given := translate(overrides, folders))
    key = _key(shape, folders)
    if key and (entry := _recall(key)):
        origins.note_typed(item.key for item in given)
        for file, group in entry["files"].items():
            origins.note_file(Path(file), group)
        held = {repr(one): one for one in objects_in([own.contents for item in given for own in item.options.values()])}
        return with_leaves(entry["settings"], lambda leaf: held.get(leaf, leaf)) | numbers
    with origins.naming_files():
        cfg = compose(overrides, config_dirs, defaults={"time_limit": CONTEST_SECONDS})
        others = (*NUMBERS, "enumerate", "log", *READING_KEYS)
        settings = algorithm_config(cfg) | {name: setting(cfg, name) for name in others}
        files = {str(file): group for file, group in origins.noted_files().items()}
    if cfg.instance:
        from pads_lab.lab.planning.instances import instance_configs

        return settings | {"instances": instance_configs(cfg)}
    settings["instances"] = []
    # An interpolation may read the environment, or one of the numbers.
    unresolved = [value for name, value in cfg.items_ex(resolve=False) if name in settings]
    if key and not cfg.shadowed and "${" not in str(unresolved):
        named = with_leaves(settings, lambda leaf: repr(leaf) if any(objects_in(leaf)) else leaf)
        _remember(key, {"settings": named, "files": files})
    return settings


def _split_numbers(overrides: Sequence[Override]) -> tuple[list[str], dict[str, Any]]:
    """The overrides with plain numbers left blank, and those numbers."""
    shape, numbers = [], {}
    for override in overrides:
        if match := _NUMBER.fullmatch(override):
            numbers[match[1]] = json.loads(match[2])
        else:
            numbers.pop(override.key, None)
            shape.append(override)
    return [*shape, *sorted(numbers)], numbers


def _key(shape: Sequence[str], folders: Folders) -> str | None:
    if cache_folder() is None or any("hydra" in override for override in shape):
        return None
    digest = hashlib.sha1(repr((source_key(__name__), source_key("pads_lab.lab.config.sweep"), shape)).encode())
    for root in (PACKAGED, *folders.own):
        for count, (folder, below, names) in enumerate(os.walk(root, followlinks=True)):
            if count > _MOST_FOLDERS:
                return None
            below.sort()
            for name in sorted(name for name in names if name.endswith(".yaml")):
                with contextlib.suppress(OSError), open(os.path.join(folder, name), "rb") as file:
                    digest.update(repr((folder, name, file.read())).encode())
    return digest.hexdigest()


def _slot(key: str) -> Path:
    """Keys share a fixed number of files, so the cache cannot grow for ever."""
    return Path(str(cache_folder()), "configs", f"{key[:3]}.json")


def _recall(key: str) -> dict[str, Any] | None:
    try:
        return json.loads(_slot(key).read_bytes())[key]
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _remember(key: str, entry: dict[str, Any]) -> None:
    with contextlib.suppress(OSError, TypeError):
        text = json.dumps({key: entry})
        if json.loads(text)[key] == entry:  # JSON would turn a numeric key into text
            replace_file(_slot(key), text.encode())
