"""A search without a table follows the same moves to the same totals as one with a table."""

from dataclasses import replace

import numpy as np
import pytest

from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.search.engines.shortlist import needs_shortlist
from pads_lab.search.limits import Limits
from pads_lab.search.moves import begin_move, close_pad, open_pad, undo
from pads_lab.search.prices import gain_of
from tests.generated import generated
from tests.oracles.shapes import case
from tests.reference import objective
from tests.search.cases import close_to, engine_of, search_on


@pytest.mark.parametrize("megabytes", [0, 0.005, 1])  # no rows, rows that push each other out, and all rows
@pytest.mark.parametrize("shape", ["towns", "huddled sites", "star", "equal lengths", "zero lengths", "wide expander"])
def test_the_graph_prices_and_makes_moves_as_the_table_does(shape, megabytes):
    (instance, true), rng = case(shape), np.random.default_rng(0)
    searches = [search_on(oracle(instance)) for oracle in (DenseOracle(), SparseOracle(megabytes))]
    table, graph = (search.state for search in searches)
    distances = searches[0].distances
    for step in range(300):
        site, other = rng.integers(0, 12 if step < 150 else 60, 2).tolist()
        assert gain_of(graph, other) == close_to(distances, gain_of(table, other))
        for state in (table, graph):
            (open_pad if state.slot[site] < 0 else close_pad)(state, site)
            (begin_move if step % 3 else undo)(state)
        exact = objective(instance, true, distances.numbers(searches[1].pads))
        assert [table.objective, graph.objective] == [close_to(distances, exact)] * 2


@pytest.mark.parametrize("threads", [1, 2])
def test_shortlists_come_close_to_a_whole_table_and_prove_nothing(threads):
    instance = generated("grid", intersections=1200, shipments=3000, pads=6)
    short, limits = SparseOracle(cache_megabytes=0.5)(instance), Limits(iterations=40_000)
    assert needs_shortlist(short)
    assert not needs_shortlist(SparseOracle(cache_megabytes=0.5)(replace(instance, budget=20 * instance.budget)))
    found, again = (engine_of("default").run(short, limits, 0, threads) for _ in range(2))
    assert found.solution == again.solution == short.evaluate(found.solution.sites)
    assert found.solution.objective_bound is None and found.iterations <= limits.iterations
    assert found.solution.score > 0.99 * engine_of("default").run(DenseOracle()(instance), limits).solution.score
