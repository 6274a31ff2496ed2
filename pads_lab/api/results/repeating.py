"""From a recorded run back to its instance, and to the command that makes this run and no other."""

import dataclasses
import json
import os
import shlex
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pads_lab.api.keys import as_overrides
from pads_lab.errors import InputError
from pads_lab.lab.build import modules_named
from pads_lab.lab.config.folders import tuned_folder
from pads_lab.lab.config.overrides import Override, is_override, value_of
from pads_lab.lab.config.values import DATA_KEYS, without_spaces
from pads_lab.lab.planning.instances import load_instance
from pads_lab.lab.planning.suites import component_name, option
from pads_lab.lab.store.instances import kept_instance
from pads_lab.lab.store.schema import Row
from pads_lab.problem.instance import Instance

_LIMITS = ("work", "iterations", "time_limit")
_OF_THE_RUN = ("seed", "seeds", "time_limit", "iterations", "results")
_PACKAGED = "pads_lab.generators."


def find_instance(row: Row, results: Path, file: str | None = None) -> Instance:
    """The instance that a run was made on: the folder's own copy, or else read or generated again.

    Args:
        row: The run.
        results: Its folder.
        file: Where the instance's file is now, if it has moved.

    Raises:
        InputError: It cannot be had. An instance with another digest is never returned in its place.
    """
    instance = kept_instance(results, row["instance_digest"])
    if instance is None:
        config = json.loads(row["instance_config"] or "{}")
        if file:
            config = {"path": file, **{key: config.get(key) for key in ("budget", "toll", "read")}}
        elif "path" in config:
            config["path"] = _locate(config["path"], results)
        elif "object" not in config:
            _require_known_generators(config)
        instance = load_instance(config)
        if instance.digest != row["instance_digest"]:
            source = config.get("path", "its recipe")
            raise InputError(
                f"{source} no longer gives the instance of this run. Name its file with file=PATH",
                key="instance_digest",
            )
    return instance if instance.name == row["instance"] else dataclasses.replace(instance, name=row["instance"])


def _locate(path: str, results: Path) -> str:
    """A relative path began where the command was typed, which is most often the folder above the results."""
    for place in (Path(path).absolute(), results.absolute().parent / path):
        if os.path.isfile(place) or os.path.isdir(place):
            return str(place)
    raise InputError(f"{path} is not here. Name the file with file=PATH")


def _require_known_generators(config: Mapping[str, Any]) -> None:
    """A merged row is somebody else's text, so it may call only the generators that this user has configured."""
    if "graph" not in config:
        raise InputError("the row does not say how its instance was made. Name its file with file=PATH")
    for group, part in _components(config).items():
        if not all(module.startswith(_PACKAGED) for module in modules_named(part)):
            own = _flat(option(group, component_name(part)))
            for key, target in _flat(part).items():
                if (key.endswith("_target_") or modules_named(target)) and own.get(key) != target:
                    raise InputError(
                        f"its {group} was made by {target}, which {group}={component_name(part)} does not name"
                    )


def repeat_command(row: Row, results: Path) -> tuple[str | None, list[str]]:
    """The recorded command, narrowed to this run's instance and seed, and what its user should know."""
    config = json.loads(row["instance_config"] or "{}")
    if not row["command"] or "object" in config:
        return None, ["No command repeats it, as it was made from Python objects. Pass those to pads_lab.run again."]
    words, notes = _without(shlex.split(row["command"]), _OF_THE_RUN), []
    if row["work"] is not None:  # in any other run it can only be a key of the user's own
        words = _without(words, ("work",))
    data = tuple(key for key in DATA_KEYS if key != "toll" or config.get(key) is not None)  # the same holds for that
    try:
        words = [*_without(words, data), *_instance_keys(config)]
    except InputError as error:
        notes.append(f"The command makes this run among others, as no keys pick its instance alone: {error}")
    if "path" in config and not os.path.exists(config["path"]):
        notes.append(f"The command needs {config['path']}, which is not here.")
    # A tuned config lies in the results folder, which may have been moved or merged since.
    algo = value_of("algo", filter(is_override, words))
    if os.path.isfile(tuned_folder(results) / "algo" / f"{algo}.yaml"):
        words[1:1] = ["--config-dir", str(tuned_folder(results))]
    limit = next((key for key in _LIMITS if row[key] is not None), "time_limit")
    words += as_overrides((), {limit: row[limit], "seed": row["seed"]})
    return shlex.join(words), notes


def _without(words: list[str], keys: tuple[str, ...]) -> list[str]:
    return [word for word in words if not is_override(word) or Override(word).group not in keys]


def _instance_keys(config: Mapping[str, Any]) -> Iterator[str]:
    """The overrides that give exactly this one of `instance_configs`."""
    if "path" in config:
        path = config["path"]
        yield f"instance={path if '.' in path or os.sep in path else f'./{path}'}"  # a bare name could be a family's
        yield from as_overrides((), {"read": config.get("read") or {}})
    elif "graph" not in config:
        raise InputError("the row does not say how it was made")
    else:
        for group, part in _components(config).items():
            yield f"{group}={component_name(part)}"
            usual, wanted = _flat(without_spaces(option(group, component_name(part)))), _flat(part)
            for key in usual | wanted:
                if wanted.get(key) != usual.get(key) and key.partition(".")[0] not in DATA_KEYS:
                    prefix = "" if key in usual else "++"
                    yield prefix + as_overrides((), {f"{group}.{key}": wanted.get(key)})[0]
    yield from as_overrides((), {key: config[key] for key in ("budget", "toll") if config.get(key) is not None})


def _components(recipe: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """A recipe's settings by the config group that they belong to."""
    sizes = {key: value for key, value in recipe.items() if key not in ("name", "family", "graph", *DATA_KEYS)}
    return {"instance": recipe["graph"] | sizes} | {key: recipe[key] for key in ("demand", "costs") if key in recipe}


def _flat(node: Mapping[str, Any], place: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in node.items():
        flat |= _flat(value, f"{place}{key}.") if isinstance(value, Mapping) else {f"{place}{key}": value}
    return flat
