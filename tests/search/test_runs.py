"""Stopping rules, threads, traces and operator statistics."""

import itertools
import json
import os
import subprocess
import sys
import threading

import pytest

from pads_lab.errors import InputError
from pads_lab.search.limits import Limits
from tests.search.cases import assert_exact, engine_of, essence, farm, options, settings_of

SEARCHES = [name for name in options("algo") if settings_of(name).get("operators")]
every_search = pytest.mark.parametrize("name", SEARCHES)
NEVER_PROVEN = ("sa", "ils", "vns", "tabu", "alns", "grasp", "memetic")


@pytest.mark.parametrize("iterations", [0, 1, 7, 1234])
@pytest.mark.parametrize("name", NEVER_PROVEN)
def test_iterations_are_used_exactly_and_replace_the_clock(name, iterations):
    outcome = engine_of(name).run(farm(), Limits(time_limit=0, iterations=iterations))
    assert (outcome.iterations, outcome.stopped_by) == (iterations, "iterations")
    assert sum(stats.calls for stats in outcome.operators) == iterations and outcome.solution.score > 0


@pytest.mark.parametrize("limits", [{"time_limit": 0}, {"iterations": 0}, {"iterations": 1}], ids=str)
@pytest.mark.parametrize("name", options("algo"))
def test_the_least_budget_still_gives_an_answer(name, limits):
    solution = engine_of(name).run(farm(), Limits(**limits)).solution
    assert_exact(farm(), solution)
    assert solution.score > 0


@pytest.mark.parametrize("name", NEVER_PROVEN)
def test_a_timed_run_ends_by_the_clock_and_no_sooner(name):
    outcome = engine_of(name).run(farm(), Limits(time_limit=0.03))
    assert outcome.stopped_by == "time" and outcome.seconds >= 0.03
    assert_exact(farm(), outcome.solution)


@pytest.mark.parametrize("name", NEVER_PROVEN)
def test_patience_counts_iterations_since_the_best_answer(name):
    outcome = engine_of(name).run(farm(), Limits(iterations=10**6, patience=300))
    assert outcome.stopped_by == "patience"
    assert outcome.iterations - outcome.trace[-1].iteration == 300


@every_search
def test_a_run_stops_at_the_first_answer_that_reaches_the_target(name):
    start = engine_of(name, construct="random").run(farm(), Limits(iterations=0)).solution.score
    target = start + 20_000
    outcome = engine_of(name, construct="random").run(farm(), Limits(iterations=10**6, target_score=target))
    assert outcome.stopped_by in ("target", "optimal") and outcome.solution.score >= target
    assert outcome.iterations - next(point.iteration for point in outcome.trace if point.score >= target) <= 1


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", NEVER_PROVEN)
def test_an_interrupt_ends_an_endless_run_with_its_best_answer(name, threads):
    limits = Limits(iterations=2**60)
    threading.Timer(0.05, limits.interrupt.set).start()
    outcome = engine_of(name).run(farm(), limits, threads=threads)
    assert outcome.stopped_by == "interrupt" and outcome.solution.score > 0
    assert_exact(farm(), outcome.solution)


def test_descent_finishes_by_itself():
    outcome = engine_of("descent").run(farm(), Limits(iterations=10**7))
    assert outcome.stopped_by == "finished" and outcome.iterations < 10**6


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({}, "needs time_limit or iterations"),
        ({"time_limit": -1}, "time_limit must be at least 0"),
        ({"iterations": 2.5}, "iterations must be a whole number"),
        ({"iterations": 5, "patience": 0}, "patience must be from 1"),
        ({"iterations": 5, "target_score": 10**6 + 1}, "target_score must be from 0"),
    ],
)
def test_bad_limits_are_refused(limits, message):
    with pytest.raises(InputError, match=message):
        Limits(**limits)


@pytest.mark.parametrize("threads", [1, 2])
@every_search
def test_the_trace_rises_to_the_exact_score(name, threads):
    outcome = engine_of(name, construct="random").run(farm(), Limits(iterations=3000), threads=threads)
    seconds, iterations, scores = zip(*outcome.trace, strict=True)
    assert len(scores) > 1 and all(earlier < later for earlier, later in itertools.pairwise(scores))
    assert list(seconds) == sorted(seconds) and 0 <= seconds[0] <= seconds[-1] <= outcome.seconds
    assert max(iterations) <= outcome.iterations
    assert scores[-1] == pytest.approx(outcome.solution.score, abs=1.5)


@every_search
def test_each_operator_has_its_statistics(name):
    outcome = engine_of(name, construct="random").run(farm(), Limits(iterations=3000))
    assert [stats.operator for stats in outcome.operators] == list(settings_of(name)["operators"])
    for stats in outcome.operators:
        assert 0 <= stats.accepted <= stats.calls and stats.seconds > 0
        assert stats.gain >= 0 and (stats.accepted or not stats.gain)
    assert sum(stats.gain for stats in outcome.operators) > 0


def test_gains_add_up_to_the_improvement_where_every_move_costs_the_same():
    """With unit costs, no reward and a fine that forbids overspending, a value is an objective."""

    class Strict:
        def limit(self, state):
            state.fine = 1e12
            return state.current

    algo = settings_of("sa")["algo"] | {"reward": 0}
    engine = engine_of(algo=algo, construct="random", operators="swap", accept=Strict())
    outcome = engine.run(farm(dearest=1), Limits(iterations=500))
    assert outcome.operators[0].gain == pytest.approx(outcome.solution.score - outcome.trace[0].score, abs=2)


@every_search
def test_two_threads_repeat_their_answer(name):
    first, second = (engine_of(name).run(farm(), Limits(iterations=2000), seed=3, threads=2) for _ in range(2))
    assert_exact(farm(), first.solution)
    assert first.solution == second.solution
    assert [stats[:4] for stats in first.operators] == [stats[:4] for stats in second.operators]


def test_each_thread_gets_the_whole_budget():
    outcome = engine_of().run(farm(), Limits(iterations=2000), threads=2)
    assert (outcome.iterations, sum(stats.calls for stats in outcome.operators)) == (2000, 4000)


def test_the_seed_matters():
    assert essence(engine_of().run(farm(), Limits(iterations=99), 1)) != essence(
        engine_of().run(farm(), Limits(iterations=99), 2)
    )


def answers():
    """Of runs so short that no two seeds would agree."""
    distances = farm(sites=120, share=0.3)
    return {name: engine_of(name).run(distances, Limits(iterations=400), seed=9).solution.sites for name in SEARCHES}


def test_the_same_seed_and_iterations_give_the_same_answer_in_another_process(pytestconfig):
    program = "import json, tests.search.test_runs as tests; print(json.dumps(tests.answers()))"
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=pytestconfig.rootpath, env=environment)
    assert {name: tuple(sites) for name, sites in json.loads(printed).items()} == answers()
