"""A program's command line: a list of words, with places such as `{seed}` that each run fills."""

import os
import shlex
import string
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import unknown

Setting = str | int | float | bool

STOPS = ("time_limit", "iterations", "patience", "target_score")
RUN_VALUES = (*STOPS, "seed", "threads", "instance")
_BRACES = "a brace that is meant as it stands is written twice"


class Words:
    """A checked command and its settings. `places` are the names that stand in braces."""

    def __init__(self, command: object, settings: object) -> None:
        if isinstance(command, str):
            try:
                command = [command] if os.path.isfile(command) else shlex.split(command)
            except ValueError as error:
                raise InputError(f"command: {error}") from None
        command = [command] if isinstance(command, os.PathLike) else command
        if not isinstance(command, Sequence) or not command or command[0] == "":
            raise InputError(f'command must be a list of words, such as [./mine, "{{seed}}"], not {command!r}')
        if not isinstance(settings, Mapping):
            raise InputError(f"settings must give a value to each name, as in {{heat: 0.5}}, not {settings!r}")
        self.command = [_word(word) for word in command]
        self.settings = {name: _setting(name, value) for name, value in settings.items()}
        self.places = {name for word in self.command for name in _places(word)}
        for name in sorted(self.places - {*RUN_VALUES, *self.settings}):
            cause = unknown("place", f"{{{name}}}", (f"{{{known}}}" for known in (*RUN_VALUES, *self.settings)))
            raise InputError(f"command: {cause} ({_BRACES})")
        for name in sorted(self.settings.keys() - self.places):
            raise InputError(f'settings.{name} would change nothing: add a word such as "--{name}={{{name}}}"')
        if set(_places(self.command[0])) & set(RUN_VALUES):
            raise InputError(f"the first word of command is the program, so it cannot be {self.command[0]!r}")
        self.fill(dict.fromkeys(RUN_VALUES, 1) | {"instance": ""})

    def fill(self, values: Mapping[str, Any]) -> list[str]:
        """The words of one run. A value never adds a word, whatever it holds."""
        return [_filled(word, {**values, **self.settings}) for word in self.command]

    def fixed(self) -> list[str]:
        """The words that are the same in every run. The first is the program."""
        return [_filled(word, self.settings) for word in self.command if set(_places(word)) <= self.settings.keys()]


def _word(word: object) -> str:
    if isinstance(word, Mapping) and len(word) == 1:  # how YAML reads {seed}
        raise InputError(f'command: put {{{next(iter(word))}}} in quotes, as in "{{{next(iter(word))}}}"')
    if isinstance(word, os.PathLike):
        path = os.fsdecode(os.path.join(".", word))  # a Path drops its "./", and would be looked for in PATH
        return path.replace("{", "{{").replace("}", "}}")
    if isinstance(word, bool) or not isinstance(word, str | Real) or "\0" in str(word):
        raise InputError(f"command: {word!r} is not a word; in YAML, put it in quotes")
    return str(word)


def _setting(name: object, value: object) -> Setting:
    if not isinstance(name, str) or not name.isidentifier():
        raise InputError(f"settings: {name!r} must be a name of letters, digits and underscores")
    if name in RUN_VALUES:
        raise InputError(f"settings.{name}: the lab fills {{{name}}} itself, so choose another name")
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool) or (isinstance(value, str) and "\0" not in value):
        return value
    if not isinstance(value, Real):
        raise InputError(f"settings.{name} must be a number, true, false or text, not {value!r}")
    return int(value) if isinstance(value, Integral) else float(value)


def _places(word: str) -> Iterator[str]:
    try:
        yield from (name for _, name, _, _ in string.Formatter().parse(word) if name is not None)
    except ValueError:
        raise InputError(f"command: {word!r} has a brace without its partner ({_BRACES})") from None


def _filled(word: str, values: Mapping[str, Any]) -> str:
    pieces = []
    for text, name, style, _ in string.Formatter().parse(word):
        try:
            pieces += [text, "" if name is None else format(_plain(values[name]), style or "")]
        except ValueError as error:
            raise InputError(f"command: {word!r} cannot show {values[name or '']!r}: {error}") from None
    return "".join(pieces)


def _plain(value: Any) -> Any:
    """`2` and `2.0` are one variant, so they must be one word."""
    if isinstance(value, bool):
        return str(value).lower()
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e16 else value
