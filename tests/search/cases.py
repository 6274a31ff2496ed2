"""Engines named as on the command line, and searches whose state a test can drive by hand."""

from functools import cache

import numpy as np
import pytest

from pads_lab.lab.build import build_component, build_engine
from pads_lab.lab.config.folders import LISTED, Folders
from pads_lab.lab.planning.suites import packaged_option
from pads_lab.lab.settings import solve_settings
from pads_lab.oracles.dense import DenseOracle
from pads_lab.search.driver.model import build_model
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Search
from pads_lab.search.limits import Limits
from tests.reference import all_pairs, objective, random_instance


def options(group):
    return sorted(Folders(()).options(group))


@cache
def settings_of(algo):
    return solve_settings([f"algo={algo}"])


def engine_of(name="sa", /, **roles):
    """A role is an option's name, a config, or a component that is already built."""
    chosen = {
        role: packaged_option(role, component) if isinstance(component, str) else component
        for role, component in roles.items()
    }
    return build_engine(settings_of(name) | chosen)


def component_of(role, name, **arguments):
    node = packaged_option(role, name)
    return build_component((node[name] if role in LISTED else node) | arguments)


@cache
def farm(seed=0, oracle=DenseOracle, **changes):
    """The distances of an instance with far too many answers to enumerate."""
    sizes = {"intersections": 120, "sites": 60, "shipments": 300, "share": 0.2} | changes
    return oracle()(random_instance(seed, **sizes))


between_of = cache(all_pairs)


def objective_of(distances, sites):
    """Of sites as a search numbers them, by the reference."""
    return objective(distances.instance, between_of(distances.instance), distances.numbers(sites))


def assert_exact(distances, solution):
    """The answer is feasible, and its totals are the reference's."""
    instance, between = distances.instance, between_of(distances.instance)
    assert len(set(solution.sites)) == len(solution.sites)
    assert all(1 <= site <= len(instance.sites) for site in solution.sites)
    assert solution.cost == sum(instance.costs[site - 1] for site in solution.sites) <= instance.budget
    assert solution.objective == objective(instance, between, solution.sites)
    assert solution.baseline == objective(instance, between, ())


def essence(outcome):
    """All of an outcome that does not depend on the clock."""
    trace = [(point.iteration, point.score) for point in outcome.trace]
    return outcome.solution, outcome.iterations, trace, [stats[:4] for stats in outcome.operators]


def search_on(distances, pads=(), components=None, iterations=1000, seed=0):
    search = Search(Run(distances, Limits(iterations=iterations), seed, 1), build_model(distances), components)
    search.start(pads)
    search.calibrate()
    return search


def close_to(distances, total):
    """The search adds up in float32."""
    return pytest.approx(total, abs=2e-6 * distances.baseline)


def assert_consistent(search, pads):
    """The state is what it would be if it were computed from scratch for these pads."""
    state, distances, pads = search.state, search.distances, sorted(pads)
    assert sorted(search.pads) == pads == np.flatnonzero(state.slot[: state.site_count] >= 0).tolist()
    assert state.slot[search.pads].tolist() == list(range(len(pads)))
    assert state.spent == distances.costs[pads].sum()
    assert state.objective == close_to(distances, objective_of(distances, pads))
    stops = np.arange(state.stop_count)
    horizon = state.horizon[stops]
    # The last row stands for no pad, which the state writes as -1.
    table = np.vstack([between_of(distances.instance)[distances.places][:, distances.stops], horizon])
    ranked = np.minimum(np.sort(table[[*pads, -1, -1]], axis=0), horizon)
    for rank, (lengths, owners) in enumerate([(state.near, state.near_pad), (state.second, state.second_pad)]):
        np.testing.assert_allclose(lengths[stops], ranked[rank], rtol=1e-6)
        np.testing.assert_allclose(table[owners[stops], stops], ranked[rank], rtol=1e-6)
        assert set(owners[stops].tolist()) <= {*pads, -1}
    assert not ((state.near_pad == state.second_pad) & (state.near_pad >= 0)).any()
