"""The plain oracle that the others are checked against."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pads_lab.oracles.distances import Distances
from pads_lab.oracles.preparation import prepare
from pads_lab.problem.instance import Instance

_DISTANCES_PER_CALL = 1_000_000


class ScipyOracle:
    """SciPy's Dijkstra from every site and from one end of every shipment. It uses one thread."""

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        prepared = prepare(instance)
        first, heads, lengths = prepared.graph
        roads = csr_array((lengths.astype(np.float64), heads, first), shape=(instance.intersections,) * 2)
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
