"""The little graph work that mapping a format onto the problem needs, without loading a compiled oracle."""

import heapq
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pads_lab.problem.arrays import Int64s

_WORTH_SCIPY = 50_000  # roads; below that, importing it takes longer than the search


def pair_keys(roads: NDArray[Any], directed: bool = False) -> Int64s:
    """One number a road, which is the same for both directions unless `directed`."""
    first, second = roads.T if directed else (roads.min(axis=1), roads.max(axis=1))
    return first.astype(np.int64) << 32 | second


def one_road_a_pair(roads: NDArray[Any], rank: NDArray[Any], directed: bool = False) -> Int64s:
    """The rows to keep, ascending: of the roads between the same two intersections, the one that ranks lowest."""
    order = np.argsort(rank, kind="stable")
    return np.sort(order[np.unique(pair_keys(roads, directed)[order], return_index=True)[1]])


def as_matrix(intersections: int, roads: NDArray[Any], lengths: NDArray[Any], directed: bool = False) -> Any:
    """The roads as a graph for `scipy.sparse.csgraph`, to be searched with the same `directed`."""
    from scipy.sparse import csr_array

    rows = one_road_a_pair(roads, lengths, directed)  # SciPy would add up the lengths of parallel roads
    return csr_array((lengths[rows].astype(np.float64), tuple(roads[rows].T)), shape=(intersections,) * 2)


def distances_from(roots: list[int], intersections: int, roads: NDArray[Any], lengths: NDArray[Any]) -> list[float]:
    """Each intersection's distance to the nearest root, by Dijkstra's algorithm. Whole lengths stay exact."""
    if len(roads) > _WORTH_SCIPY:
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(as_matrix(intersections, roads, lengths), False, roots, min_only=True).tolist()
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
