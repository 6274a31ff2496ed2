"""`solve` against published values.

Run it as `python -m pads_lab.experiments.published TABLE.csv [--seconds S] [--only NAME ...] [KEY=VALUE ...]`.
The instances lie beside the table, whose columns say what they are:

- `points,p,objective`: p-medians of the TSPLIB files `POINTS.tsp`, with distances rounded down.
- `folder,budget,profit`: quadratic knapsacks as folders of tables, in which a unit of profit saves 200,000.
- `file,p,objective`: p-medians of UflLib's matrices, such as Kochetov's, whose rows are a site's number, its opening
  cost and its cost for each client. They go through `from_matrix` in this process; the others run as whole processes.
- `file,value`: MDPLIB's maximum diversity instances, as stars. A value is reached if it agrees to six digits, since the
  published ones were summed in single precision.

`--fasterpam` also restarts FasterPAM on each p-median for the same time. It needs the package `kmedoids`.
"""

import argparse
import csv
import json
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import numpy as np

import pads_lab
from pads_lab.experiments import print_header, print_row
from pads_lab.experiments.scale import measure
from pads_lab.formats.answer import describe
from pads_lab.formats.source import read_source

SAVING_PER_PROFIT = 200_000
SINGLE_PRECISION = 1e-6


class Result(NamedTuple):
    """`behind` and `proven` are shares of the published value and of ours."""

    ours: float
    published: float
    behind: float
    proven: float
    seconds: float
    megabytes: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("--seconds", type=float, default=10, help="for each instance")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="the point sets, folders or files to run")
    parser.add_argument("--fasterpam", action="store_true")
    options = parser.parse_intermixed_args()
    try:
        with options.table.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
    except OSError as error:
        parser.error(f"cannot read {options.table}: {error.strerror}")
    name = next((name for name in ("points", "file") if rows and name in rows[0]), "folder")
    size = next((size for size in ("budget", "value") if rows and size in rows[0]), "p")
    rows = [row for row in rows if size in row and name in row and row[name] in (options.only or [row[name]])]
    if not rows:
        parser.error("no row has the columns that --help lists, and a name that was asked for")
    subprocess.run([sys.executable, "-m", "pads_lab", "warmup"], check=True, capture_output=True)
    rival = ["FasterPAM behind"] * (options.fasterpam and name == "points")
    print_header(name, size, "published", "ours", "behind", "proven gap", "s", "MB", *rival)
    results = []
    for row in rows:
        found = _solve(options.table.parent, row, [f"time_limit={options.seconds}", *options.overrides])
        results.append(found)
        cells = [row[name], row[size], f"{found.published:.10g}", f"{found.ours:.10g}", f"{found.behind:.4%}"]
        cells += [f"{found.proven:.4%}", f"{found.seconds:.1f}", f"{found.megabytes:.0f}"]
        if rival:  # in a process of its own, since a child's peak memory starts from its parent's
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                file_name = options.table.parent / f"{row[name]}.tsp"
                theirs = pool.submit(fasterpam, file_name, int(row[size]), options.seconds).result()
            cells.append(f"{theirs / found.published - 1:.4%}")
        print_row(*cells)
    behind = [result.behind for result in results]
    reached = sum(share <= (SINGLE_PRECISION if size == "value" else 0) for share in behind)
    print(
        f"\nReached {reached} of {len(behind)}. Behind by {mean(behind):.4%} on average, "
        f"and by {max(behind):.4%} at most. Mean proven gap {mean(result.proven for result in results):.4%}."
    )


def _solve(folder: Path, row: dict[str, str], keys: list[str]) -> Result:
    if "p" in row:
        if "file" in row:
            answer, *measured = _run_matrix(folder / row["file"], int(row["p"]), keys)
        else:
            answer, *measured = _run(folder / f"{row['points']}.tsp", f"medians={row['p']}", "rounding=down", *keys)
        ours, published = answer["objective"], float(row["objective"])
        return Result(ours, published, ours / published - 1, 1 - answer.get("objective_bound", 0) / ours, *measured)
    if "value" in row:
        answer, *measured = _run_diversity(folder / row["file"], keys)
    else:
        answer, *measured = _run(folder / row["folder"], f"budget={row['budget']}", *keys)
    ours, most = (
        (answer["baseline"] - answer.get(key, 0)) / SAVING_PER_PROFIT for key in ("objective", "objective_bound")
    )
    published = float(row.get("profit") or row["value"])
    return Result(ours, published, 1 - ours / published, most / ours - 1, *measured)


def _run(file: Path, *keys: str) -> tuple[dict[str, Any], float, float]:
    """The answer, the wall seconds and the peak megabytes of a process."""
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes = measure(output := Path(folder, "answer.json"), "solve", "--json", *keys, "--", file)
        return json.loads(output.read_text()), seconds, megabytes


def _run_diversity(file: Path, keys: list[str]) -> tuple[dict[str, Any], float, float]:
    """As a folder of tables, like the knapsacks."""
    header, *lines = read_source(file).text.splitlines()
    (items, chosen), pairs = map(int, header.split()), np.loadtxt(lines)
    pairs[:, 2] *= SAVING_PER_PROFIT / 2
    tables = {
        "roads.csv": ("from,to,length", [(item, items, 1) for item in range(items)]),
        "sites.csv": ("node,cost", [(item, 1) for item in range(items)]),
        "shipments.csv": ("origin,destination,count", pairs[pairs[:, 2] > 0]),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (columns, rows) in tables.items():
            np.savetxt(Path(folder, name), np.array(rows), "%.0f", ",", header=columns, comments="")
        return _run(Path(folder), f"budget={chosen}", *keys)


def _run_matrix(file: Path, medians: int, keys: list[str]) -> tuple[dict[str, Any], float, float]:
    costs = np.loadtxt(read_source(file).text.splitlines()[2:])[:, 2:].T
    began, instance = time.monotonic(), pads_lab.from_matrix(costs, medians)
    answer = describe(instance, pads_lab.solve(instance, None, *keys))
    return answer, time.monotonic() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def fasterpam(file: Path, medians: int, seconds: float) -> int:
    """The best objective of its runs on one thread. The distances are not charged, and the last run may end late."""
    import kmedoids

    from pads_lab.formats.read import read_instance
    from pads_lab.oracles.dense import DenseOracle

    distances = DenseOracle()(read_instance(file, medians=medians, rounding="down"))
    assert distances.table is not None
    order = distances.stops[:-1]
    matrix, deadline = np.ascontiguousarray(distances.table[order, : len(order)]), time.monotonic() + seconds
    objectives: list[int] = []
    while not objectives or time.monotonic() < deadline:
        found = kmedoids.fasterpam(matrix, medians, random_state=len(objectives), n_cpu=1).medoids
        objectives.append(distances.evaluate((order[np.unique(found)] + 1).tolist()).objective)
    return min(objectives)


if __name__ == "__main__":
    main()
