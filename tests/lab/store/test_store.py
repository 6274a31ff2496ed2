import multiprocessing
import shutil

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pads_lab.errors import InputError
from pads_lab.lab.store import shards, store
from pads_lab.lab.store.schema import FORMAT_VERSION
from pads_lab.lab.store.store import Store, load_operators, load_runs, load_traces
from tests.pools import FORMAT_1, contents


def row(number, status="ok", **columns):
    return {"run_id": f"run{number}", "algo": "a", "variant": "v", "status": status, **columns}


def test_the_store_of_format_1_still_opens_and_grows(tmp_path):
    """Never regenerate this fixture: it stands for the folders that users already have."""
    runs = load_runs(FORMAT_1)
    assert runs.groupby("algo")["status"].agg(list).to_dict() == {
        "greedy": ["ok"] * 4,
        "guess(fault=error)": ["ok", "failed"],
        "sa": ["ok"] * 4,
    }
    example = runs.query("algo == 'sa' and instance == 'farm'").iloc[0]
    assert (example["score"], example["objective"], list(example["sites"])) == (354839, 20, [1, 2])
    assert set(load_traces(FORMAT_1)["run_id"]) | set(load_operators(FORMAT_1)["run_id"]) <= set(runs["run_id"])
    Store(shutil.copytree(FORMAT_1, tmp_path / "copy")).add(row(1))
    assert len(pd.read_parquet(tmp_path / "copy/runs")) == len(runs) + 1


def test_every_value_of_format_1_is_read_and_outlives_the_migration(tmp_path):
    stored = pd.read_parquet(FORMAT_1 / "runs")
    pd.testing.assert_frame_equal(load_runs(FORMAT_1)[stored.columns], stored)
    pd.testing.assert_frame_equal(load_traces(FORMAT_1), pd.read_parquet(FORMAT_1 / "traces"))
    operators = load_operators(FORMAT_1).dropna(axis="columns", how="all")
    pd.testing.assert_frame_equal(operators, pd.read_parquet(FORMAT_1 / "operators"))
    copy = shutil.copytree(FORMAT_1, tmp_path / "copy")
    Store(copy).add(row(1, processor="Z80"))
    assert contents(copy) == contents(copy) | contents(FORMAT_1)
    assert pd.read_parquet(copy / "runs")["processor"].dropna().tolist() == ["Z80"]


def test_pandas_finds_the_new_columns_in_a_later_shard_of_an_old_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "SHARD_ROWS", 2)
    copy = shutil.copytree(FORMAT_1, tmp_path / "copy")
    Store(copy).add(row(1, work=0.5, work_done=0.6), (), [("new", 9, 1, 1.5, 0.2, 3.0, 4.0), ("old", 9, 1, 1.5, 0.2)])
    assert pd.read_parquet(copy / "runs")[["work", "work_done"]].dropna().to_numpy().tolist() == [[0.5, 0.6]]
    operators = pd.read_parquet(copy / "operators").dropna()
    assert operators[["operator", "objective_gain", "best_gain"]].to_numpy().tolist() == [["new", 3.0, 4.0]]


def test_a_filtered_read_gives_the_rows_of_the_whole_table(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "SHARD_ROWS", 2)
    for number in range(7):
        Store(tmp_path).add(row(number, seed=number % 3, instance="ab"[number % 2]))
    expected = load_runs(tmp_path).query("seed < 2 and instance == 'a'").reset_index(drop=True)
    pd.testing.assert_frame_equal(load_runs(tmp_path, seed=[0, 1], instance={"a"}), expected)
    assert len(expected) == 3 and load_runs(tmp_path, seed=[]).empty
    assert load_runs(tmp_path, run_id="run3", seed=0)["run_id"].tolist() == ["run3"]
    for mistake in ({"sed": [1]}, {"seed": ["one"]}):
        with pytest.raises(InputError, match="cannot be filtered by se"):
            load_runs(tmp_path, **mistake)


def test_a_missing_folder_is_an_empty_store(tmp_path):
    assert load_runs(tmp_path / "none", "any").empty
    assert list(load_traces(tmp_path / "none")) == ["run_id", "seconds", "iteration", "score"]
    assert not Store(tmp_path / "none").finished(["run1"]) and not (tmp_path / "none").exists()


def test_objectives_keep_64_bits_beside_failed_rows(tmp_path):
    Store(tmp_path).add(row(1, "failed"))
    Store(tmp_path).add(row(2, objective=2**62 + 1))
    for table in (pd.read_parquet(tmp_path / "runs"), load_runs(tmp_path)):
        assert int(table["objective"][1]) == 2**62 + 1


def test_a_failed_row_is_replaced_in_its_own_shard_and_a_finished_one_never(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "SHARD_ROWS", 2)
    first, second = Store(tmp_path), Store(tmp_path)
    for number in range(5):
        first.add(row(number, "failed"))
    second.add(row(0, score=7), [(0.1, 1, 7.0)])
    assert first.add(row(0, "failed"))["score"] == first.add(row(0, score=8), [(0.1, 1, 8.0)])["score"] == 7
    assert [pq.read_metadata(file).num_rows for file in sorted(tmp_path.glob("runs/*"))] == [2, 2, 1]
    assert load_traces(tmp_path)["score"].tolist() == [7.0]


def test_a_write_that_breaks_off_leaves_no_part_of_its_run(tmp_path, monkeypatch):
    results, write = Store(tmp_path), shards.write_shard
    results.add(row(1), [(0.1, 1, 1.0)])
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(shards, "write_shard", lambda path, rows: 1 / (path.parent.name != "runs") and write(path, rows))
        results.add(row(2), [(0.1, 1, 2.0)])
    results.add(row(3))
    assert load_runs(tmp_path)["run_id"].tolist() == ["run1", "run3"]
    assert load_traces(tmp_path)["run_id"].tolist() == ["run1"]


def test_a_name_belongs_to_one_variant_even_between_writers(tmp_path):
    first, second = Store(tmp_path), Store(tmp_path)
    assert first.claim_name("v", None, "a") == second.claim_name("w", None, "a") == "a"
    assert second.add(row(1, variant="w"))["algo"] == "a"
    assert first.add(row(2))["algo"] == first.add(row(3))["algo"] == "a@v"


def test_experiments_share_a_run(tmp_path):
    Store(tmp_path).add(row(1, experiment="first"))
    Store(tmp_path).add(row(2))
    Store(tmp_path).enrol(["run1", "run2"], "second")
    assert [len(load_runs(tmp_path, name)) for name in ("first", "second", "third")] == [1, 2, 0]


@pytest.mark.parametrize("opener", [Store, load_runs])
def test_a_newer_format_and_a_damaged_file_are_refused(tmp_path, opener):
    (tmp_path / "runs").mkdir()
    pq.write_table(pa.table({"format_version": [FORMAT_VERSION + 1], "novelty": ["x"]}), tmp_path / "runs/a.parquet")
    with pytest.raises(InputError, match="newer"):
        opener(tmp_path)
    (tmp_path / "runs/a.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"a\.parquet is damaged"):
        opener(tmp_path)


def write_and_retry(folder, count):
    store.SHARD_ROWS = 16
    results = Store(folder)
    for number in range(count):
        results.add(row(number, "failed"))
        results.add(row(number // 2))


def test_a_reader_never_misses_a_run_or_sees_one_twice(tmp_path):
    Store(tmp_path).add(row(0, "failed"))
    spawn = multiprocessing.get_context("spawn")
    writers = [spawn.Process(target=write_and_retry, args=(tmp_path, 100)) for _ in range(2)]
    for writer in writers:
        writer.start()
    seen = set()
    while any(writer.is_alive() for writer in writers):
        ids = pd.read_parquet(tmp_path / "runs")["run_id"]
        assert ids.is_unique and seen <= set(ids)
        seen = set(ids)
    assert load_runs(tmp_path)["status"].value_counts().to_dict() == {"ok": 50, "failed": 50}
