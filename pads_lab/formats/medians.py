"""Makes the instance of a p-median from a matrix or from points."""

from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.places.frames import coordinates, require_places
from pads_lab.formats.places.scaling import NOISE, by_formula, scaled_matrix, square
from pads_lab.formats.places.terms import Places, Terms, table_of
from pads_lab.formats.source import WARNING, Notify, quoted, tell
from pads_lab.formats.tolls import with_toll
from pads_lab.formats.units import Budget
from pads_lab.problem.arguments import require_choice
from pads_lab.problem.arrays import Float64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.points import MAX_ENTRIES, ROUNDINGS, Points


def from_matrix(
    distances: Any,
    medians: int | None = None,
    *,
    budget: Budget | None = None,
    weights: Any = None,
    costs: Any = None,
    built: Any = None,
    clients: Any = None,
    sites: Any = None,
    toll: Budget | None = None,
    name: str = "matrix",
    notify: Notify | None = None,
) -> Instance:
    """Make the p-median of a matrix: choose sites, so that the clients are near to one in weighted sum.

    Args:
        distances: An array or a DataFrame with a row for each client and a column for each site. `inf` is no route.
        medians: How many sites are chosen, besides those that are built.
        budget: In place of `medians`, what the chosen sites may cost together.
        weights: One for each client; by default 1. A Series or a dict goes by its labels, as for the next two. It may
            also name a column of the frame.
        costs: One for each site; by default 1. A site of cost 0 is built.
        built: The sites that are open already: a truth value for each site, or a list of their labels.
        clients: Their labels. By default they are the frame's index, or the numbers from 1.
        sites: Their labels. By default they are the frame's columns, or the numbers from 1.
        toll: Any but 0 is refused, since a client makes no jump.
        name: The instance's name.
        notify: Called with each note. Without it, only what may well be a mistake is said, as a Python warning.

    Returns:
        The instance. Site 1 is the first column. An answer's `objective` is the p-median's, in units of
        `10 ** -(instance.units.length_digits + instance.units.weight_digits)`.

    Raises:
        InputError: If a distance is negative or no number, or an argument is out of range.
    """
    frame, notes = distances if hasattr(distances, "columns") else None, list[str]()
    if frame is not None:
        if isinstance(weights, str) and weights in frame.columns:
            distances = frame.drop(columns=weights)
        if clients is None:
            require_places("client", frame.index, ("weight", "cost", "built"), notes.append)
        if sites is None:
            require_places("site", distances.columns, ("client", "distance", "weight", "cost"), notes.append)
    matrix = table_of("distances", distances, "client")
    if matrix.size > MAX_ENTRIES:
        raise InputError(f"the matrix has {matrix.size:,} entries, and the limit is {MAX_ENTRIES:,}")
    rows = Places("client", len(matrix), clients, getattr(distances, "index", None), frame)
    columns = Places("site", matrix.shape[1], sites, getattr(distances, "columns", None))
    if not matrix.min() >= 0:
        row, column = np.argwhere(~(matrix >= 0))[0]
        place = f"from client {quoted(rows.names[row])} to site {quoted(columns.names[column])}"
        raise InputError(f"the distance {place} is {matrix[row, column]:g}: it must be at least 0, or inf for no route")
    terms = Terms(rows, columns, medians, notes.append, budget=budget, weights=weights, costs=costs, built=built)
    points = Points(scaled_matrix(np.array(matrix.T, order="C"), terms), "matrix", "nearest", columns.count)
    instance = with_toll(terms.instance(points, name, "matrix"), toll, notes.append)
    tell(notes, notify)
    return instance


def from_points(
    points: Any,
    medians: int | None = None,
    rounding: str | None = None,
    metric: str = "euclidean",
    *,
    budget: Budget | None = None,
    weights: Any = None,
    candidates: Any = None,
    costs: Any = None,
    built: Any = None,
    toll: Budget | None = None,
    notify: Notify | None = None,
) -> Instance:
    """Make the p-median of points: choose sites, so that the points are near to one in weighted sum.

    Args:
        points: An array or a DataFrame with a row of coordinates for each client. Of a frame, the columns `x`, `y` and
            `z`, or `lon` and `lat`, are taken if it has them, and `id`, `name` or the index gives the labels.
        medians: How many sites are chosen, besides those that are built.
        rounding: `nearest`, `down` or `up` rounds each distance to a whole number. By default distances keep seven
            digits of the longest, or more if the short ones need them.
        metric: `euclidean`, `manhattan` or `maximum`; `haversine` for longitude and latitude in degrees, which gives
            km; or `matrix` if the rows are symmetric distances.
        budget: As for `from_matrix`.
        weights: As for `from_matrix`.
        candidates: The sites, in the form of `points`. By default every point is one.
        costs: As for `from_matrix`, or the name of a column.
        built: As for `from_matrix`, or the name of a column.
        toll: As for `from_matrix`.
        notify: As for `from_matrix`.

    Returns:
        The instance. Site 1 is the first candidate, or the first point. `objective` counts as for `from_matrix`.

    Raises:
        InputError: If the points are no table of numbers, or an argument is out of range.
    """
    require_choice("rounding", "nearest" if rounding is None else rounding, ROUNDINGS[:3])
    require_choice("metric", metric, ("euclidean", "manhattan", "maximum", "haversine", "matrix"))
    notes, named = list[str](), [column for column in (weights, costs, built) if isinstance(column, str)]
    # Recorded runs refer to plain points with their coordinates in the frame's order.
    in_order = candidates is not None or metric == "haversine"
    values, rows, axes = coordinates("points", points, metric, named, notes.append, in_order)
    columns = rows
    if candidates is not None:
        if metric == "matrix":
            raise InputError("a matrix of distances to candidates goes to from_matrix")
        lots, columns, others = coordinates("candidates", candidates, metric, named, notes.append, in_order)
        if axes and set(axes) == set(others):
            lots = lots[:, [*map(others.index, axes)]]
        frame, headers = (points, axes) if axes else (candidates, others)
        if bool(axes) != bool(others) and headers != [name for name in frame.columns if name in headers]:
            notes.append(f"{WARNING}took the coordinates without headers as {', '.join(map(quoted, headers))}")
        if lots.shape[1] != values.shape[1]:
            raise InputError(f"the points have {values.shape[1]} coordinates, and the candidates {lots.shape[1]}")
        values = np.vstack([values, lots])
    terms = Terms(rows, columns, medians, notes.append, budget=budget, weights=weights, costs=costs, built=built)
    if metric == "matrix":
        noise = 4 * float(np.finfo(np.float32).eps) if np.asarray(points).dtype == np.float32 else NOISE
        instance = terms.instance(square(values, rounding, terms, noise, by_span=True), "points", "points")
    else:
        by_span = weights is None and candidates is None and metric != "haversine"
        found = by_formula(values, metric, rounding, terms, by_span)
        instance = terms.instance(found, "points", "points", values[:, :2] if values.shape[1] > 1 else None)
    tell(notes, notify)
    return with_toll(instance, toll, notes.append)


def published_points(
    values: Float64s, metric: str, rounding: str | None, medians: object, names: Any, notify: Notify, **fields: Any
) -> Instance:
    """Each point is a client and a site. Only a matrix keeps decimals. `fields` are those of `Terms.instance`."""
    both = Places("point", len(values), names)
    terms = Terms(both, both, medians, notify)
    if metric == "matrix":
        return terms.instance(square(values, rounding, terms, NOISE, by_span=False), **fields)
    return terms.instance(Points(values, metric, str(rounding)), **fields)
