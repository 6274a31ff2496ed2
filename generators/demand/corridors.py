"""A few heavy routes."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.arrays import Int64s

from ..protocols import Network
from ..sampling import integers, separate, uniform_pairs, wander


@dataclass(frozen=True)
class Corridors:
    """A `share` of the trips follow one of `routes` random routes, and the rest are uniform.

    Each end strays from its route's by a random walk of up to `spread` roads. By default there is one route for every
    40 intersections.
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
        ends = wander(network.roads, routes[integers(random, 0, len(routes) - 1, heavy)].ravel(), self.spread, random)
        trips = np.concatenate([ends.reshape(heavy, 2), uniform_pairs(total, count - heavy, random)])
        return separate(trips[random.permutation(count)], total, random)
