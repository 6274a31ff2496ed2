"""Writes to a results folder: one row a run, with traces and operator statistics beside it.

A run stays in the shard that it first entered. So one atomic replacement turns a failed row into a finished one, and
no reader can see a run twice or not at all.
"""

import itertools
import shutil
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from pads_lab.lab.store import instances
from pads_lab.lab.store.attachments import Attached, attach, attached_in, drop_unattached, has, log_path
from pads_lab.lab.store.index import Index, ShardIndex
from pads_lab.lab.store.reading import (
    attempt,
    batches,
    load_operators,
    load_runs,
    load_traces,
    membership,
    read_details,
    supersedes,
    whole_runs,
)
from pads_lab.lab.store.schema import DETAILS, FORMAT_VERSION, RUNS, Row, as_table, is_repeatable
from pads_lab.lab.store.shards import (
    Folder,
    Shards,
    ids_in,
    list_shards,
    locked,
    only,
    read_shard,
    stamp,
    without,
    write_locked,
    write_shard,
)
from pads_lab.problem.instance import Instance

__all__ = ["SHARD_ROWS", "Row", "Store", "load_operators", "load_runs", "load_traces"]

SHARD_ROWS = 256


class Store:
    """Writes to a results folder. Any number of threads and processes may do so at once.

    Args:
        results: The folder. It is made by the first write.
        warn: Whether to name copied shards.

    Raises:
        InputError: A file is damaged, or was written by a newer version.
    """

    def __init__(self, results: Folder, warn: bool = True) -> None:
        self.folder = Path(results).expanduser().absolute()
        self._runs = Shards(self.folder / "runs", RUNS)
        self._details = {table: Shards(self.folder / table, schema) for table, schema in DETAILS.items()}
        self._removing = self.folder / ".removing"  # there while details may outlast their runs
        self._guard = threading.RLock()
        self._locked = False
        self._instances: tuple[object, set[str]] = (), set()
        self._index = Index(self.folder)
        if warn:
            self._index.name_copies()

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Keep out other writers, and know all that they wrote. It may be nested."""
        with self._guard:
            if self._locked:
                yield
                return
            with locked(self.folder):
                self._locked = True
                try:
                    self._index.refresh()
                    if self._removing.exists():
                        self._drop_loose_details()
                    yield
                finally:
                    self._locked = False

    def require_writable(self) -> None:
        """Raise `InputError` now rather than after the first run."""
        with self.writing():
            return

    def rows(self, run_ids: Iterable[str]) -> dict[str, Row]:
        """The rows of those of these runs that are recorded, failed or not."""
        with self._guard:
            if not self._locked:
                self._index.refresh()
            homes = self._index.by_home(run_ids)
        tables = (only(self._runs.read(shard), ids) for shard, ids in homes.items())
        return {row["run_id"]: row for table in tables for row in table.to_pylist()}

    def finished(self, run_ids: Iterable[str]) -> dict[str, Row]:
        """The rows of those of these runs that have ended well."""
        return {run_id: row for run_id, row in self.rows(run_ids).items() if row["status"] == "ok"}

    def claim_name(self, variant: str, purpose: str, wanted: str) -> str:
        """The name of a variant here: the one that it has, or `wanted`, marked with its hash if another has that."""
        with self._guard:
            names, owners = self._index.names, self._index.owners
            choices = (names.get((variant, purpose), wanted), f"{wanted}@{variant[:6]}", f"{wanted}@{variant}")
            name = next(name for name in choices if owners.get(name, variant) == variant)
            owners[name] = variant
            return name

    def add(
        self,
        row: Row,
        trace: Iterable[Sequence[Any]] = (),
        operators: Iterable[Sequence[Any]] = (),
        methods: Iterable[Sequence[Any]] = (),
        attached: Attached | None = None,
    ) -> Row:
        """Record a run and return its row as stored. It replaces a failed row of the same run, never a finished one.

        The details hold tuples in their table's order, without the run_id. Columns left out are null.
        """
        row = {**dict.fromkeys(RUNS.names), **row, "format_version": FORMAT_VERSION}
        details = {
            table: as_table(
                (dict(zip(DETAILS[table].names, (row["run_id"], *one), strict=False)) for one in records),
                DETAILS[table],
            )
            for table, records in zip(DETAILS, (trace, operators, methods), strict=True)
        }
        return self.add_all([row], details, {row["run_id"]: attached or {}}, retried=True)[0]

    def has_log(self, run_id: str) -> bool:
        return has(self.folder, log_path(run_id))

    def attach(self, row: Row, files: Attached) -> None:
        """Give a run the files that it lacks, unless it has been forgotten or made again since `row` was read."""
        if not all(has(self.folder, path) for path in files):
            with self.writing():
                if attempt(row) in map(attempt, self.rows([row["run_id"]]).values()):
                    attach(self.folder, files)

    def add_all(
        self, rows: list[Row], details: Mapping[str, pa.Table], attached: Mapping[str, Attached], retried: bool = False
    ) -> list[Row]:
        """Record whole rows of different runs, with their details and their files, and return the rows as stored.

        A run that is recorded already joins the row's experiments. If it had failed, a finished row replaces it, and
        so does a failed one if `retried`. Otherwise it gains the files that it lacks, but a log only of its own course.
        """
        with self.writing():
            earlier, places = self.rows(row["run_id"] for row in rows), self._free_places()
            stored, entering = [], set()
            changes: dict[str, list[Row]] = {}
            for row in rows:
                run_id, old = row["run_id"], earlier.get(row["run_id"])
                if old is None or supersedes(row, old) or (retried and old["status"] != "ok"):
                    entering.add(run_id)
                    new = row | {"algo": self.claim_name(row["variant"], row["purpose"], row["algo"])}
                else:
                    new = old
                files, log = dict(attached.get(run_id, {})), log_path(run_id)
                if run_id in entering and has(self.folder, log):  # of an attempt that was killed before its row
                    (self.folder / log).unlink()
                if new is old and not _same_course(row, old):
                    files.pop(log, None)
                attach(self.folder, files)
                stored.append(new | membership(old or {}, row))
                if run_id in entering or stored[-1]["experiments"] != new["experiments"]:
                    changes.setdefault(self._index.homes.get(run_id) or next(places), []).append(stored[-1])
            for shard, changed in sorted(changes.items()):
                self._migrate()
                ids = {row["run_id"] for row in changed}
                # The rows go last: until they are there the runs have not happened, and the next write drops the rest.
                for table, records in details.items():
                    self._replace_details(table, shard, ids & entering, records)
                self._write(shard, without(self._runs.read(shard), ids & earlier.keys()), as_table(changed, RUNS))
            return stored

    def enrol(self, run_ids: Iterable[str], experiment: str) -> None:
        """Count recorded runs as part of one more experiment."""
        with self.writing():
            self.add_all([row | {"experiment": experiment} for row in self.rows(run_ids).values()], {}, {})

    def forget(self, run_ids: Iterable[str], batch: Path | None = None) -> Path:
        """Set aside those of these runs that are recorded, and return their batch: a new one, unless it is given."""
        with self.writing():
            ids = self._index.homes.keys() & run_ids
            number = max((int(earlier.name) for earlier in batches(self.folder)), default=0) + 1
            batch = batch or self.folder / "forgotten" / f"{number:06}"
            for shard, entry in self._index.shards.items():
                if held := entry.ids & ids:
                    moved = {table: read_details(self._index, table, shard, held) for table in DETAILS}
                    moved["runs"] = only(self._runs.read(shard), held)  # last, so that no row lacks its details
                    for files in attached_in(self.folder, moved["runs"].to_pylist()).values():
                        attach(batch, files)
                    for table, rows in moved.items():
                        there = read_shard(batch / table / shard, rows.schema)
                        if len(rows) or len(there):
                            write_shard(batch / table / shard, pa.concat_tables([without(there, held), rows]))
            self._remove(ids)
            return batch

    def restorable(self, forgotten: list[Row]) -> list[Row]:
        """Those of these forgotten rows that can come back: of each run the first that finished, or else the first.

        A run that has been made again stays as it is now, unless that failed.
        """
        best = self.rows(row["run_id"] for row in forgotten)
        chosen = {}
        for row in forgotten:
            earlier = best.get(row["run_id"])
            if earlier is None or supersedes(row, earlier) or attempt(row) == attempt(earlier):
                best[row["run_id"]] = chosen[row["run_id"]] = row
        return list(chosen.values())

    def restore(self, forgotten: list[Row]) -> list[Row]:
        """Bring back the `restorable` rows, and return them as stored. None leaves its batch before it is back."""
        with self.writing():
            chosen = self.restorable(forgotten)
            run_ids, attempts = {row["run_id"] for row in chosen}, set(map(attempt, chosen))
            for folder in batches(self.folder):
                batch, back = Store(folder, warn=False), set[str]()
                for rows, details, attached in whole_runs(batch._index, run_ids):
                    rows = [row for row in rows if attempt(row) in attempts]
                    self.add_all(rows, details, attached)
                    back.update(row["run_id"] for row in rows)
                if back:
                    batch._remove(back)
                if not batch._index.homes:
                    shutil.rmtree(folder)
            return list(self.rows(run_ids).values())

    def _remove(self, run_ids: set[str]) -> None:
        """Delete runs for good. The caller has put them somewhere else."""
        with self.writing():
            if shards := [shard for shard, entry in self._index.shards.items() if entry.ids & run_ids]:
                self._migrate()
                self._removing.touch()
                # Copies go first, or one would stand in for its original if this were cut short.
                for shard in sorted(shards, key=lambda shard: shard not in self._index.copies):
                    self._runs.write(shard, without(self._runs.read(shard), self._index.shards[shard].ids & run_ids))
                self._index.refresh()
                self._drop_loose_details()

    def has_instance(self, digest: str) -> bool:
        """Whether the table of instances has a row for this one."""
        with self._guard:
            if self._instances[0] != (current := stamp(self.folder / instances.TABLE)):
                self._instances = current, set(instances.read_instances(self.folder)["instance_digest"].to_pylist())
            return digest in self._instances[1]

    def add_instance(
        self, digest: str, name: str, family: str, optimal_score: int | None, features: Mapping[str, float]
    ) -> None:
        """Give an instance its row. One that has a row only gains the values that it lacks."""
        row: Row = {key: None if value is None else float(value) for key, value in features.items()}
        name = name.encode(errors="replace").decode()  # a file's name need not be valid UTF-8
        row.update(instance_digest=digest, instance=name, family=family, optimal_score=optimal_score)
        with self.writing():
            instances.add_instances(self.folder, [row])

    def keep_instance(self, instance: Instance) -> None:
        """Keep an instance that no recipe makes, so that its runs can be drawn anywhere. Only the first call writes."""
        if not (path := instances.kept_path(self.folder, instance.digest)).exists():
            contents = instances.encode(instance)
            with self.writing():
                write_locked(path, contents)

    def _free_places(self) -> Iterator[str]:
        """A shard's name once for each run that it has room for."""
        for shard in (f"{number:06}.parquet" for number in itertools.count()):
            if shard not in self._index.copies:
                entry = self._index.shards.get(shard)
                yield from itertools.repeat(shard, SHARD_ROWS - (len(entry.ids) if entry else 0))

    def _write(self, shard: str, *pieces: pa.Table) -> None:
        rows = self._runs.write(shard, *pieces)
        self._index.update({shard: ShardIndex.of(rows, stamp(self._runs.folder / shard))})

    def _migrate(self) -> None:
        """Give old shards the new columns. pandas takes the columns from the first, so the order is its own."""
        if outdated := sorted(shard for shard, entry in self._index.shards.items() if entry.outdated):
            operators = self._details["operators"]
            for shard in list_shards(operators.folder):
                operators.write(shard, operators.read(shard))
            for shard in outdated:  # last, as they tell whether this has been done
                self._write(shard, self._runs.read(shard))

    def _replace_details(self, table: str, shard: str, run_ids: set[str], records: pa.Table) -> None:
        old, new = self._details[table].read(shard), only(records, run_ids)
        stale = [run_id for run_id in ids_in(old) if run_id in run_ids or run_id not in self._index.homes]
        if stale or len(new):
            self._details[table].write(shard, without(old, stale), new)

    def _drop_loose_details(self) -> None:
        for table, schema in DETAILS.items():
            for shard in list_shards(self.folder / table):
                ids = ids_in(read_shard(self.folder / table / shard, schema, ["run_id"]))
                if any(run_id not in self._index.homes for run_id in ids):
                    self._replace_details(table, shard, set(), schema.empty_table())
        drop_unattached(self.folder, self._index.homes, {variant for variant, _ in self._index.names})
        self._removing.unlink()


def _same_course(row: Row, other: Row) -> bool:
    """Whether two rows of a run tell of the same search, so that the log of one is that of the other."""
    return attempt(row) == attempt(other) or (is_repeatable(other) and row["sites"] == other["sites"])
