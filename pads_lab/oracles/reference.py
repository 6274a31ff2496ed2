"""The plain oracle that the others are checked against."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pads_lab.oracles.distances import Distances
from pads_lab.oracles.graph.csr import EXACT_BELOW, Graph
from pads_lab.oracles.one_way import one_way_distances
from pads_lab.oracles.preparation import prepare
from pads_lab.problem.arrays import Int32s, Int64s
from pads_lab.problem.instance import Instance

_DISTANCES_PER_CALL = 1_000_000


class ScipyOracle:
    """SciPy's Dijkstra from every site and from one end of every shipment. It uses one thread."""

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        if instance.directed:
            return one_way_distances(instance, 1, _search)
        prepared = prepare(instance)
        roads = _as_matrix(prepared.graph)
        places, (starts, finishes) = prepared.places, prepared.stops[prepared.ends].T
        table, direct = prepared.empty_table(), np.empty(len(starts), dtype=np.int64)
        table[:, len(prepared.stops) :] = np.inf
        sources = np.union1d(places, starts)
        site_rows, start_rows = np.searchsorted(sources, places), np.searchsorted(sources, starts)
        step = max(1, _DISTANCES_PER_CALL // instance.intersections)
        for low in range(0, len(sources), step):
            rows = dijkstra(roads, indices=sources[low : low + step])
            here = (low <= site_rows) & (site_rows < low + step)
            table[here, : len(prepared.stops)] = rows[site_rows[here] - low][:, prepared.stops]
            here = (low <= start_rows) & (start_rows < low + step)
            direct[here] = rows[start_rows[here] - low, finishes[here]]
        return prepared.complete(direct, table)


def _as_matrix(graph: Graph) -> csr_array:
    return csr_array((graph.lengths.astype(np.float64), graph.heads, graph.first), shape=(len(graph.first) - 1,) * 2)


def _search(graph: Graph, sources: Int32s) -> Int64s:
    return np.minimum(dijkstra(_as_matrix(graph), indices=sources, min_only=True), EXACT_BELOW).astype(np.int64)
