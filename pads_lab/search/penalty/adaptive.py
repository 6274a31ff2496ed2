"""A linear penalty that adapts."""

import math
from dataclasses import dataclass

from pads_lab.native.jit import kernel
from pads_lab.problem.arguments import require_positive
from pads_lab.search.state import State

LARGEST_STEP = 0.02  # in one iteration, however short the run; it only guards against overshooting


@dataclass
class Adaptive:
    """A price on overspending that rises while the search is over the budget, and falls while it is within.

        fine *= exp(+- rate * the iteration's share of the run)

    Where pads pay in pairs, no one price makes the budget attractive, and the search swings between no pads and many.

    Args:
        rate: A whole run on one side of the budget changes the price by a factor of e to this power.

    References:
        Gendreau, Hertz and Laporte (1994). A tabu search heuristic for the vehicle routing problem. Management Science
        40.
    """

    rate: float = 25.0

    def __post_init__(self) -> None:
        require_positive("rate", self.rate)

    def steer(self, state: State) -> None:
        adapt_price(state, self.rate)


@kernel
def adapt_price(state: State, rate: float) -> None:
    step = min(rate * state.progress_step, LARGEST_STEP)
    fine = state.fine * math.exp(step if state.spent > state.budget else -step)
    state.fine = min(max(fine, 1e-3 * state.scale / state.budget), 1e3 * state.baseline)
