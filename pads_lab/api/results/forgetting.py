"""`forget`: set runs aside, and bring them back."""

import shlex
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pads_lab.api.results.choosing import FILTERS, choose, require_runs
from pads_lab.api.results.options import read_options, take_folder, take_switch
from pads_lab.api.results.summary import Summary
from pads_lab.errors import InputError
from pads_lab.lab.store.batches import batches, new_batch, read_forgotten
from pads_lab.lab.store.reading import as_frame, each_once, read_runs
from pads_lab.lab.store.restoring import restorable, restore
from pads_lab.lab.store.store import Store
from pads_lab.report.text import counted, listed

_KEYS = (*FILTERS, "results", "undo", "batch", "dry_run", "everything")


@dataclass(frozen=True, repr=False, eq=False)
class Forgotten(Summary):
    """What `forget` did.

    Attributes:
        runs: The runs that were set aside or brought back, as `load_runs` gives rows.
        batch: The number under which they were set aside, or None if none were.
        lines: The same in words.
    """

    runs: pd.DataFrame
    batch: int | None = None

    def __repr__(self) -> str:
        return f"Forgotten({self.lines[0]!r})"


def forget(*overrides: str, **keys: Any) -> Forgotten:
    """Set aside the runs that pass every filter, or bring them back.

    A forgotten run is in no table or leaderboard, and a sweep makes it again. Nothing is deleted. It is safe while a
    sweep writes to the folder, and a call that was killed is completed by the same call.

    Args:
        *overrides: Keys as KEY=VALUE strings.
        **keys: The leaderboard's filters, such as `algo`, `instance` and `seed`, and also `run_id` (ids, or their
            first letters) and `status` ("ok" or "failed"). Each takes a value or a list. Tuning's runs pass only if
            `purpose` or `run_id` is given. `everything=True` stands in for a filter. `undo=True` brings back the
            forgotten runs that pass, and `batch=N` takes them only from what one call set aside. `dry_run=True`
            changes nothing. `results` is the folder.

    Returns:
        The runs that were moved.

    Raises:
        InputError: There is no filter, a filter matches no run, or the folder cannot be written.
    """
    filters = read_options(overrides, keys, _KEYS)
    results = take_folder(filters)
    undo, dry_run, everything = (take_switch(filters, key) for key in ("undo", "dry_run", "everything"))
    if (batch := filters.pop("batch", None)) and not undo:
        raise InputError("batch= names runs that are forgotten already: add undo=true to bring them back")
    if everything or batch:
        filters.setdefault("purpose", "all")
    elif all(not value.strip("[*]") or (key, value) == ("purpose", "all") for key, value in filters.items()):
        raise InputError("that would be every run. Choose some, as in algo=sa seed=3, or else add everything=true")
    require_runs(results)

    store = Store(results)
    with nullcontext() if dry_run else store.writing():
        recorded, number = each_once(read_runs(store.folder)), int(new_batch(store.folder).name)
        forgotten = read_runs(_batch(store.folder, batch)) if batch else read_forgotten(store.folder)
        rows = choose(forgotten, recorded, filters) if undo else choose(recorded, forgotten, filters)
        ids = {row["run_id"] for row in rows}
        if undo:
            rows = restorable(store, rows) if dry_run else restore(store, rows)
        elif not dry_run:
            store.forget(ids)

    runs = as_frame(rows, results)
    if not ids:
        return Forgotten((f"Those runs are {'not forgotten' if undo else 'forgotten already'}.",), runs)
    lines = [_summary(runs, results, undo, dry_run)]
    if stay := len(ids) - len(runs):
        lines.append(f"Made again since, and so left aside: {counted(stay, 'run')}.")
    if undo or dry_run:
        return Forgotten(tuple(lines), runs)
    words = ["pads-lab", "forget", "undo=true", f"batch={number}"]
    words += [] if results == Path("results") else [f"results={results}"]
    return Forgotten((*lines, f"To bring them back: {shlex.join(words)}"), runs, number)


def _batch(results: Path, number: str) -> Path:
    known = {str(int(batch.name)): batch for batch in reversed(batches(results))}
    if number.lstrip("0") not in known:
        raise InputError(f"there is no batch {number!r} of forgotten runs. Set aside: {listed(list(known)) or 'none'}")
    return known[number.lstrip("0")]


def _summary(runs: pd.DataFrame, results: Path, undo: bool, dry_run: bool) -> str:
    verb = (("Set aside", "Would set aside"), ("Brought back", "Would bring back"))[undo][dry_run]
    variants = listed([f"{count:,} of {name}" for name, count in runs["algo"].value_counts().items()])
    return f"{verb} {counted(len(runs), 'run')} in {results}{': ' if variants else ''}{variants}."
