"""Points whose distances come from a formula or a matrix, in place of roads."""

from dataclasses import dataclass

import numpy as np

from pads_lab.errors import InputError
from pads_lab.problem.arguments import require_choice
from pads_lab.problem.arrays import Float64s

METRICS = ("euclidean", "manhattan", "maximum", "att", "geographic", "matrix")
ROUNDINGS = ("nearest", "down", "up", "above")  # the last is down plus 1, which TSPLIB defines for GEO
MAX_POINTS, MAX_MATRIX_POINTS = 200_000, 8_000
MAX_DISTANCE = 10**12
EARTH_RADIUS = 6378.388  # in km, as TSPLIB has it


@dataclass(frozen=True, eq=False)
class Points:
    """A distance is the metric's, rounded to a whole number. It is always the direct one, and 0 from a point to itself.

    Attributes:
        values: A row for each point: its coordinates, its latitude and longitude in radians, or its distances.
        metric: One of `METRICS`. `att` is the Euclidean distance over the root of 10.
        rounding: One of `ROUNDINGS`.
    """

    values: Float64s
    metric: str
    rounding: str

    def __post_init__(self) -> None:
        require_choice("metric", self.metric, METRICS)
        require_choice("rounding", self.rounding, ROUNDINGS)
        values = np.array(self.values, dtype=np.float64, order="C")
        values.flags.writeable = False
        object.__setattr__(self, "values", values)
        require_point_count(len(values), self.metric)
        if not (finite := np.isfinite(values).all(axis=1)).all():
            raise InputError(f"point {finite.argmin() + 1} has a value that is no finite number")
        if self.metric == "matrix":
            _require_distances(values)
        if not self._span() <= MAX_DISTANCE:
            raise InputError(f"the points are more than {MAX_DISTANCE:.0e} apart: use a coarser unit")

    @property
    def beyond(self) -> int:
        """A whole number above every distance."""
        return int(self._span()) + 2

    def _span(self) -> float:
        if self.metric in ("matrix", "geographic"):
            return float(self.values.max()) if self.metric == "matrix" else np.pi * EARTH_RADIUS
        with np.errstate(over="ignore"):
            return float(np.linalg.norm(np.ptp(self.values, axis=0), 1 if self.metric == "manhattan" else 2))


def require_point_count(count: int, metric: str) -> None:
    most = MAX_MATRIX_POINTS if metric == "matrix" else MAX_POINTS
    if not 1 <= count <= most:
        raise InputError(f"there are {count} points, and there must be from 1 to {most}")


def _require_distances(matrix: Float64s) -> None:
    if matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a matrix of distances must be square, not {matrix.shape[0]} by {matrix.shape[1]}")
    for wrong, cause in ((matrix < 0, "is negative"), (matrix != matrix.T, "differs from the distance back")):
        if wrong.any():
            start, end = np.argwhere(wrong)[0] + 1
            raise InputError(f"the distance from point {start} to point {end} {cause}")
