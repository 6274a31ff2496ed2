"""Adds one results folder to another."""

import filecmp
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from pads_lab.lab.config.folders import tuned_folder
from pads_lab.lab.store.attachments import LOGS, SOURCES
from pads_lab.lab.store.index import Index
from pads_lab.lab.store.instances import KEPT, add_instances, read_instances
from pads_lab.lab.store.reading import Attempt, attempt, attempts_in, batches, supersedes, whole_runs
from pads_lab.lab.store.schema import DETAILS, Row
from pads_lab.lab.store.shards import list_shards, stamp, write_locked
from pads_lab.lab.store.store import Store

_MERGED = ("runs", *DETAILS, "instances", KEPT, LOGS, SOURCES, "conf")
_REDRAWN = ("plots", "leaderboard.html")  # made from the runs, so nobody misses them


@dataclass
class Tally:
    """What became of one folder's contents."""

    source: Path
    outcomes: dict[str, str] = field(default_factory=dict)  # run_id -> added, replaced, present, differs or forgotten
    returned: set[str] = field(default_factory=set)  # runs added although another attempt at them is forgotten here
    renamed: dict[str, str] = field(default_factory=dict)
    configs: list[str] = field(default_factory=list)
    clashing_configs: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)

    @property
    def counts(self) -> Counter[str]:
        return Counter(self.outcomes.values())


def merge_folder(source: Index, store: Store) -> Tally:
    """Add all that a folder has and the store lacks. It only reads the folder, and only writes what is new."""
    tally = Tally(source.results)
    # Instances go first, so that no run is ever there without its own.
    _merge_instances(source.results, store)
    _merge_configs(source.results, store, tally)
    forgotten = _Forgotten(store.folder)
    for rows, details, attached in whole_runs(source):
        # The lock is taken shard by shard, so that a sweep goes on meanwhile.
        with store.writing():
            forgotten.refresh()
            earlier = store.rows(row["run_id"] for row in rows)
            outcomes = {row["run_id"]: _outcome(row, earlier.get(row["run_id"]), forgotten) for row in rows}
            rows = [row for row in rows if outcomes[row["run_id"]] != "forgotten"]
            stored = store.add_all(rows, details, attached)
        # A copied shard brings its runs a second time, when they are there already.
        tally.outcomes.update({key: value for key, value in outcomes.items() if key not in tally.outcomes})
        for row, kept in zip(rows, stored, strict=True):
            if outcomes[row["run_id"]] in ("added", "replaced"):
                tally.returned.update({row["run_id"]} & forgotten.ids)
                if kept["algo"] != row["algo"]:
                    tally.renamed[row["algo"]] = kept["algo"]
    tally.left = [name for name in list_shards(source.results) if name not in (*_MERGED, *_REDRAWN)]
    return tally


class _Forgotten:
    """The attempts that are set aside in a folder."""

    def __init__(self, results: Path) -> None:
        self._results = results
        self._batches: object = []
        self.attempts: set[Attempt] = set()
        self.ids: set[object] = set()

    def refresh(self) -> None:
        if (current := [(batch, stamp(batch / "runs")) for batch in batches(self._results)]) != self._batches:
            self._batches = current
            self.attempts = {one for batch, _ in current for one in attempts_in(batch)}
            self.ids = {run_id for run_id, *_ in self.attempts}


def _outcome(row: Row, earlier: Row | None, forgotten: _Forgotten) -> str:
    if earlier and not supersedes(row, earlier):
        return "differs" if row["status"] == "ok" and row["objective"] != earlier["objective"] else "present"
    if attempt(row) in forgotten.attempts:
        return "forgotten"
    return "replaced" if earlier else "added"


def _merge_instances(source: Path, store: Store) -> None:
    rows = read_instances(source).to_pylist()
    with store.writing():
        add_instances(store.folder, rows)
    for name in list_shards(source / KEPT):
        if name.endswith(".npz") and not (store.folder / KEPT / name).exists():
            contents = (source / KEPT / name).read_bytes()
            with store.writing():
                write_locked(store.folder / KEPT / name, contents)


def _merge_configs(source: Path, store: Store, tally: Tally) -> None:
    """A tuned config sets all its values, so it means the same anywhere. It never replaces one of its name."""
    for file in sorted(tuned_folder(source).glob("*/*.yaml")):
        copy = tuned_folder(store.folder) / (name := file.relative_to(tuned_folder(source)))
        with store.writing():
            if not copy.exists():
                write_locked(copy, file.read_bytes())
                tally.configs.append(file.stem)
            elif not filecmp.cmp(file, copy, shallow=False):
                tally.clashing_configs.append(f"conf/{name}")
