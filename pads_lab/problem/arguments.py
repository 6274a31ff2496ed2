"""Checks for the constructor arguments of components, so that all of them refuse bad values in the same words."""

import math
from collections.abc import Collection
from numbers import Integral, Real

from pads_lab.errors import InputError


def require_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> None:
    """Refuse anything but a finite number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}", key=name)
    if not low <= float(value) <= high:
        span = f"at least {low:.12g}" if high == math.inf else f"from {low:.12g} to {high:.12g}"
        raise InputError(f"{name} must be {span}, not {value!r}", key=name)


def require_positive(name: str, value: object, high: float = math.inf) -> None:
    """Refuse anything but a number above 0 and at most `high`."""
    if isinstance(value, Real) and value <= 0:
        raise InputError(f"{name} must be above 0, not {value!r}", key=name)
    require_number(name, value, 0, high)


def require_integer(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> None:
    """Refuse anything but a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}", key=name)
    require_number(name, value, low, high)


def require_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Refuse anything that is not one of `choices`."""
    if value not in list(choices):
        raise InputError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}", key=name)
