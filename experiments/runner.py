"""The runner's overhead a run, the speed-up from a second worker, and the time to load 100,000 runs.

    python -m pads_lab.experiments.runner [SECONDS]

SECONDS (default 60) is about how long each sweep for the speed-up takes with one worker.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from pads_lab.lab.store.schema import RUNS
from pads_lab.lab.store.shards import read_shard, write_shard
from pads_lab.lab.store.store import SHARD_ROWS, Store, load_runs

FEW, MANY = 8, 8 + 2 * SHARD_ROWS  # the difference fills whole shards, so it meets each size of file equally
STORED = 100_000
RUNS_TO_SHARE = 40
PAIRS = 3  # of sweeps with one worker and with two; one pair alone is too noisy


def timed(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def sweep(results: Path, *overrides: str) -> tuple[float, pd.DataFrame]:
    """The wall time of a whole command, and its rows."""
    command = [sys.executable, "-m", "pads_lab", "algo=sa", "instance=grid", f"results={results}", *overrides]
    return timed(lambda: subprocess.run(command, check=True, capture_output=True)), load_runs(results)


def overhead(folder: Path) -> float:
    """What one more run adds to a command, besides its search: planning, messages, scoring and the write."""
    outside = []
    for seeds in (FEW, MANY):
        seconds, rows = sweep(folder / f"overhead{seeds}", "iterations=500", f"seeds={seeds}")
        outside.append(seconds - rows["seconds"].sum())
    return (outside[1] - outside[0]) / (MANY - FEW)


def speed_up(folder: Path, iterations: int) -> tuple[float, float, float]:
    """The wall time with one worker and with two, and how much longer the searches themselves take side by side.

    Under `iterations`, so that workers which slow each other down cannot hide it by doing less.
    """
    overrides = f"iterations={iterations}", f"seeds={RUNS_TO_SHARE}"
    (one, alone), (two, paired) = (sweep(folder / f"workers{n}", f"workers={n}", *overrides) for n in (1, 2))
    return one, two, paired["seconds"].sum() / alone["seconds"].sum() - 1


def large_store(folder: Path, model: Path) -> Path:
    """Copies of a full shard of real rows, under new ids."""
    rows = read_shard(model / "runs" / "000000.parquet", RUNS)
    rng = np.random.default_rng(0)
    folder.mkdir()
    for number, first in enumerate(range(0, STORED, SHARD_ROWS)):
        ids = pa.array([rng.bytes(8).hex() for _ in range(SHARD_ROWS)])
        shard = rows.set_column(0, "run_id", ids).slice(0, STORED - first)
        write_shard(folder / "runs" / f"{number:06}.parquet", shard)
    return folder


def main(seconds: float = 60) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _, probe = sweep(folder / "probe", f"time_limit={seconds / RUNS_TO_SHARE}")  # it also compiles
        each = overhead(folder)
        pairs = [speed_up(folder / f"pair{n}", int(probe["iterations_done"].iloc[0])) for n in range(PAIRS)]
        large = large_store(folder / "large", folder / f"overhead{MANY}")
        print("| measure | result | aim |\n| --- | --- | --- |")
        print(f"| overhead a run | {1000 * each:.1f} ms | under 20 ms |")
        ratios = ", ".join(f"{one / two:.2f}" for one, two, _ in pairs)
        print(f"| two workers against one | {ratios} times | at least 1.8 |")
        crowding = ", ".join(f"{longer:+.0%}" for *_, longer in pairs)
        print(f"| a search beside another, against alone | {crowding} of its time | |")
        for label, action in (
            ("`pandas.read_parquet`", lambda: pd.read_parquet(large / "runs")),
            ("`load_runs`", lambda: load_runs(large)),
            ("opening them to resume", lambda: Store(large)),
        ):
            print(f"| {STORED:,} runs: {label} | {timed(action):.2f} s | under 3 s |")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:2]))
