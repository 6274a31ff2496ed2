"""The oracle for instances whose table would be too large."""

from dataclasses import replace
from functools import partial

from pads_lab.oracles.direct import direct_distances
from pads_lab.oracles.distances import Distances, Tabulator
from pads_lab.oracles.graph.phast import Phast
from pads_lab.oracles.preparation import MAX_TABLE_BYTES, Prepared, prepare_sweep
from pads_lab.problem.arguments import require_number
from pads_lab.problem.arrays import Float32s, Int32s
from pads_lab.problem.instance import Instance


class SparseOracle:
    """Finds only the direct distances. The search finds rows of the table in the graph, on demand.

    For points, a k-d tree finds the near ones, and a formula gives their distances.

    Args:
        cache_megabytes: How much of those rows the search may keep.
    """

    def __init__(self, cache_megabytes: float = 1024) -> None:
        require_number("cache_megabytes", cache_megabytes, 0, 2**30)
        self.cache_megabytes = cache_megabytes

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        cache_bytes = int(self.cache_megabytes * 2**20)
        if instance.points is not None:
            from pads_lab.oracles.medians import median_distances

            return median_distances(instance, False, cache_bytes)
        prepared, sweep = prepare_sweep(instance, threads, stop_everywhere=True)
        distances = prepared.complete(direct_distances(prepared, sweep, threads), None)
        most = min(min(cache_bytes, MAX_TABLE_BYTES) // prepared.row_bytes, sweep.quick_sources)
        tabulator = Tabulator(partial(_rows, prepared, sweep), most)
        return replace(distances, row_cache_bytes=cache_bytes, tabulator=tabulator)


def _rows(prepared: Prepared, sweep: Phast, places: Int32s) -> Float32s:
    return sweep.from_sites(places, prepared.empty_table(len(places)))
