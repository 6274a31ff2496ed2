"""The oracle that picks one of the others."""

import numpy as np

from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.preparation import MAX_TABLE_BYTES, affordable_sites, prepare_sweep
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.problem.instance import Instance

_CHEAP_BYTES = 128 * 2**20  # such a table takes about as long to fill as the direct distances take to find
_MANY_PADS = 500  # from here on, the graph around a site is searched faster than its row is read
_POINTS_PER_MEDIAN = 40  # with fewer, short lists from a k-d tree hold all the sites that matter to a point


class AutoOracle:
    """Dense if the table is small, or if it fits in `cache_megabytes` and is worth its time. Otherwise sparse.

    It is worth it if it takes only seconds to fill, and either pads are few or few intersections have shipments.
    One-way roads always get a table.

    Args:
        cache_megabytes: The largest table, and the size of the sparse oracle's cache of rows.
    """

    def __init__(self, cache_megabytes: float = 1024) -> None:
        self._sparse = SparseOracle(cache_megabytes)

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        return (DenseOracle() if instance.directed or self._wants_table(instance, threads) else self._sparse)(
            instance, threads
        )

    def _wants_table(self, instance: Instance, threads: int) -> bool:
        costs = instance.costs[affordable_sites(instance)]
        stops = int(np.count_nonzero(np.bincount(instance.shipments.ravel())))
        size = 4 * len(costs) * stops
        if size > min(self._sparse.cache_megabytes * 2**20, MAX_TABLE_BYTES / 2):
            return False
        if size <= _CHEAP_BYTES:
            return True
        most_pads = int(np.count_nonzero(np.sort(costs).cumsum() <= instance.budget))
        if instance.points is not None:
            return len(costs) > _POINTS_PER_MEDIAN * most_pads
        if most_pads * stops >= _MANY_PADS * instance.intersections:
            return False
        return min(len(costs), stops) <= prepare_sweep(instance, threads)[1].quick_sources
