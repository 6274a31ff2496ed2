"""Farms on long dead ends."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer, require_number

from ..protocols import LARGEST_VALUE, Layout, Network
from ..roads import UniformLengths, grid_streets
from ..sampling import integers


@dataclass(frozen=True)
class DeadEnds(UniformLengths):
    """A street grid, from whose corners long dead ends lead to farms. Only the farms are sites.

    Driving up another farm's dead end to its pad costs more than it saves, so pads pay mostly in pairs. Shorter dead
    ends move the problem from a quadratic knapsack towards a p-median.

    Args:
        shortest: The least length of a street.
        longest: The greatest; lengths are uniform between the two.
        farms: The share of the intersections that are farms.
        driveway: The longest dead end; the shortest is half as long.

    Raises:
        InputError: If a setting is out of range.
    """

    shortest: int = 10
    longest: int = 100
    farms: float = 0.9
    driveway: int = 2000

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("farms", self.farms, 0, 1)
        require_integer("driveway", self.driveway, 2, LARGEST_VALUE)

    def __call__(self, intersections: int, random: RandomState) -> Layout:
        corners = min(max(1, round((1 - self.farms) * intersections)), intersections - 1)
        streets, cells = grid_streets(corners, math.isqrt(corners - 1) + 1)
        farms = np.arange(corners, intersections)
        gates = integers(random, 0, corners - 1, len(farms))
        roads = np.concatenate([streets, np.column_stack([gates, farms])])
        lengths = [self.lengths(len(streets), random), integers(random, self.driveway // 2, self.driveway, len(farms))]
        yards = cells[gates] + 0.8 * random.random_sample((len(farms), 2)) - 0.4
        coordinates = np.concatenate([cells, yards], dtype=np.float64)
        return Layout(Network(intersections, roads, np.concatenate(lengths), coordinates), candidates=farms)
