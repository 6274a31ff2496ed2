"""The oracle that picks one of the others."""

from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.problem.instance import Instance


class AutoOracle:
    """Dense where that is cheap, and otherwise sparse with a cache of `cache_megabytes`."""

    def __init__(self, cache_megabytes: float = 1024) -> None:
        self._sparse = SparseOracle(cache_megabytes)

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        return (DenseOracle() if instance.intersections <= 16000 else self._sparse)(instance, threads)
