"""Keys into instance configs: suites, files, and settings that cannot apply."""

import pickle
from functools import cache

import pytest

from pads_lab.errors import InputError
from pads_lab.lab.config.compose import compose
from pads_lab.lab.planning.instances import instance_configs, load_instance
from tests.generated import config_of, options
from tests.reference import EXAMPLE


@cache
def configs(*overrides):
    return instance_configs(compose(["algo=null", *overrides]))


@pytest.mark.parametrize("suite", options("suite"))
def test_a_suite_covers_few_and_many_pads_and_short_and_long_trips(suite):
    listed = configs(f"suite={suite}")
    pads = [config["pads"] for config in listed if "pads" in config]
    assert min(pads) <= 12 and max(pads) >= 5 * min(pads)
    assert {"local", "uniform"} <= {config["demand"]["name"] for config in listed if "demand" in config}
    assert len({config["name"] for config in listed}) == len(listed)
    assert pickle.loads(pickle.dumps(listed)) == listed


def test_no_shift_makes_suites_share_a_seed():
    seeds = [
        c["seed"] for suite in options("suite") for n in (0, 1) for c in configs(f"suite={suite}", f"suite.seed={n}")
    ]
    assert len(set(seeds)) == len(seeds)


def test_train_and_test_hold_the_same_kinds():
    train, test = (
        [config | {"seed": 0, "name": ""} for config in configs(f"suite={name}")] for name in ("train", "test")
    )
    assert train == test


def test_a_suite_is_filtered_resized_and_given_other_parts():
    listed = configs("suite=train", "suite.families=[grid,tree]", "suite.intersections=300", "demand=zipf", "budget=9")
    assert {(c["family"], c["intersections"], c["demand"]["name"]) for c in listed} == {
        ("grid", 300, "zipf"),
        ("tree", 300, "zipf"),
    }
    assert load_instance(listed[0]).budget == 9
    assert [config["pads"] for config in listed] == [30, 37, 37, 37, 37]


@pytest.mark.parametrize("suite", ["hard", "hard_train", "hard_test"])
def test_a_suite_whose_recipes_count_their_sites_and_roads_can_shrink(suite):
    recipes = zip(configs(f"suite={suite}"), configs(f"suite={suite}", "suite.intersections=30"), strict=True)
    for usual, small in recipes:
        if usual.get("sites") or usual.get("roads"):
            assert load_instance(small).intersections == 30
            assert (small["sites"] or 0) == (usual["sites"] or 0) * 30 // usual["intersections"]


def test_other_costs_leave_out_planted_instances_aloud():
    with pytest.warns(UserWarning, match="planted"):
        assert [config["costs"]["name"] for config in configs("suite=smoke", "costs=tied")] == ["tied"] * 3


def test_an_instance_replaces_the_default_suite():
    (config,) = configs("instance=grid", "demand=local", "costs=unit", "instance.pads=20", "instance.seed=3", "seed=8")
    instance = load_instance(config)
    assert (instance.name, instance.budget) == ("grid-1000-local-unit-pads20-seed3", 20)


def test_different_configs_have_different_names():
    changes = [{}, {"seed": 1}, {"pads": 5}, {"sites": 5}, {"shipments": 5}, {"budget": 5}, {"intersections": 50}]
    changes += [{"roads": 1500}, {"roads": 1501}, {"demand": "zipf"}, {"demand": {"name": "zipf", "exponent": 2}}]
    assert len({config_of("grid", **change)["name"] for change in changes}) == len(changes)


def test_files_and_folders(tmp_path):
    for name in ("a.txt", "b.txt"):
        (tmp_path / name).write_text(EXAMPLE)
    assert [load_instance(config).name for config in configs(f"suite={tmp_path}")] == ["a", "b"]
    assert load_instance(configs(f"instance={tmp_path / 'a.txt'}", "budget=3")[0]).budget == 3
    for overrides in ((f"suite={tmp_path}", "demand=local"), (f"instance={tmp_path / 'a.txt'}", "costs=unit")):
        with pytest.raises(InputError, match="is for generated instances"):
            configs(*overrides)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("instance=grid suite=contest", "replaces the suite"),
        ("instance=grid suite.seed=1", "replaces the suite"),
        ("suite=null", "nothing to run on"),
        ("suite.families=[grdi]", "no family 'grdi'"),
        ("suite.families=[]", "suite.families"),
        ("suite.seed=-1", "suite.seed"),
        ("+suite.pads=3", "unknown key 'suite.pads'"),
        ("suite.instances=[{family:gird}]", "Did you mean grid"),
        ("instance=file", "instance.path needs a value"),
        ("budget=lots", "budget must be a number"),
    ],
)
def test_what_cannot_take_effect_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        configs(*overrides.split())
