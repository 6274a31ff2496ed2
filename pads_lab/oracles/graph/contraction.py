"""Remove intersections one by one, adding the shortcuts that keep all other distances as they were.

This is the preprocessing of contraction hierarchies (Geisberger, Sanders, Schultes and Delling, 2008), with witnesses
of at most three arcs. It stops where removals would add more arcs than they save.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pads_lab.native.jit import kernel
from pads_lab.oracles.graph.csr import Graph
from pads_lab.problem.arrays import Bools, Int32s, Int64s

UInt32s: TypeAlias = NDArray[np.uint32]  # as an index, it spares numba the test for a negative one

MAX_DEGREE, _USUAL_DEGREE = 96, 24
_SPARE_SHORTCUTS = 2  # a grid only starts to shrink after it has grown a little
_CROWDED = 100  # the neighbours of a busier intersection stay, and witnesses do not pass it
_MOST_CROWDED = 3 * MAX_DEGREE
_ROOM_A_REMOVAL = 8 * MAX_DEGREE * _MOST_CROWDED
LARGE_GRAPH, LARGE_CORE = 12000, 1000  # crossing such a core from all sources takes longer than dearer removals
LARGEST_SHARE = 1 / 3  # a graph that keeps more has no hierarchy to find
_UNSEEN = 2**60


class Network(NamedTuple):
    """A graph that can change: `v` has `degree[v]` arcs from `start[v]` on, and space for `room[v]`.

    A removed intersection keeps the arcs that it had last. `used[0]` is where the free space begins.
    """

    start: UInt32s
    degree: UInt32s
    room: UInt32s
    heads: UInt32s
    lengths: Int64s
    used: Int64s


class _Witnesses(NamedTuple):
    near: Int64s  # _UNSEEN between searches
    seen: UInt32s
    shortcuts: Int64s  # rows of two arcs of the intersection to be removed
    useless: Bools  # its arcs that are longer than a detour


def contract(graph: Graph) -> tuple[Network, Int32s, Int32s]:
    """The final network, the intersections that remain, and the removed ones from first to last."""
    count, arcs = len(graph.first) - 1, len(graph.heads)
    space = 12 * arcs + 2 * _ROOM_A_REMOVAL
    degree = np.diff(graph.first).astype(np.uint32)
    heads, lengths = np.empty(space, dtype=np.uint32), np.empty(space, dtype=np.int64)
    heads[:arcs], lengths[:arcs] = graph.heads, graph.lengths
    network = Network(graph.first[:-1].astype(np.uint32), degree, degree.copy(), heads, lengths, np.array([arcs]))
    witnesses = _Witnesses(
        np.full(count, _UNSEEN),
        np.empty((_MOST_CROWDED + 1) ** 2, dtype=np.uint32),
        np.empty((4 * MAX_DEGREE, 2), dtype=np.int64),
        np.empty(MAX_DEGREE, dtype=np.bool_),
    )
    remaining, removed = np.arange(count, dtype=np.int32), []
    refused = np.zeros(count, dtype=np.bool_)
    limit, most_arcs = 2, 0.0
    while limit <= MAX_DEGREE and len(remaining):
        if limit > _USUAL_DEGREE:  # only a large graph that has shrunk well so far is worth more effort
            most_arcs = most_arcs or 1.2 * degree[remaining].sum()
            promising = count > LARGE_GRAPH and LARGE_CORE < len(remaining) < LARGEST_SHARE * count
            if not promising or degree[remaining].sum() > most_arcs:
                break
        gone = np.zeros(len(remaining), dtype=np.bool_)
        _round(network, witnesses, remaining, limit, refused, np.zeros(count, dtype=np.bool_), gone)
        removed.append(remaining[gone])
        remaining = remaining[~gone]
        if len(removed[-1]) <= 0.04 * len(remaining):
            limit += 1 + limit // 8
            refused &= limit <= _USUAL_DEGREE
    return network, remaining, np.concatenate(removed)


@kernel
def _round(
    network: Network, witnesses: _Witnesses, remaining: Int32s, limit: int, refused: Bools, resting: Bools, gone: Bools
) -> None:
    """Remove intersections with at most `limit` arcs, no two of them neighbours."""
    start, degree, _, heads, lengths, used = network
    spare, crowded = _SPARE_SHORTCUTS if limit <= _USUAL_DEGREE else limit, max(_CROWDED, 3 * limit)
    for i in range(len(remaining)):
        v = remaining[i]
        if degree[v] > limit or refused[v] or resting[v] or used[0] + _ROOM_A_REMOVAL > len(heads):
            continue
        found = _find_shortcuts(network, witnesses, v, spare, crowded)
        if found < 0:
            refused[v] = True
            continue
        gone[i] = True
        for arc in range(start[v], start[v] + degree[v]):
            other = heads[arc]
            resting[other], refused[other] = True, False
            degree[other] -= 1
            last = start[other] + degree[other]
            for back in range(start[other], last):
                if heads[back] == v:
                    heads[back], lengths[back] = heads[last], lengths[last]
                    break
        for k in range(found):
            a, b = witnesses.shortcuts[k, 0], witnesses.shortcuts[k, 1]
            if not (witnesses.useless[a - start[v]] or witnesses.useless[b - start[v]]):
                _join(network, heads[a], heads[b], lengths[a] + lengths[b])
                _join(network, heads[b], heads[a], lengths[a] + lengths[b])
        kept = 0
        for k in range(degree[v]):
            heads[start[v] + kept], lengths[start[v] + kept] = heads[start[v] + k], lengths[start[v] + k]
            kept += not witnesses.useless[k]
        degree[v] = kept


@kernel
def _find_shortcuts(network: Network, witnesses: _Witnesses, v: int, spare: int, crowded: int) -> int:
    """List the pairs of arcs at `v` for which no detour is as short. Returns how many, or -1 for too many."""
    start, degree, _, heads, lengths, _ = network
    near, seen, shortcuts, useless = witnesses
    low, high = np.int64(start[v]), np.int64(start[v] + degree[v])
    longest = found = 0
    for a in range(low, high):
        useless[a - low], longest = False, max(longest, lengths[a])
        if degree[heads[a]] > crowded:
            return -1
    for a in range(low, high - 1):
        if useless[a - low]:
            continue
        tail = heads[a]
        near[tail], seen[0], count = 0, tail, 1
        for arc in range(start[tail], start[tail] + degree[tail]):
            middle, length = heads[arc], lengths[arc]
            if middle == v or length > lengths[a] + longest:
                continue
            near[middle], seen[count] = min(near[middle], length), middle
            count += 1
            if degree[middle] <= crowded:
                for onward in range(start[middle], start[middle] + degree[middle]):
                    near[heads[onward]], seen[count] = min(near[heads[onward]], length + lengths[onward]), heads[onward]
                    count += 1
        near[v] = _UNSEEN
        for b in range(a + 1, high):
            detour = _UNSEEN
            for arc in range(start[heads[b]], start[heads[b]] + degree[heads[b]]):
                detour = min(detour, near[heads[arc]] + lengths[arc])
            useless[a - low] |= lengths[b] + detour < lengths[a]
            useless[b - low] |= lengths[a] + detour < lengths[b]
            shortcuts[found, 0], shortcuts[found, 1] = a, b
            # No distance is as long as _UNSEEN, so a longer shortcut is rightly left out, and lengths cannot overflow.
            found += (lengths[a] + lengths[b] < detour) & ~useless[b - low]
        for k in range(count):
            near[seen[k]] = _UNSEEN
        if found > high - low + spare:
            return -1
    return found


@kernel
def _join(network: Network, tail: int, head: int, length: int) -> None:
    """Add an arc, or shorten the one that is there."""
    start, degree, room, heads, lengths, used = network
    for arc in range(start[tail], start[tail] + degree[tail]):
        if heads[arc] == head:
            lengths[arc] = min(lengths[arc], length)
            return
    if degree[tail] == room[tail]:
        for k in range(degree[tail]):
            heads[used[0] + k], lengths[used[0] + k] = heads[start[tail] + k], lengths[start[tail] + k]
        start[tail], room[tail] = used[0], 2 * degree[tail] + 2
        used[0] += room[tail]
    heads[start[tail] + degree[tail]], lengths[start[tail] + degree[tail]] = head, length
    degree[tail] += 1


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
