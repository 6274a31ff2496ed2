"""`merge` and `forget` lose nothing when they are killed, or when a sweep writes to the folder meanwhile."""

import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import pads_lab
from pads_lab.lab.store import Store, load_instances, store
from pads_lab.lab.store.instances import kept_instance
from tests.pools import FORMAT_1, contents, detail_ids, files, fill
from tests.reference import EXAMPLE
from tests.sweeps import GUESS, finish, start, stuck_worker, user

__all__ = ["user"]


@pytest.fixture(autouse=True)
def small_shards(monkeypatch):
    monkeypatch.setattr(store, "SHARD_ROWS", 4)


def killed(folder, *arguments):
    """Each different state in which a kill can leave the folder, and last the folder of the command that ended."""
    copies = folder.with_name("copies")
    command = [sys.executable, Path(__file__).with_name("killer.py"), folder, copies, *arguments]
    subprocess.run(command, check=True, timeout=280)
    states = {}
    for copy in sorted(copies.iterdir()):
        drafts = {path: data for path, (_, data) in files(copy).items()}
        states[frozenset(drafts.items()), frozenset(path.relative_to(copy) for path in copy.rglob("*"))] = copy
    assert len(states) > 10
    return list(states.values())


def set_aside(folder):
    return {key: run for batch in folder.glob("forgotten/*") for key, run in contents(batch).items()}


def test_a_merge_killed_at_any_write_leaves_whole_runs_and_is_completed(tmp_path):
    source, out = fill(tmp_path / "source", ["a"], range(5)), shutil.copytree(FORMAT_1, tmp_path / "out")
    (tmp_path / "farm.txt").write_text(EXAMPLE)
    Store(source).keep_instance(farm := pads_lab.read(tmp_path / "farm.txt"))
    Store(source).add_instance(farm.digest, "farm", "contest", None, {"pads": 2})
    before, everything, untouched = contents(out), contents(out) | contents(source), files(source)
    for folder in killed(out, "merge", source):
        left = contents(folder)
        assert before.keys() <= left.keys() and all(run == everything[key] for key, run in left.items())
        assert len(pd.read_parquet(folder / "runs")) == len(left)
        pads_lab.merge(source, results=folder)
        assert contents(folder) == everything and detail_ids(folder) <= everything.keys()
        assert kept_instance(folder, farm.digest).budget == farm.budget and len(load_instances(folder)) == 1
    assert files(source) == untouched


def test_a_forget_killed_at_any_write_can_be_completed_or_undone(tmp_path):
    everything = contents(fill(tmp_path / "out", ["a", "b"], range(3)))
    kept = {key: run for key, run in everything.items() if key.startswith("b")}
    for folder in killed(tmp_path / "out", "forget", "algo=a"):
        assert set_aside(folder) | contents(folder) == everything and kept.keys() <= contents(folder).keys()
        undone = shutil.copytree(folder, f"{folder}-undone")
        pads_lab.forget(algo="a", undo=True, results=undone)
        assert contents(undone) == everything
        printed = pads_lab.forget(algo="a", results=folder).lines[-1]
        assert contents(folder) == kept and detail_ids(folder) == kept.keys()
        assert set_aside(folder) | kept == everything
        pads_lab.forget(*shlex.split(printed.partition("pads-lab forget")[2]))
        assert contents(folder) == everything and not list(folder.glob("forgotten/*"))


def test_an_undo_killed_at_any_write_is_completed(tmp_path):
    everything = contents(fill(tmp_path / "out", ["a", "b"], range(3)))
    pads_lab.forget(algo="a", results=tmp_path / "out")
    for folder in killed(tmp_path / "out", "forget", "algo=a", "undo=true"):
        assert set_aside(folder) | contents(folder) == everything
        pads_lab.forget(algo="a", undo=True, results=folder)
        assert contents(folder) == everything and not list(folder.glob("forgotten/*"))


def test_both_work_in_the_middle_of_a_sweep(user):
    other = fill(user / "other", ["a"], range(6))
    sweep = start(user, *GUESS, "algo.fault=wait", "seeds=4")
    try:
        stuck_worker(user)  # seed 0 is recorded, and seed 1 waits
        first = contents(user / "results")
        assert pads_lab.merge(other).added == 6 and pads_lab.merge("results", results="pool").added == 7
        assert len(pads_lab.forget(seed=0).runs) == 2
        (user / "cured").touch()
        while sweep.poll() is None:  # now they contend for the lock
            pads_lab.forget(algo="a")
            pads_lab.forget(algo="a", undo=True)
            pads_lab.merge("results", results="pool")
    finally:
        (user / "cured").touch()
        finish(sweep)
    pads_lab.forget(everything=True, undo=True)
    pads_lab.merge("results", results="pool")
    after = contents(user / "results")
    assert len(after) == 10 and all(trace and operators for _, trace, operators in after.values())
    assert after == after | first | contents(other) == contents(user / "pool")
