"""The oracle for instances whose table would be too large."""

from pads_lab.oracles.direct import direct_distances
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.hierarchy import build_hierarchy
from pads_lab.oracles.outline import outline_of
from pads_lab.oracles.sweep import Sweep
from pads_lab.problem.arguments import require_number
from pads_lab.problem.instance import Instance


class SparseOracle:
    """Finds only the direct distances. The search finds rows on demand, and keeps `cache_megabytes` of them."""

    def __init__(self, cache_megabytes: float = 1024) -> None:
        require_number("cache_megabytes", cache_megabytes, 0, 2**30)
        self.cache_megabytes = cache_megabytes

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        outline = outline_of(instance, stop_everywhere=True)
        direct = direct_distances(outline, Sweep(outline, build_hierarchy(outline.graph), threads), threads)
        return outline.complete(direct, None, int(self.cache_megabytes * 2**20))
