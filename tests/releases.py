"""Each tests/release_N/user is the folder of somebody who used that release, with its results in `stored`."""

import os
import shutil
import sys

import pyarrow.parquet as pq
import pytest

from tests.sweeps import finish, start


@pytest.fixture
def theirs(request, tmp_path, monkeypatch):
    """The current folder is a copy of the `user` beside the test, in which `results` is a copy of `stored`."""
    shutil.copytree(request.path.with_name("user"), tmp_path, dirs_exist_ok=True)
    shutil.copytree(tmp_path / "stored", tmp_path / "results")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)
    return tmp_path


def assert_prints_the_same(folder):
    assert finish(start(folder, module="program", stderr=None)) == (folder / "printed.txt").read_text()


def assert_kept(stored, results):
    """Each stored row, trace and operator is in `results` once, with every value. It uses none of the store's code."""
    for table in ("runs", "traces", "operators"):
        before = pq.read_table(stored / table)
        ids = set(before["run_id"].to_pylist())
        after = [
            row
            for row in pq.read_table(results / table).select(before.column_names).to_pylist()
            if row["run_id"] in ids
        ]
        assert ids and sorted(after, key=repr) == sorted(before.to_pylist(), key=repr)
