"""The road graph in compressed rows, and Dijkstra's algorithm on it."""

from typing import NamedTuple

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.oracles.graph.heap import pop, push
from pads_lab.problem.arrays import Float64s, Int32s, Int64s

EXACT_BELOW = 2**53  # float64 holds every whole number below this


class Graph(NamedTuple):
    """The arcs out of `v` are `first[v]` to `first[v + 1]`."""

    first: Int32s
    heads: Int32s
    lengths: Int64s


def build_graph(intersections: int, roads: Int32s, lengths: Int64s) -> Graph:
    """The graph in which each of these roads gives an arc each way."""
    return graph_of_arcs(intersections, np.concatenate([roads, roads[:, ::-1]]), np.tile(lengths, 2))


def graph_of_arcs(nodes: int, arcs: Int32s, lengths: Int64s) -> Graph:
    """The graph without self-loops, and with the shortest of parallel arcs. Heads ascend."""
    proper, keys = arcs[:, 0] != arcs[:, 1], arcs[:, 0].astype(np.int64) << 32 | arcs[:, 1]
    keys, shortest = merge_equal(keys[proper], lengths[proper], np.minimum)
    first = np.searchsorted(keys, np.arange(nodes + 1, dtype=np.int64) << 32)
    return Graph(first.astype(np.int32), keys.astype(np.int32), shortest)


def by_stop(graph: Graph, stops: Int32s) -> Graph:
    """The graph with intersection `stops[i]` renumbered as `i`, and with the arcs of each from short to long."""
    stop_at = np.argsort(stops).astype(np.int32)
    degree = np.diff(graph.first)
    places = np.empty(len(graph.heads), dtype=np.int64)
    places[np.argsort(graph.lengths)] = np.arange(len(places))
    order = np.argsort(np.repeat(stop_at, degree).astype(np.int64) << 32 | places)
    first = np.append(0, np.cumsum(degree[stops])).astype(np.int32)
    return Graph(first, stop_at[graph.heads[order]], graph.lengths[order])


def merge_equal(keys: Int64s, values: Int64s, combine: np.ufunc) -> tuple[Int64s, Int64s]:
    """The distinct keys, ascending, each with its values combined."""
    order = np.argsort(keys)
    keys = keys[order]
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    return keys[starts], combine.reduceat(values[order], starts)


def nearest_source(graph: Graph, places: Int32s) -> Int64s:
    """Each intersection's distance to the nearest of `places`, cut off at EXACT_BELOW."""
    near = np.full(len(graph.first) - 1, float(EXACT_BELOW))
    room = len(graph.heads) + len(places)
    _spread(graph, np.array(places, dtype=np.int32), near, np.empty(room), np.empty(room, dtype=np.int32))
    return near.astype(np.int64)


@kernel
def _spread(graph: Graph, places: Int32s, near: Float64s, keys: Float64s, items: Int32s) -> None:
    size = len(places)
    for i in range(size):
        near[places[i]], keys[i], items[i] = 0.0, 0.0, places[i]
    while size:
        distance, tail = keys[0], items[0]
        size = pop(keys, items, size)
        if distance > near[tail]:
            continue
        for arc in range(graph.first[tail], graph.first[tail + 1]):
            head, further = graph.heads[arc], distance + graph.lengths[arc]
            if further < near[head]:
                near[head] = further
                size = push(keys, items, size, further, head)
