"""What every family, demand and costs in conf/ must do."""

import itertools

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from pads_lab.errors import InputError
from pads_lab.generators.recipe import Recipe
from pads_lab.lab.build import build_component
from tests.generated import config_of, generated, options

FAMILIES, DEMANDS, COSTS = options("instance"), options("demand"), options("costs")
WITH_ROADS = [family for family in FAMILIES if "roads" in config_of(family)["graph"]]


def assert_obeys_the_statement(instance):
    count = instance.intersections
    assert 2 <= count <= 8000 and count - 1 <= len(instance.roads) <= 40000
    assert 1 <= len(instance.sites) <= 3000 and 1 <= len(instance.shipments) <= 100000
    assert 1 <= instance.budget <= 10**12
    assert all(values.min() >= 1 and values.max() <= 10**9 for values in (instance.lengths, instance.costs))
    assert len(set(instance.sites.tolist())) == len(instance.sites)
    assert (instance.shipments[:, 0] != instance.shipments[:, 1]).all() and (instance.weights == 1).all()
    graph = coo_array((np.ones(len(instance.roads)), instance.roads.T), shape=(count, count))
    assert connected_components(graph, directed=False)[0] == 1


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("demand", DEMANDS)
def test_components_combine_freely_at_any_size(family, demand):
    for costs, size in itertools.product([None] if family == "planted" else COSTS, (2, 3, 4, 7, 90)):
        instance = generated(family, demand=demand, costs=costs, intersections=size, seed=size)
        assert (instance.intersections, instance.family) == (size, family)
        assert_obeys_the_statement(instance)


def test_diversity_has_nearly_every_pair_at_equal_costs():
    instance = generated("diversity", intersections=8000)
    assert_obeys_the_statement(instance)
    assert len(np.unique(instance.shipments, axis=0)) == pytest.approx(0.9 * 150 * 149 / 2, rel=0.01)
    assert set(instance.shipments.ravel()) == set(instance.sites) and set(instance.costs) == {1}


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"diversity"}))
def test_full_size_reaches_the_statements_limits(family):
    instance = generated(family, intersections=8000)
    assert (len(instance.sites), len(instance.shipments)) == (3000, 8000 if family == "lattice" else 100000)
    assert_obeys_the_statement(instance)


@pytest.mark.parametrize("family", WITH_ROADS)
@pytest.mark.parametrize(("size", "roads"), [(60, 59), (60, 60), (60, 100), (60, 1770), (8000, 40000)])
def test_the_roads_are_as_many_as_asked_and_distinct(family, size, roads):
    instance = generated(family, intersections=size, roads=roads, sites=7, shipments=11)
    assert len({(a, b) for a, b in np.sort(instance.roads).tolist() if a != b}) == len(instance.roads) == roads
    assert (len(instance.sites), len(instance.shipments)) == (7, 11)
    assert_obeys_the_statement(instance)


@pytest.mark.parametrize(
    "components",
    [{"family": name} for name in FAMILIES]
    + [{"family": "grid", "demand": name} for name in DEMANDS]
    + [{"family": "grid", "costs": name} for name in COSTS],
    ids=str,
)
def test_only_the_config_and_the_seed_matter(components):
    config = config_of(**components)
    built = {
        key: build_component({name: value for name, value in config[key].items() if name != "name"})
        for key in ("graph", "demand", "costs")
        if key in config
    }
    first, other, again = (Recipe(**built, seed=seed).generate("a", "b")[0].digest for seed in (0, 1, 0))
    assert first == again != other
    assert first == generated(**components).digest


def _settings():
    for group, names in (("family", FAMILIES), ("demand", DEMANDS), ("costs", COSTS)):
        for name in names:
            component = config_of(**{"family": "grid", group: name})["graph" if group == "family" else group]
            yield from ((group, name, key, component[key]) for key in component if key not in ("name", "_target_"))


def _with_setting(group, name, key, value):
    settings = (
        {"family": name, key: value} if group == "family" else {"family": "grid", group: {"name": name, key: value}}
    )
    return generated(**settings, intersections=200)


@pytest.mark.parametrize(("group", "name", "key", "default"), list(_settings()))
def test_every_setting_takes_effect_and_is_checked(group, name, key, default):
    if default is None:
        changed = 250 if key == "roads" else 9
    else:
        changed = default / 2 + 0.1 if isinstance(default, float) else 2 * default
    usual, other = _with_setting(group, name, key, default), _with_setting(group, name, key, changed)
    assert usual.digest != other.digest and usual.name != other.name
    for wrong in (-1, "many", True, 1e30):
        with pytest.raises(InputError, match=key):
            _with_setting(group, name, key, wrong)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"intersections": 1}, "intersections"),
        ({"sites": 1001}, "sites"),
        ({"shipments": 0}, "shipments"),
        ({"pads": 0}, "pads"),
        ({"pads": 1e10}, "budget would be"),
        ({"seed": -1}, "seed"),
        ({"roads": 998}, "roads"),
        ({"lanes": 2}, "unknown key 'instance.lanes'"),
    ],
)
def test_impossible_sizes_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        generated("grid", **settings)
