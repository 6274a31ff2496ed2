"""`forget`: set runs aside, and bring them back."""

import shlex
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pads_lab.api.results.choosing import FILTERS, choose, require_runs
from pads_lab.api.results.options import Printed, read_options, take_folder, take_switch
from pads_lab.errors import InputError
from pads_lab.lab.store.reading import Attempt, as_frame, attempt, attempts_in, batches, read_runs
from pads_lab.lab.store.store import Store
from pads_lab.report.text import counted, listed

_KEYS = (*FILTERS, "results", "undo", "batch", "dry_run", "everything")


@dataclass(frozen=True, repr=False, eq=False)
class Forgotten(Printed):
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
    typed = {**filters, "everything": "true"} if everything else dict(filters)
    if (number := filters.pop("batch", None)) and not undo:
        raise InputError("batch= names runs that are forgotten already: add undo=true to bring them back")
    if everything or number:
        filters.setdefault("purpose", "all")
    elif all(not value.strip("[*]") or (key, value) == ("purpose", "all") for key, value in filters.items()):
        raise InputError("that would be every run. Choose some, as in algo=sa seed=3, or else add everything=true")
    require_runs(results)

    store = Store(results)
    with nullcontext() if dry_run else store.writing():
        here, aside = [store.folder], [_batch(store.folder, number)] if number else batches(store.folder)
        chosen = (choose(aside, here, filters) if undo else choose(here, aside, filters)).to_pylist()
        ids, attempts, batch = {row["run_id"] for row in chosen}, set(map(attempt, chosen)), None
        if undo:
            rows = [row for folder in aside for row in read_runs(folder, run_id=ids).to_pylist()]
            rows = [row for row in rows if attempt(row) in attempts]
            rows = store.restorable(rows) if dry_run else store.restore(rows)
        else:
            rows = list(store.rows(ids).values())
            if ids and not dry_run:
                batch = store.forget(ids, _unfinished_batch(store.folder, attempts))

    runs = as_frame(rows, results)
    if not ids:
        lines = (
            ["Those runs are not forgotten."] if undo else ["Those runs are forgotten already.", _undo(results, typed)]
        )
        return Forgotten(tuple(lines), runs)
    lines = [_summary(runs, results, undo, dry_run)]
    if stay := len(ids) - len(runs):
        lines.append(f"Made again since, and so left aside: {counted(stay, 'run')}.")
    if batch is None:
        return Forgotten(tuple(lines), runs)
    if earlier := len({run_id for run_id, *_ in attempts_in(batch)} - ids):
        lines.append(f"They join {counted(earlier, 'run')} that an interrupted call had set aside.")
    return Forgotten((*lines, _undo(results, {"batch": str(int(batch.name))})), runs, int(batch.name))


def _unfinished_batch(results: Path, moving: set[Attempt]) -> Path | None:
    """The batch of an interrupted call that this one completes, so that one undo brings back the runs of both.

    Such a batch has runs that are still recorded. A run that has been made again since must not be overwritten in it.
    """
    moving_ids = {run_id for run_id, *_ in moving}
    for batch in batches(results):
        if moving & (held := attempts_in(batch)):
            others = {run_id for run_id, *_ in held - moving}
            if not others & moving_ids and not held & attempts_in(results, run_id=others):
                return batch
    return None


def _undo(results: Path, keys: dict[str, str]) -> str:
    keys = keys if results == Path("results") else {**keys, "results": str(results)}
    words = ["pads-lab", "forget", "undo=true", *(f"{key}={value}" for key, value in keys.items())]
    return f"To bring them back: {shlex.join(words)}"


def _batch(results: Path, number: str) -> Path:
    known = {str(int(batch.name)): batch for batch in reversed(batches(results))}
    if number.lstrip("0") not in known:
        raise InputError(f"there is no batch {number!r} of forgotten runs. Set aside: {listed(list(known)) or 'none'}")
    return known[number.lstrip("0")]


def _summary(runs: pd.DataFrame, results: Path, undo: bool, dry_run: bool) -> str:
    verb = (("Set aside", "Would set aside"), ("Brought back", "Would bring back"))[undo][dry_run]
    variants = listed([f"{count:,} of {name}" for name, count in runs["algo"].value_counts().items()])
    return f"{verb} {counted(len(runs), 'run')} in {results}{': ' if variants else ''}{variants}."
