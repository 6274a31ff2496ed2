"""The results store: one row a run, with traces and operator statistics beside it.

A run stays for good in the shard that it first entered. So one atomic replacement turns a failed row into a finished
one, and no reader can see a run twice or not at all.
"""

import itertools
import os
import threading
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from pads_lab.lab.store.schema import FORMAT_VERSION, OPERATORS, RUNS, TRACES
from pads_lab.lab.store.shards import Shards, list_shards, locked, read_shard, stamp

if TYPE_CHECKING:
    import pandas as pd

SHARD_ROWS = 256

Row = dict[str, Any]
Folder = str | os.PathLike[str]


def load_runs(results: Folder, experiment: str | None = None) -> "pd.DataFrame":
    """One row a run; none if the folder does not exist. Whole numbers are of pandas' nullable type `Int64`.

    Experiments share equal runs. The column `experiments` lists all that planned a run, and is what the argument
    filters by; the column `experiment` holds only the first.
    """
    runs = _load(Path(results, "runs"), RUNS)
    if experiment is None:
        return runs
    return runs.loc[[experiment in names for names in runs["experiments"]]].reset_index(drop=True)


def load_traces(results: Folder) -> "pd.DataFrame":
    """One row a new best answer: run_id, seconds, iteration, score."""
    return _load(Path(results, "traces"), TRACES)


def load_operators(results: Folder) -> "pd.DataFrame":
    """One row an operator of a run: run_id, operator, calls, accepted, gain, seconds."""
    return _load(Path(results, "operators"), OPERATORS)


def _load(folder: Path, schema: pa.Schema) -> "pd.DataFrame":
    shards = [read_shard(folder / name, schema) for name in list_shards(folder)]
    return pa.concat_tables([schema.empty_table(), *shards]).to_pandas()


class Store:
    """Writes to a results folder. Any number of threads and processes may do so at once."""

    def __init__(self, results: Folder) -> None:
        self.folder = Path(results).expanduser().absolute()
        self._runs = Shards(self.folder / "runs", RUNS)
        self._details = Shards(self.folder / "traces", TRACES), Shards(self.folder / "operators", OPERATORS)
        self._guard = threading.RLock()
        self._stamps: dict[str, object] = {}
        self._sizes: dict[str, int] = {}
        self._homes: dict[str, str] = {}  # run_id -> shard
        self._finished: set[str] = set()
        self._names: dict[tuple[str, str], str] = {}  # variant and purpose -> name
        self._owners: dict[str, str] = {}  # name -> variant
        self._refresh()

    def require_writable(self) -> None:
        """Raise `InputError` now rather than after the first run."""
        with locked(self.folder):
            return

    def finished(self, run_ids: Iterable[str]) -> dict[str, Row]:
        """The rows of those of these runs that have ended well."""
        with self._guard:
            self._refresh()
            shards = self._by_shard(self._finished.intersection(run_ids))
        tables = (_only(self._runs.read(shard), ids) for shard, ids in shards.items())
        return {row["run_id"]: row for table in tables for row in table.to_pylist()}

    def claim_name(self, variant: str, purpose: str, wanted: str) -> str:
        """The name of a variant here: the one that it has, or `wanted`, marked with its hash if another has that."""
        with self._guard:
            choices = (self._names.get((variant, purpose), wanted), f"{wanted}@{variant[:6]}", f"{wanted}@{variant}")
            name = next(name for name in choices if self._owners.get(name, variant) == variant)
            self._owners[name] = variant
            return name

    def add(self, row: Row, trace: Iterable[Sequence[Any]] = (), operators: Iterable[Sequence[Any]] = ()) -> Row:
        """Record a run and return its row as stored. It replaces a failed row of the same run, never a finished one.

        Columns left out are null. `trace` and `operators` hold tuples in their table's order, without the run_id.
        """
        run_id = row["run_id"]
        with self._guard, locked(self.folder):
            self._refresh()
            shard = self._homes.get(run_id) or self._open_shard()
            runs = self._runs.read(shard)
            earlier = _only(runs, [run_id]).to_pylist() if run_id in self._homes else []
            if earlier and earlier[0]["status"] == "ok":
                if row.get("experiment"):
                    self._enrol(shard, {run_id}, row["experiment"])
                return earlier[0]
            row = {**dict.fromkeys(RUNS.names), **row, "format_version": FORMAT_VERSION}
            row["algo"] = self.claim_name(row["variant"], row["purpose"], row["algo"])
            row.update(_membership(earlier[0]["experiments"] if earlier else [], row["experiment"]))
            others = runs.filter(pc.not_equal(runs["run_id"], run_id)) if earlier else runs
            # The row goes last: until it is there the run has not happened, and the next write drops its details.
            for table, records in zip(self._details, (trace, operators), strict=True):
                _add_details(table, shard, [(run_id, *record) for record in records], others["run_id"])
            self._write(shard, others, _table([row], RUNS))
            return row

    def enrol(self, run_ids: Iterable[str], experiment: str) -> None:
        """Count recorded runs as part of one more experiment."""
        with self._guard, locked(self.folder):
            self._refresh()
            for shard, ids in self._by_shard(run_ids).items():
                self._enrol(shard, ids, experiment)

    def _enrol(self, shard: str, run_ids: set[str], experiment: str) -> None:
        rows = self._runs.read(shard).to_pylist()
        for row in rows:
            if row["run_id"] in run_ids:
                row.update(_membership(row["experiments"], experiment))
        self._write(shard, _table(rows, RUNS))

    def _by_shard(self, run_ids: Iterable[str]) -> dict[str, set[str]]:
        shards = defaultdict(set)
        for run_id in run_ids:
            shards[self._homes[run_id]].add(run_id)
        return shards

    def _open_shard(self) -> str:
        names = (f"{number:06}.parquet" for number in itertools.count())
        return next(name for name in names if self._sizes.get(name, 0) < SHARD_ROWS)

    def _write(self, shard: str, *pieces: pa.Table) -> None:
        self._index(shard, self._runs.write(shard, *pieces))
        self._stamps[shard] = stamp(self._runs.folder / shard)

    def _refresh(self) -> None:
        """Catch up with what other processes have written."""
        stamps: dict[str, object] = {
            shard: stamp(f"{self._runs.folder}/{shard}") for shard in list_shards(self._runs.folder)
        }
        if self._stamps.keys() - stamps.keys():  # somebody deleted results
            for known in (self._stamps, self._sizes, self._homes, self._finished, self._names, self._owners):
                known.clear()
        for shard, current in stamps.items():
            if self._stamps.get(shard) != current:
                self._index(shard, read_shard(self._runs.folder / shard, RUNS, _INDEXED))
        self._stamps = stamps

    def _index(self, shard: str, runs: pa.Table) -> None:
        ids, statuses, variants, purposes, names = (runs[column].to_pylist() for column in _INDEXED)
        self._sizes[shard] = len(ids)
        self._homes.update(dict.fromkeys(ids, shard))
        self._finished.update(run_id for run_id, status in zip(ids, statuses, strict=True) if status == "ok")
        self._names.update(zip(zip(variants, purposes, strict=True), names, strict=True))
        self._owners.update(zip(names, variants, strict=True))


_INDEXED = ("run_id", "status", "variant", "purpose", "algo")


def _table(records: Sequence[Row | tuple[Any, ...]], schema: pa.Schema) -> pa.Table:
    # One conversion for all columns costs a fraction of one for each.
    return pa.Table.from_arrays(pa.array(records, pa.struct(schema)).flatten(), schema=schema)


def _add_details(table: Shards, shard: str, records: list[tuple[Any, ...]], recorded: pa.ChunkedArray) -> None:
    old = table.read(shard)
    kept = old.filter(pc.is_in(old["run_id"], recorded.combine_chunks()))
    if records or len(kept) < len(old):
        table.write(shard, kept, _table(records, table.schema))


def _only(runs: pa.Table, run_ids: Iterable[str]) -> pa.Table:
    return runs.filter(pc.is_in(runs["run_id"], pa.array(run_ids, pa.string())))


def _membership(experiments: list[str], new: str | None) -> Row:
    names = [*experiments, new] if new and new not in experiments else experiments
    return {"experiment": names[0] if names else None, "experiments": names}
