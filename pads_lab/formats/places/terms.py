"""All of a p-median but its distances: the labels, weights and costs of its clients and sites."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.source import WARNING, Notify, counted, quoted
from pads_lab.formats.units import MAX_DIGITS, Scaled, fit_sums, fits, parse_budget, scaled_budget, scaled_costs
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Bools, Float64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.points import MAX_DISTANCE, Points
from pads_lab.problem.validation import MAX_COST, MAX_WEIGHT

_WEIGHT_DIGITS = 8  # of a typical weight
_FEW_DIGITS = 4  # fewer, of a weight or a distance, deserve a warning


class Places:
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


class Terms:
    """All of a p-median but its distances. Those settle `digits`, and may take decimal places from the weights."""

    def __init__(self, clients: Places, sites: Places, medians: Any, notify: Notify, **given: Any) -> None:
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


def table_of(what: str, given: Any, row: str) -> Float64s:
    if (values := _numbers(what, given)).ndim != 2 or not values.size:
        raise InputError(f"{what} must have a row for each {row}, not the shape {values.shape}")
    return values
