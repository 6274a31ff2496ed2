"""Brings forgotten runs back."""

import shutil

from pads_lab.lab.store.batches import attempt, batches
from pads_lab.lab.store.index import Index
from pads_lab.lab.store.reading import read_runs, whole_runs
from pads_lab.lab.store.shards import only
from pads_lab.lab.store.store import Store


def restore(store: Store, run_ids: set[str]) -> set[str]:
    """Bring back each of these runs as it was last forgotten, and return the ids of those that are back.

    A run that has been made again stays as it is now, unless it failed. Nothing leaves its batch until it is back.
    """
    with store.writing():
        for batch in batches(store.folder):
            for rows, details in whole_runs(Index(batch), run_ids):
                store.add_all(rows, details)
        recorded = set(map(attempt, store.rows(run_ids).values()))
        restored: set[str] = set()
        for batch in batches(store.folder):
            back = {row["run_id"] for row in only(read_runs(batch), run_ids).to_pylist() if attempt(row) in recorded}
            if back:
                Store(batch, warn=False).remove(back)
            if not len(read_runs(batch)):
                shutil.rmtree(batch)
            restored |= back
        return restored
