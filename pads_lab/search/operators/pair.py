"""Open a pad at each end of a shipment."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import try_two
from pads_lab.search.rng import closed_site_near, random_trip
from pads_lab.search.state import State


@dataclass
class Pair(Weighted):
    """Opens a site near each end of a shipment drawn by weight, and closes up to two pads.

    A route that no pad is near gains nothing from one pad, so single moves never find it.

    Args:
        weight: How often it is chosen, relative to the other operators.
        span: How many of the sites nearest to each end are drawn from.
    """

    span: int = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("span", self.span, 1, 10**6)

    def move(self, state: State) -> None:
        start, end = random_trip(state)
        try_two(state, closed_site_near(state, start, self.span), closed_site_near(state, end, self.span))
