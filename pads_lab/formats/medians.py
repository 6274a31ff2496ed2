"""The p-median of points as an instance: every point is a site of cost 1, and ships to a depot that has a pad."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.problem.arguments import require_choice, require_integer
from pads_lab.problem.arrays import Float64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.points import ROUNDINGS, Points

_DIGITS = 7  # of the longest distance, if the caller asks for no rounding: float32 then holds every one exactly


def median_instance(
    points: Points,
    medians: object,
    name: str,
    family: str,
    names: Sequence[str] | None = None,
    places: Float64s | None = None,
    digits: int = 0,
) -> Instance:
    """`places` say where to draw the points, and their distances are the user's times `10**digits`."""
    count = len(points.values)
    require_integer("medians", medians, 1, count)
    return Instance(
        intersections=count + 1,
        roads=np.zeros((0, 2), dtype=np.int32),
        lengths=np.zeros(0, dtype=np.int64),
        sites=np.arange(count, dtype=np.int32),
        costs=np.ones(count, dtype=np.int64),
        shipments=np.column_stack([np.arange(count), np.full(count, count)]),
        weights=np.ones(count, dtype=np.int64),
        budget=int(str(medians)),
        name=name,
        family=family,
        coordinates=None if places is None else np.vstack([places, places[0]]),
        units=Units(names=(*(names or map(str, range(1, count + 1))), "depot"), length_digits=digits),
        points=points,
    )


def require_rounding(rounding: object) -> None:
    if rounding is not None:
        require_choice("rounding", rounding, ROUNDINGS[:3])


def from_points(points: Any, medians: int, rounding: str | None = None, metric: str = "euclidean") -> Instance:
    """Make the p-median of an array of points: choose `medians` of them, so that all are near to one in sum.

    Args:
        points: An array or a DataFrame with a row of coordinates for each point, or of distances.
        medians: How many are chosen.
        rounding: `nearest`, `down` or `up` rounds each distance to a whole number. By default distances keep seven
            digits of the longest: `objective` then counts in `10 ** -instance.units.length_digits`.
        metric: `euclidean`, `manhattan`, `maximum`, or `matrix` if the rows are distances.

    Returns:
        The instance. Site 1 is the first point, and an answer's `objective` is the p-median's.

    Raises:
        InputError: If the points are no table of numbers, or an argument is out of range.
    """
    require_rounding(rounding)
    require_choice("metric", metric, ("euclidean", "manhattan", "maximum", "matrix"))
    try:
        values = np.array(points, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"points must be a table of numbers: {error}") from None
    if values.ndim != 2 or not values.shape[1]:
        raise InputError(f"points must have a row for each point, not the shape {values.shape}")
    given, digits = Points(values, metric, rounding or "nearest"), 0
    span = values.max() if metric == "matrix" else np.ptp(values, axis=0).sum()
    if rounding is None and span > 0 and not (metric != "euclidean" and (values % 1 == 0).all()):
        digits = int(np.clip(_DIGITS - np.ceil(np.log10(span)), 0, 30))
        given = Points((values - (0 if metric == "matrix" else values.min(axis=0))) * 10.0**digits, metric, "nearest")
    places = values[:, :2] if metric != "matrix" and values.shape[1] > 1 else None
    return median_instance(given, medians, "points", "points", places=places, digits=digits)
