"""A user's own family, demand, costs and suite. The working files are those of docs/reference/instances.md."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

from pads_lab.errors import PluginError
from pads_lab.generators.families.tree import Tree
from pads_lab.generators.protocols import Layout
from pads_lab.generators.recipe import Recipe
from pads_lab.lab.config.compose import compose
from pads_lab.lab.planning.instances import instance_configs, load_instance

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "instances.md"


@pytest.fixture
def load(tmp_path, monkeypatch):
    files = dict(re.findall(r'^```\w+ title="([\w/.]+)"\n(.*?)```', PAGE.read_text(), re.MULTILINE | re.DOTALL))
    files["conf/suite/own.yaml"] = "instances: [{family: wheel, demand: to_hub, intersections: 9, spoke: 80}]"
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield lambda text: load_instance(*instance_configs(compose(["algo=null", *text.split()], [tmp_path / "conf"])))
    sys.modules.pop("spokes", None)


def test_the_documented_components_work_alone_and_in_a_suite(load):
    alone = load("instance=wheel demand=to_hub instance.spoke=80 instance.intersections=9")
    assert alone.family == "wheel" and set(alone.lengths) == {10, 80} and not alone.shipments[:, 1].any()
    assert load("suite=own").digest == alone.digest


def raises(*_):
    raise KeyError("lost")


def apart(intersections, random):
    return intersections, [[0, 1]], [1], None


def astray(intersections, random):
    return Layout(Tree()(intersections, random), candidates=[intersections])


def stays(network, count, random):
    return np.zeros((count, 2), dtype=int)


def free(network, sites, shipments, random):
    return 0 * sites


def fractional(network, sites, shipments, random):
    return sites + 1.5


@pytest.mark.parametrize(
    ("role", "component", "cause"),
    [
        ("graph", raises, "KeyError"),
        ("graph", apart, "not connected"),
        ("graph", astray, "candidates must be from 0 to 999"),
        ("demand", stays, "starts where it ends"),
        ("costs", free, "from 1 to"),
        ("costs", fractional, "whole numbers"),
    ],
)
def test_a_faulty_component_is_named(role, component, cause):
    with pytest.raises(PluginError, match=f"{component.__name__} failed.*{cause}"):
        Recipe(**{"graph": Tree(), role: component}).generate("a", "b")
