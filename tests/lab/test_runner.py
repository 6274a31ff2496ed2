"""The runner's Python interface, with real worker processes."""

import json
from concurrent.futures import CancelledError, ThreadPoolExecutor

import pytest

from pads_lab import evaluate
from pads_lab.errors import InputError
from pads_lab.formats.read import read_instance
from pads_lab.lab.build import algorithm_config
from pads_lab.lab.config.compose import compose
from pads_lab.lab.execute import ENUMERATED
from pads_lab.lab.measuring import available_cores
from pads_lab.lab.planning.cases import Lru
from pads_lab.lab.planning.instances import generate_instance, instance_configs
from pads_lab.lab.runner import Runner
from pads_lab.lab.spec import RunLimits, Spec
from pads_lab.lab.store.instances import read_instances
from pads_lab.lab.store.store import load_operators, load_traces
from tests.reference import all_pairs, objective
from tests.sweeps import runs, started_seeds, wait_until

FARM = {"path": "farm.txt", "budget": None}
ONE_STEP = {"iterations": 1}


@pytest.fixture
def cfg(user):
    return compose(["algo=guess"])


@pytest.fixture
def runner(cfg):
    with Runner(cfg) as made:
        yield made


def plan(runner, algorithm, instance, seed, limits, **labels):
    return runner.plan(Spec(algorithm, RunLimits.of(limits), seed, timeout=1), instance, **labels)


def guess(cfg, **settings):
    config = algorithm_config(cfg)
    config["algo"].update(settings)
    return config


def test_threads_share_one_worker_its_distances_and_its_runs(user, cfg, runner):
    algorithm = guess(cfg) | {"oracle": {"_target_": "guess.LoggedOracle"}}
    specs = [plan(runner, algorithm, FARM, seed % 4, ONE_STEP) for seed in range(12)]
    with ThreadPoolExecutor(6) as threads:
        rows = list(threads.map(runner.run, specs))
    assert [row["run_id"] for row in rows] == [spec.run_id for spec in specs]
    assert sorted(started_seeds(user)) == [0, 1, 2, 3]
    assert len((user / "measured").read_text().splitlines()) == 1

    instance = read_instance("farm.txt")
    for row in rows:  # the engine itself claims an objective of 0
        assert row["objective"] == objective(instance, all_pairs(instance), row["sites"])
    assert json.loads(rows[0]["config"]) == algorithm
    trace = load_traces("results").query("run_id == @specs[0].run_id")["iteration"].tolist()
    assert (trace[0], trace[-1]) == (0, 1000) and len(trace) <= 128 and trace == sorted(trace)
    assert load_traces("results").query("run_id == @specs[0].run_id")["score"].iloc[-1] == rows[0]["score"]
    assert len(load_operators("results")) == 4


def test_each_fault_costs_one_row_which_a_retry_replaces(user, cfg, runner):
    causes = {
        "error": "RuntimeError: [bold]out of luck",
        "quit": "SystemExit",
        "infeasible": "chosen twice",
        "exit": "status 7",
        "segfault": "SIGSEGV",
        "hang": "hung",
    }
    specs = [plan(runner, guess(cfg, fault=fault), FARM, 1, ONE_STEP) for fault in causes]
    for (fault, cause), future in zip(causes.items(), runner.submit_all(specs), strict=True):
        row = future.result()
        assert (row["status"], row["score"]) == ("failed", None)
        assert cause in row["error"].splitlines()[0]
        assert fault in ("exit", "infeasible") or "guess.py" in row["error"]
    (user / "cured").touch()
    assert [runner.run(spec)["error"] for spec in specs] == [None] * len(causes)
    assert runs(user)["status"].tolist() == ["ok"] * len(causes)


def test_compiling_and_long_work_are_no_hang_but_ignoring_the_time_limit_is(cfg, runner):
    assert runner.run(plan(runner, guess(cfg, fault="slow"), FARM, 1, ONE_STEP))["error"] is None
    assert "hung" in runner.run(plan(runner, guess(cfg, fault="wait"), FARM, 1, {"time_limit": 0.1}))["error"]


def test_a_run_uses_the_code_that_it_was_planned_with(user, cfg, runner):
    old = plan(runner, guess(cfg), FARM, 0, ONE_STEP, name="mine")
    (user / "guess_helpers/picking.py").write_text("def pick(*_):\n    return []\n")
    with Runner(cfg) as later:
        new = plan(later, guess(cfg), FARM, 0, ONE_STEP, name="mine")
    rows = [runner.run(old), runner.run(new)]
    assert [bool(row["sites"]) for row in rows] == [True, False]
    assert [row["algo"] for row in rows] == ["mine", f"mine@{new.variant.digest[:6]}"]


def test_check_refuses_a_bad_config_and_close_cancels(user, cfg, runner):
    with pytest.raises(InputError, match="pads must not be negative"):
        runner.check([plan(runner, guess(cfg, pads=-1), FARM, 0, ONE_STEP)])
    futures = runner.submit_all(plan(runner, guess(cfg, fault="slow"), FARM, seed, ONE_STEP) for seed in range(3))
    wait_until(lambda: (user / "started").exists() and 1 in started_seeds(user))
    runner.close()
    for future in futures[1:]:
        with pytest.raises(CancelledError):
            future.result()
    assert runs(user)["seed"].tolist() == [0]


def test_too_many_threads_get_a_warning(cfg, runner):
    with pytest.warns(UserWarning, match="spoils timed runs"):
        runner.submit(plan(runner, guess(cfg), FARM, 0, ONE_STEP | {"threads": available_cores() + 1}))


def test_the_cache_drops_the_least_recently_used_but_keeps_the_latest():
    cache, made = Lru(5, len), []
    for key in ["aa", "bb", "aa", "cc", "aa", "bb", "oversized", "oversized", "aa"]:
        cache.get(key, lambda key=key: made.append(key) or key)
    assert made == ["aa", "bb", "cc", "bb", "oversized", "aa"]


def test_a_row_knows_its_machine_and_an_instance_is_recorded_once(user, cfg, runner):
    (planted,) = instance_configs(compose(["instance=planted", "instance.intersections=300", "instance.shipments=500"]))
    rows = [runner.run(plan(runner, guess(cfg), where, seed, ONE_STEP)) for where in (FARM, planted) for seed in (0, 1)]
    assert all(row["processor"] and 30 < row["peak_mb"] < 2000 and row["clock"] == "search" for row in rows)

    instance, optimum = generate_instance(planted)
    farm, made = read_instances(user / "results").to_pylist()
    assert (farm["optimal_score"], farm["intersections"]) == (None, read_instance("farm.txt").intersections)
    assert made["optimal_score"] == evaluate(instance, optimum).score
    assert [path.stem for path in (user / "results/inputs").iterdir()] == [farm["instance_digest"]]


def test_enumeration_is_announced_once_and_can_be_turned_off(user):
    (user / "tiny.txt").write_text("3 2 3 1 2\n1 2 4\n2 3 4\n1 1\n2 1\n3 1\n1 3\n")
    tiny, said, rows = {"path": "tiny.txt", "budget": None}, [], []
    for key in ("enumerate=true", "enumerate=false"):
        with Runner(cfg := compose(["algo=sa", key]), said.append) as runner:
            rows += [
                runner.run(
                    plan(runner, algorithm_config(cfg), tiny, seed, {"iterations": 9, "enumerate": cfg.enumerate})
                )
                for seed in (0, 1)
            ]
    assert said.count(ENUMERATED) == 1
    assert [row["iterations_done"] > 0 for row in rows] == [False, False, True, True]
    assert len({row["run_id"] for row in rows}) == 4


def test_rerun_makes_each_run_once_more_and_keeps_its_experiments(user, cfg, runner):
    first = runner.run(plan(runner, guess(cfg), FARM, 0, ONE_STEP, experiment="early"))
    with Runner(compose(["algo=guess", "rerun=true"])) as again:
        spec = plan(again, guess(cfg), FARM, 0, ONE_STEP)
        assert again.finished([spec]) == {} and len(runs(user)) == 1
        rows = [again.run(spec), again.run(spec)]
    assert started_seeds(user) == [0, 0] and len(runs(user)) == 1
    assert rows[0] == rows[1] and rows[0]["finished_at"] > first["finished_at"]
    assert rows[0]["experiments"] == ["early"]
