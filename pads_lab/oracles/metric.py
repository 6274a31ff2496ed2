"""Distances by a rounded formula, or from a matrix, as kernels can find them."""

import math
from typing import Annotated

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.problem.arrays import Float32s, Float64s, Int32s, Int64s
from pads_lab.problem.points import EARTH_RADIUS, METRICS, ROUNDINGS

UNREACHED = 2**61  # beyond every distance, and the sum of two still fits int64
EUCLIDEAN, MANHATTAN, MAXIMUM, ATT, GEOGRAPHIC, MATRIX, HAVERSINE = range(len(METRICS))
NEAREST, DOWN, UP, ABOVE = range(len(ROUNDINGS))


class Metric(Struct):
    """Points are numbered as the stops are, and any that are only sites follow the first `count`."""

    values: Annotated[Float64s, 2]  # by point; on a sphere, places in space
    point_at: Int32s  # for each intersection
    column: Int32s  # of each stop in a matrix, whose rows are the last points
    first_row: int
    count: int
    kind: int
    rounding: int
    sphere: float  # its radius
    beyond: float  # the distance to the stop after the first `count`, the depot


@kernel
def between(metric: Metric, point: int, stop: int) -> float:
    """The distance, or UNREACHED if there is no route."""
    values, kind, length = metric.values, metric.kind, 0.0
    a, b = np.uint64(point), np.uint64(stop)
    if stop >= metric.count:
        return metric.beyond
    if point == stop:
        return 0.0
    if kind in (EUCLIDEAN, ATT, HAVERSINE):
        for axis in range(values.shape[1]):
            length += (values[a, axis] - values[b, axis]) ** 2
        length = math.sqrt(length / 10 if kind == ATT else length)
        if kind == HAVERSINE:  # half the chord is the root of the haversine
            length = 2 * metric.sphere * math.asin(min(1.0, length / 2))
    elif kind == MATRIX:
        length = min(values[point - metric.first_row, metric.column[b]], UNREACHED)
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
    """Write the distances from a point to the stops from `start` to `end`, and infinity for any past the depot."""
    values, count = metric.values, metric.count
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
    """The distance to each stop from each point in its row of candidates."""
    for stop in range(len(candidates)):
        for rank in range(candidates.shape[1]):
            lengths[stop, rank] = between(metric, candidates[stop, rank], stop)


@kernel
def shorten(metric: Metric, points: Int32s, stops: Int64s, near: Int64s) -> None:
    """Lower `near` at these stops to the distance from the nearest of the points."""
    for point in points:
        for stop in stops:
            near[stop] = min(near[stop], np.int64(between(metric, point, stop)))
