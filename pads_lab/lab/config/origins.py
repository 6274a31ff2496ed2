"""Names the user's YAML file and line in an error that carries its key, wherever between composing and running."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import GROUPS

_Path = tuple[str, ...]


@dataclass
class _Sources:
    files: dict[Path, str] = field(default_factory=dict)  # the group of each
    typed: set[str] = field(default_factory=set)


_sources: ContextVar[_Sources] = ContextVar("sources")


def note_file(file: Path, group: str) -> None:
    """Record that one of the user's files went into a config."""
    _sources.get(_Sources()).files[file] = group


def note_typed(keys: Iterable[str]) -> None:
    """Record keys that were set directly, for whose values no file is to blame."""
    _sources.get(_Sources()).typed.update(keys)


def noted_files() -> dict[Path, str]:
    return dict(_sources.get(_Sources()).files)


@contextmanager
def about(key: str) -> Iterator[None]:
    """Give this key to an `InputError` that has none."""
    try:
        yield
    except InputError as error:
        error.key = error.key or key
        raise


@contextmanager
def naming_files() -> Iterator[None]:
    """Add to an `InputError` the file and line that set its key. Also a decorator."""
    token = _sources.set(sources := _sources.get(_Sources()))
    try:
        yield
    except InputError as error:
        is_named = any(str(file) in str(error) for file in sources.files)
        if error.key and not is_named and (places := _places(tuple(re.split(r"[.\[\]: ]+", error.key)), sources)):
            error.args = (f"{' and '.join(places)}: {error}",)
        raise
    finally:
        _sources.reset(token)


def _places(key: _Path, sources: _Sources) -> list[str]:
    """The lines that set the key, or else the nearest key above it."""
    typed = [tuple(own.split(".")) for own in sources.typed if own not in GROUPS]
    if any(own[: len(key)] == key[: len(own)] for own in typed):
        return []
    nearest = {
        file: max(
            ((len(path), line) for path, line in _settings(file, group) if key[: len(path)] == path), default=None
        )
        for file, group in sources.files.items()
    }
    depth = max((match[0] for match in nearest.values() if match), default=0)
    return [f"{file}, line {match[1]}" for file, match in nearest.items() if match and match[0] == depth]


def _settings(file: Path, group: str) -> Iterator[tuple[_Path, int]]:
    """The path and the line of every key in a file."""
    import yaml

    def walk(node: Any, above: _Path) -> Iterator[tuple[_Path, int]]:
        for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
            yield (path := (*above, *str(key.value).split("."))), key.start_mark.line + 1
            yield from walk(value, path)
            if key.value == "defaults" and isinstance(value, yaml.SequenceNode):
                for item in value.value:
                    yield from choices(item)

    def choices(item: Any) -> Iterator[tuple[_Path, int]]:
        """An entry of the defaults list counts as the path from its group to its option."""
        pairs = item.value if isinstance(item, yaml.MappingNode) else [(None, item)]
        for key, value in pairs:
            for option in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                place = group if key is None else str(key.value).split()[-1].strip("/")
                yield (place, str(option.value).rpartition("/")[2]), option.start_mark.line + 1

    with suppress(OSError, ValueError, yaml.YAMLError):
        text = file.read_text(encoding="utf-8-sig")
        above = () if re.search(r"(?m)^#\s*@package\s+_global_", text) or group not in file.parts else (group,)
        if above:
            yield above, 1
        yield from walk(yaml.compose(text), above)
