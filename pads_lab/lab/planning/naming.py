"""A variant's name and the command that reproduces it, from how its config differs from its algorithm's file."""

import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from omegaconf import DictConfig, OmegaConf

from pads_lab.errors import InputError
from pads_lab.lab.config import objects
from pads_lab.lab.config.folders import tuned_folder
from pads_lab.lab.config.overrides import Override, quote
from pads_lab.lab.config.precedence import COMPONENTS
from pads_lab.lab.config.sweep import Point, Sweep
from pads_lab.lab.config.values import plain

_DATA = ("instance", "suite", "demand", "costs", "budget", "read")
_PATHS = ("instance.path", "suite.folder")  # they arrive in quotes, which most do not need
_OBJECT = re.compile(r"\bobject_[0-9a-f]{12}\b")
_LONGEST = 100  # characters; the store marks names that come out equal


class Label(NamedTuple):
    """`stem` is the name without the differences. No `command` can repeat a run with Python objects."""

    stem: str
    name: str
    command: str | None


def label(sweep: Sweep, point: Point) -> Label:
    cfg = point.cfg
    option = cfg.hydra.runtime.choices.get("algo")
    choices, reference = _choices(sweep, point, f"algo={option}")
    changes = list(_changes(_settings(reference), _settings(cfg)))
    given = plain(cfg.name) or (cfg.algo.get("name") != reference.algo.get("name") and cfg.algo.get("name"))
    stem = str(given or _shown(f"algo={option}").partition("=")[2])
    words = ",".join(re.sub(r"^\+*(algo\.)?", "", _shown(word)) for word in (*choices, *changes))
    words = words if len(words) <= _LONGEST else f"{words[:_LONGEST].rpartition(',')[0] or words[:_LONGEST]},..."
    command = ["pads-lab", *_places(sweep, cfg, option), f"algo={option}", *choices, *changes]
    command += [f"name={_value(stem)}"] if given else []
    command += [*_data(point, reference), *_limits(cfg, reference)]
    typed = [_shown(word, typed=True) for word in command]
    line = None if any(_OBJECT.search(word) for word in typed) else shlex.join(typed)
    return Label(stem, stem if given or not words else f"{stem}({words})", line)


def _shown(word: str, typed: bool = False) -> str:
    """An override with each option that no file holds under its label, or as a command line gives it."""

    def text(match: re.Match[str]) -> str:
        option = objects.find(word.partition("=")[0], match[0])
        return (option and (option.typed if typed else option.label)) or match[0]

    return _OBJECT.sub(text, word)


def _choices(sweep: Sweep, point: Point, algo: str) -> tuple[list[str], DictConfig]:
    """The options that replace the algorithm's own, and the config that has them and no other change."""
    cfg, stock = point.cfg, sweep.reference(algo)
    chosen = {role: cfg.hydra.runtime.choices.get(role) for role in COMPONENTS if role != "operators"}
    choices = [
        f"{role}={option if option and cfg[role] else 'null'}"
        for role, option in chosen.items()
        if (option if cfg[role] else None) != stock.hydra.runtime.choices.get(role) and (option or not cfg[role])
    ]
    own, usual = list(cfg.operators or ()), list(stock.operators or ())
    typed = [text.replace(" ", "") for text in point.overrides if Override.parse(text)[:2] == ("", "operators")]
    only_removed = own and not typed and own == [name for name in usual if name in own]  # reads as `~operators.swap`
    if own != usual and not only_removed:
        with suppress(InputError):  # operators that no file of their name holds are spelled out as changes
            operators = typed[-1] if typed else f"operators=[{','.join(own)}]"
            return [*choices, operators], sweep.reference(algo, *choices, operators)
    return choices, sweep.reference(algo, *choices)


def _settings(cfg: DictConfig) -> dict[str, Any]:
    # Unresolved, or a setting that follows `${time_limit}` would put the limit into the name.
    settings: dict[str, Any] = {key: OmegaConf.to_container(cfg[key]) for key in ("algo", *COMPONENTS) if cfg[key]}
    settings["algo"].pop("name", None)
    return settings


def _changes(old: dict[str, Any], new: dict[str, Any], place: str = "") -> Iterator[str]:
    yield from (f"~{place}{key}" for key in old if key not in new and key != "space")
    for key, value in new.items():
        if key == "space" or (key in old and value == old[key]):
            continue
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            yield from _changes(old[key], value, f"{place}{key}.")
        else:
            yield f"{'' if key in old else '++'}{place}{key}={_value(value)}"


def _value(value: Any) -> str:
    """In the grammar of overrides."""
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_value(item)}" for key, item in value.items() if key != "space") + "}"
    if isinstance(value, list):
        return f"[{','.join(map(_value, value))}]"
    if not isinstance(value, str):
        return "null" if value is None else str(value).lower()
    bare = re.fullmatch(r"(?ai)(?!(null|true|false|inf|nan)$)([a-z_/][\w./-]*|\$\{[\w.]+\})", value)
    return value if bare else quote(value)


def _places(sweep: Sweep, cfg: DictConfig, option: str) -> list[str]:
    words = [word for folder in sweep.config_dirs for word in ("--config-dir", folder)]
    words += [] if sweep.primary == "config" else ["--config-name", sweep.primary]
    if cfg.results != "results" and Path(tuned_folder(cfg.results), "algo", f"{option}.yaml").exists():
        words.append(f"results={_value(cfg.results)}")
    return words


def _data(point: Point, reference: DictConfig) -> list[str]:
    groups = {group: point.cfg.hydra.runtime.choices.get(group) for group in _DATA}
    chosen = {group: name for group, name in groups.items() if name != reference.hydra.runtime.choices.get(group)}
    if point.cfg.instance:
        chosen.pop("suite", None)
    typed = [Override.parse(text) for text in point.overrides]
    settings = [
        f"{item.key}={_value(OmegaConf.select(point.cfg, item.key))}" if item.key in _PATHS else str(item)
        for item in typed
        if item.key.partition(".")[0] in _DATA and not groups.get(item.key) and item.value not in ("[]", "null")
    ]
    return [*(f"{group}={name}" for group, name in chosen.items() if name), *settings]


def _limits(cfg: DictConfig, reference: DictConfig) -> list[str]:
    changed = [
        key for key in ("patience", "target_score", "enumerate", "clock", "threads") if cfg[key] != reference[key]
    ]
    return [f"{key}={_value(cfg[key])}" for key in ("time_limit" if cfg.iterations is None else "iterations", *changed)]
