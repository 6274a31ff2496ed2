"""Every site's worth stays right through any flips, and annealing by flips finds what is planted."""

import numpy as np
import pytest

import pads_lab
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.search.driver.model import build_model
from pads_lab.search.flipping import flip, recompute, worths_of
from tests.generated import generated
from tests.search.cases import farm, objective_of


@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
@pytest.mark.parametrize("seed", range(3))
def test_on_full_lists_a_worth_is_the_difference_of_two_objectives(oracle, seed):
    distances = farm(seed, oracle, intersections=40, sites=24, shipments=70)
    worths, pads, count = worths_of(build_model(distances), 61), set(), len(distances.sites)
    constant = objective_of(distances, []) - recompute(worths)
    for site in np.random.default_rng(seed).integers(count, size=40).tolist():
        flip(worths, site)
        pads ^= {site}
        expected = [objective_of(distances, pads - {j}) - objective_of(distances, pads | {j}) for j in range(count)]
        assert worths.worth[:count].tolist() == expected
    assert constant + recompute(worths) == objective_of(distances, pads)


@pytest.mark.parametrize("width", [1, 2, 5])
def test_on_short_lists_the_worths_follow_an_objective_that_is_never_too_high(width):
    distances = farm()
    model, pads = build_model(distances), set()
    worths, count = worths_of(model, width), len(distances.sites)
    objective = recompute(worths)
    for site in np.random.default_rng(0).integers(count, size=200).tolist():
        objective -= worths.sign[site] * worths.worth[site]
        flip(worths, site)
        pads ^= {site}
    kept = worths.worth[:count].copy()
    assert recompute(worths) == objective and worths.worth[:count].tolist() == kept.tolist()
    assert model.fields["fixed"] + objective <= objective_of(distances, pads)


@pytest.mark.parametrize("keys", [{"algo": "greedy", "construct": "flips"}, {"algo": "default"}])
def test_it_finds_a_perfect_code(keys):
    lattice = generated("lattice", intersections=400)
    solution = pads_lab.solve(lattice, iterations=300_000, **keys)
    # On a perfect code, one vertex in five has a pad and the others are one road from one.
    assert solution.objective == 2 * int(lattice.weights.sum()) * int(lattice.lengths[0]) * 4 // 5
