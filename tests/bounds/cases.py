"""Small instances of every awkward kind, with all their answers."""

import dataclasses
from functools import cache

import numpy as np

from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from tests.reference import all_answers, random_instance


def _padded(instance, rng):
    """Every shipment gets an intersection of its own at its start, `padding` away from the rest."""
    count, padding = len(instance.shipments), int(rng.integers(1, 1000))
    added = instance.intersections + np.arange(count)
    return dataclasses.replace(
        instance,
        intersections=instance.intersections + count,
        roads=np.vstack([instance.roads, np.column_stack([added, instance.shipments[:, 0]])]),
        lengths=np.append(instance.lengths, np.full(count, padding)),
        shipments=np.column_stack([added, instance.shipments[:, 1]]),
        padding=padding,
    )


def _near_ties(instance, rng):
    """Lengths and costs near 1e9 that differ only in digits that float32 and a solver's tolerances lose."""
    costs = 10**9 - rng.integers(0, 4, len(instance.costs))
    lengths = 10**9 - rng.integers(0, 30, len(instance.lengths))
    return dataclasses.replace(instance, lengths=lengths, costs=costs, budget=4 * 10**9 - 6)


def _drawn(field, draw):
    return lambda instance, rng: dataclasses.replace(instance, **{field: draw(rng, len(getattr(instance, field)))})


def _wide_costs(instance, rng):
    costs = (10 ** rng.uniform(0, 9, len(instance.costs))).astype(np.int64)
    return dataclasses.replace(instance, costs=costs, budget=int(np.sort(costs)[:5].sum()) - int(rng.integers(2)))


KINDS = {
    "plain": lambda instance, rng: instance,
    "padded": _padded,
    "near ties": _near_ties,
    "wide costs": _wide_costs,
    "long roads": _drawn("lengths", lambda rng, n: rng.integers(1, 10**12, n)),
    "wide lengths": _drawn("lengths", lambda rng, n: (10 ** rng.uniform(0, 9, n)).astype(np.int64)),
    "equal lengths": _drawn("lengths", lambda rng, n: np.full(n, 10**9 - 1)),
    "zero lengths": _drawn("lengths", lambda rng, n: rng.integers(0, 3, n) * rng.integers(0, 2, n)),
    "no lengths": _drawn("lengths", lambda rng, n: np.zeros(n, dtype=np.int64)),
    "heavy": _drawn("weights", lambda rng, n: (10 ** rng.uniform(0, 9, n)).astype(np.int64)),
    "small budget": lambda instance, rng: dataclasses.replace(instance, budget=int(rng.integers(0, 5))),
    "all fit": lambda instance, rng: dataclasses.replace(instance, budget=10**12),
}


@cache
def case(kind, seed, table=True):
    """Distances, and the objective of every answer, as a tuple of indices into their sites."""
    rng = np.random.default_rng(seed)
    plain = random_instance(seed, intersections=20, sites=10, shipments=int(rng.choice([1, 6, 40, 40, 90])), share=0.3)
    instance = KINDS[kind](plain, rng)
    distances = (DenseOracle() if table else SparseOracle())(instance)
    index = {int(site) + 1: i for i, site in enumerate(distances.sites)}
    answers = {tuple(index[number] for number in answer): value for answer, value in all_answers(instance).items()}
    return distances, answers


def some_answer(answers, seed):
    """The empty answer, an optimum, or any other."""
    listed = list(answers)
    return [(), min(listed, key=answers.get), listed[np.random.default_rng(seed).integers(len(listed))]][seed % 3]
