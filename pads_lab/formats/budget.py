"""A budget as the user gives it, in the user's units."""

import math
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import TypeAlias

from pads_lab.errors import InputError
from pads_lab.formats.text.source import quoted
from pads_lab.problem.validation import MAX_BUDGET

Budget: TypeAlias = int | float | str | Decimal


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
