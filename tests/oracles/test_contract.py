"""Every packaged oracle gives SciPy's distances, and refuses what it cannot add up."""

from dataclasses import replace

import numpy as np
import pytest

from pads_lab.errors import InputError
from pads_lab.lab.build import build_oracle
from pads_lab.lab.planning.suites import packaged_option
from tests.generated import options
from tests.oracles.shapes import SHAPES, assert_exact, case, path
from tests.reference import objective


@pytest.fixture(params=options("oracle"))
def oracle(request):
    return build_oracle({"oracle": packaged_option("oracle", request.param)})


@pytest.mark.parametrize("shape", SHAPES)
def test_distances_and_scores_are_exact(oracle, shape):
    for seed, threads in ((0, 1), (1, 3)):
        instance, true = case(shape, seed)
        distances = oracle(instance, threads)
        assert_exact(distances, true)
        cheapest = np.argsort(instance.costs)
        numbers = (cheapest[np.cumsum(instance.costs[cheapest]) <= instance.budget] + 1).tolist()
        assert distances.evaluate(numbers).objective == objective(instance, true, numbers)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape != "no affordable site"])
def test_lists_hold_the_nearest_sites_in_order(oracle, shape):
    instance, true = case(shape)
    distances = oracle(instance)
    every = np.random.default_rng(0).permutation(len(distances.sites)).astype(np.int32)
    exact = true[distances.stops][:, distances.places]
    for count, among in ((1, None), (5, None), (1000, None), (2, every[:7]), (3, every[:1]), (12, every[::2])):
        sites = np.sort(every if among is None else among)
        ranked = exact if distances.table is None else exact.astype(np.float32)
        wanted = sites[np.argsort(ranked[:, sites], axis=1, kind="stable")[:, :count]]
        found = distances.nearest(count, among)
        np.testing.assert_array_equal(found.sites, wanted)
        np.testing.assert_array_equal(found.distances, np.take_along_axis(exact, wanted, 1).astype(np.float32))


def test_a_baseline_that_would_overflow_is_refused_by_its_actual_distances(oracle):
    instance = path(np.random.default_rng(0), 101, 10**7)
    heavy = np.array([10**10])
    assert oracle(replace(instance, shipments=np.array([[0, 89]]), weights=heavy)).baseline == 89 * 10**17
    with pytest.raises(InputError, match="could overflow"):
        oracle(replace(instance, shipments=np.array([[0, 93]]), weights=heavy))


def test_distances_beyond_exact_arithmetic_are_refused(oracle):
    with pytest.raises(InputError, match="could overflow"):
        oracle(path(np.random.default_rng(0), 12, 10**15, shipments=1))


def test_an_oracle_may_start_from_the_old_module():
    from pads_lab.oracles.outline import Outline, outline_of

    assert isinstance(outline_of(path(np.random.default_rng(0), 12, 10)), Outline)
