"""The default algorithm, with budgets large enough for all of its steps."""

import numpy as np
import pytest

import pads_lab
from pads_lab.errors import PluginError
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.search.driver.model import build_model
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Search
from pads_lab.search.limits import Limits
from pads_lab.search.tools import ranked_by_relaxation
from tests.generated import generated
from tests.reference import all_answers
from tests.search import outside
from tests.search.cases import assert_exact, engine_of, essence, farm, options

LIMITS = Limits(iterations=60_000)


@pytest.fixture(scope="module")
def hard():
    """With few pads and short trips the relaxation leaves a gap, so that the run goes on after it."""
    return generated("grid", intersections=300, demand="local", pads=8)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
def test_it_repeats_itself_and_gives_a_bound_that_no_other_run_beats(hard, oracle, threads):
    distances, engine = oracle()(hard), engine_of("default")
    first, second = (engine.run(distances, LIMITS, seed=2, threads=threads) for _ in range(2))
    assert_exact(distances, first.solution)
    assert first.solution == second.solution and (threads > 1 or essence(first) == essence(second))
    assert first.solution.objective_bound <= engine_of().run(distances, LIMITS).solution.objective
    assert LIMITS.iterations / 4 < first.iterations <= LIMITS.iterations


@pytest.mark.parametrize("seed", range(3))
def test_it_reaches_the_optimum_that_the_exact_engine_proves(seed):
    distances = farm(seed, sites=40, shipments=60, share=0.3)
    proven = engine_of("exact").run(distances, Limits(iterations=10**7)).solution
    found = engine_of("default").run(distances, Limits(iterations=200_000)).solution
    assert proven.optimal and found.objective_bound <= found.objective == proven.objective


@pytest.mark.parametrize(("role", "name"), [(role, name) for role in ("accept", "sites") for name in options(role)])
def test_components_work_on_a_core_of_the_sites(hard, role, name):
    distances = DenseOracle()(hard)
    solution = engine_of("default", **{role: name}).run(distances, Limits(iterations=30_000)).solution
    assert_exact(distances, solution)
    assert solution.objective_bound <= solution.objective < solution.baseline


def test_a_relaxation_of_some_of_the_sites_gives_the_run_no_bound():
    run = Run(farm(), LIMITS, 0, 1)
    search = Search(run, build_model(farm().restricted(np.arange(20, dtype=np.int32))))
    search.start(range(20))  # over the budget, as a child of two answers may be
    ranked_by_relaxation(search.state, 0.5)
    assert search.relaxation.bound() > engine_of().run(farm(), LIMITS).solution.objective
    assert run.objective_bound is None


def test_an_outside_component_is_named_if_it_fails_in_a_later_step(hard):
    with pytest.raises(PluginError, match="RaisesLate raised ValueError"):
        engine_of("default", accept=outside.RaisesLate()).run(DenseOracle()(hard), LIMITS, threads=2)


@pytest.mark.parametrize("oracle", ["dense", "sparse"])
@pytest.mark.parametrize(("family", "demand"), [("star", "teams"), ("star", "uniform"), ("dead_ends", "teams")])
@pytest.mark.parametrize("seed", range(2))
def test_where_pads_pay_in_pairs_exact_equals_brute_force_and_no_bound_is_beaten(family, demand, oracle, seed):
    instance = generated(family, intersections=20, sites=13, shipments=50, demand=demand, pads=5, seed=seed)
    least = min(all_answers(instance).values())
    for algo in ("exact", "default"):
        found = pads_lab.solve(instance, algo, iterations=10**6, oracle=oracle, enumerate=False)
        assert found.objective_bound == found.objective == least


def test_a_knapsack_without_a_table_gets_a_tight_bound():
    instance = generated("star", intersections=600, sites=599, shipments=3000, demand="teams", pads=60)
    found = pads_lab.solve(instance, iterations=300_000, oracle="sparse")
    assert 0 <= found.score_bound - found.score <= 0.02 * found.score


def test_blends_is_accepted_with_a_note(hard):
    with pytest.warns(UserWarning, match="algo.blends has no effect"):
        noted = pads_lab.solve(hard, "default", "algo.blends=0", iterations=30_000)
    assert noted == pads_lab.solve(hard, iterations=30_000)
