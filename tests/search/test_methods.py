"""`default` as a scheduler over methods."""

import itertools
import sys
from dataclasses import dataclass, field

import numpy as np
import pytest

import pads_lab
from pads_lab.errors import InputError, PluginError
from pads_lab.lab.build import build_engine
from pads_lab.lab.planning.suites import packaged_option
from pads_lab.lab.settings import solve_settings
from pads_lab.oracles.dense import DenseOracle
from pads_lab.plugin import Limits, Method, Outcome, below, open_pads, try_swap
from pads_lab.search.engines.hosted import Hosted, default_components
from pads_lab.search.engines.methods import Chains, CoreWalk, Exchange, Proof
from tests.generated import generated
from tests.reference import all_answers
from tests.search import outside
from tests.search.cases import assert_exact, engine_of, essence, options


@pytest.fixture(scope="module")
def hard():
    """The relaxation leaves a gap, so that the run goes on after it."""
    return DenseOracle()(generated("grid", intersections=300, demand="local", pads=8))


@dataclass
class Watching:
    turns: list = field(default_factory=list)

    def search(self, run):
        best, progress, state = run.best, run.progress, run.start()
        start = sorted(open_pads(state))
        while not run.done():
            try_swap(state, below(state, state.site_count))
            run.judge(state)
        self.turns.append((best == start, progress < 0.5, run.progress))


def figures(outcome):
    return {stats.method: stats for stats in outcome.methods}


@pytest.mark.parametrize("limit", [{"iterations": 24_000}, {"iterations": 500}, {"work": 0.05}, {"work": 0.01}])
def test_an_outside_engine_starts_each_turn_from_the_best_answer_with_or_without_the_relaxation(hard, limit):
    mine = Watching()
    outcome = engine_of("default", methods={"walk": CoreWalk(), "mine": mine}).run(hard, Limits(**limit))
    assert len(mine.turns) == figures(outcome)["mine"].turns > 1
    assert set(mine.turns[:-1]) == {(True, True, 1.0)}
    assert sum(stats.gain for stats in outcome.methods) == pytest.approx(outcome.solution.score, abs=1)
    assert sum(stats.seconds for stats in outcome.methods) <= outcome.seconds


def test_the_gain_goes_to_the_method_that_made_it(hard):
    class Idle:
        def search(self, run):
            pass

    class Knowing:
        def search(self, run):
            run.start(hard.sites_of(good.sites))

    good = engine_of("default").run(hard, Limits(iterations=30_000)).solution
    engine = engine_of("default", construct=outside.Builds([0]), methods={"idle": Idle(), "knowing": Knowing()})
    found = figures(engine.run(hard, Limits(iterations=30)))
    assert (found["idle"].gain, found["knowing"].improved) == (0, 1)
    assert found["knowing"].gain == pytest.approx(good.score - found["start"].gain, abs=1)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("name", sorted(set(options("algo")) - {"exact"}))
def test_any_algorithm_is_a_method(hard, name, threads):
    engine = engine_of("default", methods={"proof": Proof(), "whole": engine_of(name)})
    first, second = (engine.run(hard, Limits(work=0.04), 1, threads) for _ in range(2))
    assert_exact(hard, first.solution)
    assert first.solution == second.solution and figures(first)["whole"].turns


@pytest.mark.parametrize("name", options("methods"))
def test_a_method_is_an_engine_on_its_own(hard, name):
    engine = engine_of("sa", algo=packaged_option("methods", name)[name])
    first, second = (engine.run(hard, Limits(iterations=6000)) for _ in range(2))
    assert_exact(hard, first.solution)
    assert essence(first) == essence(second)


def test_an_engine_with_a_run_of_its_own_is_scored_again_and_refuses_work(hard):
    class Boasting:
        def run(self, distances, limits, seed=0, threads=1):
            return Outcome(pads_lab.Solution((1, 2), 0, 0, 1, objective_bound=10**15), 0.0, 0, "optimal")

    engine = engine_of("default", methods={"boasting": Boasting()})
    outcome = engine.run(hard, Limits(iterations=200))
    assert_exact(hard, outcome.solution)
    assert outcome.solution.objective_bound is None and figures(outcome)["boasting"].turns
    with pytest.raises(InputError, match="work= cannot limit the method"):
        engine.run(hard, Limits(work=0.02))


def test_the_services_are_open_to_any_engine(hard):
    seen = {}

    class Curious:
        def search(self, run):
            run.walk(run.start(), until=0.1)
            relaxed, core, state = run.relaxation(), run.core(), run.start_on_core()
            seen.update(spent=relaxed.lp_values @ hard.costs, sites=(state.costs == hard.costs[core.sites]).all())
            run.walk(state, until=0.9)
            run.recombine(core.sites[open_pads(state)])
            with pytest.raises(pads_lab.InfeasibleError, match="over the budget"):
                run.recombine(core.sites)

    solution = Hosted(**default_components(), engine=Curious()).run(hard, Limits(iterations=40_000)).solution
    assert_exact(hard, solution)
    assert seen == {"spent": pytest.approx(hard.budget, rel=0.2), "sites": True}
    assert 0 < solution.objective_bound <= solution.objective


def test_a_run_ends_once_no_method_has_more_to_do(hard):
    outcome = engine_of("default", methods={"chains": Chains(window=1)}).run(hard, Limits(iterations=10**12))
    assert outcome.stopped_by == "finished" and outcome.solution.score > 0


def test_a_method_that_fails_or_is_none_is_named(hard):
    class Failing(Method):
        def suits(self, run):
            raise KeyError("x")

        def search(self, run):
            pass

    with pytest.raises(PluginError, match="Failing raised KeyError"):
        engine_of("default", methods={"mine": Failing()}).run(hard, Limits(iterations=100))
    for methods, cause in [
        ([outside.Builds([])], "methods.builds is not an engine"),
        ([pads_lab.Program([sys.executable])], "is a program"),
        (["walk", "nothing"], "unknown methods 'nothing'"),
    ]:
        with pytest.raises(InputError, match=cause):
            pads_lab.solve(hard.instance, methods=methods, iterations=100)
    with pytest.raises(InputError, match="algo=sa cannot use methods"):
        pads_lab.solve(hard.instance, "sa", methods=["walk"], iterations=100)


def test_files_and_keys_choose_methods(hard, tmp_path, monkeypatch):
    def engine(*keys):
        return build_engine(solve_settings(keys))

    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "conf" / "algo").mkdir(parents=True)
    header = "# @package _global_\ndefaults:\n  - "
    (folder / "cool.yaml").write_text(header + "sa\naccept: {start: 0.03, end: '${accept.start}'}")
    (folder / "mine.yaml").write_text(header + "default\n  - override /methods: [default, cool]")
    (folder / "loop.yaml").write_text(header + "default\n  - override /methods: [loop]")
    (folder / "listed.yaml").write_text(header + "default\nmethods: [walk]")
    mine = engine("algo=mine", "methods.cool.accept.start=0.02")
    assert list(mine.methods) == [*engine().methods, "cool"] and mine.methods["cool"].accept.end == 0.02
    assert set(engine("methods=null").methods) == {"walk", "iterate", "dive", "regions", "flips", "polish", "proof"}
    with pytest.raises(InputError, match="among its own methods"):
        engine("algo=loop")
    with pytest.raises(InputError, match=r"- override /methods: \[walk\]"):
        engine("algo=listed")

    (folder / "older.yaml").write_text(header + "default\nmethods: [7, 8]\nalgo: {rounds: '${methods.1}'}")
    (folder / "brkga.yaml").write_text(header + "tabu")
    with pytest.warns(UserWarning) as notes:
        assert engine("algo=older").rounds == 8 and engine("algo=brkga").tenure == 2
    assert all(any(words in str(note.message) for note in notes) for words in ("sets methods", "hides the packaged"))


@pytest.mark.parametrize("seed", range(5))
def test_exchange_reaches_the_most_diverse_subset(seed):
    items, pairs = 16, np.array(list(itertools.combinations(range(16), 2)))
    weights, leaves = np.random.default_rng(seed).integers(1, 1000, len(pairs)), np.arange(items)
    roads, ones = np.column_stack([leaves, np.full(items, items)]), np.ones(items, int)
    instance = pads_lab.Instance(items + 1, roads, ones, leaves, ones, pairs, weights, 4)
    found = pads_lab.solve(instance, Exchange(), construct="random", iterations=500, enumerate=False)
    assert found.objective == min(all_answers(instance).values())


@pytest.mark.parametrize("costs", ["unit", "narrow"])
@pytest.mark.parametrize("seed", range(4))
def test_chains_come_close_to_the_proven_optimum_of_short_trips_on_a_line(seed, costs):
    sizes = {"intersections": 100, "sites": 30, "shipments": 150, "pads": 5, "costs": costs, "seed": seed}
    instance = generated("tree", window=1, demand={"name": "local", "reach": 8}, **sizes)
    proven = pads_lab.solve(instance, "exact", iterations=10**8)
    found = pads_lab.solve(instance, Chains(), construct="random", iterations=10**5, enumerate=False)
    assert proven.optimal and 0.98 * proven.score <= found.score <= proven.score
