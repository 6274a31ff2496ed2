"""Short lists of each stop's nearest sites."""

from typing import NamedTuple

import numpy as np

from pads_lab.oracles.graph import Graph, nearest_source
from pads_lab.problem.arrays import Float32s, Int32s


class Nearest(NamedTuple):
    """One row a stop, nearest first. Sites at the same float32 distance are in ascending order."""

    sites: Int32s
    distances: Float32s


def nearest_in_table(table: Float32s, among: Int32s, stop_count: int, count: int) -> Nearest:
    """Each stop's `count` nearest sites of those in `among`, read from a table of sites by stops."""
    keys = table[among, :stop_count].T.copy().view(np.int32).astype(np.int64) << 32 | among
    keys.sort(axis=1)
    return Nearest(keys[:, :count].astype(np.int32), (keys[:, :count] >> 32).astype(np.int32).view(np.float32))


def nearest_in_graph(graph: Graph, places: Int32s, among: Int32s, stops: Int32s, count: int) -> Nearest:
    """Each stop's `count` nearest sites of those in `among`, found in the graph."""
    table = np.zeros((len(places), len(stops)), dtype=np.float32)
    for site in among:
        table[site] = nearest_source(graph, places[site : site + 1])[stops]
    return nearest_in_table(table, among, len(stops), count)
