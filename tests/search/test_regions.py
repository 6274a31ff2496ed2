"""Large neighbourhoods, against brute force."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import pads_lab
from pads_lab.bounds.dive import dive
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.search.engines.methods.regions import solve_region
from pads_lab.search.engines.recombine import Elite, _best_mix
from pads_lab.search.tools import first_fit
from tests.generated import generated
from tests.search.cases import farm, objective_of, search_on


@pytest.mark.parametrize("seed", range(30))
def test_the_best_mix_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    costs, changes = rng.integers(-6, 7, 9), rng.normal(size=9)
    room = int(rng.integers(np.minimum(costs, 0).sum(), 5))
    mixes = (list(mix) for size in range(10) for mix in itertools.combinations(range(9), size))
    taken = _best_mix(costs, changes, room)
    assert costs[taken].sum() <= room
    assert changes[taken].sum() == pytest.approx(min(changes[mix].sum() for mix in mixes if costs[mix].sum() <= room))


@pytest.mark.parametrize("seed", range(4))
def test_the_elite_is_never_worse_than_an_answer_and_soon_better_than_all(seed):
    distances, rng = farm(seed, intersections=300, sites=150, shipments=200, share=0.3), np.random.default_rng(seed)
    search, elite, given = search_on(distances), Elite(), []
    order = rng.permutation(len(distances.sites))
    for _ in range(12):
        pads = first_fit(search.state, order[np.argsort(np.arange(len(order)) + rng.normal(0, 6, len(order)))].tolist())
        given.append(objective_of(distances, pads))
        elite.add(search, np.array(pads, dtype=np.int32))
        assert search.run.solution().objective <= min(given)
    assert search.run.solution().objective < min(given)


@pytest.mark.parametrize("seed", range(4))
def test_a_dive_ends_on_whole_pads_and_regions_reach_the_optimum(seed):
    points = np.random.default_rng(seed).integers(0, 100, (16, 2))
    matrix = cdist(points, points, "cityblock")
    least = min(matrix[list(pads)].min(axis=0).sum() for pads in itertools.combinations(range(16), 5))
    distances = DenseOracle()(pads_lab.from_points(points, 5, metric="manhattan"))
    search = search_on(distances, [0, 1, 2], iterations=10**9)
    relaxation = Relaxation(distances, [0, 1, 2])
    relaxation.improve(rounds=600)
    for number in range(4):
        lp_values = dive(relaxation.ascent, np.random.default_rng(number), lambda _: True)
        assert (lp_values > 0.97).sum() == 5
    for _ in range(4):
        solve_region(search.run, relaxation, search.state.home, 40)
    assert search.run.solution().objective == least


def test_no_model_is_built_for_a_region_that_takes_in_a_whole_star(monkeypatch):
    distances = SparseOracle()(generated("star", intersections=900, demand="uniform", costs="unit", pads=70))
    search, relaxation = search_on(distances, range(70), iterations=10**9), Relaxation(distances, range(70))
    relaxation.improve(rounds=300)
    monkeypatch.setattr("pads_lab.search.engines.methods.regions.build_mip", None)
    assert not solve_region(search.run, relaxation, search.state.home, 40)
