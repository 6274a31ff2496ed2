"""Graphs with hubs."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from ..protocols import Network
from ..roads import UniformLengths, grow, road_count
from ..sampling import integers


@dataclass(frozen=True)
class ScaleFree(UniformLengths):
    """Preferential attachment (Barabási and Albert, 1999): a newcomer joins others in proportion to their degree.

    Args:
        shortest: The least length of a road.
        longest: The greatest; lengths are uniform between the two.
        roads: How many there are; by default 3 per intersection.

    Raises:
        InputError: If a setting is out of range.
    """

    roads: int | None = None

    def __call__(self, intersections: int, random: RandomState) -> Network:
        count = road_count(self.roads, 3 * intersections, intersections)
        newcomers = 1 + np.arange(count) * (intersections - 1) // count
        earlier = np.searchsorted(newcomers, newcomers)  # how many roads there were when each road's newcomer came
        # A uniform end of an earlier road is an intersection drawn in proportion to its roads.
        ends = [0]
        for newcomer, pick in zip(newcomers.tolist(), integers(random, 0, 2 * earlier, count).tolist(), strict=True):
            ends += (ends[pick], newcomer)
        drawn = np.array(ends[1:]).reshape(count, 2)
        roads = grow(
            drawn, count, random, lambda n: drawn.ravel()[integers(random, 0, 2 * count - 1, 2 * n)].reshape(n, 2)
        )
        return Network(intersections, roads, self.lengths(count, random))
