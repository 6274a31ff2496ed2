"""Stored results refer to these instances, so they must never change. A new component or suite entry adds a line."""

import json
from pathlib import Path

import pytest

from pads_lab.lab.planning.instances import instance_configs, load_instance
from pads_lab.lab.planning.suites import option
from tests.generated import config_of, options

PINNED = json.loads(Path(__file__).with_name("digests.json").read_text())
CONFIGS = [
    *(config_of(family) for family in options("instance")),
    *(config_of("grid", **{group: name}) for group in ("demand", "costs") for name in options(group)),
    *(config_of(family, roads=9000) for family in options("instance") if "roads" in option("instance", family)),
    *(config for suite in options("suite") for config in instance_configs({"suite": option("suite", suite)})),
]


@pytest.mark.parametrize("config", CONFIGS, ids=lambda config: config["name"])
def test_the_digest_is_the_pinned_one(config):
    assert load_instance(config).digest == PINNED.get(config["name"])
