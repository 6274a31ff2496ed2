"""Sweeps in real processes, killed in mid-run and resumed."""

import os
import resource
import signal
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from tests.sweeps import GUESS, finish, has_ended, runs, start, started_seeds, stuck_worker, wait_until

LOOPBACK_ONLY = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def assert_complete(folder, seeds):
    table = runs(folder)
    assert sorted(table["seed"]) == list(range(seeds))
    assert set(table["status"]) == {"ok"}


def heed_ctrl_c():
    """A shell's background job ignores it, and so would all that pytest starts there."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_a_killed_sweep_takes_its_worker_along_and_resumes(user):
    command = (*GUESS, "seeds=4", "algo.fault=hang")
    sweep = start(user, *command)
    worker, _ = stuck_worker(user)
    sweep.kill()
    wait_until(lambda: has_ended(worker))
    finish(sweep, -signal.SIGKILL)
    assert_complete(user, 1)
    (user / "cured").touch()
    assert "1 skipped" in finish(start(user, *command))
    assert_complete(user, 4)
    assert started_seeds(user) == [0, 1, 1, 2, 3]


def test_a_killed_worker_costs_one_run(user):
    command = (*GUESS, "seeds=4", "algo.fault=wait", "workers=2")
    sweep = start(user, *command)
    stuck_worker(user)[0].kill()
    assert "SIGKILL" in finish(sweep, 1)
    assert runs(user).query("status == 'failed'")["seed"].tolist() == [1]
    (user / "cured").touch()
    finish(start(user, *command))
    assert_complete(user, 4)
    assert sorted(started_seeds(user)) == [0, 1, 1, 2, 3]


# Dask may start either run first, so it needs a second worker for the run that does not hang.
@pytest.mark.parametrize("how", [[], ["executor=dask", "workers=2"], ["-m", "hydra/launcher=joblib"]], ids=str)
def test_ctrl_c_keeps_finished_runs_records_no_other_and_leaves_no_process(user, how):
    sweep = start(user, *GUESS, "seeds=2", "algo.fault=hang", *how, start_new_session=True, preexec_fn=heed_ctrl_c)
    stuck_worker(user)
    wait_until(lambda: (user / "results/runs/000000.parquet").exists())
    family = [psutil.Process(sweep.pid), *psutil.Process(sweep.pid).children(recursive=True)]
    ports = [port for process in family for port in process.net_connections() if port.status == psutil.CONN_LISTEN]
    os.killpg(sweep.pid, signal.SIGINT)
    assert "Traceback" not in finish(sweep, 130)
    wait_until(lambda: all(map(has_ended, family)))
    assert_complete(user, 1)
    assert {port.laddr.ip for port in ports} <= {"127.0.0.1"}


def test_a_full_disk_stops_the_sweep_and_loses_nothing(user):
    finish(start(user, *GUESS, "seeds=2"))
    room = (user / "results/runs/000000.parquet").stat().st_size // 2
    full = start(user, *GUESS, "seeds=4", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert "cannot write to the results folder" in finish(full, 1)
    assert_complete(user, 2)


def test_two_identical_sweeps_share_a_folder(user):
    sweeps = [start(user, *GUESS, "seeds=40") for _ in range(2)]
    for sweep in sweeps:
        finish(sweep)
    assert_complete(user, 40)


@pytest.fixture
def scheduler(tmp_path_factory):
    """The address of a real scheduler with two workers, which know nothing of the user's folder."""
    distributed = pytest.importorskip("distributed")
    folder = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def launch(*arguments):
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK_ONLY, "--scheduler-file", "scheduler.json"]
            options = {"cwd": folder, "env": {**os.environ, "DASK_TEMPORARY_DIRECTORY": str(folder)}}
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL, **options))
            stack.callback(process.kill)

        launch("scheduler", "--port", "0")
        wait_until((folder / "scheduler.json").exists)
        for _ in range(2):
            launch("worker", "--nthreads", "1", "--no-nanny")
        with distributed.Client(scheduler_file=folder / "scheduler.json", timeout=100) as client:
            client.wait_for_workers(2, timeout=200)
            address = client.scheduler.address
        yield address


def test_dask_needs_no_shared_disk_and_outlives_a_worker(user, scheduler):
    command = (*GUESS, "seeds=6", "algo.fault=wait", "executor=dask", f"executor.address={scheduler}")
    sweep = start(user, *command)
    worker, dask_worker = stuck_worker(user)
    for name in ("guess.py", "guess_helpers", "farm.txt"):  # whoever takes over finds none of them on any disk
        (user / name).rename(user / f"{name}.hidden")
    dask_worker.kill()
    wait_until(lambda: has_ended(worker))
    (user / "cured").touch()
    finish(sweep)
    assert_complete(user, 6)
    for hidden in user.glob("*.hidden"):
        hidden.rename(hidden.with_suffix(""))
    assert "6 skipped" in finish(start(user, *command))
    assert_complete(user, 6)


def test_every_executor_gives_the_same_answers(user):
    command = ("-m", "algo=sa", "instance=grid", "instance.intersections=300", "seed=0,1,2", "iterations=2000")
    answers = []
    for how in ([], ["workers=2"], ["executor=dask", "workers=2"], ["hydra/launcher=joblib"]):
        finish(start(user, *command, *how))
        answers.append({row.run_id: (list(row.sites), row.objective) for row in runs(user).itertuples()})
        (user / "results").rename(user / f"results{len(answers)}")
    assert len(answers[0]) == 3
    assert all(other == answers[0] for other in answers)
