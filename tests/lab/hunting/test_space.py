"""What a hunt may draw."""

import sys

import numpy as np
import optuna
import pytest

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import find_folders
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.hunting.space import KindSpace
from pads_lab.lab.planning.suites import option
from tests.generated import generated, options

WHEEL = "name: wheel\n_target_: pads_lab.generators.families.star.Star\nintersections: 50\nspread: 0.0\n"


def space(*overrides, families=None):
    cfg = Sweep(["algo=null", *overrides]).only().cfg
    return KindSpace(cfg, overrides, find_folders(overrides), families)


def kinds(space, count):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(seed=0))
    return [space.suggest(study.ask()) for _ in range(count)]


@pytest.fixture
def families(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "conf" / "instance").mkdir(parents=True)
    return tmp_path / "conf" / "instance"


def test_every_packaged_option_is_drawn_and_every_draw_is_an_instance():
    drawn = kinds(space(), 50)
    for key, group in (("family", "instance"), ("demand", "demand"), ("costs", "costs")):
        names = {kind[key]["name"] if isinstance(kind[key], dict) else kind[key] for kind in drawn if key in kind}
        assert sorted(names) == options(group)
    assert all(generated(**kind).intersections == kind["intersections"] for kind in drawn)


@pytest.mark.parametrize("family", options("instance"))
def test_the_smallest_size_has_room_for_the_most_pads(family):
    ranges = option("instance", family)["space"]
    most = {"pads": ranges["pads"]["high"]} if "pads" in ranges else {}
    instance = generated(family, intersections=ranges["intersections"]["low"], **most)
    assert instance.budget < instance.costs.sum()


def test_what_is_set_is_kept_and_the_rest_is_searched():
    given = "instance=star instance.spread=0.0 instance.space.pads.high=14 demand=teams demand.size=5 costs=unit"
    drawn = kinds(space(*given.split()), 20)
    assert {(kind["family"], kind["spread"], kind["demand"]["size"], kind["costs"]) for kind in drawn} == {
        ("star", 0, 5, "unit")
    }
    assert {kind["pads"] for kind in drawn} == set(range(10, 15))
    assert len({kind["demand"]["memberships"] for kind in drawn}) > 1


@pytest.mark.filterwarnings("error")  # Optuna warns of a start outside its range
@pytest.mark.parametrize("given", ["", "instance=star demand=uniform instance.space.pads.high=14"])
def test_the_starts_cover_every_family_and_follow_the_hard_suite(given):
    searched, study = space(*given.split()), optuna.create_study()
    for params in searched.starts(20, np.random.RandomState(0)):
        study.enqueue_trial(params)
    drawn = [searched.suggest(study.ask()) for _ in range(20)]
    assert {kind["family"] for kind in drawn[: len(searched.families)]} == set(searched.families)
    hard = {(item["family"], item["intersections"]) for item in option("suite", "hard")["instances"]}
    assert sum((kind["family"], kind["intersections"]) in hard for kind in drawn) >= 15


def test_given_costs_leave_out_the_families_that_bring_their_own_unless_they_are_named():
    assert set(options("instance")) - set(space("costs=tied").families) == {"diversity", "lattice", "planted"}
    assert kinds(space("costs=unit", "instance=lattice"), 1)[0]["costs"] == "unit"


def test_a_users_family_joins_without_a_space_and_an_unfinished_one_is_left_out_aloud(families):
    (families / "wheel.yaml").write_text(WHEEL)
    (families / "draft.yaml").write_text(WHEEL.replace("0.0", "???"))
    with pytest.warns(UserWarning, match="leaves out instance=draft"):
        assert set(space().families) == {*options("instance"), "wheel"}


@pytest.mark.parametrize(
    ("ranges", "message"),
    [("{spokes: {low: 1, high: 2}}", "space.spokes"), ("{spread: 3}", "space.spread"), ("[spread]", "must map")],
)
def test_a_wrong_space_names_its_family(families, ranges, message):
    (families / "wheel.yaml").write_text(f"{WHEEL}space: {ranges}\n")
    with pytest.raises(InputError, match=f"instance=wheel: .*{message}"):
        space()
