"""Every verb takes the same way from keys to a config, and the command line wins."""

import random

import pytest

import pads_lab
from pads_lab.api import solving
from pads_lab.errors import InputError
from pads_lab.lab.build import algorithm_config
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.folders import PACKAGED
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.experiment import planned
from pads_lab.lab.planning.instances import instance_configs
from pads_lab.lab.planning.variants import resolve_variant
from pads_lab.lab.runner import Runner
from pads_lab.lab.settings import solve_settings
from pads_lab.lab.spec import RunLimits, Spec
from tests.reference import random_instance

GLOBAL = "# @package _global_\n"
FILES = {
    "algo/warm": "defaults: [sa]\nalgo: {name: warm}\naccept: {start: 0.37}\noperators: {swap: {weight: 9}}",
    "algo/warmer": "defaults: [warm]\nalgo: {name: warmer}\naccept: {end: 0.011}",
    "experiment/patient": "defaults:\n  - override /accept: late_acceptance",
    "experiment/short": "defaults:\n  - override /instance: tree\niterations: 70\ninstance: {intersections: 50}",
    "experiment/cooled": "defaults:\n  - override /algo: sa\naccept: {start: 0.21}\ntime_limit: 9",
}


@pytest.fixture(autouse=True)
def files(user, monkeypatch):
    monkeypatch.setattr(Runner, "prepare", lambda _self: None)
    for name, text in FILES.items():
        (user / "conf" / f"{name}.yaml").write_text(GLOBAL + text)


def packaged(*overrides):
    return algorithm_config(compose(["algo=sa", *overrides]))


@pytest.mark.parametrize("algo", ["warm", "warmer"])
@pytest.mark.parametrize("accept", ["threshold", "late_acceptance"])
def test_a_setting_does_not_leak_into_the_component_that_replaces_its_own(algo, accept):
    points = Sweep([f"algo=sa,{algo}", f"accept={accept}"]).points(multirun=True)
    found = [algorithm_config(point.cfg)["accept"] for point in points]
    assert found == [packaged(f"accept={accept}")["accept"]] * 2


def test_a_setting_stays_with_its_own_component():
    config = solve_settings(["algo=warmer", "accept=metropolis", "operators=[swap,close]"])
    assert (config["accept"]["start"], config["accept"]["end"]) == (0.37, 0.011)
    assert config["operators"]["swap"]["weight"] == 9
    assert list(solve_settings(["algo=warmer", "operators=[close]"])["operators"]) == ["close"]


def test_an_experiment_replaces_a_component_as_the_command_line_does():
    expected = packaged("accept=late_acceptance")["accept"]
    assert solve_settings(["algo=warm", "experiment=patient"])["accept"] == expected
    assert solve_settings(["experiment=cooled", "accept=late_acceptance"])["accept"] == expected
    assert solve_settings(["experiment=cooled"])["accept"]["start"] == 0.21


def test_a_typed_time_limit_beats_an_experiments_iterations():
    assert RunLimits.of(compose(["experiment=short"])).iterations == 70
    limits = RunLimits.of(compose(["experiment=short", "time_limit=0.1"]))
    assert (limits.time_limit, limits.iterations) == (0.1, None)
    assert RunLimits.of(compose(["experiment=cooled", "iterations=5"])).iterations == 5


def test_a_typed_suite_beats_an_experiments_instance():
    assert [config["family"] for config in instance_configs(compose(["experiment=short"]))] == ["tree"]
    smoke = instance_configs(compose(["suite=smoke"]))
    assert instance_configs(compose(["experiment=short", "suite=smoke"])) == smoke


def test_solve_has_four_seconds_unless_a_file_or_a_key_says_otherwise():
    limits = [solve_settings(keys)["time_limit"] for keys in ([], ["experiment=cooled"], ["time_limit=2"])]
    assert limits == [4, 9, 2]


def random_keys(rng):
    def options(group):
        return sorted(file.stem for file in (PACKAGED / group).glob("*.yaml") if file.stem != "given")

    keys = {"algo": rng.choice(["sa", "warm", "warmer", "alns", "ils"])}
    for group in rng.sample(["accept", "construct", "select", "sites", "oracle"], rng.randint(0, 3)):
        keys[group] = rng.choice(options(group))
    extras = {
        "operators": rng.sample(options("operators"), rng.randint(1, 3)),
        "accept.start": 0.25,
        "operators.swap.weight": 3,
        "experiment": rng.choice(["patient", "cooled"]),
        "iterations": rng.randint(1, 99),
        "patience": 7,
    }
    return keys | {key: extras[key] for key in rng.sample(sorted(extras), rng.randint(0, 3))} | {"time_limit": 2}


class Seen(Exception):
    pass


@pytest.mark.parametrize("seed", range(15))
def test_solve_a_run_and_the_api_resolve_the_same_config(seed, monkeypatch):
    keys = random_keys(random.Random(seed))
    overrides = [f"{key}={str(value).replace(' ', '')}".replace("'", "") for key, value in keys.items()]

    def essence(spec):
        return spec.algorithm | {"algo": spec.algorithm["algo"] | {"name": None}}, spec.limits

    def of_solve():
        return essence(Spec.of(solve_settings(overrides)))

    def of_a_run():
        with planned(Sweep([*overrides, "instance=farm.txt"]), multirun=False) as plan:
            (run,) = plan.runs()
        return essence(run.spec)

    def of_the_api():
        def stop(settings, _notify):
            raise Seen(settings)

        monkeypatch.setattr(solving, "Solver", stop)
        try:
            pads_lab.solve(random_instance(1), **keys)
        except Seen as seen:
            return essence(Spec.of(seen.args[0]))

    def of_a_variant():
        return essence(resolve_variant(keys["algo"], overrides[1:]).spec)

    def outcome(way):
        try:
            return way()
        except InputError as error:
            return str(error).rpartition(": ")[2]

    assert [outcome(way) for way in (of_solve, of_a_run, of_the_api, of_a_variant)] == [outcome(of_solve)] * 4
