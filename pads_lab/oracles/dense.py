"""The fast oracle with a full table."""

from pads_lab.oracles.direct import direct_distances
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.preparation import prepare_sweep
from pads_lab.problem.arguments import require_number
from pads_lab.problem.instance import Instance

SMALL_CORE = 1000  # below this, crossing the core costs less than writing the results
_MIRRORED_COST = 0.25  # of a mirrored search, where a whole one costs 1
_MEETING_COST = 0.15  # of the direct distances, for each stop and in the same unit


class DenseOracle:
    """Every site's distance to every stop, by sweeps over a contraction hierarchy (PHAST).

    Points get theirs by formula, and one-way roads by Dijkstra's algorithm.

    Args:
        work_megabytes: The most memory that a graph which contracts badly may borrow during set-up, to go faster.

    References:
        Delling, Goldberg, Nowatzyk and Werneck (2013). PHAST: hardware-accelerated shortest path trees. Journal of
        Parallel and Distributed Computing 73.
    """

    def __init__(self, work_megabytes: float = 640) -> None:
        require_number("work_megabytes", work_megabytes, 0, 2**30)
        self.work_megabytes = work_megabytes

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        if instance.points is not None:
            from pads_lab.oracles.medians import median_distances

            return median_distances(instance)
        if instance.directed:
            from pads_lab.oracles.one_way import one_way_distances

            return one_way_distances(instance, threads)
        prepared, sweep = prepare_sweep(instance, threads)
        table = prepared.empty_table()
        from_stops, from_sites = len(prepared.stops), len(prepared.sites) + _MEETING_COST * len(prepared.stops)
        may_mirror = sweep.core > SMALL_CORE and sweep.mirror_bytes <= self.work_megabytes * 2**20
        if may_mirror and _MIRRORED_COST * instance.intersections < min(from_stops, from_sites):
            return prepared.complete(sweep.mirrored(table), table)
        if sweep.core > SMALL_CORE and from_sites < from_stops:
            sweep.from_sites(prepared.places, table)
            return prepared.complete(direct_distances(prepared, sweep, threads), table)
        return prepared.complete(sweep.from_stops(table), table)
