"""The contracted graph, renumbered by rank."""

from typing import NamedTuple

import numpy as np

from pads_lab.oracles.graph.contraction import UInt32s, contract
from pads_lab.oracles.graph.csr import Graph
from pads_lab.problem.arrays import Int64s


class Hierarchy(NamedTuple):
    """Intersections by rank: first the `core` that contraction left, hubs first, then the rest from last removed.

    In the core, arcs go both ways. Every other rank has arcs only to lower numbers, which is *up*. Some shortest route
    between any two ranks goes up, then through the core, then down. A rank's arcs ascend by head.
    """

    core: int
    rank: UInt32s  # of each intersection
    first: UInt32s
    heads: UInt32s
    lengths: Int64s


def build_hierarchy(graph: Graph) -> Hierarchy:
    network, core, removed = contract(graph)
    order = np.concatenate([core, removed[::-1]])
    degree = network.degree[order].astype(np.int64)
    tails = np.repeat(order, degree)
    arcs = np.arange(len(tails)) + np.repeat(network.start[order] - (np.cumsum(degree) - degree), degree)
    heads, lengths = network.heads[arcs], network.lengths[arcs]
    if inner := int(degree[: len(core)].sum()):
        # Most routes cross the intersections that have many short arcs.
        blur = 0.5 * lengths[:inner].mean() + 1
        traffic = np.bincount(tails[:inner], np.exp(-3 * lengths[:inner] / blur), len(order))
        order[: len(core)] = core[np.argsort(-traffic[core])]
    rank = np.empty(len(order), dtype=np.uint32)
    rank[order] = np.arange(len(order))
    sorting = np.argsort(rank[tails].astype(np.int64) << 32 | rank[heads])
    first = np.append(0, np.cumsum(network.degree[order])).astype(np.uint32)
    return Hierarchy(len(core), rank, first, rank[heads[sorting]], lengths[sorting])
