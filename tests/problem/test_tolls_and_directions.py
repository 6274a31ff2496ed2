"""Tolls and one-way roads, against brute force and through the verbs."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest

import pads_lab
from pads_lab.bounds.prove import prove
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.cli.main import main
from pads_lab.errors import InputError
from pads_lab.formats.tolls import with_toll
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.reference import ScipyOracle
from pads_lab.oracles.sparse import SparseOracle
from tests.reference import EXAMPLE, all_answers, all_pairs, objective, random_instance


def one_way(instance, seed):
    """Half of the roads get a way back of another length, so some places cannot be left or cannot be reached."""
    rng = np.random.default_rng(seed)
    back = rng.random(len(instance.roads)) < 0.6
    roads = np.vstack([instance.roads, instance.roads[back, ::-1]])
    lengths = np.append(instance.lengths, rng.permutation(instance.lengths)[back])
    instance = replace(instance, roads=roads, lengths=lengths, directed=True)
    routed = all_pairs(instance)[tuple(instance.shipments.T)] < 2**61
    return replace(instance, shipments=instance.shipments[routed], weights=instance.weights[routed])


def variant(seed):
    """Every combination of a toll, one-way roads, an existing pad and lengths that share a divisor."""
    instance = random_instance(seed, shipments=(6, 40)[seed % 3 > 0], longest=(50, 10**9)[seed % 5 == 0])
    if seed & 8:
        instance = replace(instance, lengths=6 * instance.lengths)
    if seed & 4:
        instance = replace(instance, costs=np.append(0, instance.costs[1:]))
    instance = one_way(instance, seed) if seed & 2 else instance
    return replace(instance, toll=int(instance.lengths.mean()) | 1) if seed & 1 else instance


@pytest.mark.parametrize("seed", range(48))
def test_brute_force_equals_exact_and_beats_no_bound(seed):
    instance = variant(seed)
    answers = all_answers(instance)
    answers = {sites: value for sites, value in answers.items() if not seed & 4 or 1 in sites}
    best, baseline = min(answers.values()), objective(instance, all_pairs(instance), ())
    for oracle in (DenseOracle(), ScipyOracle(), *[SparseOracle()] * (not instance.directed)):
        distances = oracle(instance)
        assert distances.baseline == baseline
        assert all(distances.evaluate(sites).objective == answers[sites] for sites in list(answers)[::7])
        relaxation = Relaxation(distances, [])
        relaxation.improve(rounds=200)
        assert relaxation.bound() <= best
    for highs_after in (0, -1):
        proof = prove(distances, [], None, highs_after=highs_after)
        assert proof.objective == proof.objective_bound == best
    for keys in ({}, {"algo": "exact", "enumerate": False}):
        found = pads_lab.solve(instance, iterations=10**6, **keys) if keys else pads_lab.solve(instance, iterations=10)
        assert found.objective == found.objective_bound == best == answers[found.sites]


@pytest.mark.parametrize("seed", [1, 2, 3, 7])
def test_a_search_finds_the_optimum(seed):
    instance = variant(seed)
    found = pads_lab.solve(instance, "sa", iterations=3000, enumerate=False)
    assert found.objective == min(value for sites, value in all_answers(instance).items() if seed < 4 or 1 in sites)


def test_one_new_pad_pairs_with_an_existing_one_where_no_shipment_ends():
    roads = [("a", "b", 1), ("b", "c", 50), ("c", "d", 1)]
    instance = pads_lab.from_tables(roads, {"b": 0, "c": 1}, [("a", "d")], budget=1)
    assert pads_lab.solve(instance, iterations=10).objective == 2


@pytest.mark.parametrize("seed", [1, 2, 3, 7, 11])
def test_the_tables_give_each_shipments_way(seed):
    instance = variant(seed)
    found, between = pads_lab.solve(instance, iterations=10), all_pairs(instance)
    pads, shipments = pads_lab.to_tables(instance, found)
    assert shipments["count"] @ shipments["driven"] == found.objective == found.baseline - shipments["saving"].sum()
    jumps = shipments.dropna()
    start, there, here, end = (jumps[name].astype(int) - 1 for name in ("from", "from_pad", "to_pad", "to"))
    assert len(jumps) and (between[start, there] + instance.toll + between[here, end] == jumps["driven"]).all()
    assert pads["departures"].sum() == pads["arrivals"].sum() == jumps["count"].sum()


def test_each_is_part_of_the_digest_and_is_stored(tmp_path):
    instances = [replace(variant(2), directed=directed, toll=toll) for directed in (False, True) for toll in (0, 5)]
    assert len({instance.digest for instance in instances}) == 4
    runs = pads_lab.run(algo="sa", instance=instances[2], toll=5, iterations=200, results=tmp_path)
    shown = pads_lab.show(runs, results=tmp_path)
    assert shown.instance.digest == instances[3].digest and shown.figure is not None
    assert pads_lab.features(instances[3])["full_saving"] < pads_lab.features(instances[2])["full_saving"]


def test_a_toll_may_have_more_decimals_than_the_lengths(tmp_path, capsys):
    (file := tmp_path / "farm.txt").write_text(EXAMPLE)
    assert main(["solve", str(file), "toll=2.5", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["objective"], answer["baseline"]) == (6.5 + 10.5 + 8, 31)
    notes = []
    assert with_toll(pads_lab.read(file), 1 / 3, notes.append).units.length_digits > 9 and "rounded" in notes[0]
    with pytest.raises(InputError, match="toll must be a length"):
        with_toll(pads_lab.read(file), -1, print)


def test_a_generated_instance_takes_a_toll():
    plain, tolled = (pads_lab.generate("grid", intersections=30, **keys) for keys in ({}, {"toll": 7}))
    assert tolled.digest == replace(plain, toll=7).digest and "toll7" in tolled.name


class Undirected:
    def __call__(self, instance, threads=1):
        found = DenseOracle()(replace(instance, directed=False))
        return Distances(instance, *(getattr(found, name) for name in [*vars(found)][1:8]))


class Wrapped:
    def __call__(self, instance, threads=1):
        return ScipyOracle()(instance)


def test_an_outside_oracle_needs_to_know_directions_but_not_tolls():
    for oracle in ("sparse", Undirected()):
        with pytest.raises(InputError, match="knows no directions"):
            pads_lab.solve(variant(2), oracle=oracle, iterations=10)
    for instance, oracle in ((variant(1), Undirected()), (variant(3), Wrapped())):
        assert pads_lab.solve(instance, oracle=oracle, iterations=10) == pads_lab.solve(instance, iterations=10)


@pytest.mark.parametrize(("seed", "cause"), [(1, "has no toll"), (2, "has no one-way roads")])
def test_the_contest_format_and_programs_refuse(seed, cause):
    with pytest.raises(InputError, match=cause):
        pads_lab.write(variant(seed), io.StringIO())
    with pytest.raises(InputError, match=cause):
        pads_lab.solve(variant(seed), pads_lab.Program("echo 0", inexact=True), time_limit=1)


def test_a_shipment_against_the_roads_is_named():
    instance = replace(pads_lab.read(io.StringIO(EXAMPLE)), directed=True)
    with pytest.raises(InputError, match="from '4' to '1'"):
        DenseOracle()(replace(instance, shipments=instance.shipments[:1, ::-1], weights=instance.weights[:1]))


def test_a_large_directed_network_is_refused():
    line = np.column_stack([np.arange(39_999), np.arange(1, 40_000)])
    ones = np.ones(len(line), dtype=int)
    with pytest.raises(InputError, match="too large for one-way roads"):
        pads_lab.Instance(40_000, line, ones, [0], [1], line, ones, 1, directed=True)
