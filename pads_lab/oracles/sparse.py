"""The oracle for instances whose table would be too large."""

from dataclasses import replace
from functools import partial

from pads_lab.oracles.direct import direct_distances
from pads_lab.oracles.distances import Distances, Tabulator
from pads_lab.oracles.outline import MAX_TABLE_BYTES, Outline
from pads_lab.oracles.phast.sweep import Sweep, prepare
from pads_lab.problem.arguments import require_number
from pads_lab.problem.arrays import Float32s, Int32s
from pads_lab.problem.instance import Instance


class SparseOracle:
    """Finds only the direct distances. The search finds rows on demand, and keeps `cache_megabytes` of them."""

    def __init__(self, cache_megabytes: float = 1024) -> None:
        require_number("cache_megabytes", cache_megabytes, 0, 2**30)
        self.cache_megabytes = cache_megabytes

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        outline, hierarchy = prepare(instance, threads, stop_everywhere=True)
        sweep, cache_bytes = Sweep(outline, hierarchy, threads), int(self.cache_megabytes * 2**20)
        distances = outline.complete(direct_distances(outline, sweep, threads), None)
        most = min(min(cache_bytes, MAX_TABLE_BYTES) // outline.row_bytes, sweep.quick_sources)
        tabulator = Tabulator(partial(_rows, outline, sweep), most)
        return replace(distances, row_cache_bytes=cache_bytes, tabulator=tabulator)


def _rows(outline: Outline, sweep: Sweep, places: Int32s) -> Float32s:
    return sweep.from_sites(places, outline.empty_table(len(places)))
