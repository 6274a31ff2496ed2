"""The limit of work: it is repeatable, it ends every engine, and whatever takes time is counted."""

import math
from dataclasses import replace

import numpy as np
import pytest

import pads_lab
from pads_lab.bounds.prove import solve_mip
from pads_lab.errors import InputError, PluginError
from pads_lab.native.work import PIVOTS, Tally, counting
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.plugin import Limits, gain_of, spend
from pads_lab.search.driver import search as driver
from tests.generated import generated
from tests.search import outside
from tests.search.cases import assert_exact, component_of, engine_of, essence, farm, options
from tests.search.test_own_engine import Hill, Scripted, hosted


def whole(outcome):
    return essence(outcome), outcome.work, [stats[5:] for stats in outcome.operators]


@pytest.fixture(scope="module")
def loose():
    """The relaxation leaves a gap, so that `default` goes on to its turns."""
    return generated("grid", intersections=300, demand="local", pads=8)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", [name for name in options("algo") if name not in ("greedy", "exact", "descent")])
def test_a_run_uses_its_work_and_repeats_however_the_clock_slices_it(name, threads, loose, monkeypatch):
    distances, limits = DenseOracle()(loose), Limits(time_limit=0, work=0.1 if name == "default" else 0.02)
    first = engine_of(name).run(distances, limits, 1, threads)
    assert first.stopped_by == "work" and limits.work <= first.work < 1.2 * limits.work
    assert_exact(distances, first.solution)
    monkeypatch.setattr(driver, "SLICE", 2e-5)
    assert whole(engine_of(name).run(distances, limits, 1, threads)) == whole(first)


@pytest.mark.parametrize("limits", [{"work": 0.05}, {"iterations": 50_000}], ids=str)
def test_patience_ends_a_later_start_at_the_same_iteration(limits, monkeypatch):
    engine = engine_of("grasp", algo={"_target_": "pads_lab.search.engines.Restarts", "starts": 100})
    first = engine.run(farm(), Limits(**limits, patience=900))
    assert first.stopped_by == "patience"
    monkeypatch.setattr(driver, "SLICE", 2e-5)
    assert whole(engine.run(farm(), Limits(**limits, patience=900))) == whole(first)


@pytest.mark.parametrize("kind", ["existing pads", "points"])
def test_neither_a_cache_nor_a_watcher_changes_the_work(kind, loose):
    instance = replace(loose, costs=np.where(np.arange(len(loose.costs)) % 90, loose.costs, 0))
    if kind == "points":
        instance = pads_lab.from_points(np.random.default_rng(0).random((300, 2)), 20)
    distances, limits = SparseOracle()(instance), Limits(work=0.06)
    fresh = engine_of("default").run(distances, limits)
    watched = replace(limits, on_best=lambda sites, _: distances.evaluate(sites))
    assert whole(engine_of("default").run(distances, watched)) == whole(fresh)


def test_exact_solving_ends_by_work_and_repeats():
    distances, proofs = DenseOracle()(generated("random", intersections=80, shipments=120, seed=3)), []
    for _ in range(2):
        with counting(Tally(is_clock=True)) as tally:
            proof = solve_mip(distances, [], 0.3)
        proofs.append((proof.sites.tolist(), proof.objective_bound, tally.work))
    assert proofs[0] == proofs[1] and 0.3 <= tally.work < 0.6 and tally.counts[PIVOTS] and not proof.optimal


@pytest.mark.parametrize("name", ["flips", "relaxation"])
def test_a_construction_takes_its_share_of_the_work(name):
    node = component_of("construct", name, share=0.2)
    distances = DenseOracle()(generated("grid", intersections=600, demand="local", pads=8))
    assert 0.012 < engine_of("greedy", construct=node).run(distances, Limits(work=0.1)).work < 0.03


def until_done(run):
    while not run.done():
        pass


def until_stopped(run):
    while not run.stopped_by:
        pass


def until_progress(run):
    while run.progress < 1:
        pass


@pytest.mark.parametrize("wait", [until_done, until_stopped, until_progress])
def test_an_engine_that_calls_no_tool_ends(wait):
    engine = hosted(Scripted(lambda run: (run.start(), wait(run))))
    assert engine.run(farm(), Limits(work=0.01)).stopped_by == "work"


def passes(step):
    made = []

    def script(run):
        state = run.start([0, 1])
        while not run.done():
            made.append(step(run, state))

    hosted(Scripted(script)).run(farm(), Limits(work=0.05))
    return len(made)


def test_an_engine_is_charged_for_its_tools_and_for_what_it_spends():
    idle = passes(lambda run, state: None)
    assert passes(lambda run, state: [gain_of(state, site) for site in range(60)]) < idle / 5
    assert passes(lambda run, state: [run.distances.evaluate([1, 2, 3]) for _ in range(5)]) < idle / 5
    assert passes(lambda run, state: run.spend(0.02)) == passes(lambda run, state: spend(state, 0.02)) == 3
    assert passes(lambda run, state: run.spend(math.inf)) == 1


class Dear(outside.Compiled):
    def move(self, state):
        spend(state, 0.001)


def test_a_compiled_component_can_spend():
    assert 90 < engine_of(operators={"dear": Dear()}).run(farm(), Limits(work=0.1)).iterations <= 100


def test_spending_is_recorded_under_iterations_and_does_not_shorten_them():
    outcome = engine_of(operators={"dear": Dear()}).run(farm(), Limits(iterations=500))
    assert outcome.iterations == 500 and 0.5 < outcome.work < 0.51


@pytest.mark.parametrize("work", [-1, math.nan])
def test_nonsense_is_refused(work):
    with pytest.raises(InputError, match="work must be"):
        Limits(work=work)
    for step in (lambda run, state: run.spend(work), lambda run, state: spend(state, work)):
        with pytest.raises(PluginError, match="must be at least 0"):
            passes(step)


def test_an_engine_in_python_repeats():
    first, second = (hosted(Hill()).run(farm(), Limits(work=0.02), 4, 2) for _ in range(2))
    assert whole(first) == whole(second) and first.iterations > 100
