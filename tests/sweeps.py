"""A user's folder with a plug-in engine, and the main job run in it as a process."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from tests.reference import EXAMPLE

GUESS = ("+algo=guess", "instance=farm.txt", "iterations=1")


@pytest.fixture
def user(tmp_path, monkeypatch):
    """The current folder is a user's, with the `guess` plug-in and an instance in farm.txt."""
    shutil.copytree(Path(__file__).parent / "lab" / "user", tmp_path, dirs_exist_ok=True)
    (tmp_path / "farm.txt").write_text(EXAMPLE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GUESS_FOLDER", str(tmp_path))
    monkeypatch.setattr(sys, "path", list(sys.path))
    return tmp_path


def start(folder, *arguments, module="pads_lab", stderr=subprocess.STDOUT, **options):
    return subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=stderr,
        text=True,
        **options,
    )


def finish(process, status=0):
    """Its output, once it has ended with this status."""
    try:
        output = process.communicate(timeout=300)[0]
    finally:
        process.kill()
    assert process.returncode == status, output
    return output


def runs(folder):
    """The rows as plain pandas reads them."""
    table = pd.read_parquet(folder / "results" / "runs")
    assert table["run_id"].is_unique
    return table


def started_seeds(folder):
    return [int(line.split()[1]) for line in (folder / "started").read_text().splitlines()]


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)


def stuck_worker(folder):
    """The process that has reached a `hang` or `wait` fault, and its parent."""
    note = folder / "stuck"
    wait_until(lambda: note.exists() and note.read_text().endswith("\n"))
    return [psutil.Process(int(pid)) for pid in note.read_text().split()]


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
