"""Search spaces compose as the components do, and the command line narrows and pins them."""

import optuna
import pytest

from pads_lab.errors import InputError
from pads_lab.lab.build import algorithm_config, build_engine
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.tuning.spaces.composing import compose_space
from pads_lab.lab.tuning.spaces.winner import Branch, write_winner
from tests.tuned import DIAL


def dial(*overrides, pin=True):
    return compose_space(["algo=dial", *overrides], [DIAL], pin)


def draws(space, count=30):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    return [space.suggest(study.ask()) for _ in range(count)]


def test_a_components_parameters_apply_only_when_it_is_chosen():
    space = dial()
    assert space.defaults == {"algo.knob": 0.02, "algo.idle": 2, "accept": "level", "accept[level].level": 0.25}
    drawn = draws(space)
    assert {params["accept"] for params in drawn} == {"level", "depth"}
    for params in drawn:
        name = params["accept"]
        assert set(params) == {"algo.knob", "algo.idle", "accept", f"accept[{name}].{name}"}
        assert set(algorithm_config(space.config(params))["accept"]) == {"_target_", name}
        assert type(params["algo.idle"]) is int


def test_the_command_line_narrows_ranges_and_pins_values():
    space = dial("algo.space.knob.low=2", "algo.space.knob.high=3", "algo.idle=7", "accept.space.depth.choices=[2,3]")
    assert space.pinned == ("algo.idle",)
    configs = [space.config(params) for params in draws(space)]
    assert all(2 < config["algo"]["knob"] < 3 and config["algo"]["idle"] == 7 for config in configs)
    assert {config["accept"].get("depth") for config in configs} == {None, 2, 3}
    assert space.config(space.defaults)["algo"]["knob"] == 0.02, "trial 0 is the default, even out of range"


def test_choosing_a_component_pins_it_and_pin_false_only_moves_the_start():
    assert list(dial("accept=depth").parameters) == ["algo.knob", "algo.idle", "accept.depth"]
    assert dial("algo.knob=50", pin=False).defaults["algo.knob"] == 50


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["algo.space.knob.low=500"], "algo.space.knob.high must be at least 500"),
        (["algo.space.knob.low=0"], "log scale needs low above 0"),
        (["+algo.space.knbo={low:1,high:2}"], "algo.space.knbo has no default"),
        (["algo.space.accept.choices=[level,dept]"], "Did you mean depth"),
        (["accept.levle=1"], "Did you mean accept.level"),
        (["algo.knob=1", "algo.idle=1", "accept=level", "accept.level=1"], "nothing to tune: all is pinned"),
    ],
)
def test_a_wrong_space_is_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        dial(*overrides)


@pytest.mark.parametrize("algo", Folders(()).options("algo"))
def test_every_packaged_algorithm_with_a_number_has_a_space_that_builds(algo):
    try:
        space = compose_space([f"algo={algo}"])
    except InputError:
        settings = algorithm_config(compose([f"algo={algo}"]))["algo"].values()
        assert not any(type(value) in (int, float) for value in settings)
        return
    for params in draws(space):
        build_engine(algorithm_config(space.config(params)))


@pytest.mark.parametrize("overrides", [["algo=sa", "operators=[swap,close]"], ["algo=dial", "algo.idle=3"]])
def test_the_winners_file_composes_to_the_winners_config(tmp_path, overrides):
    space = compose_space(overrides, [DIAL])
    params = draws(space, 1)[0]
    write_winner(tmp_path / "conf" / "algo" / "best.yaml", space, [Branch({}, params)], "A remark.")
    found, expected = algorithm_config(compose(["+algo=best", f"results={tmp_path}"], [DIAL])), space.config(params)
    expected["algo"]["name"] = "best"
    assert found == algorithm_config(expected)


@pytest.mark.parametrize(
    "overrides",
    [
        ["algo=dial", "accept.level=0.7", "accept.depth=8"],
        ["algo=dial", "+algo.fails_above=${algo.knob}"],
        ["algo=sa", "accept=threshold", "+algo.space.operators={choices:[[swap],[close,pair]]}", "select.floor=0.2"],
    ],
)
def test_a_trial_has_the_config_that_its_overrides_give_any_other_verb(overrides):
    space = compose_space(overrides, [DIAL])
    for params in draws(space, 3):
        assert algorithm_config(space.config(params)) == algorithm_config(compose(space.overrides(params), [DIAL]))


def test_a_narrow_range_is_not_rounded_away():
    space = dial("algo.space.knob.low=0.9999", "algo.space.knob.high=0.999999")
    assert len({space.config(params)["algo"]["knob"] for params in draws(space)}) == 30


def test_a_dotted_key_reaches_a_nested_setting(tmp_path):
    (tmp_path / "algo").mkdir()
    (tmp_path / "algo" / "mine.yaml").write_text(
        "_target_: pads_lab.Program\ncommand: [./mine, '{heat}']\nsettings: {heat: 0.5, depth: 2}\n"
        "space:\n  settings.heat: {low: 0.01, high: 2.0}\n  settings.depth: {low: 1, high: 4}\n"
    )
    space = compose_space(["algo=mine", "algo.space.settings.heat.low=1.5", "algo.settings.depth=3"], [tmp_path])
    assert list(space.parameters) == ["algo.settings.heat"] and space.pinned == ("algo.settings.depth",)
    for params in draws(space, 5):
        assert 1.5 <= params["algo.settings.heat"] <= 2
        assert space.config(params)["algo"]["settings"] == {"heat": params["algo.settings.heat"], "depth": 3}


def test_a_tuned_config_takes_other_components(tmp_path):
    space = compose_space(["algo=sa"])
    params = draws(space, 1)[0]
    write_winner(tmp_path / "conf" / "algo" / "best.yaml", space, [Branch({}, params)], "A remark.")
    keys = ["algo=best", f"results={tmp_path}", "accept=threshold", "operators=[swap,open]"]
    config = algorithm_config(compose(keys))
    assert config["accept"] == algorithm_config(compose(["accept=threshold"]))["accept"]
    assert list(config["operators"]) == ["swap", "open"]
    assert config["operators"]["swap"]["weight"] == params["operators.swap.weight"]
