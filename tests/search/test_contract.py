"""What every component in conf/ must do: give feasible answers, repeat itself, and keep nothing between runs."""

import copy
import dataclasses

import pytest

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import LISTED, ROLES
from pads_lab.lab.planning.suites import packaged_option
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.search.driver.enumeration import solve_tiny
from pads_lab.search.driver.search import Components
from pads_lab.search.engines.walk import walk
from pads_lab.search.limits import Limits
from tests.search.cases import (
    assert_consistent,
    assert_exact,
    component_of,
    engine_of,
    essence,
    farm,
    options,
    search_on,
    settings_of,
)

NEEDED = {"given": {"answer": [3, 7, 20]}}
PARTS = [(role, name) for role in ROLES for name in options(role)]


def assert_contract(build, distances=None):
    """Returns the outcome. Between two equal runs, the same engine runs on another instance."""
    distances, limits, engine = distances or farm(), Limits(iterations=1500), build()
    assert solve_tiny(distances) is None
    first = engine.run(distances, limits, seed=5)
    assert_exact(distances, first.solution)
    assert first.solution.score > 0 and first.iterations <= 1500
    assert_exact(other := farm(1, sites=30), engine.run(other, limits, seed=6).solution)
    assert essence(engine.run(distances, limits, seed=5)) == essence(first)
    assert essence(build().run(distances, limits, seed=5)) == essence(first)
    return first


@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
@pytest.mark.parametrize("name", options("algo"))
def test_algorithm(name, oracle):
    # The exact engine needs seconds to give up on the usual instance.
    distances = farm(0, oracle, **({"shipments": 40} if name == "exact" else {}))
    outcome = assert_contract(lambda: engine_of(name), distances)
    assert outcome.solution.score > engine_of("greedy", construct="random").run(distances, Limits(1)).solution.score


@pytest.mark.parametrize("host", ["greedy", "sa"])
@pytest.mark.parametrize("name", options("construct"))
def test_construction(name, host):
    assert_contract(lambda: engine_of(host, construct=packaged_option("construct", name) | NEEDED.get(name, {})))


@pytest.mark.parametrize("host", ["sa", "ils", "tabu"])
@pytest.mark.parametrize("name", options("operators"))
def test_operator(name, host):
    operators = packaged_option("operators", "swap") | packaged_option("operators", name)
    outcome = assert_contract(lambda: engine_of(host, operators=operators))
    assert {stats.operator: stats.calls for stats in outcome.operators}[name] > 0


@pytest.mark.parametrize("host", ["sa", "ils"])
@pytest.mark.parametrize("name", options("accept"))
def test_criterion(name, host):
    assert_contract(lambda: engine_of(host, accept=name))


@pytest.mark.parametrize("name", options("select"))
def test_selector(name):
    assert all(stats.calls for stats in assert_contract(lambda: engine_of(select=name)).operators)


@pytest.mark.parametrize("name", options("sites"))
def test_site_source(name):
    assert_contract(lambda: engine_of(sites=name))


@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
@pytest.mark.parametrize("pads", [0, 1, 12, 60])
@pytest.mark.parametrize("name", options("operators"))
def test_an_operator_alone_leaves_the_state_exact_from_any_start(name, pads, oracle):
    others = (component_of("accept", "always"), component_of("select", "fixed"), component_of("sites", "uniform"))
    search = search_on(farm(0, oracle), range(pads), Components({name: component_of("operators", name)}, *others), 100)
    search.guide_towards(range(30, 40))
    search.advance(walk)
    assert_consistent(search, search.pads.tolist())
    assert search.state.spent <= search.state.budget
    assert pads != 12 or search.run.operators[name].accepted > 0


@pytest.mark.parametrize(("role", "name"), PARTS)
def test_a_component_is_documented_and_refuses_nonsense_for_each_argument(role, name):
    component = component_of(role, name, **NEEDED.get(name, {}))
    assert type(component).__doc__ and not type(component).__doc__.startswith(f"{type(component).__name__}(")
    for field in dataclasses.fields(component) if dataclasses.is_dataclass(component) else ():
        for nonsense in (-1, float("nan"), None):
            with pytest.raises(InputError, match=field.name):
                component_of(role, name, **{field.name: nonsense})


@pytest.mark.parametrize(("role", "name"), PARTS)
def test_a_run_leaves_a_component_as_it_was(role, name):
    component = component_of(role, name, **NEEDED.get(name, {}))
    before = copy.deepcopy(vars(component))
    host, iterations = ("default", 24_000) if role == "methods" else ("sa", 300)
    engine = engine_of(host, **{role: {name: component} if role in LISTED else component})
    engine.run(farm(), Limits(iterations=iterations))
    assert vars(component) == before


@pytest.mark.parametrize("name", options("algo"))
def test_an_engine_refuses_nonsense_for_each_setting(name):
    settings = settings_of(name)["algo"]
    assert settings["name"] == name
    for key in settings.keys() - {"name", "_target_"}:
        with pytest.raises(InputError, match=key):
            engine_of(name, algo=settings | {key: -1})


@pytest.mark.parametrize(
    ("algo", "role", "component"),
    [("tabu", "accept", "metropolis"), ("greedy", "operators", "swap"), ("exact", "select", "ucb")],
)
def test_a_component_that_the_engine_cannot_use_is_refused(algo, role, component):
    with pytest.raises(InputError, match=f"algo={algo} cannot use {role}"):
        engine_of(algo, **{role: component})


def test_a_component_in_the_wrong_role_is_refused():
    with pytest.raises(InputError, match="Fixed cannot be used as accept: it has no method limit"):
        engine_of(accept=packaged_option("select", "fixed"))


@pytest.mark.parametrize("role", ["algo", *ROLES])
def test_the_page_of_components_has_every_option(role, pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "reference" / "components.md").read_text()
    section = page.partition(f": `{role}`\n")[2].partition("\n## ")[0]
    first_cells = "".join(line.split("|")[1] for line in section.splitlines() if line.startswith("|"))
    assert sorted(first_cells.split("`")[1::2]) == options(role)
