"""Turns the user's decimals into the whole numbers that an instance stores, and back.

A float holds any decimal of 15 digits, and no stored value has more, so scaling through floats loses nothing.
"""

import math
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.source import WARNING, Notify, counted, quoted
from pads_lab.problem.arrays import Bools, Float64s, Int64s
from pads_lab.problem.validation import MAX_BUDGET, MAX_COST, RowError

MAX_DIGITS = 18
MAX_ROUTE = 10**13  # leaves room for a chain of added roads inside the oracles' exact range
MAX_TOTAL = 4 * 10**18  # two such totals still add up inside int64
_NOISE = 1e-15  # the relative error that a few float operations leave, as in 0.1 + 0.2
_GAP = 1000  # a value is huge if it is so many times all the smaller ones together
_HARMLESS = 1e-6  # the share of a sum that rounding may change without a warning

Budget: TypeAlias = int | float | str | Decimal


@dataclass(frozen=True, eq=False)
class Scaled:
    """Non-negative decimals, stored as multiples of `10**-digits`. `upwards` never rounds a value down."""

    what: str
    given: Float64s
    digits: int
    upwards: bool = False

    @classmethod
    def finest(cls, what: str, given: Float64s, highest: int, upwards: bool = False) -> "Scaled":
        """As many decimal places as the values need, as long as none is stored above `highest`."""
        room = MAX_DIGITS
        while room and given.max() * 10.0**room > highest:
            room -= 1
        candidates = (cls(what, given, digits, upwards) for digits in range(room))
        return next((scaled for scaled in candidates if not scaled.rounded), cls(what, given, room, upwards))

    @property
    def values(self) -> Int64s:
        stretched = self.given * 10.0**self.digits
        return (np.ceil(stretched * (1 - _NOISE)) if self.upwards else np.rint(stretched)).astype(np.int64)

    @property
    def rounded(self) -> int:
        """How many values are changed by being stored."""
        return int((np.abs(self.values / 10.0**self.digits - self.given) > _NOISE * self.given).sum())

    @property
    def precision(self) -> float:
        """How many digits a typical stored value has."""
        return self.digits + math.log10(np.median(self.given[self.given > 0]))

    @property
    def huge(self) -> Bools:
        """Which values dwarf the others, as a number that stands for "never" does."""
        values, times = np.unique(self.given[self.given > 0], return_counts=True)
        gaps = np.flatnonzero(values[1:] > _GAP * np.cumsum(values * times)[:-1]) + 1
        gaps = gaps[2 * gaps >= len(values)]  # a gap among the smallest values makes those tiny, not the rest huge
        return self.given >= (values[gaps[0]] if len(gaps) else np.inf)

    @property
    def swamped(self) -> bool:
        """Whether huge values leave too few decimal places for the others."""
        return bool(self.rounded and (huge := self.huge).any() and self._error(~huge) > _HARMLESS)

    def coarser(self) -> "Scaled":
        return Scaled(self.what, self.given, self.digits - 1, self.upwards)

    def report(self, notify: Notify) -> None:
        """Say how the values were changed, or refuse them if they are `swamped`."""
        places = counted(self.digits, "decimal place")
        if self.swamped:
            cause = f"the {self.what} {self.given.max():.15g} is so large that the others would be rounded to {places}"
            raise RowError(self.what, int(self.given.argmax()), f"{cause}: lower it, or leave its row out")
        if self.digits:
            notify(f"scaled {self.what}s by {10**self.digits} to make them whole")
        if self.rounded:
            warning = WARNING * (self._error(self.given > 0) > _HARMLESS)
            notify(f"{warning}rounded {counted(self.rounded, self.what)}{' up' * self.upwards} to {places}")

    def _error(self, rows: Bools) -> float:
        """The share of these values' sum by which they are off."""
        return float(np.abs(self.values / 10.0**self.digits - self.given)[rows].sum() / self.given[rows].sum())


def fits(lengths: Scaled, weights: Scaled, route: float) -> bool:
    """Whether sums stay exact if no shipment drives further than `route`, in the user's units."""
    longest = route * 10.0**lengths.digits
    return longest <= MAX_ROUTE and longest * weights.given.sum() * 10.0**weights.digits <= MAX_TOTAL


def fit_sums(lengths: Scaled, weights: Scaled, route: float) -> tuple[Scaled, Scaled]:
    """Give up decimal places, of whichever has more to spare, until sums stay exact. Whole numbers never change."""
    while lengths.digits and route * 10.0**lengths.digits > MAX_ROUTE:
        lengths = lengths.coarser()
    while (lengths.digits or weights.digits) and not fits(lengths, weights, min(route, MAX_ROUTE)):
        if weights.digits and (not lengths.digits or weights.precision >= lengths.precision):
            weights = weights.coarser()
        else:
            lengths = lengths.coarser()
    return lengths, weights


def scaled_costs(given: Float64s, budget: Decimal) -> Scaled:
    """Rounded up, so that what fits here fits the user's budget. A huge cost need only stay out of its reach."""
    costs = Scaled.finest("cost", given, MAX_COST, upwards=True)
    if costs.swamped:
        digits = Scaled.finest("cost", given[~costs.huge], MAX_COST // 1000).digits
        if budget < (most := MAX_COST / 10**digits):
            return Scaled("cost", np.minimum(given, most), digits, upwards=True)
    return costs


def parse_budget(budget: Budget) -> Decimal:
    fractional = isinstance(budget, float) and not budget.is_integer()
    try:
        value = Decimal(f"{budget:.15g}" if fractional else str(budget))  # 0.7 + 0.1 means 0.8
    except InvalidOperation:
        value = Decimal("nan")
    if not value.is_finite():
        raise InputError(f"budget must be a number, such as 20 or 1500.50, not {quoted(budget)}")
    if not 0 <= value <= MAX_BUDGET:
        raise InputError(f"budget must be from 0 to {MAX_BUDGET}, not {quoted(budget)}")
    return value


def scaled_budget(budget: Decimal, digits: int = 0) -> int:
    """The budget in stored units. Stored costs are whole, so rounding down and capping rule out no answer."""
    if budget.adjusted() < -digits:
        return 0
    return min(MAX_BUDGET, math.floor(Fraction(budget) * 10**digits))


def unscaled(value: Any, digits: int) -> Any:
    """A stored whole number, or an array of them, in the user's units."""
    if isinstance(value, np.ndarray):
        return value / 10.0**digits if digits else value
    return int(value) / 10**digits if digits else int(value)
