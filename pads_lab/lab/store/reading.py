"""A results folder's tables as DataFrames. Reading never writes, and gives each run once."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from pads_lab.errors import InputError
from pads_lab.lab.store.attachments import Attached, attached_in, has, log_path
from pads_lab.lab.store.index import Index
from pads_lab.lab.store.instances import read_instances
from pads_lab.lab.store.schema import DETAILS, RUNS, Row, as_table
from pads_lab.lab.store.shards import (
    Folder,
    at_rest,
    ids_in,
    is_numbered,
    list_shards,
    numbered_first,
    only,
    read_shard,
    read_stored,
    without,
)

if TYPE_CHECKING:
    import pandas as pd

Attempt = tuple[Any, ...]
_ATTEMPT = ("run_id", "finished_at", "status")


def load_runs(results: Folder, experiment: str | None = None, **among: Collection[Any]) -> "pd.DataFrame":
    """The recorded runs.

    Args:
        results: A results folder, of any format. One that does not exist holds no runs.
        experiment: Keep only the runs that this experiment planned. Experiments share equal runs: the column
            `experiments` lists all that planned a run, and the column `experiment` holds only the first.
        **among: Keep only the runs whose column has one of these values, as in `seed=[0, 1]`.

    Returns:
        One row a run. Whole numbers are of pandas' nullable type `Int64`.

    Raises:
        InputError: A file is damaged, or was written by a newer version.
    """
    folder = Path(results).expanduser().absolute()
    table = read_runs(folder, **among)
    runs = each_once(table)
    names = (name for table in ("runs", *DETAILS, "instances") for name in list_shards(folder / table))
    if len(runs) < len(table) or not all(map(is_numbered, names)):
        Index(folder).name_copies()
    frame = _frame(runs, folder)
    if experiment is None:
        return frame
    return frame.loc[[experiment in names for names in frame["experiments"]]].reset_index(drop=True)


def load_traces(results: Folder) -> "pd.DataFrame":
    """How each recorded run's score rose.

    Args:
        results: A results folder, of any format.

    Returns:
        One row a new best answer: run_id, seconds, iteration, score.

    Raises:
        InputError: A file is damaged.
    """
    return _load_details(results, "traces")


def load_operators(results: Folder) -> "pd.DataFrame":
    """What each operator did in each recorded run.

    Args:
        results: A results folder, of any format.

    Returns:
        One row an operator of a run: run_id, operator, calls, accepted, gain, seconds, objective_gain, best_gain.

    Raises:
        InputError: A file is damaged.
    """
    return _load_details(results, "operators")


def load_methods(results: Folder) -> "pd.DataFrame":
    """What each of its methods did in each recorded run of `default`.

    Args:
        results: A results folder, of any format.

    Returns:
        One row a method of a run: run_id, method, turns, improved, seconds, gain.

    Raises:
        InputError: A file is damaged.
    """
    return _load_details(results, "methods")


def load_logs(results: Folder, run_ids: Iterable[str] | None = None) -> "pd.DataFrame":
    """The inside of the runs that were made with `log=true`.

    Args:
        results: A results folder.
        run_ids: Only these runs.

    Returns:
        One row a sample: run_id and the columns of `Solution.log`. One that a run does not have is NaN.

    Raises:
        InputError: A file is damaged.
    """
    folder, ids = Path(results).expanduser(), pa.schema([RUNS.field("run_id")])
    wanted = dict.fromkeys(read_runs(folder, ["run_id"])["run_id"].to_pylist() if run_ids is None else run_ids)
    tables = [read_stored(folder / path, ids) for path in map(log_path, wanted) if has(folder, path)]
    return pa.concat_tables([ids.empty_table(), *tables], promote_options="permissive").to_pandas()


def load_instances(results: Folder) -> "pd.DataFrame":
    """The instances that runs were made on. Runs of format 1 left no row here.

    Args:
        results: A results folder, of any format.

    Returns:
        One row an instance: instance_digest, instance, family, optimal_score and one column a feature.
        `optimal_score` is null unless the optimum was planted.

    Raises:
        InputError: A file is damaged.
    """
    return read_instances(Path(results).expanduser()).to_pandas()


def as_frame(rows: Iterable[Row], results: Folder | None = None) -> "pd.DataFrame":
    """Rows of runs in the folder `results`, with the columns and types that `load_runs` gives. Others are null."""
    return _frame(as_table(rows, RUNS), results)


def _frame(runs: pa.Table, results: Folder | None) -> "pd.DataFrame":
    frame = runs.to_pandas()
    if results is not None:  # pandas hands `attrs` on to a row, which `show` can then look up
        frame.attrs["results"] = str(Path(results).expanduser().absolute())
    return frame


def read_runs(results: Path, columns: Sequence[str] | None = None, /, **among: Collection[Any]) -> pa.Table:
    """The rows of every shard, copies last: these columns, of the rows whose values are `among` those given."""
    allowed = {name: _values_of(name, values) for name, values in among.items()}
    pieces = [RUNS.empty_table().select(columns or RUNS.names)]
    for shard in numbered_first(list_shards(results / "runs")):
        path = results / "runs" / shard
        if not allowed or len(_among(read_shard(path, RUNS, list(allowed)), allowed)):
            rows = _among(read_shard(path, RUNS, columns and list(dict.fromkeys([*columns, *allowed]))), allowed)
            pieces.append(rows.select(pieces[0].column_names))
    return pa.concat_tables(pieces)


def _values_of(column: str, values: Collection[Any]) -> pa.Array:
    is_one = isinstance(values, str) or not isinstance(values, Iterable)
    try:
        return pa.array([values] if is_one else list(values), RUNS.field(column).type)
    except (KeyError, pa.ArrowException) as error:
        raise InputError(f"the runs cannot be filtered by {column}: {error}", key=column) from None


def _among(rows: pa.Table, allowed: dict[str, pa.Array]) -> pa.Table:
    for name, values in allowed.items():
        rows = rows.filter(pc.is_in(rows[name], values))
    return rows


def batches(results: Path) -> list[Path]:
    """The folders of forgotten runs, newest first. Each `forget` leaves one, which is a results folder itself."""
    names = [name for name in list_shards(results / "forgotten") if name.isdecimal()]
    return [results / "forgotten" / name for name in sorted(names, key=int, reverse=True)]


def attempt(row: Row) -> Attempt:
    """Tells apart the times that one run was made, in whichever folder and under whichever name they are."""
    return tuple(row[column] for column in _ATTEMPT)


def attempts_in(results: Path, **among: Collection[Any]) -> set[Attempt]:
    return set(map(attempt, read_runs(results, _ATTEMPT, **among).to_pylist()))


def each_once(runs: pa.Table) -> pa.Table:
    """Of a run's rows the first that finished, or else the first, as part of the experiments of them all."""
    counts = runs["run_id"].value_counts()
    if len(counts) == len(runs):
        return runs
    repeated = [count["values"] for count in counts.to_pylist() if count["counts"] > 1]
    rows: dict[str, Row] = {}
    for row in only(runs, repeated).to_pylist():
        first = rows.get(row["run_id"], row)
        rows[row["run_id"]] = (row if supersedes(row, first) else first) | membership(first, row)
    return pa.concat_tables([without(runs, repeated), as_table(rows.values(), runs.schema)])


def supersedes(row: Row, earlier: Row) -> bool:
    """Whether a row takes the place of an earlier one of its run: only a finished one does, and only of a failure."""
    return row["status"] == "ok" and earlier["status"] != "ok"


def membership(*rows: Row) -> Row:
    """The columns that make a run part of the experiments of all these rows."""
    named = (name for row in rows for name in (*(row.get("experiments") or ()), row.get("experiment")))
    names = list(dict.fromkeys(filter(None, named)))
    return {"experiment": names[0] if names else None, "experiments": names}


def read_details(index: Index, table: str, shard: str, run_ids: Iterable[str]) -> pa.Table:
    """The traces or other details of some runs of a shard, each from one file."""
    folder, schema, missing = index.results / table, DETAILS[table], set(run_ids)
    # A syncing tool settles each file alone, so a run's details may be under another name than its row.
    others = [name for name in list_shards(folder) if {name, shard} & index.copies or not is_numbered(name)]
    pieces = [schema.empty_table()]
    for name in dict.fromkeys([shard, *numbered_first(others)]):
        if missing:
            pieces.append(only(read_shard(folder / name, schema), missing))
            missing.difference_update(ids_in(pieces[-1]))
    return pa.concat_tables(pieces)


def whole_runs(
    index: Index, run_ids: set[str] | None = None
) -> Iterator[tuple[list[Row], dict[str, pa.Table], dict[str, Attached]]]:
    """Shard by shard, all runs or these, as `Store.add_all` takes them. Writers wait only while one is read."""
    for shard in numbered_first(index.shards):
        if run_ids is None or index.shards[shard].ids & run_ids:
            with at_rest(index.results):
                runs = each_once(read_shard(index.results / "runs" / shard, RUNS))
                runs = runs if run_ids is None else only(runs, run_ids)
                details = {table: read_details(index, table, shard, ids_in(runs)) for table in DETAILS}
                attached = attached_in(index.results, rows := runs.to_pylist())
            yield rows, details, attached


def _load_details(folder: Folder, table: str) -> "pd.DataFrame":
    results, schema = Path(folder).expanduser().absolute(), DETAILS[table]
    pieces = [read_shard(results / table / shard, schema) for shard in list_shards(results / table)]
    ids = [run_id for piece in pieces for run_id in ids_in(piece)]
    if len(set(ids)) < len(ids):
        index = Index(results)
        index.name_copies()
        pieces = [read_details(index, table, *home) for home in index.by_home(index.homes).items()]
    return pa.concat_tables([schema.empty_table(), *pieces]).to_pandas()
