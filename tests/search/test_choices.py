"""Random draws, the selectors and the sources of sites: how often each thing is chosen."""

import numpy as np
import pytest

from pads_lab.search.driver.binding import Plugged
from pads_lab.search.hooks import draw_site
from pads_lab.search.rng import below, closed_site_near, random_pad, random_trip, site_near, uniform
from pads_lab.search.state import NONE, SELECT, SITES
from pads_lab.search.stepping import choose_operator
from tests.search.cases import between_of, component_of, farm, options, search_on


def shares(draws, count):
    return np.bincount(draws, minlength=count) / len(draws)


def test_the_generator_is_splitmix64():
    """The first outputs for the seed 1234567. Only their top bits are used, which the last step leaves alone."""
    search = search_on(farm())
    search.state.random = 1234567
    expected = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [uniform(search.state) * 2**64 for _ in expected] == pytest.approx(expected, rel=1e-8)


def test_numbers_and_pads_are_drawn_evenly():
    search, empty = search_on(farm(), [2, 3]), search_on(farm())
    assert shares([below(search.state, 5) for _ in range(5000)], 5) == pytest.approx([0.2] * 5, abs=0.02)
    assert shares([random_pad(search.state) for _ in range(5000)], 4) == pytest.approx([0, 0, 0.5, 0.5], abs=0.02)
    assert random_pad(empty.state) == NONE


def test_shipments_are_drawn_by_weight():
    distances = farm(sites=120, shipments=6)  # with a site everywhere, pads can help every shipment
    search, ends = search_on(distances), [sorted(pair) for pair in distances.ends.tolist()]
    draws = [ends.index(sorted(random_trip(search.state))) for _ in range(5000)]
    assert shares(draws, 6) == pytest.approx(distances.weights / distances.weights.sum(), abs=0.02)


def test_a_site_near_a_stop_is_one_of_its_nearest():
    distances = farm()
    search = search_on(distances, range(30))
    for stop in range(0, len(distances.stops), 9):
        away = between_of(distances.instance)[distances.places, distances.stops[stop]]
        drawn = {site_near(search.state, stop, 4) for _ in range(200)}
        assert sorted(away[list(drawn)]) == sorted(away)[:4]
        closed = {closed_site_near(search.state, stop, 4) for _ in range(200)}
        assert closed - {NONE} == drawn - set(range(30))


def choices(selector, weights, result, count):
    """What a compiled selector chooses, if `result(step, operator)` is the gain and the work of each call."""
    search = search_on(farm())
    state = search.state
    state.operator_weights, state.calls = np.array(weights, dtype=float), np.zeros(len(weights), dtype=np.int64)
    bound, chosen = Plugged(selector, state), []
    bound.connect(SELECT, "choose")
    for step in range(count):
        chosen.append(choose_operator(state))
        state.last_operator, (state.last_gain, state.last_work) = chosen[-1], result(step, chosen[-1])
    return chosen


def test_fixed_weights_ignore_the_gains():
    chosen = choices(component_of("select", "fixed"), [1, 3, 6], lambda _, operator: (9 * (operator == 0), 10), 6000)
    assert shares(chosen, 3) == pytest.approx([0.1, 0.3, 0.6], abs=0.02)


def test_the_roulette_wheel_is_weight_times_gain_per_work_above_a_floor():
    results = [(8, 10), (16, 80), (0, 10)]  # relative to the best, 1, 0.25 and the floor
    chosen = choices(
        component_of("select", "roulette", floor=0.1), [1, 2, 5], lambda _, operator: results[operator], 8000
    )
    assert shares(chosen[400:], 3) == pytest.approx([0.5, 0.25, 0.25], abs=0.02)


def test_ucb_tries_each_operator_and_then_follows_its_formula():
    """The rates are 1 and 0.5. The second is chosen when sqrt(ln(1 + calls)) * (1 / sqrt(n2) - 1 / sqrt(n1)) > 0.5."""
    selector, results = component_of("select", "ucb", exploration=1, memory=10**12), [(8, 10), (32, 80)]
    assert choices(selector, [1, 1], lambda _, operator: results[operator], 8) == [0, 1, 0, 0, 1, 0, 0, 0]


@pytest.mark.parametrize(
    ("name", "arguments"), [("roulette", {"reaction": 0.5}), ("ucb", {"memory": 500, "exploration": 1})]
)
def test_an_adaptive_selector_follows_a_change(name, arguments):
    def result(step, operator):
        return 5 * (operator == step // 3000), 10

    chosen = choices(component_of("select", name, **arguments), [1, 1], result, 6000)
    assert shares(chosen[2000:3000], 2)[0] > 0.9 and shares(chosen[5000:], 2)[1] > 0.9


def drawn_sites(search, name):
    bound = Plugged(component_of("sites", name), search.state)
    bound.connect(SITES, "draw")
    return np.array([site for _ in range(6000) if (site := draw_site(search.state)) != NONE])


@pytest.mark.parametrize("name", options("sites"))
def test_a_source_offers_every_closed_site_and_no_pad(name):
    assert set(drawn_sites(search_on(farm(), range(10), iterations=20_000), name)) == set(range(10, 60))


def test_the_learned_source_favours_low_regret():
    search = search_on(farm(), range(10))
    search.state.regret[:] = np.arange(60)
    by_regret = shares(drawn_sites(search, "learned") // 10, 6)[1:]
    assert (np.diff(by_regret) < 0).all() and by_regret[0] > 3 * by_regret[-1]
