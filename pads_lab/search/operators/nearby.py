"""Move a pad a short way."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import try_swap
from pads_lab.search.rng import closed_site_near, random_pad
from pads_lab.search.state import NONE, State


@dataclass
class Nearby(Weighted):
    """Interchange on a neighbour list: the best swap for a site near a random pad, which is then usually closed.

    Args:
        weight: How often it is chosen, relative to the other operators.
        span: How many of the nearest sites are drawn from.

    References:
        Teitz and Bart (1968). Heuristic methods for estimating the generalized vertex median of a weighted graph.
        Operations Research 16.
    """

    span: int = 32

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("span", self.span, 2, 10**6)

    def move(self, state: State) -> None:
        pad = random_pad(state)
        if pad != NONE:
            try_swap(state, closed_site_near(state, state.home[pad], self.span))
