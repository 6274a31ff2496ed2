"""Numbers that describe an instance without solving it, for mapping where each algorithm wins.

They take four shortest-path searches, and a few passes over the roads and the shipments.
"""

import numpy as np
from numpy.typing import ArrayLike

from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Float64s

FEATURES = {
    "intersections": "number of intersections",
    "sites": "number of sites that the budget can pay for, each alone",
    "routes": "number of different pairs of intersections with shipments",
    "pads_that_fit": "how many sites of mean cost the budget buys",
    "pad_share": "pads that fit, as a share of the sites",
    "cost_spread": "standard deviation of the sites' costs over their mean",
    "roads_per_intersection": "roads over intersections: about 1 in a tree, 2 in a grid",
    "trip_spread": "standard deviation of the trips' direct lengths over their mean",
    "equal_trips": "share of the shipments that have the most common direct length",
    "partners": "mean number of intersections with which an end of shipments trades",
    "hot_spots": "how unevenly shipments end at the intersections, from 0 to 1 (the Gini coefficient)",
    "teleport_share": "share of the shipments that teleport when the budget is spent at random",
    "random_saving": "share of the driving that is saved when the budget is spent at random",
    "full_saving": "share of the driving that is saved with a pad on every site",
    "pad_distance": "drive to and from random pads, over that plus the direct trip: above 0.5, trips are short",
    "pair_dependence": "share of what further pads would save that needs one at both ends of a trip",
}

_SAMPLES = 3  # random answers, over which the features that need one are averaged
_DIGITS = 6  # so that the order in which a platform adds does not show


def features_of(distances: Distances) -> dict[str, float]:
    """Describe an instance by the numbers in `FEATURES`.

    Args:
        distances: What an oracle found for the instance. Every oracle gives the same features.

    Returns:
        A finite number for each name in `FEATURES`, in that order. A ratio of nothing to nothing is 0.
    """
    instance, sites = distances.instance, len(distances.sites)
    weights, costs = distances.weights.astype(np.float64), distances.costs.astype(np.float64)
    trips = (distances.direct - instance.padding).astype(np.float64)
    ends = distances.stops[distances.ends].ravel()
    load = np.bincount(ends, np.repeat(weights, 2), instance.intersections)
    pads = sites if costs.sum() <= instance.budget else instance.budget / costs.mean()
    same_length = np.bincount(np.unique(trips, return_inverse=True)[1], weights)
    values = {
        "intersections": instance.intersections,
        "sites": sites,
        "routes": len(weights),
        "pads_that_fit": pads,
        "pad_share": _ratio(pads, sites),
        "cost_spread": _spread(costs, np.ones(sites)),
        "roads_per_intersection": len(instance.roads) / instance.intersections,
        "trip_spread": _spread(trips, weights),
        "equal_trips": _ratio(same_length.max(initial=0), weights.sum()),
        "partners": _ratio(len(ends), np.count_nonzero(load)),
        "hot_spots": _gini(load.astype(np.float64)),
        **(_with_pads(distances) if sites else {"pad_distance": 1}),
    }
    rounded = {name: _rounded(values.get(name, 0)) for name in FEATURES}
    return rounded | {name: float(values[name]) for name in ("intersections", "sites", "routes")}


def _with_pads(distances: Distances) -> dict[str, float]:
    """The features that come from trying answers: every site at once, and a few random ones that fit the budget."""
    weights, direct = distances.weights.astype(np.float64), distances.caps.astype(np.float64)
    start, end = np.ascontiguousarray(distances.ends.T)

    def saved(from_start: Float64s, to_end: Float64s) -> float:
        return float(weights @ np.maximum(0, direct - from_start - to_end))

    closest = distances.near(distances.places).astype(np.float64)
    best_start, best_end = closest[start], closest[end]
    full, random, samples = saved(best_start, best_end), np.random.RandomState(0), []
    for _ in range(_SAMPLES):
        near = distances.near(distances.places[_random_answer(distances, random)]).astype(np.float64)
        from_start, to_end = near[start], near[end]
        drive, saving = from_start + to_end, saved(from_start, to_end)
        # What each shipment would gain from the best site at one of its ends, and then at the other instead.
        one_sided = saved(best_start, to_end) + saved(from_start, best_end) - 2 * saving
        samples.append([weights @ (drive < direct), saving, weights @ drive, full - saving - one_sided])
    teleporting, saving, driven, two_sided = np.mean(samples, axis=0)
    whole = float(weights @ direct) - distances.offset  # the baseline, with any penalties
    return {
        "teleport_share": _ratio(teleporting, weights.sum()),
        "random_saving": _ratio(saving, whole),
        "full_saving": _ratio(full, whole),
        "pad_distance": _ratio(driven - distances.offset, driven - distances.offset + whole),
        "pair_dependence": min(1, _ratio(two_sided, full - saving)),
    }


def _random_answer(distances: Distances, random: np.random.RandomState) -> np.ndarray:
    """The free sites, and then others in random order until one does not fit. Any site fits alone."""
    order = random.permutation(len(distances.sites))
    order = order[np.argsort(distances.costs[order] > 0, kind="stable")]
    return order[np.cumsum(distances.costs[order], dtype=np.float64) <= distances.instance.budget]


def _ratio(above: ArrayLike, below: ArrayLike) -> float:
    top, bottom = float(np.asarray(above)), float(np.asarray(below))
    return top / bottom if top > 0 and bottom > 0 else 0.0


def _spread(values: Float64s, weights: Float64s) -> float:
    """The coefficient of variation."""
    mean = _ratio(weights @ values, weights.sum())
    return _ratio(np.sqrt(_ratio(weights @ (values - mean) ** 2, weights.sum())), mean)


def _gini(values: Float64s) -> float:
    count = len(values)
    return _ratio(np.sort(values) @ (2.0 * np.arange(count) - count + 1), count * values.sum())


def _rounded(value: float) -> float:
    return float(f"{round(value, 2 * _DIGITS):.{_DIGITS}g}")
