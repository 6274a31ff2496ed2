"""A study's winner as an `algo` file, which sets every value, so that it outlives a change of defaults."""

import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from omegaconf import OmegaConf

from pads_lab.errors import InputError
from pads_lab.files import write_file
from pads_lab.lab.config.folders import Folders, tuned_folder
from pads_lab.lab.config.objects import is_given, objects_in
from pads_lab.lab.config.values import without_spaces
from pads_lab.lab.planning.suites import option
from pads_lab.lab.tuning.spaces.parameter import label
from pads_lab.lab.tuning.spaces.space import Params, Space, escaped


class Branch(NamedTuple):
    """One config of a winner, and the ranges of features for which it is meant, as in `{"sites": {"above": 90}}`."""

    when: dict[str, dict[str, float]]
    params: Params


def winner_file(name: str, results: Path, folders: Folders) -> Path:
    """Where the config of this name goes. Refuses a name under which it would not be found."""
    if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]*", name):
        raise InputError(f"name={name} cannot name a config: use letters, digits, _ and -")
    file = tuned_folder(results) / "algo" / f"{name}.yaml"
    if (other := folders.options("algo").get(name)) and other != file.resolve():
        raise InputError(f"algo={name} is taken by {other}: give the winner another with name=")
    return file


def winner_config(space: Space, branches: Sequence[Branch]) -> dict[str, Any]:
    """The one config of a winner, or else the engine that picks among them, which has them as its methods."""
    configs = [space.config(branch.params) for branch in branches]
    if len(configs) == 1:
        return configs[0]
    names = [f"config_{number}" for number in range(1, len(configs) + 1)]
    rule = [{"use": name, "when": branch.when} for name, branch in zip(names, branches, strict=True)]
    rule[-1].pop("when")
    members = ({key: without_spaces(node) for key, node in config.items() if key != "oracle"} for config in configs)
    engine = {"_target_": "pads_lab.lab.selection.Selection", "rule": rule}
    return {"algo": engine, "methods": dict(zip(names, members, strict=True)), "oracle": configs[0]["oracle"]}


def write_winner(file: Path, space: Space, branches: Sequence[Branch], remark: str) -> bool:
    """Whether it was written: no file can name a Python object."""
    config, params = winner_config(space, branches), branches[0].params
    if any(objects_in(config)):
        return False
    config["algo"]["name"] = file.stem
    slots = [slot for slot in space.design(params).slots[1:] if len(branches) == 1 or slot.key == "oracle"]
    chosen = {slot.key: _of_files(slot.name(params)) for slot in slots}
    lines = [f"# {line}" for line in ("@package _global_", *textwrap.wrap(remark, 116))] + ["defaults:"]
    lines += [f"  - override /{key}: {label(name)}" for key, name in chosen.items() if name]
    for key, name in chosen.items():
        for own in name if isinstance(name, list) else filter(None, [name]):
            if key != "methods" or "algo" not in config[key].get(own, ["algo"]):  # an algorithm has no file there
                config[key] = _without_repeats(config[key], option(key, own))
    if oracle := chosen.get("oracle"):  # it decides no answer, so only what the user changed is kept
        usual = option("oracle", oracle)
        config["oracle"] = {key: value for key, value in config["oracle"].items() if value != usual.get(key)}
    body = OmegaConf.to_yaml({key: escaped(node) for key, node in config.items() if node})
    write_file(file, "\n".join([*lines, "", body]))
    return True


def _of_files(name: Any) -> Any:
    """`name` without the options that were given as dicts. The winner's file holds those whole."""
    if isinstance(name, list):
        return [own for own in name if _of_files(own)]
    return None if is_given(str(name)) else name


def _without_repeats(node: Any, own: Any) -> Any:
    """A component's settings, without the class and the space that its own file gives."""
    if not isinstance(node, dict) or not isinstance(own, dict):
        return node
    repeats = [key for key in ("_target_", "space") if node.get(key) == own.get(key)]
    return {key: _without_repeats(value, own.get(key)) for key, value in node.items() if key not in repeats}
