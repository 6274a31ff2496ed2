"""Stars."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_number

from ..protocols import Layout, Network
from ..sampling import integers

_SHORTEST = 100


@dataclass(frozen=True)
class Star:
    """Every road leads from one hub to a leaf, and only the leaves are sites.

    With equal roads, a shipment between leaves gains only if both of its ends have a pad. That is the quadratic
    knapsack problem, and with equal costs the densest subgraph of a given size.

    Args:
        spread: Lengths are uniform from 100 to 100 * (1 + spread).

    Raises:
        InputError: If `spread` is out of range.
    """

    spread: float = 0.0

    def __post_init__(self) -> None:
        require_number("spread", self.spread, 0, 10**6)

    def __call__(self, intersections: int, random: RandomState) -> Layout:
        leaves = np.arange(1, intersections)
        roads = np.column_stack([np.zeros_like(leaves), leaves])
        lengths = integers(random, _SHORTEST, round(_SHORTEST * (1 + self.spread)), len(roads))
        return Layout(Network(intersections, roads, lengths), candidates=leaves)
