"""A p-median's distances as whole numbers, with as many decimal places as exact sums allow."""

import numpy as np

from pads_lab.formats.places.terms import Terms
from pads_lab.formats.source import WARNING, counted
from pads_lab.problem.arrays import Float64s
from pads_lab.problem.points import MAX_DISTANCE, Points, largest_below, row_blocks, span_of

MEAN_EARTH_RADIUS = 6371.0088  # in km
NOISE = 1e-13  # the relative error that sums of a few hundred floats leave

_SPAN_DIGITS = 7  # of the longest distance: float32 then holds every one exactly
_SHORT_DIGITS = 7  # of a short distance, such as from a client to its nearest site
_EXACT_DIGITS = 11  # of the same, if with so many no entry of a matrix is rounded at all
_PENALTIES = 1000  # with more clients, each gets a share of that room, or the distances would lose too many digits


def by_formula(values: Float64s, metric: str, rounding: str | None, terms: Terms, by_span: bool) -> Points:
    """Recorded runs refer to instances that were scaled `by_span`, so that stands unless it loses short distances."""
    from scipy.spatial import KDTree

    radius, candidates = MEAN_EARTH_RADIUS * (metric == "haversine"), len(values) - terms.clients.count
    values = np.radians(values[:, ::-1]) if radius else values
    given = Points(values, metric, rounding or "nearest", candidates, radius)
    if rounding or not given.span or (metric in ("manhattan", "maximum") and (values % 1 == 0).all()):
        terms.scale(0, 1, given.span)
        return given
    sites, sample = np.unique(values[-candidates:], axis=0), values[: given.clients : given.clients // 1000 + 1]
    short = _short_entry(KDTree(sites).query(sample, 2)[0].T) * (radius or 1)
    digits = _digits(span_of(values, metric if radius else "manhattan", radius), _SPAN_DIGITS)
    if not by_span or short * 10.0**digits < 100:
        digits = max(digits, _digits(short, _SHORT_DIGITS))
    scale = terms.scale(digits, short, given.span)
    values = values if radius else (values - values.min(axis=0)) * scale
    return Points(values, metric, "nearest", candidates, radius * scale)


def square(values: Float64s, rounding: str | None, terms: Terms, noise: float, by_span: bool) -> Points:
    """Distances that differ from those back by no more than the share `noise` are equal. `by_span` is as above."""
    if values.shape[0] == values.shape[1] and (values != values.T).any():
        values = np.where(np.isclose(values, values.T, noise, 0), np.minimum(values, values.T), values)
    Points(np.minimum(values, MAX_DISTANCE), "matrix", "nearest")  # names any fault
    digits = _digits(largest_below(values, np.inf), _SPAN_DIGITS)
    needed = _places_needed(values, digits + 1)
    stands = by_span and (needed <= digits or _short_entry(values) * 10.0**digits >= 1000)
    digits = 0 if rounding or not needed else digits if stands else -1
    return Points(scaled_matrix(values.copy(), terms, digits), "matrix", rounding or "nearest")


def scaled_matrix(matrix: Float64s, terms: Terms, digits: int = -1) -> Float64s:
    """Scale a matrix in place. Without `digits` it keeps all its decimals, or else `_SHORT_DIGITS` of a short distance.

    Huge entries that stand apart, and that would cost the others their decimals, are somebody's way to say "no route".
    """
    short, span = _short_entry(matrix), largest_below(matrix, np.inf)
    if digits < 0:
        digits = _places_needed(matrix, most := _digits(short, _EXACT_DIGITS) + 1)
        digits = digits if digits < most else _digits(short, _SHORT_DIGITS)
    while True:
        terms.penalties = min(matrix.shape[1], _PENALTIES) if np.isinf(matrix.max()) else 0
        if span < 10**6 or terms.hold(digits, span) or not 0 < (rest := largest_below(matrix, span / 10)) < span / 1000:
            break
        huge = (matrix > rest) & (matrix < np.inf)
        terms.notify(
            f"{WARNING}took {counted(int(huge.sum()), 'distance')} of about {span:.3g} for no route, as inf is"
        )
        matrix[huge], span = np.inf, rest
    if (scale := terms.scale(digits, short, span)) > 1:
        terms.notify(f"distances keep {counted(terms.digits, 'decimal place')}")
        matrix *= scale
    matrix.flags.writeable = False
    return matrix


def _digits(length: float, wanted: int) -> int:
    """The decimal places with which a length has `wanted` digits."""
    return int(np.clip(wanted - np.ceil(np.log10(length)), 0, 30)) if length > 0 else 0


def _short_entry(matrix: Float64s) -> float:
    """A short one of the distances from a client (a column) to the nearest site that is elsewhere."""
    sample = matrix[:, :: matrix.shape[1] // 1000 + 1]
    nearest, longest = np.where(sample > 0, sample, np.inf).min(axis=0), largest_below(sample, np.inf)
    found = nearest[nearest < longest]  # the longest may stand for no route
    return float(np.quantile(found, 0.25, method="lower")) if len(found) else longest


def _places_needed(matrix: Float64s, most: int) -> int:
    """The decimal places that make every entry whole, or `most` if that is less."""
    digits = 0
    for block in row_blocks(matrix):
        while digits < most:
            scaled = np.minimum(block, 2.0**53) * 10.0**digits
            if (np.abs(np.rint(scaled) - scaled) <= NOISE * scaled).all():
                break
            digits += 1
    return digits
