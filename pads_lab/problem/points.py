"""A p-median's clients and sites, whose distances come from a formula or a matrix, in place of roads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pads_lab.errors import InputError
from pads_lab.problem.arguments import require_choice, require_integer
from pads_lab.problem.arrays import Float64s

METRICS = ("euclidean", "manhattan", "maximum", "att", "geographic", "matrix", "haversine")
ROUNDINGS = ("nearest", "down", "up", "above")  # the last is down plus 1, which TSPLIB defines for GEO
MAX_POINTS, MAX_MATRIX_POINTS = 200_000, 8_000
MAX_ENTRIES = MAX_MATRIX_POINTS**2
MAX_DISTANCE = 10**12
EARTH_RADIUS = 6378.388  # in km, as TSPLIB has it


@dataclass(frozen=True, eq=False)
class Points:
    """A distance is the metric's, rounded to a whole number. It is always the direct one, and 0 from a point to itself.

    Attributes:
        values: A row for each point: its coordinates, or its latitude and longitude in radians. A matrix has a row for
            each site and a column for each client, with infinity for no route.
        metric: One of `METRICS`. `att` is the Euclidean distance over the root of 10.
        rounding: One of `ROUNDINGS`.
        candidates: How many points follow the clients, and are the sites. With none, the clients are the sites too.
        radius: The sphere's, for `haversine`.
    """

    values: Float64s
    metric: str
    rounding: str
    candidates: int = 0
    radius: float = 0.0

    def __post_init__(self) -> None:
        require_choice("metric", self.metric, METRICS)
        require_choice("rounding", self.rounding, ROUNDINGS)
        values = np.asarray(self.values, dtype=np.float64, order="C")
        if values.flags.writeable or not values.flags.owndata:  # a large matrix that nobody can change is not copied
            values = values.copy()
            values.flags.writeable = False
        object.__setattr__(self, "values", values)
        require_point_count(self.clients, "" if self.candidates else self.metric)
        require_integer("the number of candidates", self.candidates, 0, MAX_POINTS)
        if self.metric == "matrix":
            self._require_distances()
        elif not (finite := np.isfinite(values).all(axis=1)).all():
            row = int(finite.argmin()) + 1
            point = f"point {row}" if row <= self.clients else f"candidate {row - self.clients}"
            raise InputError(f"{point} has a value that is no finite number")
        if not self.span <= MAX_DISTANCE:
            raise InputError(f"the points are more than {MAX_DISTANCE:.0e} apart: use a coarser unit")

    @property
    def clients(self) -> int:
        return self.values.shape[1] if self.metric == "matrix" else len(self.values) - self.candidates

    @property
    def beyond(self) -> int:
        """A whole number above every distance."""
        return int(self.span) + 2

    @cached_property
    def span(self) -> float:
        """No distance is longer, before it is rounded."""
        if self.metric in ("matrix", "geographic"):
            return largest_below(self.values, np.inf) if self.metric == "matrix" else np.pi * EARTH_RADIUS
        return span_of(self.values, self.metric, self.radius)

    def _require_distances(self) -> None:
        matrix, sites = self.values, self.candidates or self.clients
        if len(matrix) != sites:
            raise InputError(f"a matrix of distances must be square, not {len(matrix)} by {self.clients}")
        faults = [] if matrix.min() >= 0 else [(matrix < 0, "is negative"), (np.isnan(matrix), "is no number")]
        if not self.candidates:
            faults.append((matrix != matrix.T, "differs from the distance back; from_matrix takes such a matrix"))
        for wrong, cause in faults:
            if wrong.any():
                start, end = np.argwhere(wrong)[0] + 1
                raise InputError(f"the distance from point {start} to point {end} {cause}")


def require_point_count(count: int, metric: str) -> None:
    most = MAX_MATRIX_POINTS if metric == "matrix" else MAX_POINTS
    if not 1 <= count <= most:
        raise InputError(f"there are {count} points, and there must be from 1 to {most}")


def span_of(values: Float64s, metric: str, radius: float = 0.0) -> float:
    """The distance across the box that holds these coordinates."""
    if metric == "haversine":
        return float(2 * radius * np.arcsin(min(1, span_of(on_sphere(values), "euclidean") / 2)))
    with np.errstate(over="ignore"):
        return float(np.linalg.norm(np.ptp(values, axis=0), 1 if metric == "manhattan" else 2))


def on_sphere(values: Float64s) -> Float64s:
    """Latitudes and longitudes in radians, as places in space at a distance of 1 from the origin."""
    latitude, longitude = values.T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )


def row_blocks(matrix: Float64s) -> list[Float64s]:
    """Views of a few rows each, so that work on a large matrix stays in the processor's cache."""
    step = max(1, 2**16 // matrix.shape[1])
    return [matrix[first : first + step] for first in range(0, len(matrix), step)]


def largest_below(matrix: Float64s, limit: float) -> float:
    """The largest entry that is less than `limit`, or 0."""
    return max(float(np.where(block < limit, block, 0).max()) for block in row_blocks(matrix))
