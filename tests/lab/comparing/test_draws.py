"""Which instance and seed each pair gets."""

import itertools
import json
from collections import Counter

import pytest

from pads_lab.lab.comparing.draws import Draws
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.planning.instances import instance_configs
from tests.reference import EXAMPLE


def config(*overrides):
    return Sweep(overrides).only().cfg


def first(count, *overrides):
    return list(itertools.islice(Draws(config(*overrides)), count))


@pytest.mark.parametrize("keys", [["suite=smoke"], ["instance=grid"], ["suite=smoke", "suite.seed=2", "seed=5"]])
def test_every_pair_has_an_instance_of_its_own_and_the_first_pass_is_the_sweeps(keys):
    draws, cfg = first(12, *keys), config(*keys)
    swept = instance_configs(cfg)
    assert len({json.dumps(draw.instance) for draw in draws}) == 12
    assert all(draw.instance in swept and draw.seed == cfg.seed for draw in draws[: len(swept)])
    assert draws == first(12, *keys)


def test_a_pass_that_stops_early_keeps_the_families_in_proportion(tmp_path):
    families = ["grid"] * 20 + ["tree"] * 10 + ["towns"] * 10
    entries = [{"family": family, "seed": seed} for seed, family in enumerate(families)]
    (tmp_path / "suite").mkdir()
    (tmp_path / "suite" / "long.yaml").write_text(json.dumps({"instances": entries}))
    draws = Draws(Sweep(["suite=long"], [tmp_path]).only().cfg)
    seen = Counter(draw.instance["family"] for draw in itertools.islice(draws, 20))
    assert (seen, draws.fewest) == ({"grid": 10, "tree": 5, "towns": 5}, 64)


@pytest.mark.parametrize("seed", range(3))
def test_a_verdict_waits_for_the_rarest_family(seed):
    draws = Draws(config("suite=hard", f"seed={seed}"))
    seen = {draw.instance["family"] for draw in itertools.islice(draws, draws.fewest)}
    assert seen == {instance["family"] for instance in draws.instances}


def test_a_verdict_waits_for_every_file(tmp_path):
    for number in range(90):
        (tmp_path / f"{number}.txt").write_text(EXAMPLE)
    draws = Draws(config(f"suite={tmp_path}"))
    assert len({draw.instance["path"] for draw in itertools.islice(draws, draws.fewest)}) == 90


def test_files_come_again_with_new_seeds(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.txt").write_text(EXAMPLE)
    draws = first(6, f"suite={tmp_path}")
    assert sorted((draw.instance["path"][-5], draw.seed) for draw in draws) == [(n, s) for n in "ab" for s in range(3)]
