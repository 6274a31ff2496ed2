"""Dense clusters joined by long bridges."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Int64s

from ..protocols import LARGEST_VALUE, Network
from ..roads import UniformLengths, attach, grow, road_count
from ..sampling import integers, uniform_pairs


@dataclass(frozen=True)
class Islands(UniformLengths):
    """Random graphs of equal size, joined by a random tree of bridges and a quarter as many bridges again.

    Args:
        shortest: The least length of a road on an island.
        longest: The greatest; lengths are uniform between the two.
        roads: How many there are; by default 3 per intersection.
        islands: How many there are; by default sqrt(intersections) / 2.
        bridge: The longest bridge; the shortest is half as long.

    Raises:
        InputError: If a setting is out of range.
    """

    roads: int | None = None
    islands: int | None = None
    bridge: int = 20000

    def __post_init__(self) -> None:
        if self.islands is not None:
            require_integer("islands", self.islands, 1)
        super().__post_init__()
        require_integer("bridge", self.bridge, 2, LARGEST_VALUE)

    def __call__(self, intersections: int, random: RandomState) -> Network:
        islands = self.islands or max(2, math.isqrt(intersections) // 2)
        require_integer("islands", islands, 1, intersections)
        island = np.arange(intersections) * islands // intersections
        first = np.searchsorted(island, np.arange(islands + 1))
        sizes = np.diff(first)
        most = int((sizes * (sizes - 1) // 2).sum()) + islands - 1
        count = road_count(self.roads, min(3 * intersections, most), intersections)

        def inland(wanted: int) -> Int64s:
            starts = integers(random, 0, intersections - 1, wanted)
            return np.column_stack(
                [starts, integers(random, first[island[starts]], first[island[starts] + 1] - 1, wanted)]
            )

        # The first intersection of an island joins any earlier island, and the others join their own.
        tree = attach(np.where(island[1:] == island[:-1], first[island[1:]], 0), random)
        roads = grow(np.concatenate([tree, uniform_pairs(intersections, islands // 4, random)]), count, random, inland)
        lengths = np.where(
            island[roads[:, 0]] == island[roads[:, 1]],
            self.lengths(count, random),
            integers(random, self.bridge // 2, self.bridge, count),
        )
        return Network(intersections, roads, lengths)
