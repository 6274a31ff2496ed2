"""An augmented Lagrangian penalty."""

import math
from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_number, require_positive
from pads_lab.search.penalty.adaptive import Adaptive, adapt_price
from pads_lab.search.state import State

RECOVERY = 8  # times as fast as it fades: so it settles where the search strays for a ninth of the time
LEAST, MOST = 0.01, 4.0  # levels; they only keep it able to come back


@dataclass
class Augmented(Adaptive):
    """The price of `Adaptive`, plus a quadratic term that keeps spending near the budget where pads pay in pairs.

        stiffness = level * fine / span, for span = width * sqrt(the sum of the first pads' squared costs)

    The level starts at 1. It grows while spending is over half a span from the budget, and fades otherwise, so that a
    dear site is not shut out where the price alone holds the search.

    Args:
        rate: As for `Adaptive`.
        width: The higher, the further spending may stray. At level 1, the price doubles within one span.
        fading: A whole run near the budget lowers the level by a factor of e to this power.

    References:
        Hestenes (1969). Multiplier and gradient methods. Journal of Optimization Theory and Applications 4.
    """

    width: float = 1.0
    fading: float = 6.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive("width", self.width)
        require_number("fading", self.fading, 0, 1000)

    def prepare(self, state: State) -> None:
        costs = state.costs[state.pads[: state.pad_count]].astype(np.float64)
        self.span, self.level = self.width * (math.sqrt(math.fsum(costs**2)) or state.budget), 1.0
        state.stiffness = state.fine / self.span

    def steer(self, state: State) -> None:
        adapt_price(state, self.rate)
        strays = abs(state.spent - state.budget) > self.span / 2
        step = min(self.fading * state.progress_step, 1.0) * (RECOVERY if strays else -1)
        self.level = min(max(self.level * math.exp(step), LEAST), MOST)
        state.stiffness = self.level * state.fine / self.span
