"""The conditions of `when` and `forbidden`, and of a portfolio's rule. They are data, and never evaluated as code."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, NamedTuple

from pads_lab.errors import InputError

_ORDERS = ("above", "below")


class Condition(NamedTuple):
    """`key` is `among` some values, or else `above` or `below` a number or another key."""

    key: str
    test: str
    other: Any

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key, self.other) if isinstance(self.other, str) else (self.key,)

    def holds(self, values: Mapping[str, Any]) -> bool:
        """A setting that does not apply meets no condition, and a list meets those that one of its items does."""
        if not all(key in values for key in self.keys):
            return False
        value = values[self.key]
        if self.test == "among":
            return any(item in self.other for item in [value, *(value if isinstance(value, list) else ())])
        bound = values[self.other] if isinstance(self.other, str) else self.other
        if not isinstance(value, Real) or not isinstance(bound, Real):
            return False
        return bound < value if self.test == "above" else value < bound


Clause = tuple[Condition, ...]


def holds(clause: Clause, values: Mapping[str, Any]) -> bool:
    return all(condition.holds(values) for condition in clause)


def parse_clause(entry: Any, place: str, whole_key: Callable[[str], str]) -> Clause:
    """Of a mapping such as `{shape: [linear, cosine], end: {above: start}}`. `whole_key` completes a name in it."""
    if not isinstance(entry, Mapping) or not entry:
        raise InputError(f"{place} must map settings to values, as in {{shape: linear}}, not {entry!r}", key=place)
    clause = []
    for name, wanted in entry.items():
        key = whole_key(str(name))
        if not isinstance(wanted, Mapping):
            clause.append(Condition(key, "among", tuple(wanted) if isinstance(wanted, list) else (wanted,)))
        elif wanted and all(test in _ORDERS and type(bound) in (int, float, str) for test, bound in wanted.items()):
            clause += [
                Condition(key, test, whole_key(to) if isinstance(to, str) else to) for test, to in wanted.items()
            ]
        else:
            raise InputError(f"{place}.{name} must be a value, a list, {{above: X}} or {{below: X}}", key=place)
    return tuple(clause)
