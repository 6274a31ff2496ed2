"""An order of the intersections in which every run of neighbours is a compact region."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pads_lab.native.jit import kernel
from pads_lab.oracles.graph.csr import Graph
from pads_lab.problem.arrays import Float64s, Int32s


def local_order(graph: Graph) -> Int32s:
    """Pair up neighbouring clusters, level by level, and keep the members of every cluster together."""
    count = len(graph.first) - 1
    order = np.arange(count, dtype=np.int32)
    cluster = order.copy()
    blur = 0.25 * float(np.sort(graph.lengths[::7])[len(graph.lengths) // 14]) + 0.5
    while count > 1:
        starts = np.append(0, np.cumsum(np.bincount(cluster))).astype(np.int32)
        leader = np.full(count, -1, dtype=np.int32)
        _pair_up(graph, order, cluster, starts, blur, leader, np.zeros(count), np.empty(count + 1, dtype=np.int32))
        renumbered = np.cumsum(leader == np.arange(count), dtype=np.int32) - 1
        cluster, count = renumbered[leader][cluster], int(renumbered[-1]) + 1
        order = order[np.argsort(cluster[order], kind="stable")]
        blur *= 1.4  # the wider the clusters, the less the length of a road between them says
    return order


@kernel
def _pair_up(
    graph: Graph,
    order: Int32s,
    cluster: Int32s,
    starts: Int32s,
    blur: float,
    leader: Int32s,
    ties: Float64s,
    around: Int32s,
) -> None:
    """Give each cluster a leader that it shares with the neighbour to which it has the most short roads."""
    for own in range(len(leader)):
        if leader[own] >= 0:
            continue
        found = 0
        for member in range(starts[own], starts[own + 1]):
            for arc in range(graph.first[order[member]], graph.first[order[member] + 1]):
                other = cluster[graph.heads[arc]]
                around[found] = other
                found += ties[other] == 0
                ties[other] += 1 / (graph.lengths[arc] + blur)
        best, strongest = own, 0.0
        for i in range(found):
            other = around[i]
            strength = ties[other] / (starts[other + 1] - starts[other]) * (1.0 if leader[other] < 0 else 0.3)
            ties[other] = 0
            if other != own and strength > strongest:
                best, strongest = other, strength
        if leader[best] < 0:
            leader[best] = own
        leader[own] = leader[best]


def scatter(numbers: NDArray[Any], shift: float = 0.0) -> Float64s:
    """A fraction for each number, far from those of its neighbours: the multiples of the golden ratio, modulo 1."""
    return (numbers * 0.6180339887 + shift) % 1
