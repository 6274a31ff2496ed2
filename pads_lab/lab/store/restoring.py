"""Brings forgotten runs back."""

import shutil

from pads_lab.lab.store.batches import attempt, batches
from pads_lab.lab.store.index import Index
from pads_lab.lab.store.reading import read_runs, supersedes, whole_runs
from pads_lab.lab.store.schema import Row
from pads_lab.lab.store.shards import only
from pads_lab.lab.store.store import Store


def restorable(store: Store, forgotten: list[Row]) -> list[Row]:
    """Those of these forgotten rows that can come back: of each run the first that finished, or else the first.

    A run that has been made again stays as it is now, unless that failed.
    """
    best = store.rows(row["run_id"] for row in forgotten)
    chosen = {}
    for row in forgotten:
        earlier = best.get(row["run_id"])
        if earlier is None or supersedes(row, earlier) or attempt(row) == attempt(earlier):
            best[row["run_id"]] = chosen[row["run_id"]] = row
    return list(chosen.values())


def restore(store: Store, forgotten: list[Row]) -> list[Row]:
    """Bring back the `restorable` rows, and return them as stored. None leaves its batch before it is back."""
    with store.writing():
        chosen = restorable(store, forgotten)
        run_ids, attempts = {row["run_id"] for row in chosen}, set(map(attempt, chosen))
        for batch in batches(store.folder):
            for rows, details in whole_runs(Index(batch), run_ids):
                store.add_all([row for row in rows if attempt(row) in attempts], details)
        for batch in batches(store.folder):
            rows = only(read_runs(batch), run_ids).to_pylist()
            if back := {row["run_id"] for row in rows if attempt(row) in attempts}:
                Store(batch, warn=False).remove(back)
            if not len(read_runs(batch)):
                shutil.rmtree(batch)
        return list(store.rows(run_ids).values())
