"""Steps, conditions, subsets, forbidden combinations and the choice of an engine, whichever sampler draws."""

import types

import numpy as np
import optuna
import pytest

from pads_lab.errors import InputError
from pads_lab.lab.build import algorithm_config, build_engine, completed
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.planning.instances import instance_configs, load_instance
from pads_lab.lab.tuning.sampler import EliteSampler, first_trials, screening_trial
from pads_lab.lab.tuning.spaces.composing import compose_space
from pads_lab.lab.tuning.spaces.winner import Branch, write_winner
from pads_lab.lab.tuning.surrogate import Surrogate
from pads_lab.oracles.auto import AutoOracle
from pads_lab.search.limits import Limits
from tests.tuned import SMALL_GRIDS

PROGRAM = """\
_target_: pads_lab.Program
command: [./mine, '{factor}']
settings: {depth: 4, shape: linear, factor: 0.9, floor: 0.5, moves: [a]}
space:
  settings.floor: {low: 0.0, high: 1.0, step: 0.25, when: {settings.factor: {above: 0.85}}}
  settings.factor: {low: 0.8, high: 1.0, when: {settings.shape: geometric}}
  settings.depth: {low: 2, high: 65, step: 2}
  settings.shape: {choices: [linear, geometric]}
  settings.moves: {subset: [a, b, c]}
  forbidden:
    - {settings.moves: c, settings.depth: {above: 30}}
"""


def program(folder, text=PROGRAM, *keys):
    (folder / "algo").mkdir(exist_ok=True)
    (folder / "algo" / "mine.yaml").write_text(text)
    return compose_space(["algo=mine", *keys], [folder])


def draws(space, count):
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    return list(filter(space.allows, (space.suggest(study.ask()) for _ in range(count))))


def test_no_sampled_config_breaks_a_condition(tmp_path):
    space = program(tmp_path)
    proposed = [EliteSampler(candidates=1, seed=seed).propose(space, None, []) for seed in range(150)]
    fit = fit_to(space, proposed[:30], np.random.default_rng(0).normal(size=30))
    proposed += [EliteSampler(seed=seed).propose(space, fit, proposed) for seed in range(60)]
    points = draws(space, 150) + proposed
    for params in points:
        own = space.config(params)["algo"]["settings"]
        assert own["depth"] in range(2, 65, 2) and own["floor"] in (0, 0.25, 0.5, 0.75, 1) and own["moves"]
        assert ("algo.settings.factor" in params) == (own["shape"] == "geometric")
        assert ("algo.settings.floor" in params) == (own["shape"] == "geometric" and own["factor"] > 0.85)
        assert own["factor"] == 0.9 or own["shape"] == "geometric"
        assert "c" not in own["moves"] or own["depth"] <= 30
    assert len({tuple(space.config(params)["algo"]["settings"]["moves"]) for params in points}) == 7


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("settings.shape: geometric", "settings.shap: geometric", "Did you mean algo.settings.shape"),
        ("{above: 30}", "{above: \"__import__('os')\"}", "unknown setting in a condition"),
        ("{above: 30}", "{over: 30}", "must be a value, a list"),
        ("settings.shape: geometric", "settings.floor: 1", "go in a circle"),
        ("step: 2", "step: 2, log: true", "both a step and a log"),
    ],
)
def test_a_wrong_condition_is_refused(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        program(tmp_path, PROGRAM.replace(old, new))


def test_an_interval_sets_a_range():
    found = compose_space(["algo=ils", "accept.end=tag(log,interval(0.01,1))", "algo.kicks=interval(2,9)"])
    chosen = compose_space(["algo=choice(sa,tabu)", "sites=choice(learned,uniform)"]).parameters
    assert (chosen["algo"].choices, chosen["tabu:sites"].choices) == (("sa", "tabu"), ("learned", "uniform"))
    end, kicks = found.parameters["accept.end"], found.parameters["algo.kicks"]
    assert (end.low, end.high, end.log, kicks.low, kicks.high, kicks.is_whole) == (0.01, 1, True, 2, 9, True)
    assert all(params["accept.end"] <= params["accept.start"] for params in draws(found, 40))


@pytest.fixture(scope="module")
def everything():
    return compose_space(["algo=any"])


def test_any_begins_with_the_packaged_algorithms_and_has_all_that_needs_no_input(everything):
    options = Folders(()).options
    assert {params["algo"] for params in first_trials(everything)} == set(options("algo"))
    assert set(everything.parameters["sa:construct"].choices) == set(options("construct")) - {"given"}
    assert "tabu:accept" not in everything.parameters and "default:methods[dive]" in everything.parameters


def fit_to(space, points, values):
    """Of trials with four runs each, all of that value."""
    trials = [
        types.SimpleNamespace(number=at, params=params, value=value, intermediate_values=dict.fromkeys(range(4), value))
        for at, (params, value) in enumerate(zip(points, values, strict=True))
    ]
    return Surrogate(space, paired=True).fit(trials)


@pytest.mark.parametrize("leader", ["default", "tabu"])
def test_a_design_tries_each_option_once_and_alone_in_the_leading_algorithm(everything, leader):
    tried = first_trials(everything)
    fit, screened = fit_to(everything, tried, [3.0 * (params["algo"] == leader) - 3 for params in tried]), []
    while point := screening_trial(everything, fit, tried + screened):
        screened.append(point)
    changes = [change for point in screened for change in everything.changes(point).items() if change[0] != "algo"]
    choices = [one for one in everything.active({"algo": leader}) if one.choices and one.name != "algo"]
    assert len(changes) == len(screened) and {point["algo"] for point in screened} == {leader}
    assert sorted(changes) == sorted((one.name, own) for one in choices for own in one.choices if own != one.default)


def test_bad_algorithms_make_no_idle_option_look_good_and_an_untried_one_has_a_chance(everything):
    idle, untried = (everything.completed({"default:select": name}) for name in ("ucb", "roulette"))
    engines = first_trials(everything)
    fit = fit_to(everything, engines + [idle] * 20, [0.0] + [-5.0] * (len(engines) - 1) + [0.0] * 20)
    assert fit.predict([idle, everything.defaults]) == pytest.approx([0, 0], abs=0.1)
    rng = np.random.default_rng(0)
    leads = [np.diff(fit.drawn(rng).predict([idle, untried]))[0] for _ in range(100)]
    assert np.mean(np.greater(leads, 0.3 * fit.unit)) > 0.15


def test_every_config_of_any_builds_and_runs(everything):
    distances = AutoOracle()(load_instance(instance_configs(compose(SMALL_GRIDS))[0]))
    for params in draws(everything, 50):
        engine = build_engine(completed(algorithm_config(everything.config(params))))
        solution = engine.run(distances, Limits(iterations=60), 0).solution
        assert solution.score == distances.evaluate(solution.sites).score and solution.cost <= distances.instance.budget


def test_a_config_of_any_is_that_of_its_overrides_and_of_its_file(everything, tmp_path):
    params = next(params for params in draws(everything, 80) if params["algo"] == "default")
    expected = algorithm_config(everything.config(params))
    assert algorithm_config(compose(everything.overrides(params))) == expected
    write_winner(tmp_path / "conf" / "algo" / "best.yaml", everything, [Branch({}, params)], "A remark.")
    found = algorithm_config(compose(["algo=best", f"results={tmp_path}"]))
    assert found == expected | {"algo": expected["algo"] | {"name": "best"}}
    assert [list(found[role]) for role in ("operators", "methods")] == [
        list(expected[role]) for role in ("operators", "methods")
    ]
