"""Distances between points, by a rounded formula, with a k-d tree to find the near ones."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.work import ARCS, CELLS, count_work
from pads_lab.oracles.distances import ROW_ALIGNMENT, UNREACHED, Distances, Tabulator
from pads_lab.oracles.graph.csr import Graph
from pads_lab.oracles.lists import Nearest
from pads_lab.oracles.preparation import MAX_TABLE_BYTES, affordable_sites
from pads_lab.problem.arrays import Float32s, Float64s, Int32s, Int64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.points import EARTH_RADIUS, METRICS, ROUNDINGS, Points

EUCLIDEAN, MANHATTAN, MAXIMUM, ATT, GEOGRAPHIC, MATRIX = range(len(METRICS))
NEAREST, DOWN, UP, ABOVE = range(len(ROUNDINGS))

_SPARE = 2  # candidates beyond those wanted: the tree's order and the formula's may differ in the last bit
_QUICK_BYTES = 400 * 2**20  # of a table over some of the sites
_QUICK_ENTRIES = 4_000_000  # reading so many from the table is quicker than asking a tree


class Metric(Struct):
    values: Annotated[Float64s, 2]
    kind: int
    rounding: int
    beyond: float  # the distance to the depot, which follows the last point


def metric_of(points: Points, order: Int32s) -> Metric:
    """The points are numbered as in `order`, which for a matrix must change nothing."""
    return Metric(
        values=points.values[order],
        kind=METRICS.index(points.metric),
        rounding=ROUNDINGS.index(points.rounding),
        beyond=points.beyond,
    )


@kernel
def between(metric: Metric, first: int, second: int) -> float:
    values, kind, length = metric.values, metric.kind, 0.0
    a, b = np.uint64(first), np.uint64(second)
    if first == second:
        return 0.0
    if second >= len(values):
        return metric.beyond
    if kind in (EUCLIDEAN, ATT):
        for axis in range(values.shape[1]):
            length += (values[a, axis] - values[b, axis]) ** 2
        length = math.sqrt(length / 10 if kind == ATT else length)
    elif kind == MATRIX:
        length = values[a, b]
    elif kind == GEOGRAPHIC:
        across = math.cos(values[a, 1] - values[b, 1])
        apart, summed = math.cos(values[a, 0] - values[b, 0]), math.cos(values[a, 0] + values[b, 0])
        length = EARTH_RADIUS * math.acos(max(-1.0, min(1.0, 0.5 * ((1 + across) * apart - (1 - across) * summed))))
    else:
        for axis in range(values.shape[1]):
            step = abs(values[a, axis] - values[b, axis])
            length = length + step if kind == MANHATTAN else max(length, step)
    if metric.rounding == UP:
        return np.ceil(length)
    return np.floor(length + 0.5 * (metric.rounding == NEAREST)) + (metric.rounding == ABOVE)


@kernel
def fill_row(metric: Metric, point: int, start: int, end: int, row: Float32s) -> None:
    """Write the distances from a point to the points from `start` to `end`, and infinity for any past the depot."""
    values, count = metric.values, len(metric.values)
    if metric.kind == EUCLIDEAN and values.shape[1] == 2 and metric.rounding <= DOWN:  # a loop that LLVM vectorises
        x, y, half, flat = values[point, 0], values[point, 1], 0.5 * (metric.rounding == NEAREST), values.ravel()
        for other in range(np.uint64(start), np.uint64(max(start, min(end, count)))):
            at = np.uint64(2) * other
            row[other] = np.floor(math.sqrt((flat[at] - x) ** 2 + (flat[at + np.uint64(1)] - y) ** 2) + half)
        start = max(start, min(end, count))
    for rest in range(start, end):
        row[rest] = between(metric, point, rest) if rest <= count else np.inf


@kernel
def fill_table(metric: Metric, points: Int32s, table: Float32s) -> None:
    for row in range(len(points)):
        fill_row(metric, points[row], 0, table.shape[1], table[row])


@kernel
def measure(metric: Metric, candidates: Int32s, lengths: Int64s) -> None:
    """The distance to each point, and then to the depot, from each of its row of candidates."""
    for point in range(len(candidates)):
        for rank in range(candidates.shape[1]):
            lengths[point, rank] = between(metric, candidates[point, rank], point)


@dataclass(frozen=True, eq=False, kw_only=True)
class PointDistances(Distances):
    """The last stop is the depot, which counts as an existing pad that no point can reach. The graph has no roads."""

    metric: Metric  # by stop
    embedded: Float64s | None  # by stop: places whose distances are in the metric's order; None for a matrix

    @cached_property
    def existing(self) -> Int64s:
        return np.append(np.full(len(self.stops) - 1, UNREACHED), 0)

    @cached_property
    def stop_at(self) -> Int32s:
        """The reverse of `stops`."""
        return np.argsort(self.stops).astype(np.int32)

    def near(self, places: Int32s) -> Int64s:
        places, count = np.asarray(places), len(self.stops) - 1
        if self.table is not None and self.metric.beyond < 2**24 and len(places) * count < _QUICK_ENTRIES:
            rows = np.flatnonzero(np.isin(self.places, places))
            if len(rows) == len(places):
                count_work(CELLS, 2 * len(rows) * count)
                return np.append(self.table[rows, :count].min(axis=0).astype(np.int64), 0)
        return np.append(self._closest(self.stop_at[places], 1)[1][:count].min(axis=1), 0)

    def nearest(self, count: int, among: Int32s | None = None) -> Nearest:
        if self.table is not None:
            return super().nearest(count, among)
        among = np.arange(len(self.sites), dtype=np.int32) if among is None else np.array(among, dtype=np.int32)
        chosen, lengths = self._closest(self.stop_at[self.places[among]], count)
        keys = np.sort(lengths << 20 | among[chosen], axis=1)[:, :count]
        return Nearest((keys & 2**20 - 1).astype(np.int32), (keys >> 20).astype(np.float32))

    def _closest(self, stops: Int32s, count: int) -> tuple[Int64s, Int64s]:
        """For each stop, indices into `stops` that include those of its `count` nearest, and their distances."""
        width = len(stops) if self.embedded is None else min(count + _SPARE, len(stops))
        chosen = np.tile(np.arange(width), (len(self.stops), 1))
        if self.embedded is not None and width < len(stops):
            power = {"manhattan": 1, "maximum": np.inf}.get(_points(self.instance).metric, 2)
            chosen[:-1] = _tree(self.embedded[stops]).query(self.embedded, width, p=power)[1]
        count_work(ARCS, chosen.size * (10 if width < len(stops) else 1))  # asking the tree is the dear part
        lengths = np.empty_like(chosen)
        measure(self.metric, stops[chosen], lengths)
        return chosen, lengths


def point_distances(instance: Instance, with_table: bool, cache_bytes: int = _QUICK_BYTES) -> PointDistances:
    """Without a table, one over some of the sites may take `cache_bytes`. A matrix always gets a table."""
    points, count = _points(instance), instance.intersections - 1
    embedded = _embedded(points)
    order = np.arange(count) if embedded is None else _tree(embedded).indices
    stops, metric = np.append(order, count).astype(np.int32), metric_of(points, order.astype(np.int32))
    sites, rows = affordable_sites(instance), partial(_rows, metric, np.argsort(stops).astype(np.int32))
    table = rows(instance.sites[sites]) if with_table or embedded is None else None
    return PointDistances(
        instance,
        Graph(np.zeros(count + 2, dtype=np.int32), np.zeros(0, dtype=np.int32), np.zeros(0, dtype=np.int64)),
        sites,
        stops,
        np.column_stack([np.arange(count), np.full(count, count)]).astype(np.int32),
        instance.weights[order],
        np.full(count, points.beyond),
        table,
        tabulator=Tabulator(rows, min(cache_bytes, _QUICK_BYTES) // (4 * len(stops))),
        metric=metric,
        embedded=None if embedded is None else embedded[order],
    )


def _points(instance: Instance) -> Points:
    assert instance.points is not None
    return instance.points


def _tree(places: Float64s) -> Any:
    from scipy.spatial import KDTree

    return KDTree(places)


def _embedded(points: Points) -> Float64s | None:
    if points.metric != "geographic":
        return None if points.metric == "matrix" else points.values
    latitude, longitude = points.values.T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def _rows(metric: Metric, stop_at: Int32s, places: Int32s) -> Float32s:
    shape = len(places), -(-len(stop_at) // ROW_ALIGNMENT) * ROW_ALIGNMENT
    if 4 * shape[0] * shape[1] > MAX_TABLE_BYTES:
        raise InputError(f"a table of {len(places)} points is over {MAX_TABLE_BYTES >> 30} GB: use oracle=auto")
    table = np.empty(shape, dtype=np.float32)
    fill_table(metric, stop_at[places], table)
    return table
