"""Small results folders with made-up runs, and what they hold as plain pandas reads it."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pyarrow.parquet as pq

from pads_lab.lab.store import Store

FORMAT_1 = Path(__file__).parent / "lab" / "store_v1"


def made_up(algo, seed, **columns):
    return {
        "run_id": f"{algo}-{seed:03}",
        "algo": algo,
        "variant": f"hash-of-{algo}",
        "config": json.dumps({"algo": {"name": algo}}),
        "instance": "farm",
        "instance_digest": "f00d",
        "seed": seed,
        "status": "ok",
        "score": 1000 + seed,
        "objective": 500 - seed,
        "sites": [1, seed + 2],
        "limit": "1 s",
        "purpose": "experiment",
        "finished_at": datetime(2025, 1, 1, tzinfo=UTC) + timedelta(seconds=seed),
        **columns,
    }


def fill(folder, algos, seeds, **columns):
    store = Store(folder)
    for seed in seeds:
        for algo in algos:
            trace = [(0.1, 1, float(seed)), (0.2, 9, 1000.0 + seed)]
            store.add(made_up(algo, seed, **columns), trace, [("swap", 9, seed, 1.5, 0.2)])
    return folder


def contents(folder):
    """Each run's row, trace and operators, without their nulls. It uses none of the store's code."""
    tables = {
        table: [row for file in sorted(Path(folder).glob(f"{table}/*")) for row in pq.read_table(file).to_pylist()]
        for table in ("runs", "traces", "operators")
    }
    runs = {row["run_id"]: [_filled(row), [], []] for row in tables["runs"]}
    assert len(runs) == len(tables["runs"]), "a run is there twice"
    for place, table in enumerate(("traces", "operators"), 1):
        for row in tables[table]:
            if row["run_id"] in runs:
                runs[row["run_id"]][place].append(_filled(row))
    return runs


def _filled(row):
    return {column: value for column, value in row.items() if value is not None}


def detail_ids(folder):
    files = [*Path(folder).glob("traces/*"), *Path(folder).glob("operators/*")]
    return {run_id for file in files for run_id in pq.read_table(file)["run_id"].to_pylist()}


def files(folder):
    """Changes if any file is written, even with the same bytes."""
    found = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder): (path.stat().st_mtime_ns, path.read_bytes()) for path in found}
