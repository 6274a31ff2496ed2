"""Which recorded runs the filters of `forget` and `show` mean. Only the columns that decide it are read."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import pyarrow as pa

from pads_lab.errors import InputError
from pads_lab.lab.store.reading import each_once, read_runs
from pads_lab.lab.store.schema import RUNS
from pads_lab.report.leaderboard import selection
from pads_lab.report.leaderboard.runs import comparable
from pads_lab.report.text import listed, printable

FILTERS = (*selection.FILTERS, "run_id", "status")
# What names a run and its variant, as `comparable` does, and says how it ended.
_COLUMNS = (
    *("run_id", "algo", "variant", "instance", "instance_digest", "family", "seed", "limit", "clock", "purpose"),
    *("finished_at", "status", "score", "score_bound"),
)


def require_runs(results: Path) -> None:
    """Raise `InputError` unless this is a results folder."""
    if not (results / "runs").is_dir():
        raise InputError(f"{results} holds no runs. Name another folder with results=FOLDER")


def choose(folders: Sequence[Path], others: Sequence[Path], filters: Mapping[str, str]) -> pa.Table:
    """The runs in `folders` that pass every filter, with a few of their columns. None may, if some in `others` do.

    The two are a results folder and its batches of forgotten runs, in either order. A filter that only the others pass
    is no mistake: those runs have been moved already.

    Raises:
        InputError: No run of either passes.
    """
    runs = _read(folders, filters)
    try:
        # Alone at first: beside the others, two variants that share a name would no longer answer to it.
        positions = _passing(runs, filters, folders)
    except InputError:
        if not others:
            raise
        positions = _passing(pa.concat_tables([runs, _read(others, filters)]), filters, [*folders, *others])
    return runs.take(pa.array(sorted(place for place in positions if place < len(runs)), pa.int64()))


def _read(folders: Sequence[Path], filters: Mapping[str, str]) -> pa.Table:
    named = {*filters, "experiments"} if "experiment" in filters else filters.keys()
    columns = [name for name in RUNS.names if name in _COLUMNS or name in named]
    tables = (each_once(read_runs(folder, columns)) for folder in folders)
    return pa.concat_tables([RUNS.empty_table().select(columns), *tables])


def _passing(table: pa.Table, filters: Mapping[str, str], folders: Sequence[Path]) -> list[int]:
    if not len(table):
        raise InputError("there are no runs to choose from")
    shared = {key: value for key, value in filters.items() if key in selection.FILTERS}
    runs = table.to_pandas().reset_index(names="position")
    if "run_id" in filters:
        shared.setdefault("purpose", "all")
    if "algo" in filters:  # a variant also answers to the algorithm in its config, which is long, and so read once
        firsts = runs.drop_duplicates(["variant", "algo", "purpose"])["run_id"]
        rows = (row for folder in folders for row in read_runs(folder, ["run_id", "config"], run_id=firsts).to_pylist())
        runs["config"] = runs["run_id"].map({row["run_id"]: row["config"] for row in rows})
    runs = selection.matching(comparable(runs), shared)
    if "run_id" in filters:
        known = set(table["run_id"].to_pylist())
        runs = runs[runs["run_id"].isin([_full_id(item, known) for item in selection.split_list(filters["run_id"])])]
    if "status" in filters:
        if not (statuses := set(selection.split_list(filters["status"]))) <= {"ok", "failed"}:
            raise InputError(f"status must be ok or failed, not {filters['status']!r}")
        runs = runs[runs["status"].isin(statuses)]
    if runs.empty:
        raise InputError(f"no run has {listed([printable(f'{key}={value}') for key, value in filters.items()])}")
    return runs["position"].tolist()


def _full_id(prefix: str, run_ids: Collection[str]) -> str:
    """The one id that begins with these letters. Raises `InputError` if there is none, or several."""
    found = [prefix] if prefix in run_ids else sorted(name for name in run_ids if name.startswith(prefix.lower()))
    if not found or not prefix:
        raise InputError(f"no run has an id that begins with {prefix!r}")
    if len(found) > 1:
        raise InputError(
            f"{len(found):,} runs have an id that begins with {prefix!r}, such as {' and '.join(found[:2])}"
        )
    return found[0]
