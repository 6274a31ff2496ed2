"""Configs as plain data. OmegaConf is imported only if it is handed one of its own nodes."""

from collections.abc import Mapping
from typing import Any

from pads_lab.errors import InputError

READING_KEYS = ("read", "medians", "rounding")  # they say how a file is read
DATA_KEYS = ("instance", "suite", "demand", "costs", "budget", "toll", *READING_KEYS)  # they say what is solved


def setting(cfg: Mapping[Any, Any], key: str) -> Any:
    """The plain value of one of the lab's top-level keys, or None if the user's files mean something else by it."""
    return None if key in (cfg.get("shadowed") or ()) else plain(cfg.get(key))


def switch(cfg: Mapping[Any, Any], key: str) -> bool:
    """A `setting` that is true or false."""
    if not isinstance(value := setting(cfg, key), bool | None):
        raise InputError(f"{key} must be true or false, not {value!r}", key=key)
    return bool(value)


def yaml_files(cfg: Mapping[Any, Any]) -> tuple[str, ...]:
    """The user's files that went into a composed config's algorithm."""
    return tuple(cfg["hydra"]["runtime"]["own_files"]) if "hydra" in cfg else ()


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
        raise InputError(f"{error.full_key} needs a value" if missing else explain(error), key=error.full_key) from None


def without_spaces(node: Any) -> Any:
    """A plain config without its search spaces, which decide no run."""
    if isinstance(node, dict):
        return {key: without_spaces(value) for key, value in node.items() if key != "space"}
    return node


def reading_options(config: Mapping[str, Any]) -> dict[str, str]:
    """`READING_KEYS` as the text that the readers take. YAML would make a number of a column called 2024."""
    if not isinstance(options := config.get("read") or {}, Mapping):
        raise InputError("read holds the keys of the readers, as in read.count=volume")
    if clash := {"source", "budget", "notify"}.intersection(options):
        raise InputError(f"unknown key 'read.{clash.pop()}'")
    options = {**options, **{key: config[key] for key in READING_KEYS[1:] if config.get(key) is not None}}
    return {
        key: str(value).lower() if isinstance(value, bool) else str(value)
        for key, value in options.items()
        if value is not None
    }


def explain(error: BaseException) -> str:
    """Hydra's or OmegaConf's message and its cause, without the lines about their own workings."""
    text = "\n".join(str(piece) for piece in (error, error.__cause__) if piece)
    text = text.split("Config search path:")[0]
    return "\n".join(line for line in text.splitlines() if line.strip() and "object_type=" not in line)
