"""What is tuned on is never what is tested on."""

import pytest

from pads_lab.lab.config.compose import compose
from pads_lab.lab.tuning.suites import ENOUGH, choose_suites, named_families


@pytest.mark.parametrize(
    ("overrides", "families"),
    [
        (["suite=train"], None),
        (["suite=train", "families=[grid,towns]"], {"grid", "towns"}),
        (["suite=smoke", "families=small_world"], {"small_world"}),
        (["instance=tree", "instance.seed=3"], {"tree"}),
    ],
)
def test_training_and_test_instances_share_no_seed(overrides, families):
    cfg = compose(overrides, primary="tune")
    train, test, _, redrawn = choose_suites(cfg, (), named_families(cfg))
    seeds = [item["seed"] for item in (*train, *test, *redrawn(1), *redrawn(2))]
    assert len(set(seeds)) == len(seeds) == len(train) + 3 * len(test)
    assert min(len(train), len(test)) >= ENOUGH
    assert not {item["seed"] for item in train} & {item["seed"] for item in test}
    assert {item["family"] for item in train} == (families or {item["family"] for item in test})
    assert {item["family"] for item in train} == {item["family"] for item in test}
