"""One-way roads as the one form: an intersection is two stops, one for leaving and one for arriving.

The graph has two nodes for intersection `v`. Among the nodes `2v` the roads are reversed, so a search from a pad finds
the drives to it. Among the nodes `2v + 1` they are not, so it finds the drives from it.
"""

from collections.abc import Callable

import numpy as np

from pads_lab.errors import InputError
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.graph.csr import EXACT_BELOW, Graph, build_graph, graph_of_arcs, nearest_source
from pads_lab.oracles.graph.locality import local_order
from pads_lab.oracles.graph.threads import share
from pads_lab.oracles.preparation import MAX_RADIUS, Prepared, affordable_sites, merged_shipments
from pads_lab.problem.arrays import Int32s, Int64s
from pads_lab.problem.instance import Instance

_BATCH = 16  # stops whose distances from a site fill one line of the processor's cache


def one_way_distances(
    instance: Instance, threads: int, search: Callable[[Graph, Int32s], Int64s] = nearest_source
) -> Distances:
    """A table, by one `search` from each stop. Where there is no route, a distance is EXACT_BELOW."""
    count, roads, lengths = instance.intersections, instance.roads, instance.lengths
    graph = graph_of_arcs(2 * count, np.vstack([2 * roads[:, ::-1], 2 * roads + 1]), np.tile(lengths, 2))
    order = (2 * local_order(build_graph(count, roads, lengths))[:, None] + [0, 1]).ravel()
    trips = 2 * instance.shipments + np.array([0, 1], dtype=np.int32)
    nodes = order[np.isin(order, trips)].astype(np.int32)
    ends, weights = merged_shipments(nodes, trips, instance.weights, either_way=False)
    prepared = Prepared(instance, graph, EXACT_BELOW, affordable_sites(instance), nodes // 2, ends, weights, nodes % 2)
    table, direct = prepared.empty_table(), np.empty(len(ends), dtype=np.int64)
    table[:, len(nodes) :] = np.inf
    first_trip, places = np.searchsorted(ends[:, 0], np.arange(len(nodes) + 1)), prepared.places

    def fill(first: int) -> None:
        columns = []
        for stop in range(first, min(first + _BATCH, len(nodes))):
            source = nodes[stop] ^ 1  # a search from a stop runs against one from a pad
            found, own = search(graph, np.array([source])), slice(first_trip[stop], first_trip[stop + 1])
            if found.max(where=found < EXACT_BELOW, initial=0) > MAX_RADIUS:
                raise InputError(f"some routes are longer than {MAX_RADIUS:.2g}: use a coarser unit for lengths")
            columns.append(found[2 * places + source % 2])
            direct[own] = found[nodes[ends[own, 1]]]
        table[:, first : first + len(columns)] = np.transpose(columns)

    share(range(0, len(nodes), _BATCH), threads, lambda: fill)
    if direct.max() >= EXACT_BELOW:
        start, end = map(instance.name_of, prepared.stops[ends[direct.argmax()]])
        raise InputError(f"{instance.name}: no route along the one-way roads leads from {start!r} to {end!r}")
    return prepared.complete(direct, table)
