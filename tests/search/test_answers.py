"""The answers of every algorithm: against brute force, published optima, and on the problem's edge cases."""

import csv
import dataclasses
import io
import itertools

import numpy as np
import pytest

import pads_lab
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.problem.instance import Instance
from pads_lab.search import tiny
from pads_lab.search.engines import base
from pads_lab.search.limits import Limits
from tests.reference import EXAMPLE, SHARED, all_answers, needs_public_data, random_instance
from tests.search.cases import assert_exact, engine_of, farm, objective_of, options

SEARCHES = [name for name in options("algo") if name not in ("greedy", "exact")]


@pytest.fixture
def no_enumeration(monkeypatch):
    """Makes the engines search instances that they would enumerate, unless the answer is plain without either."""
    monkeypatch.setattr(tiny, "EFFORT", 0)
    assert base.solve_tiny(DenseOracle()(random_instance(0))) is None


def parse(text):
    return pads_lab.read(io.BytesIO(text.encode()))


@pytest.mark.parametrize("name", [*SEARCHES, "exact"])
def test_the_statements_example_scores_354839(name):
    outcome = engine_of(name).run(DenseOracle()(parse(EXAMPLE)), Limits(time_limit=600))
    assert (outcome.solution.sites, outcome.solution.score, outcome.stopped_by) == ((1, 2), 354839, "optimal")


@pytest.mark.parametrize("longest", [2, 50, 10**9])
@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
def test_enumeration_agrees_with_brute_force(oracle, longest):
    for seed in range(25):
        instance = random_instance(seed, sites=1 + seed % 9, longest=longest, share=(0.2, 0.45, 0.8, 1)[seed % 4])
        distances, answers = oracle()(instance), all_answers(instance)
        assert answers[tuple(sorted(distances.numbers(tiny.solve_tiny(distances))))] == min(answers.values())


def test_many_sites_are_enumerated_if_nearly_all_fit():
    instance = dataclasses.replace(random_instance(1, intersections=80, sites=40, shipments=500, dearest=1), budget=38)
    distances, sites = DenseOracle()(instance), set(range(40))
    optimum = min(objective_of(distances, sites - set(pair)) for pair in itertools.combinations(sites, 2))
    assert objective_of(distances, tiny.solve_tiny(distances)) == optimum


@pytest.mark.parametrize("name", [*SEARCHES, "exact"])
def test_searching_finds_the_optimum_of_brute_force(name, no_enumeration):
    """A heuristic may miss one, and descent, which stops in the first local optimum, a few."""
    misses = 0
    for seed in range(8):
        instance = random_instance(seed, intersections=20, sites=10, shipments=40)
        solution = engine_of(name).run(DenseOracle()(instance), Limits(iterations=10_000), seed).solution
        answers = all_answers(instance)
        assert (solution.objective_bound or 0) <= min(answers.values()) <= answers[solution.sites] == solution.objective
        misses += solution.objective > min(answers.values())
    assert misses <= (3 if name == "descent" else 1)


def corridor():
    """Pads help only in pairs, and only the pair at the ends of the one shipment saves everything."""
    roads = np.column_stack([np.arange(29), np.arange(1, 30)])
    return Instance(30, roads, np.full(29, 7), np.arange(30), np.full(30, 5), [[3, 25]], [1], 10)


def largest_values():
    instance = random_instance(3, longest=10**9)
    lengths, costs = np.full(len(instance.roads), 10**9), 10**9 - np.arange(len(instance.sites))
    return dataclasses.replace(
        instance, lengths=lengths, costs=costs, weights=instance.weights * 1000, budget=3 * 10**9
    )


EDGES = {
    "parallel roads and self-loops": lambda: parse("3 5 3 1 2  1 2 9 1 2 4 2 2 1 2 3 5 3 3 7  1 1 2 1 3 1  1 3"),
    "repeated shipments": lambda: parse("4 3 4 4 2  1 2 3 2 3 1 3 4 4  1 1 2 1 3 1 4 1  1 2 2 1 1 2 3 4"),
    "one site": lambda: parse("2 1 1 1 5  1 2 10  1 5  1 2"),
    "no affordable site": lambda: parse("2 1 2 1 5  1 2 10  1 6 2 7  1 2"),
    "only one pad fits": lambda: parse("2 1 2 1 5  1 2 10  1 3 2 3  1 2"),
    "every site fits": lambda: parse("3 2 3 2 1000000000000  1 2 10 2 3 4  1 9 2 9 3 9  1 2 1 3"),
    "no pad can help": lambda: parse("5 4 3 1 2  1 2 1 2 3 50 3 4 1 4 5 1  3 1 4 1 5 1  1 2"),
    "dear sites come first": lambda: parse("4 3 4 2 4  1 2 5 2 3 5 3 4 5  1 99 2 2 3 2 4 2  1 4 2 4"),
    "one long shipment": corridor,
    "the largest values": largest_values,
}


def optimum_of(instance):
    return 0 if len(instance.sites) == 30 else min(all_answers(instance).values())


@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
@pytest.mark.parametrize("edge", EDGES)
def test_edge_cases_are_solved_at_once(edge, oracle):
    distances = oracle()(EDGES[edge]())
    outcome = engine_of().run(distances, Limits(time_limit=600))
    assert_exact(distances, outcome.solution)
    assert (outcome.solution.objective, outcome.iterations) == (optimum_of(distances.instance), 0)
    assert outcome.stopped_by == "optimal"


@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
@pytest.mark.parametrize("edge", EDGES)
def test_every_algorithm_and_construction_survives_the_edge_cases(edge, oracle, no_enumeration):
    distances = oracle()(EDGES[edge]())
    engines = {name: engine_of(name) for name in options("algo")}
    engines |= {
        f"construct={name}": engine_of("greedy", construct=name) for name in set(options("construct")) - {"given"}
    }
    for name, engine in engines.items():
        solution = engine.run(distances, Limits(iterations=2000)).solution
        assert_exact(distances, solution)
        assert name not in ("sa", "default", "exact") or solution.objective == optimum_of(distances.instance), name


def test_the_best_greedy_is_the_best_of_the_three():
    for seed in range(4):
        names = ("best_greedy", "greedy", "lazy_greedy", "greedy_drop")
        best, *three = (engine_of("greedy", construct=name).run(farm(seed), Limits(600)).solution for name in names)
        assert best.objective == min(solution.objective for solution in three)


def test_a_given_answer_is_read_from_a_file_and_must_be_feasible(tmp_path):
    (path := tmp_path / "answer.txt").write_text("3\n20\n3\n7\n")
    keys = {"construct": "given", "iterations": 0}
    assert pads_lab.solve(farm().instance, "sa", **keys, **{"construct.answer": path}).sites == (3, 7, 20)
    with pytest.raises(pads_lab.InputError, match=r"construct\.answer=.*site 61 is not from 1 to 60"):
        pads_lab.solve(farm().instance, "sa", **keys, **{"construct.answer": [61]})


def published(folder):
    with open(SHARED / "data" / folder / "optima.csv") as file:
        return {row["file"]: int(row["objective"]) for row in csv.DictReader(file)}


@needs_public_data
@pytest.mark.parametrize("name", ["sa", "default"])
def test_every_contest_file_reaches_its_optimum(name):
    for file, optimum in published("contest").items():
        instance = pads_lab.read(SHARED / "data" / "contest" / file)
        assert pads_lab.solve(instance, name, iterations=20_000).objective == optimum, file


@needs_public_data
@pytest.mark.parametrize("file", ["pmed1.txt", "pmed3.txt", "pmed5.txt", "pmed7.txt"])
def test_annealing_reaches_published_p_median_optima(file):
    instance = pads_lab.read(SHARED / "data" / "orlib" / file)
    assert pads_lab.solve(instance, "sa", iterations=50_000).objective == published("orlib")[file]
