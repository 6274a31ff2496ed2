"""Engines that have only `search(self, run)`."""

import ast
import gc
import importlib
import inspect
import re
import threading
import weakref
from dataclasses import dataclass, replace

import pytest

import pads_lab
from pads_lab import plugin
from pads_lab.errors import InputError, PluginError
from pads_lab.lab.build import build_engine
from pads_lab.moved import MOVED
from pads_lab.plugin import Limits, below, close_pad, gain_of, open_pad, try_swap, undo
from pads_lab.search.contract import Stepwise
from pads_lab.search.engines import ConstructOnly, Tabu, Walk
from pads_lab.search.engines.hosted import Hosted, default_components
from pads_lab.search.engines.walk import walk
from tests.reference import all_answers
from tests.search import outside
from tests.search.cases import assert_exact, engine_of, essence, farm


class Hill:
    def search(self, run):
        state = run.start()
        while not run.done():
            try_swap(state, below(state, state.site_count))
            run.offer(state)


@dataclass
class Scripted:
    script: object

    def search(self, run):
        self.script(run)


def hosted(engine, **roles):
    return Hosted(**default_components() | roles, engine=engine)


def scripted(script, **roles):
    return hosted(Scripted(script), **roles).run(farm(), Limits(iterations=100))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("kind", [Hill, Stepwise])
def test_an_engine_gets_the_limit_the_trace_and_an_exact_answer(kind, threads):
    engine = hosted(kind(), construct=outside.Builds([0, 1]))
    outcome = engine.run(farm(), Limits(iterations=1500), 3, threads)
    assert_exact(farm(), outcome.solution)
    assert (outcome.iterations, outcome.stopped_by) == (1500, "iterations")
    scores = [point.score for point in outcome.trace]
    assert len(scores) > 3 and scores == sorted(scores) and scores[-1] == outcome.solution.score
    assert outcome.solution.score > 0.9 * engine_of("sa").run(farm(), Limits(iterations=1500)).solution.score
    assert essence(engine.run(farm(), Limits(iterations=1500), 3, threads)) == essence(outcome)
    assert sum(stats.calls for stats in outcome.operators) == (kind is Stepwise) * threads * 1500


def test_every_stopping_rule_ends_it():
    pressed = threading.Event()
    pressed.set()
    for reason, limits in {
        "time": Limits(0.02),
        "patience": Limits(iterations=10**9, patience=50),
        "target": Limits(iterations=10**9, target_score=1000),
        "interrupt": Limits(iterations=10**9, interrupt=pressed),
    }.items():
        assert hosted(Hill()).run(farm(), limits).stopped_by == reason


def test_a_loop_makes_as_many_passes_as_there_are_iterations_and_sees_its_progress():
    seen = []

    def script(run):
        state = run.start()
        while not run.done():
            seen.append((run.iteration, state.progress))

    scripted(script)
    assert seen == [(count, count / 100) for count in range(100)]


def test_states_are_independent_and_only_what_is_offered_counts():
    def script(run):
        first, second = run.start([0, 1]), run.start([0, 1])
        before, gain = first.objective, gain_of(first, 30)
        open_pad(first, 30)
        assert gain > 0 and first.objective == pytest.approx(before - gain) and second.objective == before
        undo(first)
        open_pad(first, 40)
        run.offer(first)
        close_pad(first, 40)
        first.limit = -1
        assert not run.judge(first) and first.pad_count == 3 and run.best == [0, 1, 40]
        open_pad(first, 30)

    assert list(scripted(script).solution.sites) == farm().numbers([0, 1, 40])


def test_an_operator_is_chosen_by_name():
    def script(run):
        state = run.start()
        while not run.done():
            run.move(state, "nearby")
            run.judge(state)

    assert {stats.operator: stats.calls for stats in scripted(script).operators if stats.calls} == {"nearby": 100}


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (lambda run: None, "Scripted ended without an answer"),
        (lambda run: run.start([99]), r"99 is not a site from 0 to 59\n  at .*test_own_engine.py, line"),
        (lambda run: run.offer([1, 2]), "expected a state, as run.start"),
        (lambda run: run.move(run.start(), "swop"), "no operator 'swop' among swap, nearby"),
        (lambda run: open_pad(run.start(), 60), r"Scripted raised IndexError: there is no such site\n.*open_pad\(run"),
    ],
)
def test_a_misuse_is_explained(script, message):
    with pytest.raises(PluginError, match=message):
        scripted(script)


@pytest.mark.parametrize("kind", [outside.Raises, outside.RaisesInPython])
def test_a_component_that_fails_under_an_engine_gets_the_blame(kind):
    with pytest.raises(PluginError, match=rf"^tests.search.outside.{kind.__name__} raised .*\n  at .*outside.py"):
        hosted(Stepwise(), operators={"mine": kind()}).run(farm(), Limits(iterations=100))


def test_the_default_components_are_those_that_the_manual_names():
    annealing = engine_of("sa", accept="metropolis", penalty="adaptive")
    for role, component in default_components().items():
        ours, theirs = (
            one if role == "operators" else {role: one}
            for one in (component, getattr(annealing if role == "construct" else annealing.components, role))
        )
        assert [(name, type(one), vars(one)) for name, one in ours.items()] == [
            (name, type(one), vars(one)) for name, one in theirs.items()
        ]


def test_an_object_and_a_yaml_file_give_the_same_run_and_take_components(tmp_path):
    (tmp_path / "algo").mkdir()
    text = f"# @package _global_\nalgo: {{name: hill, _target_: {__name__}.Hill}}"
    (tmp_path / "algo" / "hill.yaml").write_text(text)
    keys, instance = {"iterations": 20, "config_dir": tmp_path}, farm().instance
    assert pads_lab.solve(instance, Hill(), **keys) == pads_lab.solve(instance, "hill", **keys)
    changed = pads_lab.solve(instance, Hill(), construct="random", **keys)
    assert changed == pads_lab.solve(instance, "hill", construct="random", **keys)
    assert changed != pads_lab.solve(instance, "hill", **keys)


def test_what_is_no_engine_is_refused():
    with pytest.raises(InputError, match=r"Raises has no method search\(self, run\)"):
        build_engine({"algo": {"_target_": "tests.search.outside.Raises"}})


@pytest.mark.parametrize(
    "name", [*(f"search.engines.{name}" for name in ("walk", "iterated", "restarts", "population")), "contrib.brkga"]
)
def test_a_packaged_engine_is_written_with_public_names_alone(name):
    tree = ast.parse(inspect.getsource(importlib.import_module(f"pads_lab.{name}")))
    nodes = list(ast.walk(tree))
    ours = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("pads_lab")]
    used = {alias.name for node in ours for alias in node.names} & {n.id for n in nodes if isinstance(n, ast.Name)}
    assert used <= {*plugin.__all__, "SearchEngine", "Int32s"}  # its constructor, and a type
    assert not [node.attr for node in nodes if isinstance(node, ast.Attribute) and re.match("_[^_]|search$", node.attr)]


@pytest.mark.parametrize(("name", "iterations"), [("grasp", 100), ("default", 30_000)])
def test_a_run_frees_its_table_without_the_garbage_collector(name, iterations):
    distances, engine = replace(farm()), engine_of(name)
    engine.run(farm(), Limits(iterations=iterations))
    gc.disable()
    try:
        engine.run(distances, Limits(iterations=iterations))
        alive = weakref.ref(distances)
        del distances
        assert alive() is None
    finally:
        gc.enable()


def test_each_folder_exports_its_components():
    from pads_lab import oracles
    from pads_lab.search import accept, select

    assert isinstance(engine_of("tabu"), Tabu) and type(engine_of().accept) is accept.Metropolis
    assert select.__all__ == ["Fixed", "Roulette", "UpperConfidence"]
    assert dir(oracles) == ["AutoOracle", "DenseOracle", "ScipyOracle", "SparseOracle"]


def test_a_bound_comes_only_from_the_proof_and_is_the_true_optimum():
    distances = farm(3, intersections=20, sites=10, shipments=40, share=0.3)

    def script(run):
        state = run.start([0])
        state.objective = 0.0  # a lie, which must not become a bound
        run.offer(state)
        run.prove()

    solution = hosted(Scripted(script)).run(distances, Limits(iterations=10**6, enumerate=False)).solution
    assert solution.objective >= solution.objective_bound == min(all_answers(distances.instance).values())


@dataclass(eq=False)
class TwoHalves(Walk):
    """As written for the second release. `penalty` is a setting of its own."""

    penalty: float = 2.0

    def improve(self, search):
        search.advance(walk, until=0.5)
        search.state.search.run.spend(100)
        super().improve(search)


class Announcing(ConstructOnly):
    def solve(self, run, distances):
        self.sites = len(distances.sites)
        super().solve(run, distances)


def test_subclasses_of_earlier_releases_are_still_called():
    outcome = TwoHalves(**default_components() | {"penalty": 3.0}).run(farm(), Limits(iterations=1000))
    assert outcome.iterations == 1000 and sum(stats.calls for stats in outcome.operators) == 900
    engine = Announcing(outside.Builds([0, 1]))
    assert list(engine.run(farm(), Limits(1)).solution.sites) == farm().numbers([0, 1]) and engine.sites == 60


@pytest.mark.parametrize("old", sorted(MOVED))
def test_a_module_that_moved_is_found_by_its_old_path(old):
    assert importlib.import_module(old) is importlib.import_module(MOVED[old])


def test_a_bound_that_a_plug_in_states_through_the_state_is_left_out():
    with pytest.warns(UserWarning, match="bound is left out"):
        outcome = scripted(lambda run: run.start().search.run.prove(10**15))
    assert outcome.solution.objective_bound is None and outcome.stopped_by == "finished"
