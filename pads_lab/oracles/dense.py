"""The fast oracle with a full table."""

import numpy as np

from pads_lab.oracles.distances import Distances
from pads_lab.oracles.graph import nearest_source
from pads_lab.oracles.outline import outline_of
from pads_lab.problem.instance import Instance


class DenseOracle:
    """Every site's distance to every stop."""

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        outline = outline_of(instance)
        table, direct = outline.empty_table(), np.empty(len(outline.ends), dtype=np.int64)
        for site, place in enumerate(outline.places):
            table[site, : len(outline.stops)] = nearest_source(outline.graph, place[None])[outline.stops]
        starts, finishes = outline.ends.T
        for start in np.unique(starts):
            here = slice(*np.searchsorted(starts, [start, start + 1]))
            direct[here] = nearest_source(outline.graph, outline.stops[[start]])[outline.stops[finishes[here]]]
        return outline.complete(direct, table)
