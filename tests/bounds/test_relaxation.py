"""The relaxation against brute force and against the linear program that it solves."""

import numpy as np
import pytest
from scipy.optimize import linprog

from pads_lab.bounds import relaxation as module
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.errors import InputError
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from tests.bounds.cases import KINDS, case, some_answer
from tests.reference import all_pairs, random_instance


def check_proofs(relaxation, answers):
    optimum = min(answers.values())
    assert 0 <= relaxation.bound() <= optimum
    for objective in (optimum, sorted(answers.values())[len(answers) // 10]):
        must_open, must_stay_shut = relaxation.fixed(objective)
        for answer in (answer for answer, value in answers.items() if value <= objective):
            assert set(np.flatnonzero(must_open)) <= set(answer)
            assert not must_stay_shut[list(answer)].any()


@pytest.mark.parametrize("table", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_no_answer_beats_the_bound_and_fixing_keeps_the_good_ones(kind, table):
    for seed in range(9):
        distances, answers = case(kind, seed, table)
        relaxation = Relaxation(distances, some_answer(answers, seed))
        for rounds in (0, 12, 100, 500):
            relaxation.improve(rounds=rounds)
            check_proofs(relaxation, answers)
            assert ((relaxation.lp_values >= 0) & (relaxation.lp_values <= 1)).all()
            assert np.isfinite(relaxation.reduced_costs).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_holds_when_the_lists_are_cut_short(kind, monkeypatch):
    monkeypatch.setattr(module, "FIRST_LISTED", 1)
    monkeypatch.setattr(module, "MOST_LISTED", 1)
    for seed in range(9):
        distances, answers = case(kind, seed, False)
        relaxation = Relaxation(distances, some_answer(answers, seed))
        check_proofs(relaxation, answers)
        relaxation.improve(rounds=300)
        check_proofs(relaxation, answers)


def linear_program(instance):
    """The textbook relaxation: a variable for each site, each shipment's drive, and each end's use of each site."""
    between, sites, shipments = all_pairs(instance), len(instance.sites), len(instance.shipments)
    ends = instance.shipments.ravel()
    to_sites = np.repeat(instance.weights, 2)[:, None] * between[ends][:, instance.sites]
    objective = np.concatenate([np.zeros(sites), instance.weights * between[ends[::2], ends[1::2]], to_sites.ravel()])
    drives = np.repeat(np.eye(shipments), 2, axis=0)
    served = np.hstack([np.zeros((len(ends), sites)), drives, np.kron(np.eye(len(ends)), np.ones(sites))])
    uses = len(ends) * sites
    opened = np.hstack([-np.tile(np.eye(sites), (len(ends), 1)), np.zeros((uses, shipments)), np.eye(uses)])
    spent = np.append(instance.costs, np.zeros(shipments + uses))
    limits = np.append(np.zeros(uses), instance.budget)
    return linprog(objective, np.vstack([opened, spent]), limits, served, np.ones(len(ends)), bounds=(0, 1)).fun


@pytest.mark.parametrize("oracle", [DenseOracle(), SparseOracle()])
@pytest.mark.parametrize("seed", range(4))
def test_it_converges_to_the_linear_program(seed, oracle, monkeypatch):
    monkeypatch.setattr(module, "FIRST_LISTED", 1)
    instance = random_instance(seed, intersections=40, sites=20, shipments=40, longest=10**5, share=0.2)
    relaxation = Relaxation(oracle(instance), [])
    relaxation.improve(rounds=3000)
    assert relaxation.bound() == pytest.approx(linear_program(instance), rel=1e-4)
    assert relaxation.lp_values @ oracle(instance).costs == pytest.approx(instance.budget, rel=1e-2)


def test_rounds_make_it_repeatable():
    distances = DenseOracle()(random_instance(1, intersections=300, sites=200, shipments=3000, share=0.03))
    first, second = Relaxation(distances, [0, 1]), Relaxation(distances, [0, 1])
    for relaxation in (first, second):
        relaxation.improve(rounds=50)
        relaxation.improve(rounds=70)
    assert first.estimate == second.estimate
    assert np.array_equal(first.lp_values, second.lp_values)


def test_it_stops_when_told_or_when_an_offer_is_proven_optimal():
    distances, answers = case("all fit", 2)
    relaxation = Relaxation(distances, [])
    relaxation.improve(stop=lambda: True)
    relaxation.offer(min(answers, key=answers.get))
    relaxation.improve(stop=lambda: relaxation.ascent.stages > 100)
    assert relaxation.solved
    with pytest.raises(InputError, match="seconds"):
        relaxation.improve()
