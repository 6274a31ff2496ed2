"""The rounded distance between two points."""

import math
from typing import Annotated

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.problem.arrays import Float32s, Float64s, Int32s, Int64s
from pads_lab.problem.points import EARTH_RADIUS, METRICS, ROUNDINGS, Points

EUCLIDEAN, MANHATTAN, MAXIMUM, ATT, GEOGRAPHIC, MATRIX = range(len(METRICS))
NEAREST, DOWN, UP, ABOVE = range(len(ROUNDINGS))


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
