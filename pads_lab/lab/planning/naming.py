"""A variant's name and the command that reproduces it, from how its config differs from its algorithm's file."""

import re
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from omegaconf import DictConfig, OmegaConf

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import LISTED, tuned_folder
from pads_lab.lab.config.overrides import Override, as_typed
from pads_lab.lab.config.precedence import COMPONENTS, LIMITS
from pads_lab.lab.config.sweep import Point, Sweep
from pads_lab.lab.config.values import DATA_KEYS, plain, without_spaces

_PATHS = ("instance.path", "suite.folder")  # they arrive in quotes, which most do not need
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
    stem = str(given or (sweep.options[option].label if option in sweep.options else option))
    items = [Override(word, sweep.options) for word in (f"algo={option}", *choices, *changes)]
    words = ",".join(re.sub(r"^\+*(algo\.)?", "", item.shown) for item in items[1:])
    words = words if len(words) <= _LONGEST else f"{words[:_LONGEST].rpartition(',')[0] or words[:_LONGEST]},..."
    others = [*([f"name={_value(stem)}"] if given else []), *_data(point, reference), *_limits(cfg, reference)]
    command = command_line([*_places(sweep, cfg, option), *items, *(Override(word, sweep.options) for word in others)])
    return Label(stem, stem if given or not words else f"{stem}({words})", command)


def command_line(words: Sequence[str]) -> str | None:
    """The `pads-lab` command with these arguments; None if one of them holds a Python object."""
    typed = [word.typed if isinstance(word, Override) else word for word in words]
    return None if None in typed else shlex.join(["pads-lab", *filter(None, typed)])


def _choices(sweep: Sweep, point: Point, algo: str) -> tuple[list[str], DictConfig]:
    """The options that replace the algorithm's own, and the config that has them and no other change."""
    cfg, stock = point.cfg, sweep.reference(algo)
    chosen = {role: cfg.hydra.runtime.choices.get(role) for role in COMPONENTS if role not in (*LISTED, *cfg.shadowed)}
    choices = [
        f"{role}={option if option and cfg[role] else 'null'}"
        for role, option in chosen.items()
        if (option if cfg[role] else None) != stock.hydra.runtime.choices.get(role) and (option or not cfg[role])
    ]
    for role in (role for role in LISTED if role not in cfg.shadowed):
        own, usual = list(cfg[role] or ()), list(stock[role] or ())
        typed = [item.replace(" ", "") for item in point.overrides if (item.prefix, item.key) == ("", role)]
        only_removed = own and not typed and own == [name for name in usual if name in own]  # as in `~operators.swap`
        if own != usual and not only_removed:
            with suppress(InputError):  # components that no file of their name holds are spelled out as changes
                sweep.reference(algo, *choices, listed := typed[-1] if typed else f"{role}=[{','.join(own)}]")
                choices.append(listed)
    return choices, sweep.reference(algo, *choices)


def _settings(cfg: DictConfig) -> dict[str, Any]:
    # Unresolved, or a setting that follows `${time_limit}` would put the limit into the name.
    settings: dict[str, Any] = {
        key: OmegaConf.to_container(cfg[key]) for key in ("algo", *COMPONENTS) if cfg[key] and key not in cfg.shadowed
    }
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
    """In the grammar of overrides, where an interpolation stays one."""
    return re.sub(r"'\\(\$\{[\w.]+\})'", r"\1", as_typed(without_spaces(value)))


def _places(sweep: Sweep, cfg: DictConfig, option: str) -> list[str]:
    words = [word for folder in sweep.config_dirs for word in ("--config-dir", folder)]
    words += [] if sweep.primary == "config" else ["--config-name", sweep.primary]
    if cfg.results != "results" and Path(tuned_folder(cfg.results), "algo", f"{option}.yaml").exists():
        words.append(f"results={_value(cfg.results)}")
    return words


def _data(point: Point, reference: DictConfig) -> list[str]:
    groups = {group: point.cfg.hydra.runtime.choices.get(group) for group in DATA_KEYS}
    chosen = {group: name for group, name in groups.items() if name != reference.hydra.runtime.choices.get(group)}
    if point.cfg.instance:
        chosen.pop("suite", None)
    settings = [
        f"{item.key}={_value(OmegaConf.select(point.cfg, item.key))}" if item.key in _PATHS else str(item)
        for item in point.overrides
        if item.group in DATA_KEYS and not groups.get(item.key) and item.value not in ("[]", "null")
    ]
    return [*(f"{group}={name}" for group, name in chosen.items() if name), *settings]


def _limits(cfg: DictConfig, reference: DictConfig) -> list[str]:
    changed = [
        key for key in ("patience", "target_score", "enumerate", "clock", "threads") if cfg[key] != reference[key]
    ]
    limit = next(key for key in LIMITS if key not in cfg.shadowed and (cfg[key] is not None or key == "time_limit"))
    return [f"{key}={_value(cfg[key])}" for key in (limit, *changed)]
