"""Seeded instances of awkward shapes, and SciPy's distances on them, found without any code of the package."""

from dataclasses import replace
from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pads_lab.problem.instance import Instance
from tests.generated import generated
from tests.reference import random_instance


def _on_roads(rng, roads, lengths, sites=None, shipments=400):
    count = int(np.max(roads)) + 1
    places = rng.permutation(count)[: sites or count // 3]
    starts = rng.integers(0, count, shipments)
    trips = np.column_stack([starts, (starts + rng.integers(1, count, shipments)) % count])
    costs, weights = rng.integers(1, 10, len(places)), rng.integers(1, 4, shipments)
    return Instance(count, roads, lengths, places, costs, trips, weights, 40)


def expander(rng, count, lengths, **counts):
    """A random graph that contraction cannot shrink. `lengths` are drawn from."""
    tree = np.column_stack([np.arange(1, count), rng.integers(0, np.arange(1, count))])
    roads = np.concatenate([tree, rng.integers(0, count, (4 * count, 2))])
    return _on_roads(rng, roads, rng.choice(lengths, len(roads)), **counts)


def path(rng, count, length, **counts):
    roads = np.column_stack([np.arange(count - 1), np.arange(1, count)])
    return _on_roads(rng, roads, np.full(count - 1, length), **counts)


def _star(rng):
    roads = np.column_stack([np.zeros(299, dtype=int), np.arange(1, 300)])
    return _on_roads(rng, roads, rng.integers(1, 4, 299))


def _huddled_sites(rng):
    instance = generated("grid", intersections=400, seed=int(rng.integers(99)))
    return replace(instance, sites=np.argsort(instance.coordinates[:, 0])[: len(instance.sites)])


SHAPES = {
    "two intersections": lambda rng: path(rng, 2, 7, sites=2, shipments=3),
    "parallel roads and loops": lambda rng: random_instance(rng.integers(99), 70, 30, 200),
    "one site": lambda rng: random_instance(rng.integers(99), 40, 1, share=1),
    "no affordable site": lambda rng: replace(random_instance(rng.integers(99)), budget=0),
    "one shipment": lambda rng: expander(rng, 200, np.arange(1, 99), shipments=1),
    "tree": lambda rng: generated("tree", intersections=300, seed=int(rng.integers(99))),
    "towns": lambda rng: generated("towns", intersections=400, seed=int(rng.integers(99))),
    "huddled sites": _huddled_sites,
    "star": _star,
    "expander": lambda rng: expander(rng, 650, np.arange(1, 1000)),
    "equal lengths": lambda rng: expander(rng, 256, [1]),
    "zero lengths": lambda rng: expander(rng, 200, [0, 1, 2, 3, 5, 8, 13]),
    "only zero lengths": lambda rng: expander(rng, 50, [0]),
    "lengths of every size": lambda rng: expander(rng, 300, (10 ** rng.uniform(0, 15, 999)).astype(int) // 40 + 1),
    "unused roads beyond 32 bits": lambda rng: _with_long_roads(rng, expander(rng, 200, np.arange(1, 99))),
    "wide expander": lambda rng: expander(rng, 700, rng.integers(10**9, 10**11, 999)),
    "longest narrow path": lambda rng: path(rng, 65, (2**31 - 1) // 64),
    "path of 32 bits": lambda rng: path(rng, 65, 2**26, shipments=4000),
    "longest contest roads": lambda rng: path(rng, 300, 10**9),
    "longest roads": lambda rng: path(rng, 5, 10**15 - 1, sites=3, shipments=20),
}


def _with_long_roads(rng, instance):
    roads = np.concatenate([instance.roads, rng.integers(0, instance.intersections, (200, 2))])
    return replace(instance, roads=roads, lengths=np.append(instance.lengths, 2**32 + rng.integers(-3, 3, 200)))


@cache
def case(shape, seed=0):
    """An instance, and the distances between all its intersections."""
    instance = SHAPES[shape](np.random.default_rng(seed))
    return instance, between(instance)


def between(instance):
    shortest = {}
    for (a, b), length in zip(np.sort(instance.roads).tolist(), instance.lengths.tolist(), strict=True):
        shortest[a, b] = min(length, shortest.get((a, b), length))
    ends = tuple(np.array(list(shortest), dtype=np.int32).T.copy())
    roads = csr_array((np.array(list(shortest.values()), dtype=float), ends), shape=(instance.intersections,) * 2)
    return dijkstra(roads, directed=False).astype(np.int64)


def assert_table(table, places, stops, true):
    np.testing.assert_array_equal(table[:, : len(stops)], true[places][:, stops].astype(np.float32))
    assert np.isposinf(table[:, len(stops) :]).all()


def assert_exact(distances, true):
    instance, stops = distances.instance, distances.stops
    np.testing.assert_array_equal(distances.direct, true[tuple(stops[distances.ends].T)])
    assert distances.baseline == instance.weights @ true[tuple(instance.shipments.T)]
    np.testing.assert_array_equal(distances.sites, np.flatnonzero(instance.costs <= instance.budget))
    if distances.table is not None:
        assert_table(distances.table, distances.places, stops, true)
