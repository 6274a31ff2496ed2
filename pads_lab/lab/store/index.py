"""Which runs a results folder holds, in which shards, and which of its files are copies."""

import shlex
import warnings
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from pads_lab.lab.store.schema import DETAILS, RUNS
from pads_lab.lab.store.shards import is_numbered, list_shards, numbered_first, read_stored, stamp

_COLUMNS = ("run_id", "status", "variant", "purpose", "algo")
_NEWEST_COLUMN = RUNS.names[-1]


class ShardIndex(NamedTuple):
    """What the index knows of one shard. An `outdated` one lacks columns of the current format."""

    stamp: object
    outdated: bool
    ids: set[str]
    finished: set[str]
    names: dict[tuple[str, str], str]  # variant and purpose -> name

    @classmethod
    def of(cls, runs: pa.Table, stamp: object) -> "ShardIndex":
        ids, statuses, variants, purposes, names = (runs[column].to_pylist() for column in _COLUMNS)
        finished = {run_id for run_id, status in zip(ids, statuses, strict=True) if status == "ok"}
        named = dict(zip(zip(variants, purposes, strict=True), names, strict=True))
        return cls(stamp, _NEWEST_COLUMN not in runs.column_names, set(ids), finished, named)


class Index:
    """A run's home is the first shard that holds it finished, or else the first that holds it at all.

    A copy is a shard that the store did not name, or one that repeats a run of an earlier shard.
    """

    def __init__(self, results: Path) -> None:
        self.results = results
        self.shards: dict[str, ShardIndex] = {}
        self._rebuild()
        self.refresh()

    def refresh(self) -> None:
        """Catch up with what other processes have written."""
        folder = self.results / "runs"
        stamps = {shard: stamp(f"{folder}/{shard}") for shard in list_shards(folder)}
        if self.shards.keys() - stamps.keys():  # somebody deleted results
            self.shards = {shard: entry for shard, entry in self.shards.items() if shard in stamps}
            self._rebuild()
        self.update(
            {
                shard: ShardIndex.of(read_stored(folder / shard, RUNS, (*_COLUMNS, _NEWEST_COLUMN)), current)
                for shard, current in stamps.items()
                if shard not in self.shards or self.shards[shard].stamp != current
            }
        )

    def update(self, entries: dict[str, ShardIndex]) -> None:
        """Take note of shards that have changed."""
        shrunk = any(
            not (earlier.ids <= entry.ids and earlier.finished <= entry.finished)
            for shard, entry in entries.items()
            if (earlier := self.shards.get(shard))
        )
        self.shards.update(entries)
        if shrunk:
            self._rebuild()
        else:
            self._enter(entries)

    def by_home(self, run_ids: Iterable[str]) -> dict[str, set[str]]:
        """Those of these runs that are recorded, shard by shard."""
        shards = defaultdict(set)
        for run_id in run_ids:
            if run_id in self.homes:
                shards[self.homes[run_id]].add(run_id)
        return dict(sorted(shards.items()))

    def name_copies(self) -> None:
        """Warn of each file that may make pandas count a run twice."""
        cure = f"`pads-lab merge {shlex.quote(str(self.results))} results=NEW` makes a folder with every run once"
        for shard in sorted(self.copies):
            entry = self.shards[shard]
            own = sum(self.homes[run_id] == shard for run_id in entry.ids)
            keep = f"Do not delete it, as it alone has {own} of its {len(entry.ids)} runs: {cure}"
            _warn(self.results / "runs" / shard, keep if own else "Other files have all its runs, so move it away")
        for table in (*DETAILS, "instances"):
            for shard in list_shards(self.results / table):
                if shard in self.copies or not is_numbered(shard):
                    _warn(self.results / table / shard, cure)

    def _rebuild(self) -> None:
        self.homes: dict[str, str] = {}  # run_id -> shard
        self.finished: set[str] = set()
        self.copies: set[str] = set()
        self.names: dict[tuple[str, str], str] = {}
        self.owners: dict[str, str] = {}  # name -> variant
        self._enter(self.shards)

    def _enter(self, shards: Iterable[str]) -> None:
        for shard in numbered_first(shards):
            entry = self.shards[shard]
            if {self.homes.setdefault(run_id, shard) for run_id in entry.ids} - {shard} or not is_numbered(shard):
                self.copies.add(shard)
            self.homes.update(dict.fromkeys(entry.finished - self.finished, shard))
            self.finished |= entry.finished
            self.names.update(entry.names)
            self.owners.update((name, variant) for (variant, _), name in entry.names.items())


def _warn(path: Path, advice: str) -> None:
    warnings.warn(
        f"{path} looks like a copy, such as file-syncing tools leave. pads_lab counts each run once, "
        f"but pandas reads this file as well. {advice}",
        stacklevel=1,
    )
