"""The tools for populations and memories, against the reference."""

from dataclasses import replace

import numpy as np
import pytest

from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.plugin import Limits, decode_keys, first_fit, lock_pad, objectives_of, open_pads
from pads_lab.search.engines.hosted import Hosted, default_components
from tests.search.cases import close_to, component_of, farm, objective_of, options, search_on


@pytest.mark.parametrize("existing", [0, 3])
@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
def test_a_batch_gets_the_references_objectives(oracle, existing):
    instance = farm().instance
    distances = oracle()(replace(instance, costs=np.where(np.arange(60) < existing, 0, instance.costs)))
    search = search_on(distances, [4, 9])
    answers = np.random.default_rng(0).random((12, search.state.site_count)) < np.linspace(0, 1, 12)[:, None] ** 3
    lists = [np.flatnonzero(row).tolist() for row in answers]
    expected = close_to(distances, [distances.evaluate([]).objective])
    assert objectives_of(search.state, [[]]).tolist() == expected
    free = list(range(1, existing + 1))
    reference = [objective_of(farm(), np.array([*free, *distances.numbers(sites)], int) - 1) for sites in lists]
    for given in (answers, lists, list(answers)):
        assert objectives_of(search.state, given).tolist() == close_to(distances, reference)
    assert open_pads(search.state) == [4, 9] and not len(objectives_of(search.state, []))


@pytest.mark.parametrize(
    ("answers", "error"),
    [
        ([[0, 60]], IndexError),
        ([[-1]], IndexError),
        (np.eye(60, dtype=int), ValueError),
        (np.ones((2, 59), dtype=bool), ValueError),
        (np.ones(60, dtype=bool), ValueError),
        ([[0.5]], ValueError),
        ([3, 7], ValueError),
    ],
)
def test_a_batch_that_could_be_misread_is_refused(answers, error):
    search = search_on(farm())
    with pytest.raises(error):
        objectives_of(search.state, answers)


def test_keys_are_decoded_as_first_fit_takes_them():
    search = search_on(farm())
    keys = np.random.default_rng(1).normal(size=(30, 60))
    for row, answer in zip(keys, decode_keys(search.state, keys), strict=True):
        assert np.flatnonzero(answer).tolist() == sorted(first_fit(search.state, np.argsort(-row)))
        assert (decode_keys(search.state, row) == answer).all()
    for wrong in (keys[:, 1:], np.full(60, np.nan)):
        with pytest.raises(ValueError, match="rows of 60"):
            decode_keys(search.state, wrong)


@pytest.mark.parametrize("loop", ["walk", "iterate"])
def test_no_operator_closes_a_locked_pad_until_its_time_is_up(loop):
    seen = []

    class Holding:
        def search(self, run):
            state = run.start([0, 1, 2])
            for pad in (0, 1, 2):
                lock_pad(state, pad, 300)
            for until in (0.1, 0.2, 0.29, 1.0):
                getattr(run, loop)(state, until=until)
                seen.append({0, 1, 2} <= set(open_pads(state)))

    roles = {"operators": {name: component_of("operators", name) for name in options("operators")}}
    roles["accept"] = component_of("accept", "always")
    Hosted(**default_components() | roles, engine=Holding()).run(farm(), Limits(iterations=1000))
    assert seen == [True, True, True, False]
