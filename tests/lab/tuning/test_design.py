"""A search that learns from failures and keeps to its time, and a winner that is a rule over trimmed configs."""

import itertools
import subprocess
import sys
import types

import numpy as np
import pytest

import pads_lab
from pads_lab.errors import InputError
from pads_lab.lab.selection import Selection
from pads_lab.lab.store import load_runs
from pads_lab.lab.tuning import evaluation, finals, study, surrogate, trials, tuner
from pads_lab.lab.tuning.rule import grow_rule
from tests.tuned import DIAL

KEYS = {"suite": "sizes", "iterations": 1, "config_dir": DIAL, "test_instances": 0, "storage": "memory"}


def test_a_rule_adds_a_config_only_where_it_gains_and_ignores_noise():
    rng = np.random.default_rng(0)
    features = [{"noise": rng.random(), "size": float(at % 3) + rng.random() / 4} for at in range(90)]
    values = rng.normal(0, 1, (6, 90))
    assert len(grow_rule(values, features, 3, 4)) == 1
    values[1] += 1
    values[4] += np.where(np.arange(90) % 3 == 2, 4, -4)
    special, rest = grow_rule(values, features, 3, 4)
    assert (special.config, special.places, rest.config, rest.when) == (4, list(range(2, 90, 3)), 1, {})
    assert list(special.when) == ["size"] and 1.25 < special.when["size"]["above"] < 2


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    """Long enough for fresh draws of instances, and for niches."""
    with pytest.MonkeyPatch.context() as patch:
        for module in (surrogate, trials, study, finals):
            patch.setattr(module, "DRAW_TRIALS", 5)
        return pads_lab.tune("sized", trials=14, portfolio=3, finalists=1, results=tmp_path_factory.mktemp("r"), **KEYS)


def test_a_portfolio_has_the_two_configs_that_gain_and_only_the_change_that_matters(designed):
    branches = designed.record["branches"]
    assert sorted(branch["params"]["algo.size"] for branch in branches) == ["large", "small"]
    assert all(branch["params"]["algo.idle"] == 2 for branch in branches)
    assert designed.record["overall"]["wins"] == 4 and "is above" in repr(designed)
    assert any("tasks" in trial.user_attrs for trial in designed.study.trials)
    runs = load_runs(designed.config.parents[2])
    assert runs.loc[runs["algo"].str.fullmatch(r"sized#1\d"), "instance"].str.contains("-draw").all()


def test_a_portfolios_file_is_an_ordinary_algorithm(designed):
    runs = pads_lab.run(*designed.overrides, suite="sizes_test", iterations=1, config_dir=DIAL)
    assert [len(sites) for sites in runs["sites"]] == [20] * 4


def test_the_engine_of_a_portfolio_needs_no_heavy_library():
    code = "import sys, pads_lab.lab.selection; print({'pandas', 'optuna', 'hydra'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ([{"use": "a", "when": {"sites": {"above": 1}}}], "but the last"),
        ([{"use": "a", "when": {"site": {"above": 1}}}, {"use": "a"}], "Did you mean sites"),
        ([{"use": "b"}], "unknown algorithm in rule"),
    ],
)
def test_a_wrong_rule_is_refused(rule, message):
    with pytest.raises(InputError, match=message):
        Selection({"a": types.SimpleNamespace(run=print)}, rule)


@pytest.mark.parametrize(("sampler", "most"), [("elite", 4), ("tpe", 9)])
def test_failures_teach_the_sampler_and_forbidden_draws_cost_no_trial(tmp_path, sampler, most):
    keys = ["+algo.fails_above=20", "algo.knob=interval(0.01,100)", "+algo.space.forbidden=[{idle:{above:5}}]"]
    tuned = pads_lab.tune("dial", *keys, accept=None, sampler=sampler, trials=26, finalists=1, results=tmp_path, **KEYS)
    assert len(tuned.trials) == 26 and tuned.trials["algo.idle"].max() <= 5
    assert (tuned.trials["state"][-15:] == "failed").sum() <= most, "by chance 12 would"


def test_tuning_time_lifts_the_cap_on_trials_and_covers_the_verdict(tmp_path, monkeypatch):
    """On a clock that moves by a second with each step of a run's planning."""
    ticks, now, plan = itertools.count(1), [0], evaluation.Evaluator.plan

    def planning(*arguments):
        now[0] = next(ticks)
        return plan(*arguments)

    monkeypatch.setattr(evaluation.Evaluator, "plan", planning)
    for module in (evaluation, study, trials, tuner):
        monkeypatch.setattr(module, "time", types.SimpleNamespace(monotonic=lambda: now[0] + 1e-3, sleep=id))
    tuned = pads_lab.tune("sized", tuning_time=300, results=tmp_path, **KEYS)
    assert len(tuned.trials) > 40 and len(tuned.test) == 4 and 200 < now[0] < 315
