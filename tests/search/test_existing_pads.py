"""A site of cost 0 is open in every answer, and every method counts on it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pads_lab.bounds.prove import prove, solve_mip
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.oracles import DenseOracle, SparseOracle
from pads_lab.search.limits import Limits
from pads_lab.search.moves import close_pad, is_open, open_pad
from tests.reference import all_answers, all_pairs, objective, random_instance
from tests.search.cases import assert_exact, close_to, engine_of, options, search_on

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # as NumPy reports a division by zero
both_oracles = pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
SEEDS = range(16)


@cache
def case(seed):
    """An instance, its existing pads and its optimum. Some have no budget, one pad's worth, or only existing pads."""
    instance = random_instance(seed, 22, 10, 40, longest=10**8 if seed % 5 == 4 else 50, share=0.3)
    costs = instance.costs.copy()
    costs[np.random.default_rng(seed).permutation(10)[: 10 if seed == 2 else 1 + seed % 3]] = 0
    budget = {0: 0, 3: int(costs[costs > 0].min(initial=9))}.get(seed, instance.budget)
    instance = replace(instance, costs=costs, budget=budget)
    return instance, set(np.flatnonzero(costs == 0) + 1), min(all_answers(instance).values())


@both_oracles
@pytest.mark.parametrize("name", options("algo"))
def test_every_algorithm_keeps_them_and_proves_only_what_is_true(name, oracle):
    engine, reached = engine_of(name), 0
    for seed in SEEDS:
        instance, existing, optimum = case(seed)
        distances, iterations = oracle()(instance), {"default": 25_000, "exact": 10**6, "tabu": 10_000}.get(name, 600)
        solution = engine.run(distances, Limits(iterations=iterations, enumerate=False, strict=True)).solution
        assert_exact(distances, solution)
        assert existing <= set(solution.sites) and (solution.objective_bound or 0) <= optimum
        assert solution.optimal or name != "exact"
        reached += solution.objective == optimum
    assert reached >= (0.5 if name == "greedy" else 0.75) * len(SEEDS)


@pytest.mark.parametrize("name", sorted(set(options("construct")) - {"given"}))
def test_every_construction_keeps_them(name):
    engine = engine_of("greedy", construct=name)
    for instance, existing, _ in map(case, SEEDS):
        solution = engine.run(distances := DenseOracle()(instance), Limits(iterations=5000)).solution
        assert_exact(distances, solution)
        assert existing <= set(solution.sites)


@both_oracles
@pytest.mark.parametrize("seed", SEEDS)
def test_enumeration_and_the_proofs_agree_with_brute_force(seed, oracle):
    instance, existing, optimum = case(seed)
    distances = oracle()(instance)
    assert set(distances.evaluate([]).sites) == existing
    outcome = engine_of().run(distances, Limits(iterations=1))
    assert outcome.enumerated and outcome.solution.objective == outcome.solution.objective_bound == optimum
    if len(distances.sites):
        relaxation = Relaxation(distances, [])
        relaxation.improve(rounds=300)
        assert 0.8 * optimum <= relaxation.bound() <= optimum
        for proof in (prove(distances, [], None), solve_mip(distances, [], None)):
            assert proof.objective == proof.objective_bound == optimum


@both_oracles
@pytest.mark.parametrize("seed", range(4))
def test_the_state_counts_them_through_any_moves(seed, oracle):
    instance = random_instance(seed, 120, 60, 300)
    instance = replace(instance, costs=np.where(np.arange(60) < 1 + 2 * seed, 0, instance.costs))
    distances, between = oracle()(instance), all_pairs(instance)
    search = search_on(distances)
    for site in np.random.default_rng(seed).integers(0, 20, 100).tolist():
        (close_pad if is_open(search.state, site) else open_pad)(search.state, site)
        numbers = [*range(1, 2 + 2 * seed), *distances.numbers(search.pads)]
        assert search.state.objective == close_to(distances, objective(instance, between, numbers))
