"""Features against their definitions, on instances whose shape is known, and at the edges."""

import dataclasses
import math

import numpy as np
import pytest

from pads_lab.lab.features import FEATURES, features_of
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.problem.instance import Instance
from tests.generated import generated
from tests.reference import all_pairs, objective, random_instance


def features(instance):
    return features_of(DenseOracle()(instance))


@pytest.mark.parametrize("seed", range(5))
def test_features_follow_their_definitions(seed):
    instance = random_instance(seed)
    found, between = features(instance), all_pairs(instance)
    shipments = np.repeat(instance.shipments, instance.weights, axis=0)
    trips, load = between[tuple(shipments.T)], np.bincount(shipments.ravel(), minlength=14)
    routes = {frozenset(pair) for pair in shipments.tolist()}
    expected = {
        "intersections": 14,
        "sites": 8,
        "routes": len(routes),
        "pads_that_fit": instance.budget / instance.costs.mean(),
        "pad_share": instance.budget / instance.costs.sum(),
        "cost_spread": instance.costs.std() / instance.costs.mean(),
        "roads_per_intersection": 20 / 14,
        "trip_spread": trips.std() / trips.mean(),
        "equal_trips": np.bincount(trips).max() / len(trips),
        "partners": np.mean([sum(stop in route for route in routes) for stop in np.flatnonzero(load)]),
        "hot_spots": np.abs(load[:, None] - load).mean() / (2 * load.mean()),
        "full_saving": 1 - objective(instance, between, range(1, 9)) / trips.sum(),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-5)
    assert list(found) == list(FEATURES) and found == features_of(SparseOracle()(instance))


def test_when_all_sites_fit_the_random_answer_is_all_of_them():
    instance = random_instance(1, share=1)
    found, between = features(instance), all_pairs(instance)
    drive = between[instance.sites].min(axis=0)[instance.shipments].sum(axis=1)
    direct, weights = between[tuple(instance.shipments.T)], instance.weights
    assert found["random_saving"] == found["full_saving"] and found["pair_dependence"] == 0
    assert found["teleport_share"] == pytest.approx(np.average(drive < direct, weights=weights), rel=1e-5)
    assert found["pad_distance"] == pytest.approx(weights @ drive / (weights @ (drive + direct)), rel=1e-5)


def test_they_tell_a_quadratic_knapsack_from_a_p_median():
    star, grid = (features(generated(family, intersections=400, costs="unit", pads=40)) for family in ("star", "grid"))
    assert star["pair_dependence"] > 0.75 and grid["pair_dependence"] < 0.1
    assert star["teleport_share"] < 0.03 and grid["teleport_share"] > 0.85
    assert star["pad_distance"] > 0.5 > grid["pad_distance"]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"costs": [7]},
        {"costs": [0]},
        {"lengths": [10**12], "costs": [10**12], "budget": 10**12},
        {"sites": [0, 1], "costs": [0, 0]},
    ],
    ids=str,
)
def test_the_smallest_and_most_extreme_instances_give_finite_numbers(changes):
    found = features(dataclasses.replace(Instance(2, [[0, 1]], [3], [0], [1], [[0, 1]], [1], 1), **changes))
    assert list(found) == list(FEATURES)
    assert all(type(value) is float and math.isfinite(value) and value >= 0 for value in found.values())
