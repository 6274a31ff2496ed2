"""Branching by region, against brute force."""

import numpy as np
import pytest

from pads_lab.bounds import regions
from pads_lab.bounds.prove import Prover, prove
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.oracles.dense import DenseOracle
from pads_lab.problem.instance import Instance
from tests.bounds.cases import KINDS, case
from tests.problem.test_tolls_and_directions import variant

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def every_objective(distances):
    chosen = (np.flatnonzero(bits >> np.arange(len(distances.sites)) & 1) for bits in range(2 ** len(distances.sites)))
    fitting = (sites for sites in chosen if distances.costs[sites].sum() <= distances.budget)
    return [distances.evaluate(distances.numbers(sites)).objective for sites in fitting]


def check(distances, optimum, count):
    """Whether there were regions to check."""
    relaxation = Relaxation(distances, [])
    relaxation.improve(rounds=100)
    if (split := regions.regions_of(relaxation.ascent, count)) is None:
        return False
    for _ in range(8):
        split.step(bool)
    assert split.bound <= optimum
    return True


def test_no_answer_beats_the_bound():
    cases = [(*case(kind, seed), 2 + seed % 2) for kind in KINDS for seed in range(3, 9)]
    assert sum(check(distances, min(answers.values()), count) for distances, answers, count in cases) >= 15


def test_nor_with_tolls_one_way_roads_existing_pads_and_no_memory(monkeypatch):
    monkeypatch.setattr(regions, "MEMORY", 0)
    cases = [DenseOracle()(variant(seed)) for seed in range(16)]
    assert sum(check(distances, min(every_objective(distances)), 2) for distances in cases) >= 4


def test_the_gains_of_separate_places_add_up():
    """Each place is a ring of three sites and three stops in turn, which ship to an existing pad on a main road.

    A stop drives 1 if one of its two sites is open, and otherwise 3. Half of each site would serve all three stops, but
    one pad serves only two. A pad on a spoke saves 2 as well, so the best is a pad in each ring and then any.
    """
    places = 24
    ring, pads, spokes = np.arange(144).reshape(places, 6), 144 + np.arange(places), np.array([168, 169])
    starts, finishes = np.append(ring[:, 1::2], spokes), np.append(np.repeat(pads, 3), pads[:2])
    roads = [(ring.ravel(), np.roll(ring, 1, 1).ravel()), (ring[:, 0], pads), (pads[1:], pads[:-1]), (spokes, pads[:2])]
    instance = Instance(
        intersections=170,
        roads=np.hstack(roads).T,
        lengths=np.repeat([1000, 50_000, 50_000, 2000], [len(tails) for tails, _ in roads]),
        sites=np.concatenate([ring[:, ::2].ravel(), spokes, pads]),
        costs=np.repeat([1, 0], [3 * places + 2, places]),
        shipments=np.column_stack([starts, finishes]),
        weights=np.ones(len(starts), dtype=np.int64),
        budget=3 * places // 2 + 1,
    )
    distances, optimum = DenseOracle()(instance), 5000 * places + 2 * 2000 - 2000 * (places // 2 + 1)
    first = np.arange(0, 3 * places, 3)
    alone = Prover(Relaxation(distances, first)).advance(None, nodes=40).objective_bound
    assert alone < prove(distances, first, None, nodes=40).objective_bound <= optimum
