"""The lattice's perfect code is optimal, and is claimed only where the proof holds."""

import itertools

import numpy as np
import pytest

from pads_lab.lab.planning.instances import generate_instance
from tests.generated import config_of
from tests.reference import all_pairs, objective


def lattice(**settings):
    return generate_instance(config_of("lattice", **settings))


@pytest.mark.parametrize(
    ("dimensions", "size"), [(1, 6), (1, 14), (2, 10), (2, 15), (2, 22), (3, 14), (3, 23), (4, 27), (5, 22)]
)
@pytest.mark.parametrize("seed", range(2))
def test_brute_force_finds_nothing_better(dimensions, size, seed):
    instance, optimum = lattice(dimensions=dimensions, intersections=size, seed=seed)
    between, numbers = all_pairs(instance), range(1, len(instance.sites) + 1)
    assert set(instance.costs) == {1} and len(optimum) == instance.budget == size // (2 * dimensions + 1)
    # A further pad never hurts, so only answers that spend the whole budget need trying.
    best = min(objective(instance, between, answer) for answer in itertools.combinations(numbers, instance.budget))
    assert objective(instance, between, optimum) == best


@pytest.mark.parametrize("dimensions", range(1, 6))
def test_the_optimum_is_a_perfect_code_and_trips_span_the_torus(dimensions):
    instance, optimum = lattice(dimensions=dimensions, intersections=30 * (2 * dimensions + 1))
    between = all_pairs(instance)
    assert set(np.bincount(instance.roads.ravel())) == {2 * dimensions}
    assert set((between[instance.sites[np.array(optimum) - 1]] <= 1).sum(axis=0)) == {1}
    assert set(between[tuple(instance.shipments.T)]) == {between.max()}
    assert set(np.bincount(instance.shipments.ravel())) == {2}


def test_fewer_sites_keep_the_code_while_they_can():
    instance, optimum = lattice(intersections=100, sites=30)
    assert (all_pairs(instance)[instance.sites[np.array(optimum) - 1]].min(axis=0) <= 1).all()
    assert lattice(intersections=100, sites=19)[1] is None


@pytest.mark.parametrize(
    "change",
    [{"demand": "uniform"}, {"costs": "narrow"}, {"pads": 19}, {"shipments": 50}, {"intersections": 9}],
    ids=str,
)
def test_no_optimum_is_claimed_outside_the_proof(change):
    assert lattice(**{"intersections": 100} | change)[1] is None
