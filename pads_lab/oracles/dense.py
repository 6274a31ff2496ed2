"""The fast oracle with a full table."""

import numpy as np

from pads_lab.oracles.distances import Distances
from pads_lab.oracles.hierarchy import build_hierarchy
from pads_lab.oracles.outline import outline_of
from pads_lab.oracles.sweep import Sweep
from pads_lab.problem.instance import Instance


class DenseOracle:
    """Every site's distance to every stop."""

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        outline = outline_of(instance)
        hierarchy, table = build_hierarchy(outline.graph), outline.empty_table()
        sweep = Sweep(outline, hierarchy, table, hierarchy.core > 1000)
        direct = sweep.run(threads, np.uint32 if outline.span < 2**32 else np.float64)
        table[:, len(outline.stops) :] = np.inf
        return outline.complete(direct, table)
