"""The fast oracle with a full table."""

from pads_lab.oracles.direct import direct_distances
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.phast.sweep import Sweep, prepare
from pads_lab.problem.arguments import require_number
from pads_lab.problem.instance import Instance

SMALL_CORE = 1000  # below this, crossing the core costs less than writing the results
_MIRRORED_COST = 0.25  # of a mirrored search, where a whole one costs 1
_MEETING_COST = 0.15  # of the direct distances, for each stop and in the same unit


class DenseOracle:
    """Every site's distance to every stop. A graph that contracts badly may borrow `work_megabytes` to go faster."""

    def __init__(self, work_megabytes: float = 640) -> None:
        require_number("work_megabytes", work_megabytes, 0, 2**30)
        self.work_megabytes = work_megabytes

    def __call__(self, instance: Instance, threads: int = 1) -> Distances:
        outline, hierarchy = prepare(instance, threads)
        table, sweep = outline.empty_table(), Sweep(outline, hierarchy, threads)
        from_stops, from_sites = len(outline.stops), len(outline.sites) + _MEETING_COST * len(outline.stops)
        may_mirror = hierarchy.core > SMALL_CORE and sweep.mirror_bytes <= self.work_megabytes * 2**20
        if may_mirror and _MIRRORED_COST * instance.intersections < min(from_stops, from_sites):
            return outline.complete(sweep.mirrored(table), table)
        if hierarchy.core > SMALL_CORE and from_sites < from_stops:
            sweep.from_sites(outline.places, table)
            return outline.complete(direct_distances(outline, sweep, threads), table)
        return outline.complete(sweep.from_stops(table), table)
