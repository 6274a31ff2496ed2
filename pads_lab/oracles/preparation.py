"""The part of `Distances` that is the same for every oracle, and the limits of exact arithmetic."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from pads_lab.errors import InputError
from pads_lab.oracles.distances import ROW_ALIGNMENT, Distances, require_two_way
from pads_lab.oracles.graph.contraction import Hierarchy, build_hierarchy
from pads_lab.oracles.graph.csr import EXACT_BELOW, Graph, build_graph, merge_equal, nearest_source
from pads_lab.oracles.graph.locality import local_order
from pads_lab.oracles.graph.phast import Phast
from pads_lab.problem.arrays import Float32s, Int32s, Int64s
from pads_lab.problem.instance import Instance

MAX_RADIUS = EXACT_BELOW // 2 - 1
MAX_TOTAL = 9 * 10**18  # a little inside int64, so that a float64 sum can judge it
MAX_TABLE_BYTES = 16 * 2**30


@dataclass(frozen=True, eq=False)
class Prepared:
    """An instance made ready for an oracle. Fields mean what they do in `Distances`; no distance exceeds `span`."""

    instance: Instance
    graph: Graph
    span: int
    sites: Int32s
    stops: Int32s
    ends: Int32s
    weights: Int64s
    arrives: Int32s | None = None

    @property
    def places(self) -> Int32s:
        return self.instance.sites[self.sites]

    @property
    def row_bytes(self) -> int:
        return 4 * -(-len(self.stops) // ROW_ALIGNMENT) * ROW_ALIGNMENT

    def sweep(self, hierarchy: Hierarchy, threads: int) -> Phast:
        return Phast(hierarchy, self.stops, self.places, self.ends, self.span, threads)

    def empty_table(self, rows: int | None = None) -> Float32s:
        """A table with nothing filled in, not even the padding. Refuses one that would be too large."""
        shape = len(self.sites) if rows is None else rows, self.row_bytes // 4
        if (size := shape[0] * self.row_bytes) > MAX_TABLE_BYTES:
            raise InputError(
                f"a table of {shape[0]} sites by {len(self.stops)} ends of shipments would take {size / 2**30:.1f} GB, "
                f"and the limit is {MAX_TABLE_BYTES // 2**30} GB: use oracle=sparse or oracle=auto"
            )
        return np.empty(shape, dtype=np.float32)

    def complete(self, direct: Int64s, table: Float32s | None) -> Distances:
        """Add what the oracle found. Refuses an instance whose baseline leaves int64."""
        total = float((self.weights * direct.astype(np.float64)).sum())
        if total > MAX_TOTAL:
            raise InputError(
                f"the shipments' distances add up to {total:.3g}, and a sum above {MAX_TOTAL:.0e} could overflow: "
                "use a coarser unit for lengths or weights"
            )
        fields = self.instance, self.graph, self.sites, self.stops, self.ends, self.weights
        return Distances(*fields, direct, table, arrives=self.arrives)


def affordable_sites(instance: Instance) -> Int32s:
    """The sites about which there is a decision to make: they fit the budget, and are no existing pads."""
    return np.flatnonzero((instance.costs > 0) & (instance.costs <= instance.budget)).astype(np.int32)


def graph_of(instance: Instance) -> Graph:
    instance.require_roads("this oracle")
    require_two_way(instance)
    return build_graph(instance.intersections, instance.roads, instance.lengths)


def prepare(instance: Instance, stop_everywhere: bool = False, graph: Graph | None = None) -> Prepared:
    """Order the stops and merge equal shipments, which end up sorted by their stops."""
    graph = graph or graph_of(instance)
    radius = int(nearest_source(graph, np.zeros(1, dtype=np.int32)).max())
    if radius > MAX_RADIUS:
        raise InputError(
            f"some intersections are more than {MAX_RADIUS:.2g} apart, so distances could overflow exact arithmetic: "
            "use a coarser unit for lengths"
        )
    is_stop = np.full(instance.intersections, stop_everywhere)
    is_stop[instance.shipments] = True
    order = local_order(graph)
    stops = order[is_stop[order]]
    ends, weights = merged_shipments(stops, instance.shipments, instance.weights, either_way=True)
    return Prepared(instance, graph, _span(graph, radius), affordable_sites(instance), stops, ends, weights)


def merged_shipments(stops: Int32s, shipments: Int32s, weights: Int64s, either_way: bool) -> tuple[Int32s, Int64s]:
    """The distinct shipments as ascending pairs of indices into `stops`, and their weights."""
    stop_at = np.empty(stops.max() + 1, dtype=np.int64)
    stop_at[stops] = np.arange(len(stops))
    a, b = stop_at[shipments[:, 0]], stop_at[shipments[:, 1]]
    pairs, weights = merge_equal(
        np.minimum(a, b) << 32 | np.maximum(a, b) if either_way else a << 32 | b, weights, np.add
    )
    return np.column_stack([pairs >> 32, pairs]).astype(np.int32), weights


def prepare_sweep(instance: Instance, threads: int, stop_everywhere: bool = False) -> tuple[Prepared, Phast]:
    """Prepare the instance and contract its graph. Neither depends on the other, so two threads may do both at once."""
    graph = graph_of(instance)
    if threads == 1:
        prepared = prepare(instance, stop_everywhere, graph)
        return prepared, prepared.sweep(build_hierarchy(graph), threads)
    with ThreadPoolExecutor(1) as pool:
        hierarchy = pool.submit(build_hierarchy, graph)
        prepared = prepare(instance, stop_everywhere, graph)
        return prepared, prepared.sweep(hierarchy.result(), threads)


def _span(graph: Graph, radius: int) -> int:
    """Twice the greatest distance from one intersection. A hub is tried too where that may allow narrow lanes."""
    if 2**31 <= radius < 2**33:
        shortness = np.add.reduceat(1 / (graph.lengths + 0.1 * graph.lengths.mean()), graph.first[:-1])
        radius = min(radius, int(nearest_source(graph, np.array([shortness.argmax()])).max()))
    return 2 * radius
