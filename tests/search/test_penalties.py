"""Penalties, and what operators are credited with."""

import math

import numpy as np
import pytest

from pads_lab.errors import InputError, PluginError
from pads_lab.oracles.dense import DenseOracle
from pads_lab.plugin import Limits, charge
from pads_lab.search.penalty import Strict
from tests.generated import generated
from tests.search import outside
from tests.search.cases import assert_exact, engine_of, essence, farm, options, search_on, settings_of
from tests.search.test_own_engine import Scripted, hosted

SEARCHES = ("default", "sa", "ils", "vns", "tabu", "alns", "grasp", "memetic")
SPENDING = []


class Watching:
    """A selector that notes the spending before each move. A list keeps it in plain Python."""

    def choose(self, state):
        SPENDING.append(state.spent / state.budget)
        return state.iteration % len(state.operator_weights)


def spending(name, distances, iterations, **roles):
    SPENDING.clear()
    engine_of(name, select=Watching(), **roles).run(distances, Limits(iterations=iterations))
    return np.array(SPENDING)


@pytest.mark.parametrize("name", SEARCHES)
def test_a_strict_search_never_crosses_the_budget_even_if_it_accepts_everything(name):
    accept = {} if name == "tabu" else {"accept": "always"}
    assert spending(name, farm(), 600, penalty="adaptive", **accept).max() > 1
    assert 0.9 < spending(name, farm(), 600, penalty="strict", **accept).max() <= 1


def test_strict_holds_an_engine_in_python_that_starts_over_the_budget():
    seen = []

    def script(run):
        state = run.start(range(60))
        while not run.done():
            state.limit = math.inf
            run.move(state)
            run.judge(state)
            seen.append(state.spent)

    hosted(Scripted(script), penalty=Strict(), operators={"one": outside.Spendthrift()}).run(farm(), Limits(None, 99))
    assert max(seen) <= farm().instance.budget


def test_augmented_does_not_swing_where_pads_pay_in_pairs():
    instance = generated("star", intersections=300, shipments=3000, demand="uniform", costs="unit", pads=30)
    distances, algo = DenseOracle()(instance), settings_of("sa")["algo"] | {"reward": 1.0}
    swinging, held = (spending("sa", distances, 6000, algo=algo, penalty=name) for name in ("adaptive", "augmented"))
    assert swinging.min() < 0.5 and swinging.max() > 2
    assert held.min() > 0.5 and held.max() < 1.6


def test_an_engine_without_a_penalty_has_the_adaptive_one():
    limits = Limits(iterations=2000)
    assert essence(engine_of(penalty=None).run(farm(), limits)) == essence(
        engine_of(penalty="adaptive").run(farm(), limits)
    )


def test_the_charge_is_the_formula_and_never_falls():
    state = search_on(farm(), range(5)).state
    state.fine, state.reward, state.stiffness, state.ceiling = 4.0, 0.5, 0.25, state.budget + 6
    charges = [charge(state, state.budget + excess) for excess in range(-12, 9)]
    assert charges == sorted(charges)
    assert (charges[0], charges[4], charges[8], charges[12], charges[14]) == (-8, -8, -6, 0, 8.5)
    assert charges[18] < 100 and charges[19] > state.baseline


@pytest.mark.parametrize("host", ["sa", "ils", "tabu"])
@pytest.mark.parametrize("name", options("penalty"))
def test_every_penalty_gives_exact_answers_that_repeat(name, host):
    first, second = (engine_of(host, penalty=name).run(farm(), Limits(iterations=1500)) for _ in range(2))
    assert_exact(farm(), first.solution)
    assert essence(first) == essence(second)


class NoNumber:
    def steer(self, state):
        state.fine = math.nan


class Mean:
    def steer(self, state):
        state.ceiling = state.budget - 1


@pytest.mark.parametrize(("kind", "message"), [(NoNumber, "must stay finite"), (Mean, "at least state.budget")])
def test_a_faulty_penalty_is_named(kind, message):
    with pytest.raises(PluginError, match=f"{kind.__name__} raised ValueError: .*{message}"):
        engine_of(penalty=kind()).run(farm(), Limits(iterations=10))


def test_what_is_no_penalty_is_refused():
    with pytest.raises(InputError, match="cannot be used as penalty: it has no method steer"):
        engine_of(penalty=outside.Raises())


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", ["sa", "ils", "tabu", "alns"])
def test_the_operators_share_out_what_the_best_answer_gained(name, threads):
    engine = engine_of(name, construct=outside.Builds([0, 1, 2]), penalty="strict")
    outcome = engine.run(farm(), Limits(iterations=1000), 0, threads)
    gained = outcome.solution.score - farm().evaluate(farm().numbers([0, 1, 2])).score
    assert sum(stats.best_gain for stats in outcome.operators) == pytest.approx(gained, abs=3)


def test_the_objective_gains_add_up_to_the_change_in_the_objective_whatever_the_penalty():
    change = []

    def script(run):
        state = run.start([0, 1, 2])
        first = state.objective
        while not run.done():
            state.limit = run.limit(state)
            run.move(state)
            run.judge(state)
        change.append(1e6 * (first - state.objective) / state.baseline)

    by_name = {stats.operator: stats for stats in hosted(Scripted(script)).run(farm(), Limits(None, 2000)).operators}
    assert sum(stats.objective_gain for stats in by_name.values()) == pytest.approx(change[0], abs=3)
    assert by_name["close"].objective_gain < 0 < by_name["close"].gain
