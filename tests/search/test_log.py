"""The inside of a run."""

from dataclasses import dataclass

import numpy as np
import pytest

from pads_lab.errors import PluginError
from pads_lab.plugin import Limits, below, try_swap
from pads_lab.search.contract import Stepwise
from pads_lab.search.engines.hosted import Hosted, default_components
from pads_lab.search.sampling import MOST_SAMPLES
from tests.search.cases import engine_of, essence, farm, options


@dataclass
class Counting:
    logged = ("asked", "half")

    def prepare(self, state):
        self.asked, self.half = 0, 0.0

    def limit(self, state):
        self.asked += 1
        self.half += 0.5
        return state.current


class PlainCounting(Counting):
    def limit(self, state):
        self.asked += len({"numba refuses": object()})
        self.half += 0.5
        return state.current


class Talking:
    logged = "passes"

    def search(self, run):
        state, self.passes = run.start(), 0
        while not run.done():
            self.passes += 1
            run.log(seed=run.seed, best=-1)
            try_swap(state, below(state, state.site_count))
            run.judge(state)


def hosted(engine, **roles):
    return Hosted(**default_components() | roles, engine=engine)


def log_of(engine, iterations=400, **keys):
    return engine.run(farm(), Limits(iterations=iterations, log=True), **keys).log


@pytest.mark.parametrize("limit", [{"iterations": 2500}, {"work": 0.01}])
@pytest.mark.parametrize("name", [*sorted(set(options("algo")) - {"exact"}), "stepwise"])
def test_a_log_changes_nothing(name, limit):
    engine = hosted(Stepwise()) if name == "stepwise" else engine_of(name)
    plain, logged = (engine.run(farm(), Limits(**limit, log=log), 3) for log in (False, True))
    assert (essence(plain), plain.work, plain.log) == (essence(logged), logged.work, None)
    log = logged.log
    assert len({len(column) for column in log.values()}) == 1 and len(log["best"]) <= MOST_SAMPLES
    assert all((np.diff(log[key]) >= 0).all() for key in ("iteration", "seconds", "best"))
    assert log["best"][-1] == logged.solution.score and log["iteration"][-1] == logged.iterations
    assert not (log["current"] > log["best"] + 1)[log["spent"] <= log["budget"]].any()


@pytest.mark.parametrize("iterations", [997, 998, 999, 40_000])
def test_samples_are_bounded_and_evenly_spaced_and_add_up_to_the_operators_totals(iterations):
    outcome = engine_of("sa").run(farm(), Limits(iterations=iterations, log=True))
    log, moves = outcome.log, np.diff(outcome.log["iteration"], prepend=0)
    assert MOST_SAMPLES // 2 <= len(moves) <= MOST_SAMPLES and len(set(moves[1:-1])) == 1
    assert np.nansum(log["acceptance"] * moves) == pytest.approx(sum(stats.accepted for stats in outcome.operators))
    for stats in outcome.operators:
        assert np.nansum(log[f"share.{stats.operator}"] * moves) == pytest.approx(stats.calls)


def test_the_temperature_is_the_schedules():
    temperature = log_of(engine_of("sa"))["temperature"][1:-1]
    assert temperature / temperature[0] == pytest.approx((0.001 / 0.2) ** (np.arange(400) / 400))
    assert "temperature" not in log_of(engine_of("descent"))


@pytest.mark.parametrize("kind", [Counting, PlainCounting])
def test_a_component_names_its_own_numbers(kind):
    log = log_of(engine_of(accept=kind()))
    assert log["asked"][1:].tolist() == log["iteration"][1:].tolist() == (2 * log["half"][1:]).tolist()


def test_an_engine_names_its_own_numbers_and_takes_no_name_that_is_in_use():
    log = log_of(hosted(Talking()), seed=7)
    assert log["passes"][1:].tolist() == log["iteration"][1:].tolist()
    assert (log["seed"][-1], log["algo.best"][-1]) == (7, -1) and log["best"].min() > 0
    assert 0 < np.nanmean(log["acceptance"]) < 1


def test_the_log_is_the_first_threads_and_ends_on_the_answer_of_all():
    alone, together = (engine_of().run(farm(), Limits(iterations=400, log=log), 1, 2) for log in (False, True))
    assert essence(alone) == essence(together) and len(together.log["best"]) == 402


def test_a_name_that_is_no_number_is_refused():
    criterion = Counting()
    criterion.logged = ("tenure",)
    with pytest.raises(PluginError, match="'tenure' in logged"):
        log_of(engine_of(accept=criterion))
    engine = Talking()
    engine.logged, engine.tenure = ("tenure",), "long"
    with pytest.raises(PluginError, match="tenure, which is str and no number"):
        log_of(hosted(engine))
