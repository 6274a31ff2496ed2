"""Random small instances, and slow answers that share no code with the package."""

import itertools
from pathlib import Path

import numpy as np
import pytest

from pads_lab.problem.instance import Instance

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_public_data = pytest.mark.skipif(not SHARED.is_dir(), reason="the public test data is not beside the checkout")

EXAMPLE = "5 6 3 3 7\n1 2 4\n2 3 4\n3 4 4\n4 5 4\n1 5 20\n2 5 7\n2 3\n4 4\n5 5\n1 4\n1 5\n3 5\n"


def random_instance(seed, intersections=14, sites=8, shipments=25, longest=50, dearest=9, share=0.45):
    """A connected instance with parallel roads, self-loops and repeated shipments. `share` of all costs fits."""
    rng = np.random.default_rng(seed)
    tree = [(v, rng.integers(max(0, v - 4), v)) for v in range(1, intersections)]
    roads = np.array([*tree, *rng.integers(0, intersections, (intersections // 2, 2))])
    starts = rng.integers(0, intersections, shipments)
    costs = rng.integers(1, dearest + 1, sites)
    return Instance(
        intersections=intersections,
        roads=roads,
        lengths=rng.integers(1, longest + 1, len(roads)),
        sites=rng.permutation(intersections)[:sites],
        costs=costs,
        shipments=np.column_stack([starts, (starts + rng.integers(1, intersections, shipments)) % intersections]),
        weights=rng.integers(1, 4, shipments),
        budget=max(1, int(share * costs.sum())),
    )


def all_pairs(instance):
    """Floyd and Warshall's algorithm."""
    between = np.full((instance.intersections,) * 2, 2**61, dtype=np.int64)
    for (a, b), length in zip(instance.roads, instance.lengths, strict=True):
        between[a, b] = min(between[a, b], length)
    between = between if instance.directed else np.minimum(between, between.T)
    np.fill_diagonal(between, 0)
    for via in range(instance.intersections):
        between = np.minimum(between, between[:, via, None] + between[via])
    return between


def objective(instance, between, numbers):
    """The objective of the sites with these numbers (from 1), whatever they cost."""
    start, end = instance.shipments.T
    driven = between[start, end]
    if len(numbers):
        pads = instance.sites[np.array(numbers) - 1]
        driven = np.minimum(
            driven, between[:, pads].min(axis=1)[start] + instance.toll + between[pads].min(axis=0)[end]
        )
    return int(instance.weights @ (driven - instance.padding))


def all_answers(instance):
    """Every feasible answer, with its objective."""
    between, numbers = all_pairs(instance), range(1, len(instance.sites) + 1)
    return {
        answer: objective(instance, between, answer)
        for size in range(len(numbers) + 1)
        for answer in itertools.combinations(numbers, size)
        if sum(instance.costs[number - 1] for number in answer) <= instance.budget
    }
