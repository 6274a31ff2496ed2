"""A p-median as the one form: each client is paired with a depot, a stop that has a pad and that no site can reach."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.native.work import ARCS, CELLS, count_work
from pads_lab.oracles.distances import ROW_ALIGNMENT, Distances, Tabulator
from pads_lab.oracles.graph.csr import Graph
from pads_lab.oracles.lists import Nearest
from pads_lab.oracles.metric import UNREACHED, Metric, fill_table, measure, shorten
from pads_lab.oracles.preparation import MAX_TABLE_BYTES, affordable_sites
from pads_lab.problem.arrays import Float32s, Float64s, Int32s, Int64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.points import METRICS, ROUNDINGS, Points, largest_below, on_sphere, row_blocks
from pads_lab.problem.solution import Solution

_SPARE = 2  # candidates beyond those wanted: the tree's order and the formula's may differ in the last bit
_QUICK_BYTES = 400 * 2**20  # of a table over some of the sites
_QUICK_ENTRIES = 4_000_000  # reading so many from the table is quicker than asking a tree
_WORTH_ORDERING = 2_000_000  # entries of a matrix; below that, importing SciPy takes longer than is gained
_LANDMARKS = 8  # sites whose distances stand in for the coordinates of a matrix's clients


@dataclass(frozen=True, eq=False, kw_only=True)
class MedianDistances(Distances):
    """The stops are the clients and then the depot. The graph has no roads.

    A client's `direct` is what it costs with no pad: more than any distance and, if it lacks some route, a penalty too.
    """

    metric: Metric
    points: Points
    embedded: Float64s | None  # by point: places whose distances are in the metric's order; None for a matrix

    @cached_property
    def baseline(self) -> int:
        """Without the penalties, beside which all answers that serve everybody would score the same."""
        return self.points.beyond * int(self.weights.sum())

    @cached_property
    def steering_caps(self) -> Int64s:
        """A matrix may say "no route" by one huge number, beside which float32 would lose all others."""
        if self.embedded is not None:
            return self.caps
        enough = (int(largest_below(self.points.values, self.points.span)) + 2) * int(self.weights.sum())
        enough = enough // int(self.weights.min()) + 1
        return np.minimum(self.caps, enough) if enough < self.points.span else self.caps

    @cached_property
    def existing(self) -> Int64s:
        return np.append(super().existing[:-1], 0)

    @cached_property
    def homes(self) -> Int32s:
        if self.embedded is None or not self.points.candidates:
            return super().homes
        stops, sites = self.embedded[: self.points.clients], self.embedded[self.metric.point_at[self.places]]
        return _tree(stops).query(sites)[1].astype(np.int32)

    def near(self, places: Int32s) -> Int64s:
        points, count = self.metric.point_at[places], self.points.clients
        rows = np.flatnonzero(np.isin(self.places, places))
        table = self.table if len(rows) == len(points) else None
        if self.embedded is not None and (table is None or len(rows) * count >= _QUICK_ENTRIES):
            return np.append(self._closest(points, 1)[1][:count].min(axis=1), 0)
        least = np.full(count, UNREACHED, dtype=np.float32)
        for first in range(0, 0 if table is None else len(rows), step := _QUICK_ENTRIES // count):
            np.minimum(least, table[rows[first : first + step], :count].min(axis=0), out=least)  # type: ignore[index]
        near, rounded = least.astype(np.int64), np.flatnonzero(least >= 2**24)
        near[rounded] = UNREACHED
        shorten(self.metric, points, rounded, near)
        count_work(CELLS, len(points) * (2 * count + 20 * len(rounded)))
        return np.append(near, 0)

    def nearest(self, count: int, among: Int32s | None = None) -> Nearest:
        if self.table is not None:
            return super().nearest(count, among)
        among = np.arange(len(self.sites), dtype=np.int32) if among is None else np.array(among, dtype=np.int32)
        chosen, lengths = self._closest(self.metric.point_at[self.places[among]], count)
        keys = np.sort(lengths << 20 | among[chosen], axis=1)[:, :count]
        return Nearest((keys & 2**20 - 1).astype(np.int32), (keys >> 20).astype(np.float32))

    def _solution(self, chosen: tuple[int, ...], near: Int64s) -> Solution:
        left_out = np.sort(self.stops[self.ends[near[self.ends[:, 0]] >= UNREACHED, 0]])
        return replace(super()._solution(chosen, near), unserved=tuple(map(self.instance.name_of, left_out)))

    def _closest(self, points: Int32s, count: int) -> tuple[Int64s, Int64s]:
        """For each stop, indices into `points` that include those of its `count` nearest, and their distances."""
        width = len(points) if self.embedded is None else min(count + _SPARE, len(points))
        chosen = np.tile(np.arange(width), (len(self.stops), 1))
        if self.embedded is not None and width < len(points):
            power = {"manhattan": 1, "maximum": np.inf}.get(self.points.metric, 2)
            chosen[:-1] = _tree(self.embedded[points]).query(self.embedded[: len(chosen) - 1], width, p=power)[1]
        count_work(ARCS, chosen.size * (10 if width < len(points) else 1))  # asking the tree is the dear part
        lengths = np.empty_like(chosen)
        measure(self.metric, points[chosen], lengths)
        return chosen, lengths


def median_distances(instance: Instance, with_table: bool = True, cache_bytes: int = _QUICK_BYTES) -> MedianDistances:
    """Without a table, one over some of the sites may take `cache_bytes`. A matrix always gets a table."""
    points, depot = instance.points, instance.intersections - 1
    assert points is not None
    count, is_matrix = points.clients, points.metric == "matrix"
    space = on_sphere(points.values) if points.metric in ("geographic", "haversine") else points.values
    order = np.append(_client_order(points, space), np.arange(count, depot)).astype(np.int32)
    metric = Metric(
        values=points.values if is_matrix else (space if points.metric == "haversine" else points.values)[order],
        point_at=np.argsort(order).astype(np.int32),
        column=order,
        first_row=depot - len(points.values),
        count=count,
        kind=METRICS.index(points.metric),
        rounding=ROUNDINGS.index(points.rounding),
        sphere=points.radius,
        beyond=points.beyond,
    )
    by_stop = np.argsort(starts := metric.point_at[instance.shipments[:, 0]])
    sites, rows = affordable_sites(instance), partial(_rows, metric)
    return MedianDistances(
        instance,
        Graph(np.zeros(depot + 2, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int64)),
        sites,
        np.append(order[:count], depot).astype(np.int32),
        np.column_stack([starts[by_stop], np.full(len(starts), count)]).astype(np.int32),
        instance.weights[by_stop],
        (points.beyond + _penalties(instance, points))[by_stop],
        rows(instance.sites[sites]) if with_table or is_matrix else None,
        tabulator=Tabulator(rows, min(cache_bytes, _QUICK_BYTES) // (4 * (count + 1))),
        metric=metric,
        points=points,
        embedded=None if is_matrix else space[order],
    )


def nearest_sites(instance: Instance, places: Int32s) -> tuple[Int64s, Int64s]:
    """For each client, an index to the nearest of these intersections, or -1 with no route to any; and its distance."""
    distances = median_distances(replace(instance, budget=0), with_table=False)  # no site, so no table
    count, points = distances.points.clients, distances.metric.point_at[places]
    index, near = np.full(count, -1), np.full(count, UNREACHED)
    step = max(1, _QUICK_ENTRIES // count if distances.embedded is None else len(places))
    for first in range(0, len(places), step):
        chosen, lengths = distances._closest(points[first : first + step], 1)
        best = np.arange(count), lengths[:-1].argmin(axis=1)
        index, near = np.where(lengths[best] < near, first + chosen[best], index), np.minimum(near, lengths[best])
    return index[distances.metric.point_at[:count]], near[distances.metric.point_at[:count]]


def _penalties(instance: Instance, points: Points) -> Int64s:
    """For each shipment that lacks some route, a length at which leaving it out costs more than all distances together.

    So the best answer leaves out the fewest clients. Where that would overflow, it is as long as it can be.
    """
    weights = instance.weights
    if points.metric != "matrix":
        return np.zeros_like(weights)
    longest = np.maximum.reduce([block.max(axis=0) for block in row_blocks(points.values)])
    lacking = np.isinf(longest)[instance.shipments[:, 0]]
    total = min((points.beyond + 1) * int(weights.sum()), 4 * 10**18 // max(1, int(lacking.sum())))
    return lacking * np.minimum(total // weights + 1, UNREACHED // 2)


def _client_order(points: Points, space: Float64s) -> Int64s:
    """An order in which neighbours tend to be adjacent, so that a site concerns few stretches of it."""
    if points.metric != "matrix":
        return _tree(space[: points.clients]).indices
    if not points.candidates or space.size < _WORTH_ORDERING:
        return np.arange(points.clients)
    return _tree(np.minimum(space[:: -(-len(space) // _LANDMARKS)].T, points.beyond)).indices


def _tree(places: Float64s) -> Any:
    from scipy.spatial import KDTree

    return KDTree(places)


def _rows(metric: Metric, places: Int32s) -> Float32s:
    shape = len(places), (metric.count // ROW_ALIGNMENT + 1) * ROW_ALIGNMENT
    if 4 * shape[0] * shape[1] > MAX_TABLE_BYTES:
        raise InputError(f"a table of {len(places)} points is over {MAX_TABLE_BYTES >> 30} GB: use oracle=auto")
    table = np.empty(shape, dtype=np.float32)
    fill_table(metric, metric.point_at[places], table)
    return table
