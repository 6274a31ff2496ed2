"""Lattices whose optimum is a perfect code.

In d dimensions each cell has 2d neighbours. Number the n cells so that these are the cells v +- s(1), ..., v +- s(d)
modulo n, where n is a multiple of 2d + 1 and s(i) leaves the remainder i. Then exactly one of each cell and its
neighbours is a multiple of 2d + 1, so these p = n / (2d + 1) cells are a perfect code.

Each cell ends two shipments, and none is shorter than 2. An end that is not on a pad therefore adds at least 1 to the
objective, which is at least 2 (n - p) for any p pads. The code meets that bound.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer

from ..costs.unit import Unit
from ..protocols import Layout, Network
from ..roads import distinct


@dataclass(frozen=True)
class Lattice:
    """A twisted torus of unit roads, in which every cell is a site of cost 1 and ships to the cell farthest from it.

    The budget buys a perfect code, which puts a pad on or next to every cell and is optimal. Many moves are equally
    good, and the relaxation is flat. Other shipments, costs or pads give an instance with no known optimum, as do fewer
    than 4 * dimensions + 2 intersections. Intersections beyond a multiple of 2 * dimensions + 1 are idle dead ends.

    Args:
        dimensions: 1 gives a ring, 2 a plane and 3 a space; at most 5.

    Raises:
        InputError: If `dimensions` is out of range.
    """

    dimensions: int = 2

    def __post_init__(self) -> None:
        require_integer("dimensions", self.dimensions, 1, 5)

    def __call__(self, intersections: int, random: RandomState) -> Layout:
        period = 2 * self.dimensions + 1
        has_code = intersections >= 2 * period
        count = intersections - intersections % period if has_code else intersections
        cells, idle = np.arange(count), np.arange(count, intersections)
        steps = self._steps(count, random)
        streets = [np.column_stack([cells, (cells + step) % count]) for step in steps]
        # The numbering must not give the code away.
        names = random.permutation(intersections)
        roads = distinct(names[np.concatenate([*streets, np.column_stack([idle, idle - count])])])
        roads = roads[random.permutation(len(roads))]
        shipments = names[np.column_stack([cells, (cells + _farthest(count, steps)) % count])]
        return Layout(
            Network(intersections, roads, np.ones(len(roads), dtype=np.int64)),
            candidates=names[cells],
            shipments=shipments[random.permutation(count)],
            costs=Unit(),
            optimum=names[cells[::period]] if has_code else None,
        )

    def _steps(self, count: int, random: RandomState) -> list[int]:
        """Step i is near side ** (i - 1), as in a cube. A random twist makes each seed another graph."""
        period, side = 2 * self.dimensions + 1, 1
        while side**self.dimensions < count:
            side += 1
        steps = [1]
        for axis in range(1, self.dimensions):
            stride = int(random.randint(2 * side**axis // 3, 4 * side**axis // 3 + 1, dtype=np.int64))
            steps.append(stride - stride % period + axis + 1)
        return steps


def _farthest(count: int, steps: list[int]) -> int:
    """The lowest of the cells that are farthest from cell 0, by breadth-first search."""
    moves = np.array([*steps, *(-step for step in steps)])
    seen, frontier = np.zeros(count, dtype=bool), np.zeros(1, dtype=np.int64)
    while True:
        seen[frontier] = True
        reached = np.unique((frontier[:, None] + moves) % count)
        if seen[reached].all():
            return int(frontier[0])
        frontier = reached[~seen[reached]]
