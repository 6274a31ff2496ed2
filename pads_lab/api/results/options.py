"""What the verbs on results share. They compose no config, so their keys are plain text, and so are their reports."""

import html
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import Override, unknown, unquote
from pads_lab.report.text import printable


@dataclass(frozen=True, repr=False, eq=False)
class Printed:
    """A result that reads the same in a terminal and a notebook. `lines` is what the command line prints."""

    lines: tuple[str, ...]

    def __str__(self) -> str:
        return "\n".join(map(printable, self.lines))

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{html.escape(str(self))}</pre>'


def read_options(overrides: Sequence[str], keys: Mapping[str, Any], known: Collection[str]) -> dict[str, str]:
    """KEY=VALUE strings and keyword arguments as one mapping. A list becomes `[a,b]`, and None is left out."""
    parsed = map(Override, overrides)
    given = [(item.key, "" if item.prefix == "~" else unquote(item.value)) for item in parsed]
    given += [(key, _as_text(value)) for key, value in keys.items() if value is not None]
    options: dict[str, str] = {}
    for key, value in given:
        if key not in known:
            raise unknown("key", key, known)
        if value in ("", "[]"):
            raise InputError(f"{key} needs a value")
        if options.setdefault(key, value) != value:
            raise InputError(f"{key} is given twice, as {options[key]!r} and as {value!r}")
    return options


def take_folder(options: dict[str, str]) -> Path:
    """Remove the key `results`, and return the folder."""
    return Path(options.pop("results", "results")).expanduser()


def take_switch(options: dict[str, str], key: str, default: bool = False) -> bool:
    """Remove a key that is true or false, and return its value."""
    if (value := options.pop(key, str(default)).lower()) not in ("true", "false"):
        raise InputError(f"{key} must be true or false, not {value!r}")
    return value == "true"


def take_count(options: dict[str, str], key: str) -> int | None:
    """Remove a key that is a whole number above 0, and return its value if it was given."""
    if (value := options.pop(key, None)) is not None and not (re.fullmatch(r"[0-9]{1,9}", value) and int(value)):
        raise InputError(f"{key} must be a whole number of at least 1, not {value!r}")
    return None if value is None else int(value)


def _as_text(value: Any) -> str:
    return f"[{','.join(map(str, value))}]" if pd.api.types.is_list_like(value) else str(value)
