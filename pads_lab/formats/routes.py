"""The little graph work that mapping a format onto the problem needs, without loading a compiled oracle."""

import heapq
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pads_lab.problem.arrays import Int64s


def pair_keys(roads: NDArray[Any]) -> Int64s:
    """One number a road, the same for both directions."""
    return roads.min(axis=1).astype(np.int64) << 32 | roads.max(axis=1)


def one_road_a_pair(roads: NDArray[Any], rank: NDArray[Any]) -> Int64s:
    """The rows to keep, ascending: of the roads between the same two intersections, the one that ranks lowest."""
    order = np.argsort(rank, kind="stable")
    return np.sort(order[np.unique(pair_keys(roads)[order], return_index=True)[1]])


def distances_from(roots: list[int], intersections: int, roads: NDArray[Any], lengths: NDArray[Any]) -> list[float]:
    """Each intersection's distance to the nearest root, by Dijkstra's algorithm. Whole lengths stay exact."""
    order = np.argsort(roads.ravel(), kind="stable")
    first = np.searchsorted(roads.ravel()[order], np.arange(intersections + 1)).tolist()
    heads, steps = roads.ravel()[order ^ 1].tolist(), lengths[order >> 1].tolist()
    distances = [math.inf] * intersections
    queue: list[tuple[float, int]] = [(0, root) for root in sorted(roots)]
    for root in roots:
        distances[root] = 0
    while queue:
        distance, place = heapq.heappop(queue)
        if distance == distances[place]:
            for arc in range(first[place], first[place + 1]):
                if (further := distance + steps[arc]) < distances[heads[arc]]:
                    distances[heads[arc]] = further
                    heapq.heappush(queue, (further, heads[arc]))
    return distances
