"""What the verbs share: reading their arguments, and talking on standard error."""

import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import Override, hide_passwords, is_override, unknown, unquote, value_of
from pads_lab.lab.config.values import READING_KEYS, reading_options

_COMMON = """
  --config-dir DIR  look for your own YAML files and modules in DIR, as well as in ./conf
  -h, --help        show this text"""


class HelpShown(Exception):
    """`--help` was answered, so there is nothing more to do."""


@dataclass
class Arguments:
    """A verb's command line."""

    files: list[str] = field(default_factory=list)
    overrides: list[str] = field(default_factory=list)
    flags: set[str] = field(default_factory=set)
    config_dirs: list[str] = field(default_factory=list)


def parse_arguments(
    arguments: Sequence[str], usage: str, files: Sequence[str] = (), flags: Sequence[str] = ()
) -> Arguments:
    """Sort arguments, given in any order, into files, KEY=VALUE overrides, flags and config folders.

    `usage` is the verb's help, with the synopsis as its first line. `files` names the positional arguments; one in
    brackets is optional. A path may look like an override: one that exists, or comes after `--`, is a path.
    """
    parsed, synopsis = Arguments(), usage.strip().splitlines()[0]
    rest, parsed.config_dirs = take_config_dirs(arguments)
    for position, argument in enumerate(rest):
        if argument == "--":
            parsed.files += rest[position + 1 :]
            break
        if argument in ("-h", "--help"):
            print(usage.strip() + _COMMON)
            raise HelpShown
        if argument in flags:
            parsed.flags.add(argument)
        elif argument.startswith("-") and argument != "-" and not os.path.exists(argument):
            raise unknown("flag", argument, [*flags, "--config-dir", "--help"])
        elif is_override(argument) and not (len(parsed.files) < len(files) and _is_path(argument)):
            parsed.overrides.append(argument)
        else:
            parsed.files.append(argument)
    if len(parsed.files) > len(files):
        raise InputError(f"unexpected argument {parsed.files[len(files)]!r}\n{synopsis}")
    if missing := [name for name in files[len(parsed.files) :] if not name.startswith("[")]:
        raise InputError(f"{missing[0]} is missing\n{synopsis}")
    return parsed


def take_key(parsed: Arguments, key: str) -> str | None:
    """The value of a key that is the verb's own, and no part of the config."""
    value = value_of(key, parsed.overrides)
    parsed.overrides = [text for text in parsed.overrides if Override(text).key != key]
    if value == "":
        raise InputError(f"{key} needs a value")
    return value


def take_config_dirs(arguments: Sequence[str]) -> tuple[list[str], list[str]]:
    """The arguments without `--config-dir DIR`, in any of its spellings, and the folders that it named."""
    rest, folders = [], []
    remaining = iter(arguments)
    for argument in remaining:
        flag, joined, folder = argument.partition("=")
        if flag not in ("--config-dir", "-cd"):
            rest.append(argument)
        elif folder := folder if joined else next(remaining, ""):
            folders.append(folder)
        else:
            raise InputError("--config-dir needs a folder")
    return rest, folders


def reading_keys(verb: str, overrides: Sequence[str], others: Sequence[str]) -> dict[str, str]:
    """The reader's options, for a verb that composes no config. Any key but `read.*` and `others` is refused."""
    items = list(map(Override, overrides))
    for item in items:
        if item.key not in others and item.group not in READING_KEYS:
            raise unknown(f"key for {verb}", item.key, others)
    options = {item.key.removeprefix("read."): unquote(item.value) for item in items if item.key not in others}
    return reading_options({"read": options})


def note_idle_keys(overrides: Sequence[str], verb: str) -> None:
    """Say so when a verb about one instance is given a key that only experiments use."""
    for key in dict.fromkeys(item.group for item in map(Override, overrides)):
        if key in ("suite", "seeds", "workers", "executor", "name"):
            notify(f"warning: {key} has no effect on {verb}")


def notify(message: str) -> None:
    """Tell the user something that is no part of the output."""
    print(f"pads-lab: {hide_passwords(message)}", file=sys.stderr, flush=True)


def _is_path(argument: str) -> bool:
    key = argument.partition("=")[0]
    return os.path.exists(argument) or ("/" in key and not key.lstrip("+~").startswith("hydra/"))
