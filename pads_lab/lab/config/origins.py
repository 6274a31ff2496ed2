"""Names the user's YAML file in an error about a setting, wherever between composing and building it is found."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import GROUPS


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
def naming_files() -> Iterator[None]:
    """Add to an `InputError` the file and line of the setting that it speaks of. Also a decorator."""
    token = _sources.set(sources := _sources.get(_Sources()))
    try:
        yield
    except InputError as error:
        message = str(error)
        if not any(str(file) in message for file in sources.files) and (places := _places(message, sources)):
            error.args = (f"{' and '.join(places)}: {message}",)
        raise
    finally:
        _sources.reset(token)


def _places(message: str, sources: _Sources) -> list[str]:
    """Where the settings stand that match most of the message's words. Advice, such as "Did you mean", is no match."""
    cause = re.sub(r"(Did you mean|Choose from).*", "", message)
    words = set(re.findall(r"[\w-]+", cause))

    def speaks_of(path: tuple[str, ...]) -> bool:
        """A single word, such as `budget`, is too common to count unless the message starts with it."""
        leads = re.search(rf"(^(unknown key ')?|full_key: ){re.escape(path[0])}\b", cause)
        return words.issuperset(path) and (len(path) > 1 or leads is not None)

    matches: dict[Path, tuple[int, int]] = {}  # the length of the path, and the line
    for file, group in sources.files.items():
        if re.search(rf"\b{re.escape(group)}[=/]{re.escape(file.stem)}(?![\w-])", cause):
            matches[file] = 1, 1
        for path, value, line in _settings(file, group):
            if speaks_of(path) or (path[-1] == "_target_" and str(value) in cause):
                matches[file] = max(matches.get(file, (0, 0)), (len(path), line))
    best = max((depth for depth, _ in matches.values()), default=0)
    typed = [
        path
        for key in sources.typed
        if key not in GROUPS and len(path := tuple(key.split("."))) >= best and speaks_of(path)
    ]
    return [] if typed else [f"{file}, line {line}" for file, (depth, line) in matches.items() if depth == best]


def _settings(file: Path, group: str) -> Iterator[tuple[tuple[str, ...], Any, int]]:
    """The path, the text and the line of every key in a file."""
    import yaml

    def walk(node: Any, above: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any, int]]:
        for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
            yield (*above, str(key.value)), value.value, key.start_mark.line + 1
            yield from walk(value, (*above, str(key.value)))
            if key.value == "defaults" and isinstance(value, yaml.SequenceNode):
                for item in value.value:
                    yield from choices(item)

    def choices(item: Any) -> Iterator[tuple[tuple[str, ...], Any, int]]:
        """An entry of the defaults list counts as the path from its group to its option."""
        pairs = item.value if isinstance(item, yaml.MappingNode) else [(None, item)]
        for key, value in pairs:
            for option in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                place = group if key is None else str(key.value).split()[-1].strip("/")
                yield (place, str(option.value).rpartition("/")[2]), None, option.start_mark.line + 1

    with suppress(OSError, ValueError, yaml.YAMLError):
        text = file.read_text(encoding="utf-8-sig")
        above = () if re.search(r"(?m)^#\s*@package\s+_global_", text) or group not in file.parts else (group,)
        if above:
            yield above, None, 1
        yield from walk(yaml.compose(text), above)
