"""Clustered geometric graphs."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.arrays import Float64s, Int64s

from ..protocols import Network
from ..roads import distinct, grow, road_count, spanning_first, spans

_SIDE = 10**6


@dataclass(frozen=True)
class Towns:
    """Bell-shaped towns of unequal size in a square.

    The roads are straight: the minimum spanning tree, then other edges of the Delaunay triangulation, shorter ones more
    likely.

    Args:
        roads: How many there are; by default 2 per intersection.
        towns: How many there are; by default sqrt(intersections) / 3.
        spread: An average town's standard deviation over the spacing of towns.
        rural: The share of the intersections that are scattered between the towns.

    Raises:
        InputError: If a setting is out of range.
    """

    roads: int | None = None
    towns: int | None = None
    spread: float = 0.12
    rural: float = 0.1

    def __post_init__(self) -> None:
        if self.towns is not None:
            require_integer("towns", self.towns, 1)
        require_number("spread", self.spread, 0.01, 10)
        require_number("rural", self.rural, 0, 1)

    def __call__(self, intersections: int, random: RandomState) -> Network:
        count = road_count(self.roads, 2 * intersections, intersections)
        points = self._points(intersections, random)
        sides = _delaunay(points)
        sides = spanning_first(sides[np.argsort(spans(sides, points), kind="stable")], intersections)
        tree, others = np.split(sides, [intersections - 1])
        # Rank by length against the shortest road at either end, or the countryside would get no roads but the tree.
        shortest = np.full(intersections, np.inf)
        np.minimum.at(shortest, tree.ravel(), np.repeat(spans(tree, points), 2))
        rank = spans(others, points) / shortest[others].sum(axis=1) * (1 + 2 * random.random_sample(len(others)))
        roads = grow(np.concatenate([tree, others[np.argsort(rank, kind="stable")]]), count, random)
        return Network(intersections, roads, np.ceil(spans(roads, points)).astype(np.int64), points)

    def _points(self, count: int, random: RandomState) -> Float64s:
        towns = self.towns or max(1, math.isqrt(count) // 3)
        require_integer("towns", towns, 1, count)
        centres = 0.1 + 0.8 * random.random_sample((towns, 2))
        draw = random.random_sample(count)
        town = (draw * draw * towns).astype(np.int64)
        radius = self.spread * np.sqrt(np.bincount(town)[town] / count)
        # Three uniforms make a bell of variance 1 without the logarithm, whose last bit varies among platforms.
        first, second, third = 2 * random.random_sample((3, count, 2)) - 1
        points = centres[town] + radius[:, None] * (first + second + third)
        rural = random.random_sample(count) < self.rural
        points[rural] = random.random_sample((int(rural.sum()), 2))
        return _SIDE * points


def _delaunay(points: Float64s) -> Int64s:
    """The sides of the triangles, sorted. Random real points have one triangulation, whatever computes it."""
    from scipy.spatial import Delaunay

    if len(points) < 4:
        return np.column_stack(np.triu_indices(len(points), 1))
    triangulation = Delaunay(points)
    corners = triangulation.simplices
    left_out = triangulation.coplanar[:, [0, 2]]  # a point too close to another is in no triangle
    sides = distinct(np.concatenate([corners[:, :2], corners[:, 1:], corners[:, ::2], left_out]))
    return sides[np.argsort(sides[:, 0] << 32 | sides[:, 1])]
