"""Outside components in every role: compiled, as plain Python, and faulty."""

import numpy as np
import pytest

from pads_lab.errors import PluginError
from pads_lab.native.clock import LOADING
from pads_lab.search.driver import binding
from pads_lab.search.limits import Limits
from tests.search import outside
from tests.search.cases import assert_exact, engine_of, essence, farm, search_on

METHODS = {"operators": "move", "accept": "limit", "select": "choose", "sites": "draw"}
every_role = pytest.mark.parametrize("role", METHODS)


def run_with(role, component, algo="sa", threads=1):
    engine = engine_of(algo, **{role: {"mine": component} if role == "operators" else component})
    return engine.run(farm(), Limits(iterations=300), threads=threads)


@pytest.fixture(autouse=True)
def as_in_a_new_process():
    """A notice is given once a process."""
    binding._say_once.cache_clear()


@every_role
def test_a_component_compiles_and_its_plain_twin_gives_the_same_run_with_one_notice(role, capsys):
    compiled = run_with(role, outside.Compiled())
    assert_exact(farm(), compiled.solution)
    assert capsys.readouterr().err == ""
    for _ in range(2):
        assert essence(run_with(role, outside.Plain())) == essence(compiled)
    notice, place = capsys.readouterr().err.splitlines()
    assert notice.startswith(f"notice: tests.search.outside.Plain.{METHODS[role]} runs as plain Python")
    assert "\x1b" not in notice and "outside.py, line" in place


@pytest.mark.parametrize("algo", ["ils", "tabu", "grasp", "memetic", "default"])
@pytest.mark.parametrize("threads", [1, 2])
def test_every_engine_takes_both_kinds_on_any_number_of_threads(algo, threads):
    compiled, plain = (run_with("operators", kind(), algo, threads) for kind in (outside.Compiled, outside.Plain))
    assert compiled.solution == plain.solution and plain.operators[0].calls


def test_plain_python_is_charged_for_its_calls_to_kernels():
    """The clock stops while numba looks for a kernel, which it must not do anew for each NumPy integer."""
    run_with("operators", outside.Plain())
    search = search_on(farm())
    paused = LOADING.seconds
    outside.site_near(search.state, np.int32(0), 8)
    assert LOADING.seconds == paused


def test_a_fraction_stored_in_a_whole_number_is_not_rounded(capsys):
    assert essence(run_with("accept", outside.Sloppy())) == essence(run_with("accept", outside.Compiled()))
    assert "self.warmth" in capsys.readouterr().err


def test_a_whole_number_is_taken_for_an_argument_annotated_as_float():
    assert essence(run_with("accept", outside.Compiled(heat=1))) == essence(run_with("accept", outside.Compiled(1.0)))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        (outside.Raises, "ValueError: my mistake"),
        (outside.RaisesInPython, "ZeroDivisionError"),
        (outside.RaisesInPrepare, "RuntimeError: my mistake"),
        (outside.OutOfRange, "(IndexError|ValueError): .*(no such site|not a number|out of range)"),
    ],
)
@every_role
def test_a_faulty_component_is_named_with_the_cause(role, kind, cause, threads):
    with pytest.raises(PluginError, match=rf"^tests\.search\.outside\.{kind.__name__} raised {cause}"):
        run_with(role, kind(), threads=threads)


@pytest.mark.parametrize("algo", ["ils", "tabu", "memetic", "default"])
@pytest.mark.parametrize("role", ["operators", "sites"])
def test_every_engine_names_it(role, algo):
    with pytest.raises(PluginError, match=r"outside\.Raises raised ValueError"):
        run_with(role, outside.Raises(), algo)


def test_compiled_indices_are_checked():
    with pytest.raises(PluginError, match="ReadsPastTheEnd raised IndexError"):
        run_with("accept", outside.ReadsPastTheEnd())


@pytest.mark.parametrize("role", ["accept", "select", "sites"])
def test_a_missing_result_is_reported(role):
    with pytest.raises(PluginError, match="ReturnsNothing"):
        run_with(role, outside.ReturnsNothing())


def test_an_operator_may_overspend_but_not_hide_it():
    engine = engine_of(operators={"mine": outside.Spendthrift()}, accept="always")
    assert_exact(farm(), engine.run(farm(), Limits(iterations=300)).solution)
    with pytest.raises(PluginError, match=r"CooksTheBooks left an infeasible answer: .*over the budget"):
        run_with("operators", outside.CooksTheBooks())


@pytest.mark.parametrize("algo", ["greedy", "sa"])
@pytest.mark.parametrize(
    ("component", "cause"),
    [
        (outside.Builds(range(60)), "Builds returned an infeasible answer: .*over the budget"),
        (outside.Builds([1, 1]), "Builds returned an infeasible answer: .*twice"),
        (outside.Builds([60]), "Builds returned an infeasible answer: 60 is not a site"),
        (outside.Builds([1.0]), "Builds returned an infeasible answer: 1.0 is not a site"),
        (outside.Builds(None), "Builds raised TypeError"),
        (outside.Raises(), "Raises raised KeyError"),
    ],
)
def test_a_faulty_construction_is_named_with_the_cause(component, cause, algo):
    with pytest.raises(PluginError, match=cause):
        run_with("construct", component, algo)


def test_a_search_recovers_from_a_construction_with_no_pads():
    outcome = run_with("construct", outside.Builds([]))
    assert_exact(farm(), outcome.solution)
    assert outcome.solution.score > 0.9 * run_with("construct", "greedy").solution.score
