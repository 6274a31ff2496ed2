"""Random graphs."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from ..protocols import Network
from ..roads import UniformLengths, attach, grow, road_count
from ..sampling import uniform_pairs


@dataclass(frozen=True)
class Random(UniformLengths):
    """A random recursive tree, filled up with uniform pairs as in the Erdős-Rényi graph G(n, m).

    Args:
        shortest: The least length of a road.
        longest: The greatest; lengths are uniform between the two.
        roads: How many there are; by default 5 per intersection.

    Raises:
        InputError: If a setting is out of range.
    """

    roads: int | None = None

    def __call__(self, intersections: int, random: RandomState) -> Network:
        count = road_count(self.roads, 5 * intersections, intersections)
        tree = attach(np.zeros(intersections - 1, dtype=np.int64), random)
        roads = grow(tree, count, random, lambda wanted: uniform_pairs(intersections, wanted, random))
        return Network(intersections, roads, self.lengths(count, random))
