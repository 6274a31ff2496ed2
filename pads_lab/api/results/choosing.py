"""Which recorded runs the filters of `forget` and `show` mean."""

from collections.abc import Mapping
from pathlib import Path

import pyarrow as pa

from pads_lab.errors import InputError
from pads_lab.lab.store.reading import find_run
from pads_lab.lab.store.schema import Row
from pads_lab.report.leaderboard import selection
from pads_lab.report.leaderboard.runs import comparable
from pads_lab.report.text import listed, printable

FILTERS = (*selection.FILTERS, "run_id", "status")


def require_runs(results: Path) -> None:
    """Raise `InputError` unless this is a results folder."""
    if not (results / "runs").is_dir():
        raise InputError(f"{results} holds no runs. Name another folder with results=FOLDER")


def choose(runs: pa.Table, others: pa.Table, filters: Mapping[str, str]) -> list[Row]:
    """The rows of `runs` that pass every filter. It may be none, if some of the `others` pass.

    The two tables are the recorded and the forgotten runs, in either order. A filter that only the others pass is
    no mistake: those runs have been moved already.

    Raises:
        InputError: No run of either table passes.
    """
    try:
        # Alone at first: beside the others, two variants that share a name would no longer answer to it.
        positions = _passing(runs, filters)
    except InputError:
        if not len(others):
            raise
        positions = _passing(pa.concat_tables([runs, others]), filters)
    return runs.take(pa.array(sorted(place for place in positions if place < len(runs)), pa.int64())).to_pylist()


def _passing(table: pa.Table, filters: Mapping[str, str]) -> list[int]:
    if not len(table):
        raise InputError("there are no runs to choose from")
    shared = {key: value for key, value in filters.items() if key in selection.FILTERS}
    runs = comparable(table.to_pandas().reset_index(names="position"))
    runs = selection.matching(runs, {"purpose": "all", **shared} if "run_id" in filters else shared)
    if "run_id" in filters:
        known = set(table["run_id"].to_pylist())
        runs = runs[runs["run_id"].isin([find_run(item, known) for item in selection.split_list(filters["run_id"])])]
    if "status" in filters:
        if not (statuses := set(selection.split_list(filters["status"]))) <= {"ok", "failed"}:
            raise InputError(f"status must be ok or failed, not {filters['status']!r}")
        runs = runs[runs["status"].isin(statuses)]
    if runs.empty:
        raise InputError(f"no run has {listed([printable(f'{key}={value}') for key, value in filters.items()])}")
    return runs["position"].tolist()
