"""Street grids."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_number

from ..protocols import LARGEST_VALUE, Network
from ..roads import UniformLengths, grid_streets, grow, road_count, spanning_first, spans


@dataclass(frozen=True)
class Grid(UniformLengths):
    """A street grid.

    Args:
        shortest: The least length of a block.
        longest: The greatest; lengths are uniform between the two.
        roads: By default every street is there. Fewer close streets at random, and more add shortcuts across a few
            blocks.
        aspect: The width over the height.

    Raises:
        InputError: If a setting is out of range.
    """

    roads: int | None = None
    aspect: float = 1.0
    shortest: int = 100

    def __post_init__(self) -> None:
        require_number("aspect", self.aspect, 0.0001, 10000)
        super().__post_init__()

    def __call__(self, intersections: int, random: RandomState) -> Network:
        streets, cells = grid_streets(intersections, math.ceil(math.sqrt(intersections * self.aspect)))
        count = road_count(self.roads, len(streets), intersections)
        roads = grow(spanning_first(streets[random.permutation(len(streets))], intersections), count, random)
        coordinates = cells.astype(np.float64)
        lengths = self.lengths(count, random) * spans(roads, coordinates)
        return Network(intersections, roads, np.minimum(lengths, LARGEST_VALUE).astype(np.int64), coordinates)
