"""A few heavy routes."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.arrays import Int64s

from ..protocols import Network
from ..sampling import integers, random_walks, separate, uniform_pairs


@dataclass(frozen=True)
class Corridors:
    """Most trips follow one of a few random routes.

    Args:
        routes: How many there are; by default one per 40 intersections.
        share: The share of the trips that follow a route; the rest are uniform.
        spread: Each end strays from its route's by a random walk of up to this many roads.

    Raises:
        InputError: If a setting is out of range.
    """

    routes: int | None = None
    share: float = 0.9
    spread: int = 2

    def __post_init__(self) -> None:
        if self.routes is not None:
            require_integer("routes", self.routes, 1, 10**7)
        require_number("share", self.share, 0, 1)
        require_integer("spread", self.spread, 0, 100)

    def __call__(self, network: Network, count: int, random: RandomState) -> Int64s:
        total, heavy = network.intersections, round(self.share * count)
        routes = uniform_pairs(total, self.routes or max(2, total // 40), random)
        followed = routes[integers(random, 0, len(routes) - 1, heavy)]
        ends = random_walks(network.roads, followed.ravel(), self.spread, random)
        trips = np.concatenate([ends.reshape(heavy, 2), uniform_pairs(total, count - heavy, random)])
        return separate(trips[random.permutation(count)], total, random)
