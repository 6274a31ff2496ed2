"""Composing: what users type reaches the config, and what is wrong is named."""

import pytest

from pads_lab.errors import InputError
from pads_lab.lab import settings as config_cache
from pads_lab.lab.build import algorithm_config
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.overrides import hide_passwords
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.settings import solve_settings

AWKWARD = ["a b", "é,ü", "x=[1]", "it's", '"q"', "${x}", "back\\", "a\\'b", "(1)", "007", "*", "{a:b}"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def test_a_plus_makes_no_difference():
    plain = ["algo=sa", "accept=threshold", "seed=3", "algo.reward=0.5"]
    assert solve_settings([f"+{override}" for override in plain]) == solve_settings(plain)


def test_components_swap_and_unset():
    config = algorithm_config(compose(["+algo=sa", "accept=null", "operators=[close,swap]", "operators.swap.weight=2"]))
    assert "accept" not in config and "space" not in str(config)
    assert list(config["operators"]) == ["close", "swap"] and config["operators"]["swap"]["weight"] == 2


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_paths_arrive_unchanged(folder, name):
    (folder / name / "conf").mkdir(parents=True)
    typed = [f"{key}={name}" for key in ("instance", "suite", "results", "construct.answer", "name")]
    overrides = ["algo=sa", "construct=given", *typed]
    cfg = compose(overrides)
    assert {cfg.instance.path, cfg.suite.folder, cfg.results, cfg.construct.answer, cfg.name} == {name}
    assert Sweep(Sweep(overrides).overrides).overrides == Sweep(overrides).overrides


def test_several_files_make_a_sweep(folder):
    write(folder / "a.txt", "")
    write(folder / "b c.txt", "")
    assert Sweep(["instance=a.txt,b c.txt"]).overrides == ["instance=file", "instance.path='a.txt','b c.txt'"]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["+algo=tabo"], "unknown algo 'tabo'. Did you mean tabu"),
        (["algo=zzz"], "Choose from: alns, "),
        (["operators=[swap,clsoe]"], "Did you mean close"),
        (["tim_limit=1"], "Did you mean time_limit"),
        (["+acept=threshold"], "Did you mean accept"),
        (["algo=sa", "accept.strat=1"], "Did you mean accept.start"),
        (["instance.seed=1"], "choose one with instance=NAME"),
        (["instance=gone.txt"], "no such file"),
        (["accept=[metropolis,threshold]"], "takes one option"),
        (["results="], "needs a path"),
        (["seed"], "expected KEY=VALUE"),
    ],
)
def test_mistakes_are_named(overrides, message):
    with pytest.raises(InputError, match=message):
        compose(overrides)


@pytest.mark.parametrize(("place", "named"), [("conf", []), ("my, [own]", ["my, [own]"]), ("results/conf", [])])
def test_a_users_folder_is_searched(folder, place, named):
    write(folder / place / "accept" / "mine.yaml", "_target_: mine.Mine\n")
    assert compose(["algo=sa", "accept=mine"], named).accept == {"_target_": "mine.Mine"}


def test_a_file_with_a_packaged_name_draws_a_warning(folder):
    write(folder / "conf" / "algo" / "sa.yaml", "name: mine\n")
    with pytest.warns(UserWarning, match="sa.yaml is ignored"):
        assert compose(["algo=sa"]).algo.name == "sa"


def test_broken_yaml_is_bad_input(folder):
    write(folder / "conf" / "algo" / "broken.yaml", "a: [\n")
    with pytest.raises(InputError, match=r"broken\.yaml"):
        compose(["algo=broken"])


def test_an_algorithms_settings_stay_with_its_own_components(folder):
    own = "accept: {start: 9}\noperators: {swap: {weight: 7}, pair: {weight: 8}}"
    write(folder / "conf" / "algo" / "hot.yaml", f"# @package _global_\ndefaults: [sa, _self_]\n{own}")
    assert compose(["algo=hot", "accept=metropolis"]).accept.start == 9
    assert compose(["algo=hot", "accept=threshold"]).accept == compose(["algo=sa", "accept=threshold"]).accept
    operators = compose(["algo=hot", "operators=[swap,close]"]).operators
    assert list(operators) == ["swap", "close"] and operators.swap.weight == 7


def test_remembered_settings_follow_numbers_files_and_the_environment(folder, monkeypatch):
    monkeypatch.setattr(config_cache, "cache_folder", lambda: folder)
    file, overrides = folder / "conf" / "accept" / "mine.yaml", ["algo=sa", "accept=mine"]
    write(file, "level: 1\n")
    first = solve_settings([*overrides, "seed=1"])
    with monkeypatch.context() as patch:
        patch.delattr(config_cache, "compose")
        assert solve_settings([*overrides, "seed=2"]) == first | {"seed": 2}
    assert solve_settings(overrides)["seed"] == 0
    write(file, "level: 2\n")
    assert solve_settings(overrides)["accept"] == {"level": 2}
    write(file, "level: ${oc.env:LEVEL}\n")
    for level in "ab":
        monkeypatch.setenv("LEVEL", level)
        assert solve_settings(overrides)["accept"] == {"level": level}


@pytest.mark.parametrize("url", ["x://me:se@cr/et@host/db", "x://host/db?password=se%40cret&a=1"])
def test_passwords_are_hidden(url):
    assert "se" not in hide_passwords(url) and "cr" not in hide_passwords(url) and "host/db" in hide_passwords(url)
