"""Building: parts reach their engine, and what cannot work is refused with the reason."""

import sys

import pytest

from pads_lab.errors import InputError, PluginError
from pads_lab.lab.build import algorithm_config, build_component, build_engine
from pads_lab.lab.config.compose import compose
from pads_lab.lab.spec import RunLimits

MODULE = """
class Engine:
    def __init__(self, accept, depth=1):
        self.accept, self.depth = accept, 1 / depth

    def run(self): ...
"""
ENGINE = {"name": "mine", "_target_": "built_here.Engine"}
PART = {"_target_": "builtins.dict", "inner": {"_target_": "fractions.Fraction", "numerator": 3}, "space": {}}


@pytest.fixture(autouse=True)
def module(tmp_path, monkeypatch):
    (tmp_path / "built_here.py").write_text(MODULE)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("built_here", None)


def test_parts_are_built_from_the_inside_out():
    engine = build_engine({"algo": ENGINE | {"depth": 4}, "accept": PART})
    assert (engine.accept, engine.depth) == ({"inner": 3}, 0.25)


@pytest.mark.parametrize(
    ("config", "error", "message"),
    [
        (
            {"algo": ENGINE, "accept": PART, "select": PART},
            InputError,
            "cannot use select: its engine, Engine, takes only",
        ),
        ({"algo": ENGINE}, InputError, "needs a component as accept"),
        ({"algo": ENGINE | {"dept": 1}, "accept": PART}, InputError, "Did you mean algo.depth"),
        ({"algo": ENGINE | {"depth": 0}, "accept": PART}, PluginError, "built_here.Engine raised ZeroDivisionError"),
        ({"algo": {"_target_": "built_here.Engin"}}, InputError, "Did you mean built_here.Engine"),
        ({"algo": {"_target_": "nowhere.Engine"}}, InputError, "there is no module nowhere"),
        ({"algo": ENGINE, "accept": {"level": 1}}, InputError, "accept needs a _target_"),
    ],
)
def test_what_cannot_be_built_is_refused(config, error, message):
    with pytest.raises(error, match=message):
        build_engine(config)


def test_a_packaged_engine_refuses_a_part_that_it_has_no_use_for():
    with pytest.raises(InputError, match="algo=greedy cannot use accept"):
        build_engine(algorithm_config(compose(["+algo=greedy", "accept=metropolis"])))


def test_a_refused_argument_is_named_with_its_part():
    with pytest.raises(InputError, match=r"^accept: start must be"):
        build_engine(algorithm_config(compose(["+algo=sa", "accept.start=-1"])))


def test_a_plug_in_leaves_no_bytecode_that_could_outlive_an_edit(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    build_component({"_target_": "built_here.Engine", "accept": None})
    assert not list(tmp_path.rglob("*.pyc"))


def test_declared_files_are_no_argument():
    assert build_component({"_target_": "built_here.Engine", "accept": 1, "files": ["a.txt"]}).accept == 1


def test_iterations_replace_the_clock():
    limits = RunLimits.of(compose(["iterations=5", "patience=3"]))
    assert (limits.time_limit, limits.iterations, limits.patience) == (None, 5, 3)
