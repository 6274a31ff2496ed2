"""The `read.*` keys, which settle what the tables leave in doubt."""

import difflib
import shlex
from collections.abc import Collection, Mapping
from functools import partial

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.folders import TABLE_NAMES
from pads_lab.formats.headers import ROLES, rank
from pads_lab.formats.source import quoted
from pads_lab.formats.tables.sheet import Rank

NONE = "none"
CHOICES = {
    **dict.fromkeys(("decimal", "length_decimal", "cost_decimal", "count_decimal"), ("point", "comma")),
    "ids": ("numbers", "text"),
    "hash": ("name", "comment"),
    "split": ("join", "keep"),
    "unroutable": ("refuse", "drop"),
    "coordinates": ("degrees", "plane"),
    "directed": ("true", "false"),
    "centroids": ("marked", "zones", NONE),
    "rows": ("clients", "sites", "pairs"),
    "zone_ids": ("zones", "nodes"),
}
KEYS = (
    *TABLE_NAMES,
    *(role.key for roles in ROLES.values() for role in roles.values()),
    *CHOICES,
    "max_snap",
    "use",
    "clients",
)
DISTANCE_KEYS = ("client", "site", "distance", "weight", "rows", "clients")  # those that roads have no use for


class ReadOptions:
    """The keys that were given, as text. `prefix` is "read." where they are not a function's keyword arguments."""

    def __init__(self, given: Mapping[str, object], prefix: str = "read.") -> None:
        self.prefix = prefix
        self.given = {
            key: str(value).lower() if isinstance(value, bool | np.bool_) else str(value)
            for key, value in given.items()
            if value is not None
        }
        for key in given:
            if key in TABLE_NAMES and not prefix:
                raise InputError(f"{key} names a file, and there is none here")
            if key not in KEYS:
                close = difflib.get_close_matches(key, KEYS, 3, 0.5) or KEYS
                raise InputError(f"unknown key {prefix}{key}. Choose from: {', '.join(prefix + k for k in close)}")
        for key, choices in CHOICES.items():
            if self.given.get(key, choices[0]) not in choices:
                raise InputError(f"{prefix}{key} must be {' or '.join(choices)}, not {quoted(self.given[key])}")

    def __getitem__(self, key: str) -> str | None:
        return self.given.get(key)

    def require_among(self, keys: Collection[str], what: str) -> None:
        """Refuse a key that would do nothing. `what` says what the input is."""
        if key := next((key for key in self.given if key not in keys), None):
            raise InputError(f"{self.prefix}{key} does not apply: {what}")

    @property
    def directed(self) -> bool:
        return self["directed"] == "true"

    @property
    def directions_key(self) -> str | None:
        """What keeps the directions of links, unless the user has decided."""
        return None if self["directed"] else f"{self.prefix}directed={'true' if self.prefix else True}"

    def rank(self, table: str) -> Rank:
        """How well a row serves as this table's header, given the columns that the keys name."""
        named = [name for role in ROLES[table].values() if (given := self[role.key]) for name in given.split("+")]
        return partial(rank, table, named)

    def suggest(self, key: str, *values: str) -> str:
        """The key with each value, or else with each of its choices, as the user would type it."""
        spelled = (
            shlex.quote(f"{self.prefix}{key}={value}") if self.prefix else f"{key}={value!r}"
            for value in values or CHOICES[key]
        )
        return " or ".join(spelled)
