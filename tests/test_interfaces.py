"""All that a release offered is still there.

Each `interface.json` lists a release's exported names and `_target_` paths with their parameters and members, its
config options with their keys, the modules that a plug-in could import, and the verbs with their flags.
"""

import importlib
import inspect
import json
from contextlib import suppress
from pathlib import Path

import pytest
from omegaconf import OmegaConf

from pads_lab.cli.main import main
from pads_lab.lab.config.sweep import Sweep

RELEASES = {
    path.parent.name: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*/interface.json"))
}
KEYS_OF_SOLVE = {"time_limit", "iterations", "seed", "threads"}  # release 1's program passes these by keyword


def listed(part):
    return sorted({item for interface in RELEASES.values() for item in interface.get(part, {}).items()})


@pytest.mark.parametrize(("name", "offered"), listed("names"), ids=[name for name, _ in listed("names")])
def test_a_name_keeps_its_parameters_and_members(name, offered):
    module, _, last = name.rpartition(".")
    found = getattr(importlib.import_module(module), last)
    parameters, _, members = (words.split() for words in offered.partition("|"))
    if parameters:
        now = inspect.signature(getattr(found, "py_func", found)).parameters
        assert set(parameters) - set(now) <= (KEYS_OF_SOLVE if name == "pads_lab.solve" else set())
        if name.count(".") <= 2:  # these are called with positional arguments
            positional = [key for key in parameters if key in now and now[key].kind != inspect.Parameter.KEYWORD_ONLY]
            assert list(now)[: len(positional)] == positional
    annotated = (vars(kind).get("__annotations__", ()) for kind in getattr(found, "__mro__", ()))
    assert set(members) <= set(dir(found)).union(*annotated)


@pytest.mark.parametrize("release", RELEASES)
def test_every_module_is_importable(release):
    for module in RELEASES[release]["modules"]:
        assert importlib.import_module(module)


def test_every_option_keeps_its_keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep = Sweep([], primary="tune")
    for option in dict(listed("options")):
        keys = " ".join(interface["options"].get(option, "") for interface in RELEASES.values())
        group, _, name = option.rpartition("/")
        cfg = OmegaConf.to_container(sweep.reference(*([f"{group}={name}"] if group else [])))
        for key in keys.split():
            node = cfg
            for word in key.split("."):
                assert word in node, f"{option} has lost {key}"
                node = node[word]


@pytest.mark.parametrize(("verb", "flags"), listed("verbs"))
def test_a_verb_keeps_its_flags(verb, flags, capsys):
    with suppress(SystemExit):
        main([verb, "--help"])
    text = capsys.readouterr().out
    assert f"pads-lab {verb}" in text and [flag for flag in flags.split() if flag not in text] == []
