"""What `execute` does for every verb."""

from dataclasses import replace

import pytest

from pads_lab.errors import InputError
from pads_lab.lab.execute import Control, execute, execute_and_prove
from pads_lab.lab.measuring import Measured
from pads_lab.lab.spec import Spec
from pads_lab.native.clock import process_time
from tests.search.cases import assert_exact, farm, settings_of

SMALL = {"intersections": 20, "sites": 8, "shipments": 30, "share": 0.4}


def solve(algo, distances, on_best=None, notices=None, how=execute, **keys):
    control = Control((notices if notices is not None else []).append, process_time(), on_best=on_best)
    outcome = how(Spec.of(settings_of(algo) | {"iterations": 3000} | keys), Measured(distances, distances), control)
    return replace(outcome.solution, history=outcome.trace)


@pytest.mark.parametrize(("algo", "threads"), [("sa", 1), ("sa", 2), ("greedy", 1), ("default", 1)])
def test_on_best_and_the_trace_rise_to_the_exact_score(algo, threads):
    seen = []
    solution = solve(algo, farm(), seen.append, threads=threads)
    assert [best.score for best in seen] == sorted(farm().evaluate(best.sites).score for best in seen)
    assert seen[-1].sites == solution.sites and f"score {solution.score:,}" in str(seen[-1])
    assert list(solution.trace) == ["seconds", "iteration", "score"]
    assert solution.trace.score.is_monotonic_increasing and solution.trace.seconds.is_monotonic_increasing
    assert solution.trace.score.iloc[-1] == solution.score
    assert solution == solve(algo, farm(), threads=threads)
    assert f"{solution.score:,}" in solution._repr_html_()


@pytest.mark.parametrize(("algo", "threads"), [("sa", 2), ("greedy", 1)])
def test_what_on_best_raises_reaches_the_caller(algo, threads):
    with pytest.raises(ZeroDivisionError):
        solve(algo, farm(), lambda best: 1 / 0, threads=threads)
    with pytest.raises(InputError, match="on_best must be a function"):
        solve(algo, farm(), "print")


def test_enumeration_says_so_when_it_skips_a_chosen_algorithm_and_can_be_turned_off():
    notices = []
    assert solve("default", farm(**SMALL), notices=notices).optimal and not notices
    assert not solve("sa", farm(**SMALL), notices=notices, enumerate=False).optimal and not notices
    assert solve("sa", farm(**SMALL), notices=notices).optimal
    assert "never called; enumerate=false" in notices[0]


def test_search_and_prove_keeps_the_trace():
    solution = solve("greedy", farm(), how=execute_and_prove, iterations=5000)
    assert_exact(farm(), solution)
    assert solution.score == solution.trace.score.iloc[-1] <= solution.score_bound


def test_a_proof_under_work_repeats_and_gains_from_more():
    first, again, more = (
        solve("sa", farm(), how=execute_and_prove, iterations=None, work=w) for w in (0.01, 0.01, 0.2)
    )
    assert first == again and first.objective_bound <= more.objective_bound <= more.objective
