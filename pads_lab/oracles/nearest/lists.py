"""Each stop's nearest sites, found in the graph.

Where sites are dense, a small search from the stop finds them. The other stops are served by searches from the sites.
Such a search may halt at any stop whose list it misses, since it then misses the lists behind that stop too.
"""

from typing import Annotated

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.oracles.graph.csr import Graph
from pads_lab.oracles.graph.dijkstra import Dijkstra, new_search, restart, take
from pads_lab.oracles.nearest.table import Nearest
from pads_lab.problem.arrays import Bools, Float64s, Int32s

_DENSE = 16  # stops a site, beyond which searching from the sites is cheaper
_PATIENCE = 4  # times the expected arcs, after which a search from a stop gives up
_GOLDEN = (5**0.5 - 1) / 2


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
    scattered = homes[np.argsort(np.arange(len(homes)) * _GOLDEN % 1)]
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
