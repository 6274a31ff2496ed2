"""A study outlives a killed process, and is shared by two through SQLite or PostgreSQL."""

import contextlib
import fcntl
import itertools
import json
import os
import signal
import subprocess
import time
import uuid

import optuna
import pytest
import sqlalchemy
from optuna.trial import TrialState

import pads_lab
from pads_lab.cli.main import main
from pads_lab.lab.tuning.database import open_database
from tests.tuned import DIAL, PADS_LAB, SMALL_GRIDS, TUNE_DIAL, only_study

SERVER = os.environ.get("PADS_LAB_TEST_POSTGRES")


@pytest.fixture
def postgres():
    """The URL of an empty database."""
    if not SERVER:
        pytest.skip("PADS_LAB_TEST_POSTGRES names no server; `.ci/postgres run COMMAND` provides one")
    psycopg, name = pytest.importorskip("psycopg"), f"study_{uuid.uuid4().hex}"
    with psycopg.connect(SERVER, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        yield f"{SERVER.rpartition('/')[0]}/{name}"
        connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def start(tmp_path):
    """Starts `tune`. While the file `gate` exists, a run whose knob is above the number in it waits."""
    started = []

    def tune(*arguments):
        environment = os.environ | {"DIAL_GATE": str(tmp_path / "gate")}
        command = [*PADS_LAB, *TUNE_DIAL, *SMALL_GRIDS, "--json", *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, cwd=tmp_path, env=environment, start_new_session=True, **pipes))
        return started[-1]

    yield tune
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def wait_at_gate(folder, *processes):
    while len(list(folder.glob("*.waiting"))) < len(processes):
        for process in processes:
            assert process.poll() is None, process.communicate()
        time.sleep(0.05)


def test_a_killed_trial_is_tried_again_and_nothing_is_replayed(tmp_path, start, capsys):
    (tmp_path / "gate").write_text("5")
    victim = start("trials=9")
    wait_at_gate(tmp_path, victim)
    os.killpg(victim.pid, signal.SIGKILL)
    victim.wait()
    url = f"sqlite:///{tmp_path}/results/studies.db"
    *before, killed = only_study(url).trials
    assert killed.state == TrialState.RUNNING and before

    assert main([*TUNE_DIAL, *SMALL_GRIDS, "trials=9", f"results={tmp_path}/results"]) == 0
    trials = only_study(url).trials
    assert trials[: len(before)] == before
    assert trials[killed.number].state == TrialState.FAIL
    assert trials[killed.number + 1].params == killed.params
    assert len({str(trial.params) for trial in trials if trial.state == TrialState.COMPLETE}) == 9 == len(trials) - 1


class Cut(KeyboardInterrupt):
    """Stands for a kill: nothing of the study is written after it."""


def test_a_study_that_is_cut_short_again_and_again_ends_as_an_uninterrupted_one(tmp_path, monkeypatch):
    """Cuts fall between the runs of a trial, and while its params are drawn."""

    def tune(results):
        keys = {"trials": 13, "iterations": 1, "finalists": 1, "test_instances": 0, "results": tmp_path / results}
        tuned = pads_lab.tune("dial", *SMALL_GRIDS, config_dir=DIAL, **keys)
        return tuned.settings, tuned.trials.reset_index(drop=True).to_json(), tuned.verdict

    def cut(method, *at):
        calls, real = itertools.count(1), getattr(optuna.Trial, method)

        def cutting(*arguments, **keys):
            if next(calls) in at:
                raise Cut
            return real(*arguments, **keys)

        monkeypatch.setattr(optuna.Trial, method, cutting)

    whole = tune("whole")
    cut("report", 20, 21)
    cut("suggest_int", 3)
    for _ in range(3):
        with pytest.raises(Cut):
            tune("cut")
    assert tune("cut") == whole


@pytest.mark.parametrize("place", ["a finaliser", "the database"])
@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
def test_ctrl_c_is_never_lost(tmp_path, monkeypatch, capsys, place):
    class Finalised:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    def in_the_database(*_):
        with contextlib.suppress(BaseException):
            signal.raise_signal(signal.SIGINT)

    def report(*arguments):
        monkeypatch.undo()
        if place == "a finaliser":
            Finalised()
        else:
            sqlalchemy.event.listen(arguments[0].storage._backend.engine, "commit", in_the_database, once=True)
        optuna.Trial.report(*arguments)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    monkeypatch.setattr(optuna.Trial, "report", report)
    try:
        assert main([*TUNE_DIAL, *SMALL_GRIDS, f"results={tmp_path}"]) == 130
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(only_study(f"sqlite:///{tmp_path}/studies.db").trials) == 1 and "resumes" in capsys.readouterr().err


def test_a_shared_lock_is_taken_on_a_readable_file_as_nfs_demands(tmp_path, monkeypatch):
    modes, flock = [], fcntl.flock

    def recording(file, operation):
        modes.append((operation & ~fcntl.LOCK_NB, file.readable(), file.writable()))
        flock(file, operation)

    monkeypatch.setattr(fcntl, "flock", recording)
    with open_database("memory", tmp_path) as database, database.locks.hold("mine"):
        assert database.locks.is_held("mine") and not database.locks.is_held("other")
    assert all(readable if operation == fcntl.LOCK_SH else writable for operation, readable, writable in modes)


def share(tmp_path, start, url, arguments):
    (tmp_path / "gate").write_text("0.021")
    both = [start("trials=10", "algo.space.knob.low=0.1", *own) for own in arguments]
    wait_at_gate(tmp_path, *both)
    (tmp_path / "gate").write_text("inf")
    outputs = [process.communicate() for process in both]
    assert [process.returncode for process in both] == [0, 0], outputs
    trials = only_study(url).trials
    assert [trial.state for trial in trials] == [TrialState.COMPLETE] * 10
    assert len({trial.user_attrs["owner"] for trial in trials}) == 2
    assert len({str(trial.params) for trial in trials}) == 10
    first, second = (json.loads(output) for output, _ in outputs)
    assert (first["settings"], first["verdict"]) == (second["settings"], second["verdict"])
    return outputs


def test_two_processes_share_a_study_in_one_results_folder(tmp_path, start):
    share(tmp_path, start, f"sqlite:///{tmp_path}/results/studies.db", [[], []])


def test_two_machines_share_a_study_in_postgresql_and_its_password_is_kept(tmp_path, start, postgres):
    machines = [[f"storage={postgres}", f"results={name}"] for name in "ab"]
    outputs = share(tmp_path, start, postgres.replace("postgresql:", "postgresql+psycopg:"), machines)
    password = postgres.rpartition("@")[0].rpartition(":")[2]
    assert password not in str(outputs)
    assert not [file for file in tmp_path.rglob("*") if file.is_file() and password.encode() in file.read_bytes()]


def test_a_wrong_password_is_reported_without_being_shown(tmp_path, postgres, capsys):
    url = f"postgresql://pads:s3@c/r{{et%zz@{postgres.rpartition('@')[2]}"
    assert main([*TUNE_DIAL, *SMALL_GRIDS, f"storage={url}", f"results={tmp_path}"]) == 2
    message = capsys.readouterr().err
    assert "authentication failed" in message and "s3" not in message and "%zz" not in message
