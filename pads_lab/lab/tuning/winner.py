"""A study's winner as an `algo` file, which sets every value, so that it outlives a change of defaults."""

import os
import re
import textwrap
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from pads_lab.errors import InputError
from pads_lab.lab.config_folders import Folders, tuned_folder
from pads_lab.lab.config_overrides import escape
from pads_lab.lab.tuning.space import Params, Space


def winner_file(name: str, results: Path, folders: Folders) -> Path:
    """Where the config of this name goes. Refuses a name under which it would not be found."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]*", name):
        raise InputError(f"name={name} cannot name a config: use letters, digits, _ and -")
    file = tuned_folder(results) / "algo" / f"{name}.yaml"
    if (other := folders.options("algo").get(name)) and other != file.resolve():
        raise InputError(f"algo={name} is taken by {other}: give the winner another with name=")
    return file


def write_winner(file: Path, space: Space, params: Params, remark: str) -> None:
    config = space.config(params)
    config["algo"]["name"] = file.stem
    chosen = {slot.key: slot.option(params).name for slot in space.slots[1:]}
    # The winner is the same with any oracle, so that choice stays the user's unless it was tuned too.
    if not space.slots[-1].options[0].parameters:
        del chosen["oracle"], config["oracle"]
    defaults = [{f"override /{key}": name} for key, name in chosen.items() if name]
    comment = "".join(f"# {line}\n" for line in ["@package _global_", *textwrap.wrap(remark, 116)])
    write_whole(file, comment + OmegaConf.to_yaml({"defaults": defaults, **_escaped(config)}))


def write_whole(file: Path, text: str) -> None:
    """Replace a file in one step, since another process of the study may be writing it too."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.{os.getpid()}")
    draft.write_text(text, encoding="utf-8", errors="replace")
    draft.replace(file)


def _escaped(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _escaped(value) for key, value in node.items()}
    return escape(node) if isinstance(node, str) else node
