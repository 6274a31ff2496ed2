"""Every incremental move and price, against scoring from scratch."""

import numpy as np
import pytest

from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.search.moves import become, close_pad, is_open, keep_move, open_pad, refresh, undo
from pads_lab.search.prices import (
    best_swap,
    charge,
    gain_of,
    loss_of,
    try_swap,
    try_two,
    uncapped_gain_of,
    value,
    weakest_pad,
)
from pads_lab.search.state import NONE
from tests.search.cases import assert_consistent, between_of, close_to, farm, objective_of, search_on

# Roads of length 1 or 2 make ties everywhere, and those up to 10**9 outgrow float32's whole numbers.
SHAPES = [(0, 2, 50), (1, 5, 10**9), (2, 12, 2), (3, 14, 50), (4, 40, 10**9)]


@pytest.fixture(params=[DenseOracle, SparseOracle])
def oracle(request):
    return request.param


@pytest.fixture(params=SHAPES, ids=lambda shape: f"{shape[1]} pads, roads to {shape[2]}")
def case(request, oracle):
    """A search on random pads, those pads, and a generator."""
    seed, count, longest = request.param
    distances, rng = farm(seed, oracle, longest=longest), np.random.default_rng(seed)
    pads = set(rng.permutation(len(distances.sites))[:count].tolist())
    return search_on(distances, pads), pads, rng


def closed_sites(search, pads, rng, count):
    return rng.permutation(sorted(set(range(search.state.site_count)) - pads))[:count].tolist()


def snapshot(state):
    arrays = (state.near, state.near_pad, state.second, state.second_pad, state.stop_loss, state.slot >= 0)
    return state.objective, state.spent, state.pad_count, [array.tolist() for array in arrays]


def test_any_sequence_of_moves_kept_or_undone_matches_scoring_from_scratch(case):
    search, pads, rng = case
    state, size = search.state, len(pads)
    for _ in range(60):
        before, losses, moved = snapshot(state), state.loss.copy(), set(pads)
        for _ in range(rng.integers(1, 5)):
            if moved and rng.random() < len(moved) / (len(moved) + size):
                close_pad(state, site := int(rng.choice(sorted(moved))))
                moved.remove(site)
            else:
                open_pad(state, site := int(rng.integers(state.site_count)))
                moved.add(site)
            assert is_open(state, site) == (site in moved)
            assert_consistent(search, moved)
        if rng.random() < 0.5:
            keep_move(state)
            pads = moved
        else:
            undo(state)
            assert snapshot(state) == before
            assert state.loss == close_to(search.distances, losses)
        assert_consistent(search, pads)


def test_becoming_another_answer_or_none(case):
    search, _, rng = case
    for size in (9, 0, search.state.site_count, 1):
        wanted = rng.permutation(search.state.site_count)[:size].astype(np.int32)
        become(search.state, wanted)
        assert_consistent(search, wanted.tolist())


def test_the_gain_of_every_site_and_the_loss_of_every_pad_are_exact(case):
    search, pads, _ = case
    state, distances = search.state, search.distances
    now, before = objective_of(distances, pads), snapshot(state)
    for site in range(state.site_count):
        assert gain_of(state, site) == close_to(distances, now - objective_of(distances, pads | {site}))
        loss = close_to(distances, objective_of(distances, pads - {site}) - now)
        assert (loss_of(state, site), state.loss[site]) == (loss, loss)
    assert snapshot(state) == before


def test_refreshing_makes_aged_losses_exact_again(case):
    search, pads, rng = case
    state, distances = search.state, search.distances
    for site in closed_sites(search, pads, rng, 4):
        open_pad(state, site)
        pads.add(site)
    refresh(state)
    for pad in pads:
        loss = objective_of(distances, pads - {pad}) - objective_of(distances, pads)
        assert state.loss[pad] == close_to(distances, loss)


def test_the_uncapped_gain_is_that_of_a_weighted_p_median(case):
    search, pads, rng = case
    state, distances = search.state, search.distances
    near, mass = state.near[: state.stop_count], state.mass[: state.stop_count]
    for site in closed_sites(search, pads, rng, 10):
        row = between_of(distances.instance)[distances.places[site], distances.stops]
        assert uncapped_gain_of(state, site) == close_to(distances, mass @ np.maximum(near - row, 0))


def price_of(distances, pads, after):
    """The objective of `after` if each end of a shipment moved while the other stayed."""
    instance, between = distances.instance, between_of(distances.instance)
    old, new = (between[distances.places[sorted(answer)]].min(axis=0) for answer in (pads, after))
    start, end = instance.shipments.T
    totals = [np.minimum(between[start, end], a[start] + b[end]) for a, b in ((new, old), (old, new), (old, old))]
    return int(instance.weights @ (totals[0] + totals[1] - totals[2]))


def test_the_best_swap_has_the_least_price_and_no_price_is_too_high(case):
    search, pads, rng = case
    state, distances = search.state, search.distances
    for site in closed_sites(search, pads, rng, 12):
        prices = {}
        for pad in (NONE, *pads):
            after = (pads | {site}) - {pad}
            price = price_of(distances, pads, after)
            assert price <= objective_of(distances, after)
            prices[pad] = price + charge(state, int(distances.costs[sorted(after)].sum()))
        pad, price = best_swap(state, site)
        assert (price, prices[pad]) == (close_to(distances, min(prices.values())),) * 2


def test_a_swap_is_made_only_if_its_price_is_within_the_limit(case):
    search, pads, rng = case
    state = search.state
    for site in closed_sites(search, pads, rng, 6):
        pad, price = best_swap(state, site)
        for margin, expected in ((-1, pads), (1, (pads | {site}) - {pad})):
            state.limit = price + margin
            try_swap(state, site)
            assert_consistent(search, expected)
        undo(state)


def test_a_pair_opens_together_or_not_at_all(case):
    search, pads, rng = case
    state, made = search.state, 0
    for _ in range(12):
        pair = closed_sites(search, pads, rng, 2)
        state.limit = -np.inf
        try_two(state, *pair)
        assert_consistent(search, pads)
        state.limit = np.inf
        try_two(state, *pair)
        after = set(search.pads.tolist())
        assert after == pads or (after - pads == set(pair) and len(pads - after) <= 2)
        assert_consistent(search, after)
        made += after != pads
        undo(state)
    assert made


def test_the_weakest_pad_saves_least_for_its_cost_and_is_not_locked():
    distances, pads = farm(), set(range(10))
    search = search_on(distances, pads)
    now = objective_of(distances, pads)
    ranked = sorted(pads, key=lambda pad: (objective_of(distances, pads - {pad}) - now) / distances.costs[pad])
    for pad in ranked:
        assert weakest_pad(search.state, 10) == pad
        search.state.locked_until[pad] = 1
    assert weakest_pad(search.state, 10) == NONE


@pytest.mark.parametrize(("left", "charged"), [(-4, 8.0), (0, 0.0), (10, -12.0)])
def test_overspending_is_fined_and_thrift_rewarded(left, charged):
    search = search_on(farm(), range(5))
    state = search.state
    state.fine, state.reward, state.budget = 2.0, 0.6, state.spent + left
    assert value(state) == pytest.approx(state.objective + charged)


def test_only_an_answer_within_the_budget_becomes_the_best():
    search = search_on(farm(), range(3))
    become(search.state, np.arange(40, dtype=np.int32))
    keep_move(search.state)
    assert search.state.objective < search.state.best_objective and sorted(search.best_pads) == [0, 1, 2]


@pytest.mark.parametrize("function", [open_pad, close_pad, is_open, gain_of, loss_of, best_swap])
@pytest.mark.parametrize("site", [NONE, 60])
def test_a_site_that_does_not_exist_is_refused(function, site):
    search = search_on(farm(), range(3))
    with pytest.raises(IndexError, match="no such site"):
        function(search.state, site)
