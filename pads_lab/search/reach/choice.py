"""Which way of reaching stops suits an oracle's distances."""

from pads_lab.oracles.distances import Distances
from pads_lab.search.reach.graph import GraphReach
from pads_lab.search.reach.table import TableReach


def reach_for(distances: Distances, threads: int) -> object:
    """What a state's hooks `reached` and `reseat` call."""
    if distances.table is not None:
        return TableReach(distances.table)
    if distances.in_graph:
        return GraphReach(distances, threads)
    from pads_lab.search.reach.points import PointReach

    return PointReach(distances)
