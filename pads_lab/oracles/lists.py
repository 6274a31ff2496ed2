"""Each stop's nearest sites, found in the table or in the graph.

In the graph, where sites are dense, a small search from the stop finds them. The other stops are served by searches
from the sites. Such a search may halt at any stop whose list it misses, since it then misses the lists behind it too.
"""

from typing import Annotated, NamedTuple

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit, minimum, store
from pads_lab.oracles.graph.contraction import UInt32s
from pads_lab.oracles.graph.csr import Graph
from pads_lab.oracles.graph.heap import pop, push
from pads_lab.oracles.graph.locality import scatter
from pads_lab.problem.arrays import Bools, Float32s, Float64s, Int32s, Int64s

STRIP = 2048  # stops whose lists are filled together, so that their ends stay in the processor's cache

_DENSE = 16  # stops a site, beyond which searching from the sites is cheaper
_PATIENCE = 4  # times the expected arcs, after which a search from a stop gives up


class Nearest(NamedTuple):
    """One row a stop, nearest first. Sites that are equally far, as closely as the source tells, ascend."""

    sites: Int32s
    distances: Float32s


def nearest_in_table(table: Float32s, among: Int32s, stop_count: int, count: int) -> Nearest:
    """Each stop's `count` nearest sites of those in `among`, read from a table of sites by stops.

    Deal the sites into groups. The `count`-th least of the groups' least distances is a radius that holds `count` sites
    and seldom many more, so two passes over the table leave little to sort. The sites are shuffled first, since on a
    grid a regular deal can put a whole neighbourhood into a few groups.
    """
    among = np.sort(among)
    least = np.full((min(2 * count, len(among)), table.shape[1]), np.inf, dtype=np.float32)
    _least_of_groups(table, np.random.default_rng(0).permutation(among), least)
    least = np.ascontiguousarray(least.T)
    least.sort(axis=1)
    radius = least[:, count - 1].copy()
    radius[stop_count:] = -1
    keys = np.full((stop_count, min(count + count // 2 + 16, len(among))), np.iinfo(np.int64).max)
    found = np.zeros(stop_count, dtype=np.int32)
    _collect(table, table.view(np.int32), among, radius, count, keys, found)
    for stop in np.flatnonzero(found > keys.shape[1]):
        keys[stop] = np.sort(table[among, stop].view(np.int32).astype(np.int64) << 32 | among)[: keys.shape[1]]
    keys.sort(axis=1)
    return Nearest(keys[:, :count].astype(np.int32), (keys[:, :count] >> 32).astype(np.int32).view(np.float32))


@kernel
def _least_of_groups(table: Float32s, among: Int32s, least: Float32s) -> None:
    for group in range(len(least)):
        lowest = least[group]
        for site in among[group :: len(least)]:
            row = table[site]
            for at in range(0, len(row), LANES):
                store(lowest, at, minimum(load(lowest, at), load(row, at)))


@kernel
def _collect(
    table: Float32s, bits: Int32s, among: Int32s, radius: Float32s, count: int, keys: Int64s, found: Int32s
) -> None:
    """A key is the distance's bits, then the site. Sites on the radius are taken only while some are lacking."""
    for first in range(0, table.shape[1], STRIP):
        for site in among:
            row = table[site]
            for block in range(first, min(first + STRIP, len(row)), 4 * LANES):
                beyond = 0
                for lane in range(0, 4 * LANES, LANES):
                    beyond |= less_mask(load(radius, block + lane), load(row, block + lane)) << lane
                mask = beyond ^ (2 ** (4 * LANES) - 1)
                while mask:
                    stop = block + lowest_bit(mask)
                    mask &= mask - 1
                    if row[stop] < radius[stop] or found[stop] < count:
                        if found[stop] < keys.shape[1]:
                            keys[stop, found[stop]] = np.int64(bits[site, stop]) << 32 | site
                        found[stop] += 1


class Dijkstra(Struct):
    """A search from one stop, a step at a time. All nearer than `keys[0]` has been taken, and `items[0]` is next."""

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


class _Lists(Struct):
    """One row a stop, ascending by distance and then by site."""

    sites: Annotated[Int32s, 2]
    distances: Annotated[Float64s, 2]
    complete: Bools
    site_at: Int32s  # for each stop, or -1


def nearest_in_graph(graph: Graph, homes: Int32s, among: Int32s, count: int) -> Nearest:
    """Each stop's `count` nearest sites of those in `among`. `graph` is from `by_stop`, and `homes` are their stops."""
    stops, search = len(graph.first) - 1, new_search(graph)
    lists = _Lists(
        sites=np.full((stops, count), -1, dtype=np.int32),
        distances=np.full((stops, count), np.inf),
        complete=np.zeros(stops, dtype=np.bool_),
        site_at=np.full(stops, -1, dtype=np.int32),
    )
    lists.site_at[homes] = among
    expected = (count + 2) * (len(graph.heads) + stops) // len(among) if stops <= _DENSE * len(among) else 0
    # In a scattered order, the n-th site enters a list with a chance of only `count` in n.
    scattered = homes[np.argsort(scatter(np.arange(len(homes))))]
    if count:
        _fill(lists, search, scattered, _PATIENCE * expected)
    return Nearest(lists.sites, lists.distances.astype(np.float32))


@kernel
def _fill(lists: _Lists, search: Dijkstra, homes: Int32s, allowed: int) -> None:
    """A search from a stop gives up once it has passed `allowed` arcs."""
    everywhere = True
    for stop in range(len(lists.complete)):
        lists.complete[stop] = _search_from_stop(lists, search, stop, allowed)
        everywhere &= lists.complete[stop]
    if everywhere:
        return
    for stop in range(len(lists.complete)):
        search.labels[stop] = search.ceiling[stop] = lists.distances[stop, -1] + 1
    for i in range(len(homes)):
        site = lists.site_at[homes[i]]
        restart(search, homes[i])
        while search.size:
            stop = search.items[0]
            take(search, np.inf if _enter(lists, stop, site, search.keys[0]) else 0.0)
            search.ceiling[stop] = lists.distances[stop, -1] + 1


@kernel
def _search_from_stop(lists: _Lists, search: Dijkstra, stop: int, allowed: int) -> bool:
    distances, first = lists.distances[stop], search.first
    # No list reaches further than a neighbour's by more than the road between them.
    limit, listed = np.inf, 0
    for arc in range(first[stop], first[stop + 1]):
        limit = min(limit, lists.distances[search.heads[arc], -1] + search.lengths[arc] + 1)
    restart(search, stop)
    while search.size and search.keys[0] <= distances[-1]:
        at = search.items[0]
        if search.work + first[at + 1] - first[at] > allowed:
            for rank in range(listed):
                distances[rank] = np.inf
            return False
        if lists.site_at[at] >= 0:
            _insert(lists, stop, listed, lists.site_at[at], search.keys[0])
            listed = min(listed + 1, len(distances))
        take(search, limit)
    return True


@kernel
def _enter(lists: _Lists, stop: int, site: int, distance: float) -> bool:
    """Offer a site to a stop's list, and say whether it is in it."""
    if distance > lists.distances[stop, -1] or (distance == lists.distances[stop, -1] and site > lists.sites[stop, -1]):
        return False
    if not lists.complete[stop]:
        _insert(lists, stop, lists.sites.shape[1], site, distance)
    return True


@kernel
def _insert(lists: _Lists, stop: int, listed: int, site: int, distance: float) -> None:
    """Put a site in its place among the first `listed`. Whatever moves past the end of the list is dropped."""
    sites, distances, rank = lists.sites[stop], lists.distances[stop], listed
    while rank and (distance < distances[rank - 1] or (distance == distances[rank - 1] and site < sites[rank - 1])):
        if rank < len(sites):
            sites[rank], distances[rank] = sites[rank - 1], distances[rank - 1]
        rank -= 1
    if rank < len(sites):
        sites[rank], distances[rank] = site, distance
