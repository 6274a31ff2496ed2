"""A shard that a file-syncing tool has copied is named, and its runs count once."""

import re
import shutil

import pytest

import pads_lab
from pads_lab.lab.store import Store, load_operators, load_runs, load_traces
from tests.pools import contents, fill

NAMES = ["000000 (1).parquet", "000000.sync-conflict-20250101-ABC.parquet", "000000.parquet.bak", "000001.parquet"]
TABLES = ("runs", "traces", "operators")


@pytest.mark.parametrize("name", NAMES)
def test_a_copy_is_named_and_counts_once(tmp_path, name):
    fill(tmp_path, ["a"], range(3))
    for table in TABLES:
        shutil.copy(tmp_path / table / "000000.parquet", tmp_path / table / name)
    for load, rows in ((load_runs, 3), (load_traces, 6), (load_operators, 3)):
        with pytest.warns(UserWarning, match=f"{re.escape(name)} looks like a copy"):
            assert len(load(tmp_path)) == rows


@pytest.mark.filterwarnings("ignore:.*looks like a copy")
def test_a_copy_that_has_runs_of_its_own_loses_none(tmp_path):
    ours, theirs = fill(tmp_path / "ours", ["a"], [0, 1]), fill(tmp_path / "theirs", ["a"], [0, 2])
    everything = contents(theirs) | contents(ours)
    for table in TABLES:
        shutil.copy(theirs / table / "000000.parquet", ours / table / NAMES[0])
    with pytest.warns(UserWarning) as caught:
        assert Store(ours).finished(everything).keys() == everything.keys()
    assert "it alone has 1 of its 2 runs" in str(caught[0].message)
    pads_lab.merge(ours, results=tmp_path / "new")
    assert contents(tmp_path / "new") == everything
    pads_lab.forget(seed=0, results=ours)
    assert sorted(load_runs(ours)["seed"]) == [1, 2] and len(load_traces(ours)) == 4
    pads_lab.forget(seed=0, undo=True, results=ours)
    assert contents(ours) == everything
