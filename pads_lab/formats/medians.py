"""P-medians from points and from matrices: their labels, weights and costs, and their distances as whole numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.headers import ASIDE, AXES, DEGREES, LABELS, is_plain, odd_label, words_of
from pads_lab.formats.source import WARNING, Notify, counted, quoted, tell
from pads_lab.formats.tolls import with_toll
from pads_lab.formats.units import MAX_DIGITS, Budget, Scaled, fit_sums, fits, parse_budget, scaled_budget, scaled_costs
from pads_lab.problem.arguments import require_choice, require_integer
from pads_lab.problem.arrays import Bools, Float64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.points import MAX_DISTANCE, MAX_ENTRIES, ROUNDINGS, Points, largest_below, row_blocks, span_of
from pads_lab.problem.validation import MAX_COST, MAX_WEIGHT

MEAN_EARTH_RADIUS = 6371.0088  # in km

_SPAN_DIGITS = 7  # of the longest distance: float32 then holds every one exactly
_SHORT_DIGITS = 7  # of a short distance, such as from a client to its nearest site
_EXACT_DIGITS = 11  # of the same, if with so many no entry of a matrix is rounded at all
_WEIGHT_DIGITS = 8  # of a typical weight
_FEW_DIGITS = 4  # fewer, of either, deserve a warning
_PENALTIES = 1000  # with more clients, each gets a share of that room, or the distances would lose too many digits
_NOISE = 1e-13  # the relative error that sums of a few hundred floats leave
_EDGE = 16  # rows or columns at each end of a frame, among which those that are no places stand
_IDS = ("id", "name", "label", "fid", "objectid", "index", "unnamed")  # the first that a header has labels the points


class _Places:
    """The clients or the sites: what they are called, and the values that belong to each."""

    def __init__(self, noun: str, count: int, labels: Any = None, index: Any = None, frame: Any = None) -> None:
        self.noun, self.count, self._frame = noun, count, frame
        self._keys = [[*map(str, keys)] for keys in (_pandas(index), labels) if keys is not None]
        is_labelled = labels is not None or (self._keys and not _counts(index))
        self.names = self._keys[-1] if is_labelled else [*map(str, range(1, count + 1))]
        if len(self.names) != count:
            raise InputError(f"there are {counted(count, noun)} but {len(self.names)} labels for them")

    def values(self, what: str, given: Any, most: float) -> Float64s:
        """One number each: from a list, from the frame's column of that name, or by label from a Series or a dict."""
        if isinstance(given, str):
            if given not in getattr(self._frame, "columns", ()):
                raise InputError(f"{what}: the {self.noun}s have no column {quoted(given)}")
            given = list(self._frame[given])
        is_dict, index = isinstance(given, Mapping), _pandas(getattr(given, "index", None))
        values = _numbers(what, [*given.values()] if is_dict else given)
        keys = [*map(str, given if is_dict else index)] if is_dict or (self._keys and index is not None) else None
        if keys is not None and keys not in self._keys:
            place = {key: at for at, key in enumerate(keys)}
            own = next((own for own in (*self._keys, self.names) if place.keys() >= set(own)), None)
            if own and len(place) == len(keys):
                values = values[[place[name] for name in own]]
            elif not _counts(index):
                fault = "repeats one" if own else f"has none for {self.noun} {quoted(min({*self.names} - {*keys}))}"
                raise InputError(f"{what} goes by its labels, and {fault}; a list goes by position")
        if values.shape not in ((self.count,), (self.count, 1)):
            raise InputError(f"{what} must be {self.count} numbers, one a {self.noun}, not the shape {values.shape}")
        values = values.ravel()
        if (wrong := ~((values >= 0) & (values <= most))).any():
            name, value = quoted(self.names[wrong.argmax()]), values[wrong.argmax()]
            raise InputError(f"{what}: {self.noun} {name} has {value:g}, and it must be from 0 to {most:g}")
        return values

    def marked(self, what: str, given: Any) -> Bools:
        """Those that a column, a truth value for each, or a list of their names picks."""
        if not isinstance(given, str):
            items = [*(given.values() if isinstance(given, Mapping) else given)] if np.iterable(given) else [given]
            if len(items) != self.count or not set(items) <= {0, 1}:
                if unknown := {*map(str, items)}.difference(self.names):
                    example = f"they are named as in {quoted(self.names[0])}"
                    raise InputError(f"{what}: there is no {self.noun} {quoted(min(unknown))}; {example}")
                if (picked := np.isin(self.names, [*map(str, items)])).sum() > len({*map(str, items)}):
                    raise InputError(f"{what}: several {self.noun}s share a label, so give a truth value for each")
                return picked
        return self.values(what, given, 1) > 0


class _Terms:
    """All of a p-median but its distances. Those settle `digits`, and may take decimal places from the weights."""

    def __init__(self, clients: _Places, sites: _Places, medians: Any, notify: Notify, **given: Any) -> None:
        self.clients, self.sites, self.notify, self.digits = clients, sites, notify, 0
        self.penalties = 0  # for clients that are left out: sums leave room for so many
        budget, weights, costs, built = map(given.get, ("budget", "weights", "costs", "built"))
        prices = np.ones(sites.count) if costs is None else sites.values("costs", costs, MAX_COST)
        prices = prices if built is None else np.where(sites.marked("built", built), 0, prices)
        if (medians is None) == (budget is None):
            raise InputError("give medians, how many sites are chosen, or else budget, what they may cost together")
        if budget is None:
            if not np.isin(prices, (0, 1)).all():
                raise InputError("medians counts sites whatever they cost: with costs, give budget in its place")
            require_integer("medians", medians, int(prices.all()), int(prices.sum()))
        self.costs = scaled_costs(prices, amount := parse_budget(medians if budget is None else budget))
        self.budget = scaled_budget(amount, self.costs.digits)
        load = np.ones(clients.count) if weights is None else clients.values("weights", weights, MAX_WEIGHT)
        if not (scaled := Scaled.finest("weight", load, MAX_WEIGHT)).values.any():
            raise InputError(f"weights: all are 0, to {MAX_DIGITS} decimal places")
        while scaled.digits and scaled.precision > _WEIGHT_DIGITS and scaled.coarser().values[load > 0].all():
            scaled = scaled.coarser()
        self.weights = scaled

    def hold(self, digits: int, span: float) -> bool:
        """Whether distances up to `span` can have these decimal places, beside the weights as they are."""
        lengths = Scaled("distance", np.ones(1), digits)
        return span <= MAX_DISTANCE / 10**digits and fits(lengths, self.weights, span * (1 + self.penalties))

    def scale(self, digits: int, short: float, span: float) -> float:
        """What to multiply the distances by. They or the weights give up decimal places until sums are exact."""
        lengths = Scaled("distance", np.array([short or 1.0]), digits)
        while lengths.digits and span > MAX_DISTANCE / 10**lengths.digits:
            lengths = lengths.coarser()
        fit = fit_sums(lengths, self.weights, span * (1 + self.penalties))
        for before, after in zip((digits, self.weights.digits), fit, strict=True):
            if after.digits < before and after.precision < _FEW_DIGITS:
                places = counted(after.digits, "decimal place")
                self.notify(f"{WARNING}the longest distance, {span:.3g}, leaves the {after.what}s {places}")
        self.digits, self.weights = fit[0].digits, fit[1]
        return 10.0**self.digits

    def instance(self, points: Points, name: str, family: str, places: Float64s | None = None) -> Instance:
        """A client of weight 0 has no shipment, but the tables still give its site."""
        depot, moving = points.clients + points.candidates, np.flatnonzero(self.weights.values)
        if lost := int(np.count_nonzero(self.weights.given)) - len(moving):
            self.notify(f"{WARNING}rounded {counted(lost, 'weight')} to 0")
        self.costs.report(self.notify)
        self.weights.report(self.notify)
        names = (*self.clients.names, *(self.sites.names if points.candidates else ()), "depot")
        return Instance(
            intersections=depot + 1,
            roads=np.zeros((0, 2), dtype=np.int32),
            lengths=np.zeros(0, dtype=np.int64),
            sites=np.arange(depot - self.sites.count, depot, dtype=np.int32),
            costs=self.costs.values,
            shipments=np.column_stack([moving, np.full(len(moving), depot)]),
            weights=self.weights.values[moving],
            budget=self.budget,
            name=name,
            family=family,
            coordinates=None if places is None else np.vstack([places, places[0]]),
            units=Units(names, self.digits, self.costs.digits, self.weights.digits),
            points=points,
        )


def _pandas(index: Any) -> Any:
    """A pandas index, or None for anything else, such as a list's method of that name."""
    return index if hasattr(index, "tolist") else None


def _counts(index: Any) -> bool:
    """Whether it is the index that pandas gives by default, which labels nothing."""
    return type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)


def _numbers(what: str, given: Any) -> Float64s:
    if np.ma.is_masked(given):
        raise InputError(f"{what} has masked entries: fill them in, a distance with inf for no route")
    if hasattr(given, "toarray"):
        raise InputError(f"{what} is sparse: give an array, with inf for no route")
    try:
        if (values := np.asarray(given)).dtype.kind in "mM":
            raise InputError(f"{what} holds times: divide them by a unit, such as numpy.timedelta64(1, 'm')")
        return values.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be a table of numbers: {error}") from None


def _table(what: str, given: Any, row: str) -> Float64s:
    if (values := _numbers(what, given)).ndim != 2 or not values.size:
        raise InputError(f"{what} must have a row for each {row}, not the shape {values.shape}")
    return values


def _require_places(what: str, labels: Any, roles: Sequence[str], notify: Notify) -> None:
    """Refuse a frame's row or column that is no client or site: a total, labels, or what has one of these roles."""
    line, texts = "row" if what == "client" else "column", [*map(str, labels)]
    for label in texts[:_EDGE] + texts[-_EDGE:]:
        is_id = line == "column" and (words := words_of(label).main) and ("unnamed" in words or words <= LABELS)
        if is_id or ASIDE.fullmatch(label) or (len(label) > 2 and any(is_plain(role, label) for role in roles)):
            fix = "the frame must have only distances, with the labels as its index and columns (pivot a long table)"
            raise InputError(f"the {line} {quoted(label)} is no {what}: {fix}. If it is one, give {what}s=LABELS")
    if odd := odd_label(texts):
        notify(f"{WARNING}took the {line} {quoted(odd)} as a {what}, though it is unlike the others")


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
            _require_places("client", frame.index, ("weight", "cost", "built"), notes.append)
        if sites is None:
            _require_places("site", distances.columns, ("client", "distance", "weight", "cost"), notes.append)
    matrix = _table("distances", distances, "client")
    if matrix.size > MAX_ENTRIES:
        raise InputError(f"the matrix has {matrix.size:,} entries, and the limit is {MAX_ENTRIES:,}")
    rows = _Places("client", len(matrix), clients, getattr(distances, "index", None), frame)
    columns = _Places("site", matrix.shape[1], sites, getattr(distances, "columns", None))
    if not matrix.min() >= 0:
        row, column = np.argwhere(~(matrix >= 0))[0]
        place = f"from client {quoted(rows.names[row])} to site {quoted(columns.names[column])}"
        raise InputError(f"the distance {place} is {matrix[row, column]:g}: it must be at least 0, or inf for no route")
    terms = _Terms(rows, columns, medians, notes.append, budget=budget, weights=weights, costs=costs, built=built)
    points = Points(_scaled_matrix(np.array(matrix.T, order="C"), terms), "matrix", "nearest", columns.count)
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
    values, rows, axes = _coordinates("points", points, metric, named, notes.append, in_order)
    columns = rows
    if candidates is not None:
        if metric == "matrix":
            raise InputError("a matrix of distances to candidates goes to from_matrix")
        lots, columns, others = _coordinates("candidates", candidates, metric, named, notes.append, in_order)
        if axes and set(axes) == set(others):
            lots = lots[:, [*map(others.index, axes)]]
        frame, headers = (points, axes) if axes else (candidates, others)
        if bool(axes) != bool(others) and headers != [name for name in frame.columns if name in headers]:
            notes.append(f"{WARNING}took the coordinates without headers as {', '.join(map(quoted, headers))}")
        if lots.shape[1] != values.shape[1]:
            raise InputError(f"the points have {values.shape[1]} coordinates, and the candidates {lots.shape[1]}")
        values = np.vstack([values, lots])
    terms = _Terms(rows, columns, medians, notes.append, budget=budget, weights=weights, costs=costs, built=built)
    if metric == "matrix":
        noise = 4 * float(np.finfo(np.float32).eps) if np.asarray(points).dtype == np.float32 else _NOISE
        instance = terms.instance(_square(values, rounding, terms, noise, by_span=True), "points", "points")
    else:
        by_span = weights is None and candidates is None and metric != "haversine"
        found = _by_formula(values, metric, rounding, terms, by_span)
        instance = terms.instance(found, "points", "points", values[:, :2] if values.shape[1] > 1 else None)
    tell(notes, notify)
    return with_toll(instance, toll, notes.append)


def published_points(
    values: Float64s, metric: str, rounding: str | None, medians: object, names: Any, notify: Notify, **fields: Any
) -> Instance:
    """Each point is a client and a site. Only a matrix keeps decimals. `fields` are those of `_Terms.instance`."""
    both = _Places("point", len(values), names)
    terms = _Terms(both, both, medians, notify)
    if metric == "matrix":
        return terms.instance(_square(values, rounding, terms, _NOISE, by_span=False), **fields)
    return terms.instance(Points(values, metric, str(rounding)), **fields)


def _coordinates(
    what: str, given: Any, metric: str, named: list[str], notify: Notify, in_order: bool
) -> tuple[Float64s, _Places, list[Any]]:
    """The coordinates, the places, and the frame's columns that were taken. `in_order` puts x before y."""
    frame, labels, taken = given if hasattr(given, "dtypes") and hasattr(given, "columns") else None, None, []
    if frame is not None and metric != "matrix":
        words = {name: words_of(str(name)).main for name in frame.columns if name not in named}
        kinds = {name: np.asarray(frame[name]).dtype.kind for name in words}
        ids = [name for word in _IDS for name in words if _is_label(word, words[name], kinds[name])]
        taken = [name for name in words if name not in ids]
        if axes := _axes(what, taken, 2 if metric == "haversine" else 3):
            if others := [name for name in taken if name not in axes and kinds[name] in "iuf"]:
                notify(f"{WARNING}{what}: left out {', '.join(map(quoted, others))}; weights= takes a column's name")
            if metric != "haversine" and words[axes[1]] & DEGREES:
                notify(f"{WARNING}{what}: degrees are taken as plane coordinates; metric='haversine' gives km")
            taken = axes if in_order else [name for name in taken if name in axes]
        elif amounts := [name for name in taken if is_plain("weight", str(name)) or is_plain("cost", str(name))]:
            raise InputError(f"{what}: {quoted(amounts[0])} is no coordinate: name those x and y, or pass them alone")
        elif len(taken) > 2 and {"i", "f"} <= {kinds[name] for name in taken}:  # whole numbers may be ids or counts
            notify(f"{WARNING}{what}: took all of {', '.join(map(quoted, taken[:8]))} as coordinates")
        given, labels = frame[taken], frame[ids[0]] if ids else None
    values = _table(what, given, "point")
    if metric == "haversine" and (values.shape[1] != 2 or (np.abs(values) > [360, 90]).any()):
        raise InputError(f"{what} must be a longitude and then a latitude of -90 to 90, in degrees, for haversine")
    return values, _Places(what[:-1], len(values), labels, getattr(frame, "index", None), frame), taken


def _is_label(word: str, words: frozenset[str], kind: str) -> bool:
    """`store_id` and `store_name` label points, but a `price_index` of numbers may be a coordinate."""
    return word in words and (len(words) == 1 or word in ("id", "unnamed") or kind not in "iuf")


def _axes(what: str, headers: Sequence[Any], most: int) -> list[Any]:
    """The headers of x, y and perhaps z, if there are such. `lat` goes before `home_lat`, and that before none."""
    words = {name: words_of(str(name)).main - {"point", "coord", "coordinate"} for name in headers}
    plain = [[name for name in headers if words[name] and words[name] <= axis] for axis in AXES[:most]]
    if twice := next((names for names in plain if len(names) > 1), None):
        raise InputError(f"{what}: both {quoted(twice[0])} and {quoted(twice[1])} could be a coordinate; drop one")
    loose = [[name for name in headers if words[name] & axis] for axis in AXES[:most]]
    found = next((found for found in (plain, loose) if len(found[0]) == len(found[1]) == 1), [])
    return [names[0] for names in found if len(names) == 1]


def _digits(length: float, wanted: int) -> int:
    """The decimal places with which a length has `wanted` digits."""
    return int(np.clip(wanted - np.ceil(np.log10(length)), 0, 30)) if length > 0 else 0


def _by_formula(values: Float64s, metric: str, rounding: str | None, terms: _Terms, by_span: bool) -> Points:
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


def _square(values: Float64s, rounding: str | None, terms: _Terms, noise: float, by_span: bool) -> Points:
    """Distances that differ from those back by no more than the share `noise` are equal. `by_span` is as above."""
    if values.shape[0] == values.shape[1] and (values != values.T).any():
        values = np.where(np.isclose(values, values.T, noise, 0), np.minimum(values, values.T), values)
    Points(np.minimum(values, MAX_DISTANCE), "matrix", "nearest")  # names any fault
    digits = _digits(largest_below(values, np.inf), _SPAN_DIGITS)
    needed = _places_needed(values, digits + 1)
    stands = by_span and (needed <= digits or _short_entry(values) * 10.0**digits >= 1000)
    digits = 0 if rounding or not needed else digits if stands else -1
    return Points(_scaled_matrix(values.copy(), terms, digits), "matrix", rounding or "nearest")


def _scaled_matrix(matrix: Float64s, terms: _Terms, digits: int = -1) -> Float64s:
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
            if (np.abs(np.rint(scaled) - scaled) <= _NOISE * scaled).all():
                break
            digits += 1
    return digits
