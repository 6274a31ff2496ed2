"""Scoring, rounding and feasibility."""

import math
import random
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from pads_lab.errors import InfeasibleError
from pads_lab.problem.solution import Solution, cost_of, feasible_sites, score_of
from tests.reference import random_instance

INSTANCE = replace(random_instance(0, sites=3), costs=np.array([3, 4, 5]), budget=7)


@pytest.mark.parametrize(
    ("objective", "baseline", "score"),
    [(20, 31, 354839), (31, 31, 0), (40, 31, 0), (0, 31, 10**6), (0, 0, 0)],
)
def test_the_score_is_the_saved_share_in_millionths(objective, baseline, score):
    assert score_of(objective, baseline) == score


def test_halves_round_up_even_where_floats_cannot_tell():
    assert [score_of(2 * 10**6 - saved, 2 * 10**6) for saved in (1, 3, 5)] == [1, 2, 3]
    baseline, half = np.int64(8 * 10**18), 4 * 10**12
    assert [score_of(baseline - saved, baseline) for saved in (half - 1, half)] == [0, 1]


def test_scores_equal_exact_fractions():
    rng = random.Random(0)
    for _ in range(2000):
        baseline = rng.randint(1, 10 ** rng.randint(1, 18))
        objective = rng.randint(0, baseline)
        exact = Fraction(10**6 * (baseline - objective), baseline)
        assert score_of(objective, baseline) == math.floor(exact + Fraction(1, 2))


def test_only_a_bound_that_meets_the_objective_proves_it():
    solution = Solution((1,), cost=3, objective=10**12, baseline=10**13)
    assert (solution.score_bound, solution.optimal) == (None, False)
    close = replace(solution, objective_bound=10**12 - 1)
    assert close.score_bound == close.score and not close.optimal
    assert replace(solution, objective_bound=10**12).optimal


def test_an_answer_may_spend_nothing_or_the_whole_budget():
    assert feasible_sites(INSTANCE, []) == () and cost_of(INSTANCE, []) == 0
    assert feasible_sites(INSTANCE, np.array([2, 1])) == (1, 2)


@pytest.mark.parametrize(
    ("sites", "reason"),
    [
        ([1, 3], "cost 8, which is over the budget of 7"),
        ([1, 1], "chosen twice"),
        ([0], "not from 1 to 3"),
        ([10**30], "not from 1 to 3"),
        ([1.0], "not a whole number"),
        ([True], "not a whole number"),
    ],
)
def test_an_infeasible_answer_is_told_its_reason(sites, reason):
    with pytest.raises(InfeasibleError, match=reason):
        feasible_sites(INSTANCE, sites)
