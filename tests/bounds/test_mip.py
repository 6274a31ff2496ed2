"""The mixed integer program against brute force and published optima."""

import csv
import math
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from pads_lab.bounds.branch import branch_of
from pads_lab.bounds.highs import build_mip, model_size, run_highs
from pads_lab.bounds.prove import solve_mip
from pads_lab.errors import InputError, PadsError
from pads_lab.formats.read import read_instance
from pads_lab.oracles.dense import DenseOracle
from tests.bounds.cases import KINDS, case, some_answer
from tests.reference import SHARED, all_answers, needs_public_data, random_instance


@pytest.mark.parametrize("table", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_it_equals_brute_force(kind, table):
    for seed in range(6):
        distances, answers = case(kind, seed, table)
        proof = solve_mip(distances, some_answer(answers, seed), None)
        assert proof.optimal
        assert answers[tuple(proof.sites)] == proof.objective == proof.objective_bound == min(answers.values())


def restriction(distances, answers, seed):
    """Masks of allowed and forced sites, and the answers that obey them."""
    rng, sites = np.random.default_rng(seed), np.arange(len(distances.sites))
    allowed, forced = rng.random(len(sites)) < 0.8, np.isin(sites, some_answer(answers, seed)[:1])
    inside = {
        answer: value
        for answer, value in answers.items()
        if set(sites[forced]) <= set(answer) <= set(sites[allowed | forced])
    }
    return allowed, forced, inside


@pytest.mark.parametrize("kind", KINDS)
def test_it_finds_the_best_answer_among_given_sites(kind):
    for seed in range(6):
        distances, answers = case(kind, seed)
        allowed, forced, inside = restriction(distances, answers, seed)
        proof = solve_mip(distances, [], None, allowed=allowed, forced=forced)
        assert proof.objective == proof.objective_bound == min(inside.values())


@pytest.mark.parametrize("kind", KINDS)
def test_highs_alone_gives_a_valid_floor_which_is_the_optimum_unless_numbers_were_rounded(kind):
    for seed in range(6):
        distances, answers = case(kind, seed, table=seed % 2 == 0)
        allowed, forced, inside = restriction(distances, answers, seed)
        branch, optimum = branch_of(distances, allowed, forced), min(inside.values())
        if not branch.free.any():
            continue
        for cutoff in (distances.baseline, optimum, optimum - 1):
            model = build_mip(distances, branch, cutoff)
            assert len(model.prices) <= model_size(distances)
            sites, lower_bound, _ = run_highs(model, cutoff, math.inf, None, lambda: False)
            assert lower_bound <= optimum
            if kind in ("plain", "padded", "zero lengths", "small budget"):
                assert lower_bound == optimum
                assert cutoff < optimum or inside[tuple(sorted([*sites, *np.flatnonzero(forced)]))] == optimum


def test_a_large_model_is_refused_unless_every_site_fits():
    sizes = {"intersections": 1200, "sites": 1000, "shipments": 12000}
    with pytest.raises(InputError, match="too large"):
        solve_mip(DenseOracle()(random_instance(0, **sizes, share=0.1)), [], 10)
    assert solve_mip(DenseOracle()(random_instance(0, **sizes, share=1)), [], 10).optimal


def test_forcing_more_than_the_budget_is_refused():
    distances, _ = case("plain", 0)
    with pytest.raises(InputError, match="budget"):
        solve_mip(distances, [], None, forced=np.ones(len(distances.sites), dtype=bool))


@needs_public_data
@pytest.mark.parametrize("name", ["pmed1", "pmed3", "pmed9", "pmed11", "pmed17"])
def test_it_proves_published_p_median_optima(name):
    with open(SHARED / "data/orlib/optima.csv") as file:
        optimum = next(int(row[-1]) for row in csv.reader(file) if row[0].removesuffix(".txt") == name)
    proof = solve_mip(DenseOracle()(read_instance(SHARED / f"data/orlib/{name}.txt")), [], None)
    assert proof.objective == proof.objective_bound == optimum


@pytest.mark.parametrize("seed", [134, 553, 560])
def test_highs_proves_no_wrong_optimum_under_a_close_cutoff(seed):
    """On these instances, highspy 1.14.0 gives a lower bound above the optimum."""
    instance = random_instance(seed, sites=12, shipments=24, longest=4 * 10**6, dearest=400_000, share=0.3)
    distances, optimum = DenseOracle()(instance), min(all_answers(instance).values())
    cutoff = optimum + optimum // 100
    assert run_highs(build_mip(distances, branch_of(distances), cutoff), cutoff, math.inf, None, bool)[1] == optimum


def plain_model():
    distances, answers = case("plain", 1)
    return build_mip(distances, branch_of(distances), distances.baseline), distances.baseline, min(answers.values())


def test_the_callers_own_use_of_highs_and_ours_leave_each_other_alone():
    model, cutoff, optimum = plain_model()

    def theirs():
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 3)
        solver.addConstr(solver.addBinary() <= 1)
        return solver.run()

    def in_turn():
        return [(run_highs(model, cutoff, math.inf, None, bool)[1], theirs()) for _ in range(2)]

    with ThreadPoolExecutor(1) as pool:  # their workers end with this thread
        assert pool.submit(in_turn).result() == [(optimum, highspy.HighsStatus.kOk)] * 2


@pytest.mark.parametrize(
    ("method", "result", "message"),
    [
        ("version", "1.14.0", "highspy 1.14.0 proves wrong optima"),
        ("setOptionValue", highspy.HighsStatus.kError, "failed to set output_flag"),
        ("passModel", highspy.HighsStatus.kError, "failed to read the model"),
        ("run", highspy.HighsStatus.kError, "failed to solve the model"),
    ],
)
def test_a_failure_of_highs_is_an_error(method, result, message, monkeypatch):
    model, cutoff, _ = plain_model()
    monkeypatch.setattr(highspy.Highs, method, lambda *_: result)
    with pytest.raises(PadsError, match=message):
        run_highs(model, cutoff, math.inf, None, bool)
