"""The little graph work that mapping a format onto the problem needs, without loading a compiled oracle."""

import heapq
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pads_lab.formats.source import Notify, portion
from pads_lab.problem.arrays import Bools, Int64s

_WORTH_SCIPY = 50_000  # roads; below that, importing it takes longer than the search


def pair_keys(roads: NDArray[Any]) -> Int64s:
    """One number a road, the same for both directions."""
    return roads.min(axis=1).astype(np.int64) << 32 | roads.max(axis=1)


def one_road_a_pair(roads: NDArray[Any], rank: NDArray[Any]) -> Int64s:
    """The rows to keep, ascending: of the roads between the same two intersections, the one that ranks lowest."""
    order = np.argsort(rank, kind="stable")
    return np.sort(order[np.unique(pair_keys(roads)[order], return_index=True)[1]])


def report_one_way(links: NDArray[Any], directed: Bools | None, notify: Notify) -> None:
    """Say how many of the `directed` links have no way back. None means all, if most pairs are listed both ways."""
    links = links.astype(np.int64)
    there, back = links[:, 0] << 32 | links[:, 1], links[:, 1] << 32 | links[:, 0]
    ways = np.sort(there if directed is None else np.append(there, back[~directed]))
    order = np.argsort(back)
    alone = np.empty(len(links), dtype=bool)
    alone[order] = ways[np.minimum(np.searchsorted(ways, back[order]), len(ways) - 1)] != back[order]
    if directed is None and 2 * alone.sum() > len(links):
        return
    if count := int((alone if directed is None else alone & directed).sum()):
        notify(f"made {portion(count, len(links), 'one-way link')} two-way, which can only shorten routes")


def as_matrix(intersections: int, roads: NDArray[Any], lengths: NDArray[Any]) -> Any:
    """The roads as a graph for `scipy.sparse.csgraph`, to be searched with `directed=False`."""
    from scipy.sparse import csr_array

    rows = one_road_a_pair(roads, lengths)  # SciPy would add up the lengths of parallel roads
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
