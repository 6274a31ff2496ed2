"""One run of a real program: what it is given, what is measured, and each way in which it fails."""

import dataclasses
import io
import re
import threading
from pathlib import Path

import numpy as np
import pytest

import pads_lab
from pads_lab import InputError, PluginError, Program
from pads_lab.lab.programs.program import fit
from pads_lab.oracles.auto import AutoOracle
from pads_lab.search.limits import Limits
from tests.reference import EXAMPLE
from tests.sweeps import wait_until

FARM = pads_lab.read(io.BytesIO(EXAMPLE.encode()))
SCORE = 354_839  # of the problem statement's answer


def attempt(program, instance=FARM, limits=None, timeout=60):
    return program.attempt(AutoOracle()(instance), limits or Limits(0.5), 7, 1, timeout)


def test_a_value_is_one_word_whatever_it_holds(desk):
    nasty = """a b; echo "$HOME" 'c' `d` ${e} {seed} \\ * é\n"""
    words = [
        "{time_limit}",
        "{seed}",
        "--text={text}",
        "{empty}",
        "{{{whole}}}",
        "{heat:.2f}",
        "{flag}",
        3,
        "{threads}",
    ]
    settings = {"text": nasty, "empty": "", "whole": 2.0, "heat": 0.126, "flag": True}
    made = attempt(Program([desk.program, "well", *words], settings))
    (seen,) = desk.notes("seen")
    assert seen["words"] == ["0.5", "7", f"--text={nasty}", "", "{2}", "0.13", "true", "3", "1"]
    assert (seen["input"].split(), seen["folder"]) == (EXAMPLE.split(), str(desk.folder))
    assert (made.outcome.solution.sites, made.outcome.solution.score, made.notices) == ((1, 2), SCORE, [])
    assert desk.survivors() == []


@pytest.mark.parametrize("own", [0, 10])
def test_pages_that_forks_share_count_once(desk, own):
    assert 60 + 8 * own < attempt(Program([desk.program, "forks", str(own)])).exit.peak_mb < 95 + 8 * own


def test_the_measures_are_the_programs_own(desk):
    """This process holds far more memory, which a child of its own would be charged."""
    ended = attempt(Program([desk.program, "work"])).exit
    assert 40 < ended.peak_mb < 90
    assert 0.1 <= ended.cpu_seconds < ended.seconds - 0.15


@pytest.mark.parametrize(
    ("how", "cause"),
    [
        ("status", "crashed: it exited with status 3"),
        ("segfault", "crashed: it was killed by SIGSEGV"),
        ("silent", "printed no answer"),
        ("twice", "infeasible answer: site 1 is chosen twice"),
        ("dear", "infeasible answer: the pads cost 9, which is over the budget of 7"),
        ("short", "no valid answer: standard output, line 2: the answer announces 2 sites but lists 1"),
        ("prose", "no valid answer: standard output, line 1: 'best:' is not a whole number"),
        ("flood", "a flood of output"),
        ("hang", "hung and timed out: it was still running after 2 s"),
        ("hog", "too much memory"),
    ],
)
def test_a_failure_has_its_cause_and_leaves_no_process(desk, how, cause):
    made = attempt(Program([desk.program, how], memory_mb=80), timeout=1.5 if how == "hang" else 60)
    first, *rest = made.error.splitlines()
    assert made.outcome is None and first.startswith(desk.program) and cause in first
    assert rest[-1] == "last words" and len(rest) < 25
    assert desk.survivors() == []


def test_a_file_that_cannot_be_run_says_why(desk):
    for text, cause in (("echo 0\n", "without a #! line"), ("#!/bin/sh\r\necho 0\r\n", "carriage return")):
        desk.write("mine", text)
        assert cause in attempt(Program(["./mine"])).error
    for word, cause in (("mine", "write ./mine"), ("./farm.txt", "not executable"), ("./gone", "no program ./gone")):
        with pytest.raises(InputError, match=cause):
            attempt(Program([word]))


def test_a_program_cannot_spoil_the_next_ones_input(desk):
    for _ in range(2):
        attempt(Program([desk.program, "vandal", "{instance}"]))
    assert [seen["input"].split() for seen in desk.notes("seen")] == [EXAMPLE.split()] * 2


def test_an_interrupt_ends_every_process(desk):
    limits = Limits(100)
    threading.Thread(target=lambda: wait_until(lambda: len(desk.notes("pids")) == 3) or limits.interrupt.set()).start()
    outcome = attempt(Program([desk.program, "hang"]), limits=limits).outcome
    assert (outcome.stopped_by, outcome.solution.sites, desk.survivors()) == ("interrupt", (), [])


def test_solve_gives_it_what_is_left_of_the_limit(desk):
    solution = pads_lab.solve(FARM, Program([Path(desk.program), "well", "{time_limit}", "${{x}}"]), time_limit=100)
    left, literal = desk.notes("seen")[0]["words"]
    assert (solution.score, literal) == (SCORE, "${x}") and 50 <= float(left) < 100
    with pytest.raises(PluginError, match=r"(?s)status 3.*last words"):
        pads_lab.solve(FARM, Program([desk.program, "status", "{time_limit}"]))


def test_limits_that_it_is_not_told_or_that_are_not_set(desk):
    assert (
        "not told the run's iterations" in attempt(Program([desk.program, "well"]), limits=Limits(None, 5)).notices[0]
    )
    with pytest.raises(InputError, match="iterations= replaces the time limit"):
        attempt(Program([desk.program, "{time_limit}"]), limits=Limits(None, 5))


@pytest.mark.parametrize(
    ("change", "is_exact", "words"),
    [
        ({"weights": np.array([2, 1, 3])}, True, "repeated"),
        ({"weights": np.array([2, 1, 3]) * 10**6}, True, "stands for"),
        ({"costs": np.array([0, 4, 5])}, True, "cost 0"),
        ({"weights": np.array([10**6, 1, 3])}, False, "sampled"),
        ({"lengths": np.array([0, 4, 4, 4, 20, 7])}, False, "from 0 to 1"),
        ({"padding": 1}, False, "lengthened"),
    ],
)
def test_an_instance_is_never_changed_in_silence(desk, change, is_exact, words):
    instance = dataclasses.replace(FARM, **change)
    assert fit(instance).is_exact == is_exact
    command = [desk.program, "well", "{time_limit}"]
    made = attempt(Program(command, inexact=not is_exact), instance)
    assert words in made.notices[0] and ("inexactly" in made.notices[0]) != is_exact
    assert made.outcome.solution.score == pads_lab.evaluate(instance, [1, 2]).score
    if is_exact:
        written = pads_lab.read(io.BytesIO(desk.notes("seen")[0]["input"].encode()))
        assert pads_lab.evaluate(written, [1, 2]).score == made.outcome.solution.score
    else:
        with pytest.raises(InputError, match=f"cannot hold .* exactly: .*{words}"):
            attempt(Program(command), instance)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"command": []}, "must be a list of words"),
        ({"command": ["./a", "{sead}"]}, "Did you mean {seed}"),
        ({"command": ["./a", "{}"]}, "written twice"),
        ({"command": ["./a", "{seed.real}"]}, "unknown place"),
        ({"command": ["./a", "{seed"]}, "without its partner"),
        ({"command": ["./a", {"seed": None}]}, 'in quotes, as in "{seed}"'),
        ({"command": ["./a", None]}, "not a word"),
        ({"command": ["{instance}"]}, "first word"),
        ({"command": ["./a", "{x:d}"], "settings": {"x": "text"}}, "cannot show 'text'"),
        ({"command": ["./a"], "settings": {"heat": 1}}, "settings.heat would change nothing"),
        ({"command": ["./a", "{seed}"], "settings": {"seed": 1}}, "choose another name"),
        ({"command": ["./a", "{x}"], "settings": {"x": [1]}}, "settings.x must be a number"),
        ({"command": ["./a"], "files": [1]}, "files must be a list of paths"),
        ({"command": ["./a"], "memory_mb": "1G"}, "memory_mb"),
    ],
)
def test_a_mistake_in_the_config_explains_itself(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Program(**arguments)
