"""Where runs that are set aside go: each `forget` leaves a numbered results folder of its own."""

from pathlib import Path

import pyarrow as pa

from pads_lab.lab.store.reading import read_runs
from pads_lab.lab.store.schema import RUNS, Row
from pads_lab.lab.store.shards import list_shards


def batches(results: Path) -> list[Path]:
    """The folders of forgotten runs, newest first."""
    names = [name for name in list_shards(results / "forgotten") if name.isdecimal()]
    return [results / "forgotten" / name for name in sorted(names, key=int, reverse=True)]


def new_batch(results: Path) -> Path:
    """The folder that the next forgotten runs go to."""
    return results / "forgotten" / f"{max((int(batch.name) for batch in batches(results)), default=0) + 1:06}"


def read_forgotten(results: Path) -> pa.Table:
    """The rows that are set aside, the last to be forgotten first. A run that was made again may have several."""
    return pa.concat_tables([RUNS.empty_table(), *map(read_runs, batches(results))])


def attempt(row: Row) -> tuple[object, ...]:
    """Tells apart the times that one run was made, in whichever folder and under whichever name they are."""
    return row["run_id"], row["finished_at"], row["status"]
