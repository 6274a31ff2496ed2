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

from pads_lab.lab.schema import FORMAT_VERSION, OPERATORS, RUNS, TRACES
from pads_lab.lab.shards import list_shards, locked, read_shard, write_shard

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
        self._guard = threading.RLock()
        self._stamps: dict[str, tuple[int, int, int]] = {}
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
        tables = (_only(self._read(shard), ids) for shard, ids in shards.items())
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
            runs = self._read(shard)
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
            for table, schema, records in (("traces", TRACES, trace), ("operators", OPERATORS, operators)):
                new = [dict(zip(schema.names, (run_id, *record), strict=True)) for record in records]
                self._add_details(self.folder / table / shard, pa.Table.from_pylist(new, schema), others["run_id"])
            self._write(shard, pa.concat_tables([others, pa.Table.from_pylist([row], RUNS)]))
            return row

    def enrol(self, run_ids: Iterable[str], experiment: str) -> None:
        """Count recorded runs as part of one more experiment."""
        with self._guard, locked(self.folder):
            self._refresh()
            for shard, ids in self._by_shard(run_ids).items():
                self._enrol(shard, ids, experiment)

    def _enrol(self, shard: str, run_ids: set[str], experiment: str) -> None:
        rows = self._read(shard).to_pylist()
        for row in rows:
            if row["run_id"] in run_ids:
                row.update(_membership(row["experiments"], experiment))
        self._write(shard, pa.Table.from_pylist(rows, RUNS))

    def _by_shard(self, run_ids: Iterable[str]) -> dict[str, set[str]]:
        shards = defaultdict(set)
        for run_id in run_ids:
            shards[self._homes[run_id]].add(run_id)
        return shards

    def _open_shard(self) -> str:
        names = (f"{number:06}.parquet" for number in itertools.count())
        return next(name for name in names if self._sizes.get(name, 0) < SHARD_ROWS)

    def _read(self, shard: str) -> pa.Table:
        return read_shard(self.folder / "runs" / shard, RUNS)

    def _write(self, shard: str, runs: pa.Table) -> None:
        write_shard(self.folder / "runs" / shard, runs)
        self._stamps[shard] = self._stamp(shard)
        self._index(shard, runs)

    @staticmethod
    def _add_details(path: Path, new: pa.Table, recorded: pa.ChunkedArray) -> None:
        old = read_shard(path, new.schema)
        kept = old.filter(pc.is_in(old["run_id"], recorded.combine_chunks()))
        if len(new) or len(kept) < len(old):
            write_shard(path, pa.concat_tables([kept, new]))

    def _stamp(self, shard: str) -> tuple[int, int, int]:
        status = os.stat(f"{self.folder}/runs/{shard}")
        return status.st_ino, status.st_mtime_ns, status.st_size

    def _refresh(self) -> None:
        """Catch up with what other processes have written."""
        stamps = {shard: self._stamp(shard) for shard in list_shards(self.folder / "runs")}
        if self._stamps.keys() - stamps.keys():  # somebody deleted results
            for known in (self._stamps, self._sizes, self._homes, self._finished, self._names, self._owners):
                known.clear()
        for shard, stamp in stamps.items():
            if self._stamps.get(shard) != stamp:
                self._index(shard, read_shard(self.folder / "runs" / shard, RUNS, _INDEXED))
        self._stamps = stamps

    def _index(self, shard: str, runs: pa.Table) -> None:
        ids, statuses, variants, purposes, names = (runs[column].to_pylist() for column in _INDEXED)
        self._sizes[shard] = len(ids)
        self._homes.update(dict.fromkeys(ids, shard))
        self._finished.update(run_id for run_id, status in zip(ids, statuses, strict=True) if status == "ok")
        self._names.update(zip(zip(variants, purposes, strict=True), names, strict=True))
        self._owners.update(zip(names, variants, strict=True))


_INDEXED = ("run_id", "status", "variant", "purpose", "algo")


def _only(runs: pa.Table, run_ids: Iterable[str]) -> pa.Table:
    return runs.filter(pc.is_in(runs["run_id"], pa.array(run_ids, pa.string())))


def _membership(experiments: list[str], new: str | None) -> Row:
    names = [*experiments, new] if new and new not in experiments else experiments
    return {"experiment": names[0] if names else None, "experiments": names}
