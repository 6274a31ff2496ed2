"""Every verb and executor gives one answer, and makes the same checks of outside code."""

import dataclasses
import math
import random
import subprocess
import sys

import numpy as np
import pytest

import pads_lab
from pads_lab.lab.measuring import available_cores
from pads_lab.lab.store import load_logs
from pads_lab.oracles.dense import DenseOracle
from pads_lab.plugin import Outcome, random_pad, site_near, try_swap, uniform
from tests.reference import all_pairs, objective

pytestmark = pytest.mark.usefixtures("user")


@pytest.fixture(scope="module")
def grid():
    return pads_lab.generate("grid", intersections=200, pads=10)


@dataclasses.dataclass
class Warm:
    heat: float

    def limit(self, state):
        return state.current - self.heat * state.scale * math.log(uniform(state))


class NextDoor:
    def move(self, state):
        if (pad := random_pad(state)) >= 0:
            try_swap(state, site_near(state, state.home[pad], 8))


class Stepwise:
    def search(self, run):
        state = run.start()
        while not run.done():
            state.limit = run.limit(state) + random.random()
            run.move(state)
            run.judge(state)


class Draws:
    def run(self, distances, limits, seed=0, threads=1):
        chosen = {random.randrange(len(distances.sites)), np.random.randint(len(distances.sites))}
        return Outcome(distances.evaluate(distances.numbers(chosen)), 0.0, 1, "finished")


def random_instance(rng):
    seed = rng.randrange(100)
    if rng.random() < 0.4:  # so few distinct points that some medians must be filled in
        instance = pads_lab.from_points(np.random.default_rng(seed).integers(0, rng.choice([2, 50]), (80, 2)), 6)
    else:
        instance = pads_lab.generate(rng.choice(["grid", "towns", "tree"]), seed=seed, intersections=120, pads=8)
    return dataclasses.replace(instance, name=f"case{seed}-{rng.random()}")


@pytest.mark.parametrize("executor", [None, "dask"])
def test_solve_and_runs_give_the_same_sites(executor):
    if executor:
        pytest.importorskip("distributed")
    rng = random.Random(f"same {executor}")
    instances, seed = [random_instance(rng) for _ in range(4)], rng.randrange(1000)
    assert {instance.points is None for instance in instances} == {True, False}
    outside = {"accept": Warm(rng.random()), "operators": ["swap", NextDoor()]}
    for algos, keys in (
        (["greedy", "tabu", "default", Stepwise(), Draws()], {"iterations": rng.randrange(200, 900)}),
        (["sa"], {"work": 0.005, **outside}),
    ):
        keys |= {"seed": seed, "enumerate": False}
        for algo, rows in zip(algos, by_variant(algos, instances, executor, keys), strict=True):
            for instance in instances:
                solution, row = pads_lab.solve(instance, algo, **keys), rows.loc[instance.name]
                assert (tuple(row.sites), row.objective) == (solution.sites, solution.objective), (algo, row.error)
                assert instance.points is None or len(solution.sites) >= 6
    assert load_logs("results", rows["run_id"]).groupby("run_id")["best"].last().round().tolist() == pytest.approx(
        rows.sort_values("run_id")["score"].tolist(), abs=1
    )


def test_objects_pass_through_a_launcher(grid):
    pytest.importorskip("joblib")
    keys = {"algo": "sa", "accept": Warm(0.1), "iterations": 300}
    rows = pads_lab.run(
        "hydra/launcher=joblib", "hydra.launcher.n_jobs=2", instance=grid, seed=[0, 1], log=True, **keys
    )
    assert set(load_logs("results")["run_id"]) == set(rows["run_id"])
    assert list(map(tuple, rows["sites"])) == [pads_lab.solve(grid, seed=seed, **keys).sites for seed in (0, 1)]


def by_variant(algos, instances, executor, keys):
    rows = pads_lab.run(algo=algos, instance=instances, workers=2, executor=executor, log=True, **keys)
    return [rows[rows["algo"] == name].set_index("instance") for name in rows["algo"].unique()]


@dataclasses.dataclass
class Boasts:
    share: int

    def run(self, distances, limits, seed=0, threads=1):
        empty = distances.evaluate([])
        return Outcome(dataclasses.replace(empty, objective_bound=self.share * empty.objective), 0.0, 1, "optimal")


@pytest.mark.parametrize("share", [1, 10])
def test_an_outside_engine_s_bound_is_only_its_word(grid, share):
    with pytest.warns(UserWarning, match="bound of .*Boasts is left out"):
        solution = pads_lab.solve(grid, Boasts(share), iterations=10)
        proven = pads_lab.bound(grid, Boasts(share), iterations=10)
    row = pads_lab.run(algo=Boasts(share), instance=grid, iterations=10).iloc[0]
    assert (solution.score_bound, solution.optimal, row.stopped_by) == (None, False, "finished")
    assert row.isna()["score_bound"] and proven.score_bound >= pads_lab.solve(grid, iterations=2000).score > 0


@dataclasses.dataclass
class Distorts:
    field: str

    def __call__(self, instance, threads=1):
        distances = DenseOracle()(instance, threads)
        if self.field == "graph":
            return dataclasses.replace(distances, graph=distances.graph._replace(lengths=distances.graph.lengths // 2))
        return dataclasses.replace(distances, **{self.field: getattr(distances, self.field) * 2} if self.field else {})


@pytest.mark.parametrize("field", ["direct", "weights", "graph"])
def test_a_wrong_oracle_gives_no_score(grid, field):
    with pytest.raises(pads_lab.PluginError, match="Distorts"):
        pads_lab.solve(grid, "greedy", oracle=Distorts(field), iterations=10)
    with pytest.warns(UserWarning, match="Distorts"):
        row = pads_lab.run(algo="greedy", oracle=Distorts(field), instance=grid, iterations=10).iloc[0]
    assert row.status == "failed" and row.isna()["score"]


def test_an_approximate_table_steers_the_search_but_proves_nothing():
    small = pads_lab.generate("grid", intersections=60, pads=4)
    right = pads_lab.solve(small, "exact", oracle=Distorts(""), iterations=10**6)
    with pytest.warns(UserWarning, match="proves no bound"):
        rough = pads_lab.solve(small, oracle=Distorts("table"), iterations=20_000, enumerate=False)
    assert right.optimal and rough.objective_bound is None
    assert rough.objective == objective(small, all_pairs(small), rough.sites) >= right.objective


@pytest.mark.parametrize("algo", [Draws(), pads_lab.Program(["echo", "0"])], ids=["engine", "program"])
def test_what_cannot_be_counted_refuses_work(grid, algo):
    for verb in (lambda: pads_lab.solve(grid, algo, work=1), lambda: pads_lab.run(algo=algo, instance=grid, work=1)):
        with pytest.raises(pads_lab.InputError, match="work= cannot limit"):
            verb()


def test_a_row_has_its_work_and_a_command_that_repeats_it():
    row = pads_lab.run("instance.intersections=200", algo="sa", instance="grid", work=0.01).iloc[0]
    assert (row.limit, row.work, row.stopped_by) == ("0.01 work", 0.01, "work") and "work=0.01" in row.command
    assert 0.01 <= row.work_done < 0.012 and row.isna()["time_limit"]
    with pytest.raises(pads_lab.InputError, match="give one of them"):
        pads_lab.run(work=1, iterations=1)


def test_the_first_calls_may_come_from_several_threads():
    program = (
        "import pads_lab, concurrent.futures as futures\n"
        "farm = pads_lab.read('farm.txt')\n"
        "solve = lambda algo: pads_lab.solve(farm, algo, iterations=300, patience=[None, 10**6][algo == 'sa']).score\n"
        "print(*futures.ThreadPoolExecutor(6).map(solve, ['default', 'default', 'sa', 'sa', 'tabu', 'ils']))"
    )
    optimum = pads_lab.solve(pads_lab.read("farm.txt"), "exact").score
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == [str(optimum)] * 6


class CountsThreads:
    def run(self, distances, limits, seed=0, threads=1):
        self.threads = threads
        return Outcome(distances.evaluate([]), 0.0, 1, "finished")


def test_a_timed_solve_uses_no_more_threads_than_there_are_cores(grid):
    for keys, used in (({"time_limit": 5}, available_cores()), ({"iterations": 1}, 1000)):
        with pytest.warns(UserWarning, match="threads=1000 exceeds"):
            pads_lab.solve(grid, engine := CountsThreads(), threads=1000, **keys)
        assert engine.threads == used
