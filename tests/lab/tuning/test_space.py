"""Search spaces compose as the parts do, and the command line narrows and pins them."""

import optuna
import pytest

from pads_lab.errors import InputError
from pads_lab.lab.build import algorithm_config, build_engine
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.tuning.space import compose_space
from pads_lab.lab.tuning.winner import write_winner
from tests.tuned import DIAL


def dial(*overrides, pin=True):
    return compose_space(["algo=dial", *overrides], [DIAL], pin)


def draws(space, count=30):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    return [space.suggest(study.ask()) for _ in range(count)]


def test_a_parts_parameters_apply_only_when_it_is_chosen():
    space = dial()
    assert space.defaults == {"algo.knob": 0.02, "algo.idle": 2, "accept": "level", "accept[level].level": 0.25}
    drawn = draws(space)
    assert {params["accept"] for params in drawn} == {"level", "depth"}
    for params in drawn:
        part = params["accept"]
        assert set(params) == {"algo.knob", "algo.idle", "accept", f"accept[{part}].{part}"}
        assert set(algorithm_config(space.config(params))["accept"]) == {"_target_", part}
        assert type(params["algo.idle"]) is int


def test_the_command_line_narrows_ranges_and_pins_values():
    space = dial("algo.space.knob.low=2", "algo.space.knob.high=3", "algo.idle=7", "accept.space.depth.choices=[2,3]")
    assert space.pinned == ("algo.idle",)
    configs = [space.config(params) for params in draws(space)]
    assert all(2 < config["algo"]["knob"] < 3 and config["algo"]["idle"] == 7 for config in configs)
    assert {config["accept"].get("depth") for config in configs} == {None, 2, 3}
    assert space.config(space.defaults)["algo"]["knob"] == 0.02, "trial 0 is the default, even out of range"


def test_choosing_a_part_pins_it_and_pin_false_only_moves_the_start():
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
    write_winner(tmp_path / "conf" / "algo" / "best.yaml", space, params, "A remark.")
    found, expected = algorithm_config(compose(["+algo=best", f"results={tmp_path}"], [DIAL])), space.config(params)
    expected["algo"]["name"] = "best"
    assert found == algorithm_config(expected)
