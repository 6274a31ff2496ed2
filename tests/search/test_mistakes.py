"""A beginner's mistakes, and the message that each gets. A faulty line ends in `# here`."""

import inspect
import os
import random
import signal
import threading
from fractions import Fraction

import numpy as np
import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.errors import InputError, PluginError
from pads_lab.plugin import below, close_pad, draw_site, kernel, open_pad, try_swap
from pads_lab.search.driver import watchdog
from tests.search.cases import farm, options


def solve(algo="sa", **keys):
    return pads_lab.solve(farm().instance, algo, **keys or {"iterations": 200})


def in_role(component):
    if hasattr(component, "move"):
        return {"operators": [component]}
    return {"construct": component} if hasattr(component, "build") else {"algo": component}


def at_fault(definition):
    lines, first = inspect.getsourcelines(definition)
    (number,) = [number for number, line in enumerate(lines, first) if line.rstrip().endswith("# here")]
    return f"test_mistakes.py, line {number}: {lines[number - first].strip()}"


class PastTheEnd:
    def move(self, state):
        site = draw_site(state)
        if state.iteration > 20:
            site = state.pads[state.site_count + 1]  # here
        try_swap(state, site)


class NoSuchSite:
    def move(self, state):
        open_pad(state, state.site_count)  # here
        try_swap(state, 0)


@kernel
def helper(costs):
    return costs[len(costs)]  # here


class InAHelper:
    def move(self, state):
        try_swap(state, helper(state.costs))


class InALibrary:
    def move(self, state):
        Fraction(1, 0)  # here


class InAConstruction:
    def build(self, state):
        return [state.costs[1000]]  # here


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("kind", [PastTheEnd, NoSuchSite, InAHelper, InALibrary, InAConstruction])
def test_an_error_names_its_line(kind, threads):
    with pytest.raises(PluginError, match=rf"{kind.__name__} raised \w+Error") as raised:
        solve(iterations=200, threads=threads, **in_role(kind()))
    assert str(raised.value).endswith(at_fault(helper.py_func if kind is InAHelper else kind))


def test_a_fall_back_to_plain_python_names_its_line(capsys):
    class Slow:
        def move(self, state):
            site = draw_site(state)
            try_swap(state, int(Fraction(site)))  # here

    solve(iterations=50, operators=[Slow()])
    notice = capsys.readouterr().err
    assert "Slow.move runs as plain Python" in notice and at_fault(Slow) in notice


def test_a_module_that_cannot_be_imported_names_its_line(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    for name, fault in {"misspelt": "x = y", "unclosed": "x = ("}.items():
        (tmp_path / f"{name}.py").write_text(f"import math\n{fault}\n")
        with pytest.raises(PluginError, match=rf"{name}.py, line 2: x = "):
            solve(accept={"_target_": f"{name}.Rule"})


class Endless:
    def move(self, state):
        while state.pad_count > 0:  # here
            pass


class EndlessInPython:
    def move(self, state):
        while Fraction(state.pad_count):
            pass


class Deaf:
    def search(self, run):
        state = run.start()
        while True:
            run.done()
            run.offer(state)


@pytest.fixture
def impatient(monkeypatch):
    for name in ("STEP_SECONDS", "SILENT_SECONDS", "INTERRUPTED_SECONDS"):
        monkeypatch.setattr(watchdog, name, 0.2)


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("keys", [{"time_limit": 0.5}, {"iterations": 100, "threads": 2}])
@pytest.mark.parametrize("kind", [Endless, EndlessInPython, Deaf])
def test_an_endless_loop_fails_and_is_named(kind, keys):
    solve(iterations=1)  # loading takes none of the limit below
    with pytest.raises(PluginError, match=rf"\.{kind.__name__} .* may be in an endless loop\n  at .*test_mistakes.py"):
        solve(**keys, **in_role(kind()))


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_reaches_an_endless_compiled_loop(threads):
    class Announced(Endless):
        def prepare(self, state):
            if threading.current_thread() is threading.main_thread():
                threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()

    with pytest.raises(PluginError):
        solve(iterations=1, operators=[type("Announced", (Endless,), {})()])  # compiles it
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            solve(time_limit=1000, threads=threads, operators=[Announced()])
    finally:
        signal.signal(signal.SIGINT, previous)


class DrawsCompiled:
    def move(self, state):
        try_swap(state, (random.randrange(state.site_count) + np.random.randint(60)) % state.site_count)


class DrawsInPython:
    def move(self, state):
        DrawsCompiled.move(self, state)


class DrawsAnAnswer:
    def run(self, distances, limits, seed, threads):
        sites = {random.randint(1, 60), np.random.randint(1, 61), random.randint(1, 60)}
        return pads_lab.plugin.Outcome(distances.evaluate(sites), 0.0, 1, "finished")


@pytest.mark.parametrize(
    ("kind", "threads"), [(DrawsCompiled, 1), (DrawsCompiled, 2), (DrawsInPython, 1), (DrawsAnAnswer, 1)]
)
def test_the_seed_fixes_random_and_numpy_and_leaves_the_callers_sequences_alone(kind, threads):
    def answers():
        keys = in_role(kind()) | ({"construct": {"_target_": "tests.search.outside.Builds", "answer": [0, 1]}})
        keys = {"algo": kind()} if kind is DrawsAnAnswer else keys
        return [solve(iterations=8, seed=seed, threads=threads, **keys).sites for seed in range(3)]

    random.seed(1), np.random.seed(1)
    first = answers()
    assert (random.random(), np.random.random()) == (random.Random(1).random(), np.random.RandomState(1).random())
    assert answers() == first and len(set(first)) == 3


def test_threads_that_share_pythons_generator_are_warned_of():
    with pytest.warns(UserWarning, match="which all threads share"):
        solve(iterations=8, threads=2, operators=[DrawsInPython()])


class ClosesAnySite:
    def move(self, state):
        close_pad(state, below(state, state.site_count))  # here


class OpensAPad:
    def move(self, state):
        if state.pad_count:
            open_pad(state, state.pads[0])  # here


class NeedsTwoPads:
    def build(self, state):
        return state.costs.argsort()[:2]


class Remembers:
    def __init__(self):
        self.seen = np.zeros(1)

    def limit(self, state):
        self.seen[0] += 1
        return state.current


class Unseeded:
    def build(self, state):
        return np.random.default_rng().permutation(state.site_count)[: int(state.budget // state.costs.max())]


class Flatters:
    def move(self, state):
        state.objective *= 0.99
        try_swap(state, draw_site(state))


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (ClosesAnySite, "close_pad was given a site that is not open"),
        (OpensAPad, "open_pad was given a site that is already open"),
        (NeedsTwoPads, "with a budget for one pad: .*NeedsTwoPads returned an infeasible answer"),
        (Remembers, "a run changed .*Remembers.seen: make it in prepare"),
        (Unseeded, "two runs with one seed differ"),
        (Flatters, "change the state only through open_pad and close_pad"),
    ],
)
def test_verify_finds_what_a_run_lets_pass(kind, message):
    with pytest.raises(PluginError, match=message) as raised:
        pads_lab.verify(kind())
    assert "# here" not in inspect.getsource(kind) or str(raised.value).endswith(at_fault(kind))


@pytest.mark.parametrize(
    "key",
    [*(f"algo={name}" for name in options("algo") if name != "exact"), f"operators=[{','.join(options('operators'))}]"],
)
def test_all_that_is_packaged_passes(key):
    assert len(pads_lab.verify(key, iterations=300).passed) == 5


def test_verify_checks_an_oracle_against_scipy():
    class Rounds:
        def __call__(self, instance, threads):
            distances = pads_lab.oracles.DenseOracle()(instance)
            distances.table[3, 0] += 1
            return distances

    with pytest.raises(PluginError, match="Rounds has wrong distances in row 3"):
        pads_lab.verify(Rounds())


def test_the_command_prints_each_check_or_the_fault(tmp_path, capsys):
    (tmp_path / "operators").mkdir()
    (tmp_path / "operators" / "mine.yaml").write_text(f"mine: {{_target_: {__name__}.ClosesAnySite}}")
    assert main(["verify", "accept=threshold"]) == 0
    assert capsys.readouterr().out.count("ok: ") == 5
    assert main(["verify", "operators=mine", "--config-dir", str(tmp_path)]) == 1
    assert at_fault(ClosesAnySite) in capsys.readouterr().err
    with pytest.raises(InputError, match="name what to verify"):
        pads_lab.verify(seed=1)
