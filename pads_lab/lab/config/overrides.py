"""Keys: the one parser of KEY=VALUE, and what turns a user's into overrides that Hydra accepts."""

import difflib
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import GROUPS, LISTED, ConfigDirs, Folders
from pads_lab.lab.config.objects import Option, program_option

# Their values are never parsed: commas, brackets and the rest are part of the text.
_PATH_KEYS = ("results", "instance.path", "suite.folder", "construct.answer")
_TEXT_KEYS = ("name", "test_suite", *_PATH_KEYS)
# A path in place of an option stands for this option, with the path under this key.
_PATH_OPTIONS = {"instance": ("file", "path"), "suite": ("folder", "folder")}
_SITE_LIST = re.compile(r"\+*construct\.answer=\[[\d, ]*\]")
_OVERRIDE = re.compile(r"(\+{0,2})([\w.@/-]+)=(.*)|(~)([\w.@/-]+)(?:=(.*))?", re.DOTALL)


class Override(str):
    """A `+key=value`, parsed. It is still its text, so that programs can print it and pass it on.

    Attributes:
        prefix: `+`, `++`, `~` or nothing.
        key: With its dots.
        value: Only a deletion, `~key`, may lack one.
        options: Those that the value names and that no file holds, by name. Python objects travel in these.

    Raises:
        InputError: If the text is no override.
    """

    prefix: str
    key: str
    value: str
    options: dict[str, Option]

    def __new__(cls, text: str, options: Mapping[str, Option] | None = None) -> Self:
        if isinstance(text, cls) and not options:
            return text
        if not (match := _OVERRIDE.fullmatch(text)):
            raise InputError(f"expected KEY=VALUE, not {text!r}")
        item = super().__new__(cls, text)
        item.prefix, item.key, item.value = match.groups("")[:3] if match[2] else match.groups("")[3:]
        item.options = {name: option for name, option in (options or {}).items() if name in item.value}
        return item

    @property
    def group(self) -> str:
        """The key up to its first dot."""
        return self.key.partition(".")[0]

    @property
    def is_choice(self) -> bool:
        """Whether it picks an option of one of the lab's groups. A number is for a user's own key of that name."""
        return self.key in GROUPS and not (self.key == "penalty" and re.match(r"[-+.\d]", self.value))

    @property
    def shown(self) -> str:
        """The text with each of `options` under its label."""
        return self._naming({name: option.label for name, option in self.options.items()})

    @property
    def typed(self) -> str | None:
        """The text as a command line gives it; None if it holds a Python object."""
        lines = {name: option.typed or "" for name, option in self.options.items()}
        return self._naming(lines) if all(lines.values()) else None

    def replaced(self, prefix: str | None = None, value: str | None = None) -> "Override":
        prefix, value = self.prefix if prefix is None else prefix, self.value if value is None else value
        return Override(f"{prefix}{self.key}={value}", self.options)

    def _naming(self, texts: Mapping[str, str]) -> str:
        return re.sub(r"\w+", lambda word: texts.get(word[0], word[0]), self)


def is_override(text: str) -> bool:
    return _OVERRIDE.fullmatch(text) is not None


def value_of(key: str, overrides: Iterable[str]) -> str | None:
    """The text last given to `key`, without its quotes."""
    values = [item.value for item in map(Override, overrides) if item.key == key and item.prefix != "~"]
    return unquote(values[-1]) if values else None


def split_commas(text: str) -> list[str]:
    """The pieces between the commas that stand in no brackets and no quotes. They keep their quotes."""
    pieces, depth = [""], 0
    for token in re.findall(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|.""", text, re.DOTALL):
        depth = max(0, depth + (token in "[{(") - (token in "]})"))
        if token == "," and not depth:
            pieces.append("")
        else:
            pieces[-1] += token
    return [piece.strip() for piece in pieces if piece.strip()]


def as_typed(value: Any) -> str:
    """A value in the grammar of overrides, which reads it back exactly."""
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{key}:{as_typed(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{','.join(map(as_typed, value))}]"
    if not isinstance(value, str):
        return "null" if value is None else str(value).lower()
    return value if re.fullmatch(r"(?ai)(?!(null|true|false|inf|nan)$)[a-z_/][\w./-]*", value) else quote(value)


def unknown(what: str, name: str, valid: Iterable[str], key: str | None = None) -> InputError:
    """The error for a name that does not exist: it offers the nearest valid ones, or else all of them."""
    names = sorted(set(valid))
    near = difflib.get_close_matches(name.lower(), names) or [other for other in names if name and name in other]
    advice = f"Did you mean {' or '.join(near)}?" if near else f"Choose from: {', '.join(names) or '(none)'}."
    return InputError(f"unknown {what} {name!r}. {advice}", key=name if what == "key" else key)


def hide_passwords(text: str) -> str:
    """`text` without the passwords of any URLs in it."""
    return re.sub(r"(?<=[?&]password=)[^&\s'\"]*", "***", re.sub(r"(://[^\s:/@]*:).*@", r"\1***@", text))


def escape(text: str) -> str:
    """`text` as a config value in which OmegaConf finds no interpolation."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", text)


def quote(text: str, resolved: bool = True) -> str:
    """`text` as an override's value that arrives unchanged. Hydra reads its search path before it is `resolved`."""
    text = escape(text) if resolved else text
    return "'" + re.sub(r"(\\*)('|\Z)", lambda m: m[1] * 2 + ("\\'" if m[2] else ""), text) + "'"


def unquote(value: str) -> str:
    """Undo `quote`, or the quotes of a user who knows Hydra's grammar. Other text is returned as it is."""
    if len(value) < 2 or value[0] != value[-1] or value[0] not in "'\"" or os.path.exists(value):
        return value
    text = re.sub(rf"(\\+)({value[0]}|\Z)", lambda m: m[1][: len(m[1]) // 2] + m[2], value[1:-1])
    return re.sub(r"(\\+)\$\{", lambda m: m[1][: len(m[1]) // 2] + "${", text)


def find_folders(overrides: Sequence[str], config_dirs: ConfigDirs = ()) -> Folders:
    """The user's config folders, with the modules beside them made importable."""
    folders = Folders.find(config_dirs, os.path.expanduser(value_of("results", overrides) or "results"))
    folders.warn_of_hidden_files()
    folders.make_modules_importable()
    return folders


def prepare_overrides(overrides: Sequence[str], folders: Folders) -> list[Override]:
    """What to hand to Hydra for a user's KEY=VALUE arguments. The user's folders arrive as `hydra.searchpath`."""
    prepared = translate(overrides, folders)
    if folders.own and value_of("hydra.searchpath", overrides) is None:
        places = ",".join(quote(f"file://{own}", resolved=False) for own in folders.own)
        prepared.insert(0, Override(f"hydra.searchpath=[{places}]"))
    return prepared


def translate(overrides: Sequence[str], folders: Folders) -> list[Override]:
    """Check option names, drop the `+` that Hydra would refuse, and quote paths. Translating twice changes nothing."""
    translated: list[Override] = []
    for item in map(Override, overrides):
        if item.prefix == "~":
            translated.append(item)
        elif item.is_choice:
            translated.extend(_choose(item.replaced(prefix=""), folders))
        elif item.key.startswith("read."):  # the reader knows its own keys, and a column may have any name
            translated.append(
                item.replaced("++", item.value if item.key == "read.directed" else quote(unquote(item.value)))
            )
        elif item.key in _TEXT_KEYS and item.value != "null" and not _SITE_LIST.fullmatch(item):
            translated.append(item.replaced(_prefix(item, folders), _text(item.key, item.value)))
        elif item.key == "algo.command":
            translated.append(item.replaced(_prefix(item, folders), _words_as_typed(item.value)))
        else:
            translated.append(item.replaced(_prefix(item, folders)))
    return translated


def _words_as_typed(value: str) -> str:
    """Hydra would make a number of a program's word such as 1e6, and spell it its own way."""
    return re.sub(
        r"""('(?:\\.|[^'\\])*'|"[^"]*")|(?<=[\[,]) *([-+.\d][\w.+-]*) *(?=[,\]])""",
        lambda m: m[1] or quote(m[2]),
        value,
    )


def _prefix(item: Override, folders: Folders) -> str:
    """Hydra refuses `+` on a key that exists, and lets it add a misspelt one, which nothing would ever read."""
    if item.prefix != "+" or "/" in item.key or "@" in item.key or folders.options(item.key):
        return item.prefix
    return "++" if "." in item.key else ""  # a component refuses the keys that it does not know


def _text(key: str, value: str) -> str:
    if key not in _PATH_KEYS:
        return quote(unquote(value))
    if not unquote(value):
        raise InputError(f"{key} needs a path")
    paths = [unquote(value)] if key == "results" else _paths(value)
    return ",".join(quote(os.path.expanduser(path)) for path in paths)


def _paths(value: str) -> list[str]:
    """One path, commas and all, unless it is a sweep over several that exist."""
    pieces = _pieces(value)
    several = len(pieces) > 1 and not _exists(value) and all(map(_exists, pieces))
    return pieces if several else [unquote(value)]


def _pieces(value: str) -> list[str]:
    return [unquote(piece) for piece in split_commas(value)]


def _algorithms(value: str) -> list[str]:
    """Commas part a sweep's algorithms, unless they stand in a program's path or among its arguments."""
    pieces = _pieces(value) or [value]
    return [value] if _exists(value) or (" " in pieces[0] and value[0] != "'") else pieces


def _is_program(line: str) -> bool:
    """A path, as in `./mine`, or a command with arguments, as in `python mine.py`."""
    return bool(re.match(r"(\.{0,2}|~)/|[\w.+/-]+ +\S", line)) or (os.path.isfile(line) and os.access(line, os.X_OK))


def _exists(path: str) -> bool:
    return os.path.exists(os.path.expanduser(path))


def _choose(item: Override, folders: Folders) -> list[Override]:
    group, value = item.key, item.value
    if value in ("null", "[]"):
        return [item.replaced(value="[]")]
    options = folders.choices(group)
    names = [name.removesuffix(".yaml") for name in re.findall(r"""[^\[\],'"\s]+""", value)]
    wrong = [name for name in names if name not in options and name not in item.options] if names else [value]
    lines = _algorithms(value) if wrong and group == "algo" else []
    if programs := {line: program_option(line) for line in lines if line not in options and _is_program(line)}:
        value = ",".join(programs[line].name if line in programs else line for line in lines)
        return _choose(Override(f"algo={value}", item.options | {own.name: own for own in programs.values()}), folders)
    if wrong and group in _PATH_OPTIONS:
        if value == "-" or all(map(_exists, _paths(value))):
            option, key = _PATH_OPTIONS[group]
            return [item.replaced(value=option), Override(f"{group}.{key}={_text(f'{group}.{key}', value)}")]
        if len(names) > 1 and all(map(_exists, wrong)):
            raise InputError(f"{group}={value} mixes names with paths: run them in two commands")
        if "." in value or os.sep in value:
            raise InputError(f"{group}={value}: no such file or folder")
    if wrong and not re.match(r"(glob|choice|sort|shuffle)\(", value):
        raise unknown(group, wrong[0], options)
    if value.startswith("[") and group not in LISTED:
        raise InputError(f"{group} takes one option, not a list. To run each in turn: -m {group}={','.join(names)}")
    return [item]
