"""Dijkstra's algorithm a step at a time, for searches that reach a small part of a large graph."""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.oracles.graph.contraction import UInt32s
from pads_lab.oracles.graph.csr import Graph
from pads_lab.oracles.graph.heap import pop, push
from pads_lab.problem.arrays import Float64s, Int32s


class Dijkstra(Struct):
    """A search from one stop. Whatever is nearer than `keys[0]` has been taken, and `items[0]` is next."""

    first: UInt32s
    heads: UInt32s
    lengths: Float64s
    labels: Float64s  # equal to `ceiling` but for the first `seen_count` of `seen`
    ceiling: Float64s  # a stop is only reached from nearer than this
    seen: UInt32s
    seen_count: int
    keys: Float64s
    items: Int32s
    size: int
    work: int  # arcs passed


def new_search(graph: Graph) -> Dijkstra:
    """Work space for searches in a graph from `by_stop`."""
    count, room = len(graph.first) - 1, len(graph.heads) + 2
    return Dijkstra(
        first=graph.first.view(np.uint32),
        heads=graph.heads.view(np.uint32),
        lengths=graph.lengths.astype(np.float64),
        labels=np.full(count, np.inf),
        ceiling=np.full(count, np.inf),
        seen=np.empty(count + 1, dtype=np.uint32),
        keys=np.empty(room),
        items=np.empty(room, dtype=np.int32),
    )


@kernel
def restart(search: Dijkstra, stop: int) -> None:
    labels, seen = search.labels, search.seen
    for i in range(search.seen_count):
        labels[seen[i]] = search.ceiling[seen[i]]
    labels[stop], seen[0], search.keys[0], search.items[0] = 0.0, stop, 0.0, stop
    search.seen_count, search.size, search.work = 1, 1, 0


@kernel
def take(search: Dijkstra, limit: float) -> None:
    """Take the next stop, and label those of its neighbours that are nearer than `limit`."""
    heads, lengths, labels, seen = search.heads, search.lengths, search.labels, search.seen
    keys, items = search.keys, search.items
    label, stop, count = keys[0], np.uint32(items[0]), search.seen_count
    size, work = pop(keys, items, search.size), 1
    for arc in range(search.first[stop], search.first[stop + np.uint32(1)]):
        head, further = heads[arc], label + lengths[arc]
        if further >= limit:
            break
        work += 1
        if further < labels[head]:
            seen[np.uint64(count)] = head
            count += labels[head] == search.ceiling[head]
            labels[head] = further
            size = push(keys, items, size, further, np.int32(head))
    while size and keys[0] > labels[np.uint32(items[0])]:
        size = pop(keys, items, size)
    search.size, search.seen_count = size, count
    search.work += work
