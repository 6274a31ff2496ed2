"""Branching, against brute force."""

import pytest

from pads_lab.bounds.branching import tree
from pads_lab.bounds.prove import prove
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.oracles.dense import DenseOracle
from tests.bounds.cases import KINDS, case, some_answer
from tests.reference import random_instance


@pytest.mark.parametrize("table", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_is_never_beaten_and_ends_at_the_optimum(kind, table):
    for seed in range(3, 9):
        distances, answers = case(kind, seed, table)
        for nodes in (2, None):
            proof = prove(distances, some_answer(answers, seed), None, nodes=nodes, highs_after=-1)
            assert proof.objective_bound <= min(answers.values()) <= proof.objective == answers[tuple(proof.sites)]
        assert proof.optimal


def test_it_is_still_exact_without_memory_for_multipliers(monkeypatch):
    monkeypatch.setattr(tree, "MEMORY", 0)
    for seed in range(9):
        distances, answers = case("near ties", seed)
        assert prove(distances, [], None, highs_after=-1).objective_bound == min(answers.values())


@pytest.fixture(scope="module")
def loose():
    """An instance whose relaxation leaves a gap."""
    return DenseOracle()(random_instance(3, intersections=300, sites=120, shipments=1500, dearest=1000, share=0.02))


def test_branching_beats_the_relaxation_and_repeats_under_a_node_limit(loose):
    first, second = (prove(loose, [], None, nodes=8) for _ in range(2))
    relaxation = Relaxation(loose, first.sites)
    relaxation.improve(rounds=2000)
    assert first.nodes == 8
    assert relaxation.bound() < first.objective_bound == second.objective_bound
    assert list(first.sites) == list(second.sites)


def test_without_time_it_still_gives_an_answer_and_a_bound(loose):
    for proof in (prove(loose, [], 0), prove(loose, [], None, stop=lambda: True)):
        assert not proof.optimal
        assert proof.nodes == 0
        assert proof.objective == loose.evaluate(loose.numbers(proof.sites)).objective
