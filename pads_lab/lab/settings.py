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

from pads_lab.lab.build import algorithm_config
from pads_lab.lab.config import origins
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.folders import PACKAGED, ConfigDirs, Folders
from pads_lab.lab.config.overrides import find_folders, translate
from pads_lab.lab.config.values import READING_KEYS, plain
from pads_lab.native.cache import cache_folder, source_key

CONTEST_SECONDS = 4  # the default `time_limit` of a single solve
NUMBERS = ("seed", "time_limit", "iterations", "patience", "target_score", "threads", "timeout", "budget", "medians")
# Plain numbers are applied after the look-up, so that a new seed or limit still finds the entry.
_NUMBER = re.compile(rf"({'|'.join(NUMBERS)})=((?:0|[1-9][0-9]*)(?:\.[0-9]+)?)")
_MOST_FOLDERS = 500  # a config folder larger than this costs more to read than to compose from


def solve_settings(overrides: Sequence[str], config_dirs: ConfigDirs = ()) -> dict[str, Any]:
    """`algorithm_config`, the limits, the keys that say how a file is read, and the config of `instance=`.

    The last is in the list `instances`, which is empty if there is none.
    """
    folders = find_folders(overrides, config_dirs)
    shape, numbers = _split_numbers(translate(overrides, folders))
    key = _key(shape, folders)
    if key and (entry := _recall(key)):
        origins.note_typed(text.lstrip("+~").partition("=")[0] for text in overrides)
        for file, group in entry["files"].items():
            origins.note_file(Path(file), group)
        return entry["settings"] | numbers
    with origins.naming_files():
        cfg = compose(overrides, config_dirs, defaults={"time_limit": CONTEST_SECONDS})
        settings = algorithm_config(cfg) | plain({name: cfg[name] for name in (*NUMBERS, "enumerate", *READING_KEYS)})
        files = {str(file): group for file, group in origins.noted_files().items()}
    if cfg.instance:
        from pads_lab.lab.planning.instances import instance_configs

        return settings | {"instances": instance_configs(cfg)}
    settings["instances"] = []
    # An interpolation may read the environment, or one of the numbers.
    if key and "${" not in str([value for name, value in cfg.items_ex(resolve=False) if name in settings]):
        _remember(key, {"settings": settings, "files": files})
    return settings


def _split_numbers(overrides: Sequence[str]) -> tuple[list[str], dict[str, Any]]:
    """The overrides with plain numbers left blank, and those numbers."""
    shape, numbers = [], {}
    for override in overrides:
        if match := _NUMBER.fullmatch(override):
            numbers[match[1]] = json.loads(match[2])
        else:
            numbers.pop(override.partition("=")[0].lstrip("+~"), None)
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
            _slot(key).parent.mkdir(exist_ok=True)
            _slot(key).write_text(text)  # a torn file is not JSON, and so is a miss
