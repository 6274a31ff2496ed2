"""Street grids."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_number

from ..protocols import LARGEST_VALUE, Network
from ..roads import grow, lattice, require_lengths, road_count, spanning_first, spans
from ..sampling import integers


@dataclass(frozen=True)
class Grid:
    """A grid `aspect` times as wide as it is high, whose blocks are from `shortest` to `longest` long.

    By default every street is there. Fewer `roads` close streets at random, and more add shortcuts across a few blocks.
    """

    roads: int | None = None
    aspect: float = 1.0
    shortest: int = 100
    longest: int = 1000

    def __post_init__(self) -> None:
        require_number("aspect", self.aspect, 0.0001, 10000)
        require_lengths(self.shortest, self.longest)

    def __call__(self, intersections: int, random: RandomState) -> Network:
        streets, cells = lattice(intersections, math.ceil(math.sqrt(intersections * self.aspect)))
        count = road_count(self.roads, len(streets), intersections)
        roads = grow(spanning_first(streets[random.permutation(len(streets))], intersections), count, random)
        coordinates = cells.astype(np.float64)
        lengths = integers(random, self.shortest, self.longest, count) * spans(roads, coordinates)
        return Network(intersections, roads, np.minimum(lengths, LARGEST_VALUE).astype(np.int64), coordinates)
