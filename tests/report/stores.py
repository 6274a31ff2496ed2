"""Results folders with made-up runs, whose leaderboards are known in advance."""

import hashlib
import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa

from pads_lab.lab.features import FEATURES
from pads_lab.lab.store.instances import add_instances
from pads_lab.lab.store.schema import DETAILS, FORMAT_VERSION, RUNS
from pads_lab.lab.store.shards import write_shard

AWKWARD_NAMES = [
    "<script>console.error(1)</script><img src=x>",
    r"50% \input{x} & a_b #1 ~^",
    "[link](x) **bold** `code` a|b _c_",
    "[bold red]rich[/] :smile:",
    r"$\frac{$ and $x^2$",
    "退火 Отжиг ανόπτηση",
    '=SUM(1,2) "quoted"',
    "{{ 7 * 7 }} \x1b[31m\nnext line",
]


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def run(algo, instance, score, seed=0, **columns):
    """A row of the store. Without a score, the run failed. The family is the instance's name up to a hyphen."""
    row = {
        "algo": algo,
        "variant": digest(algo),
        "config": json.dumps({"algo": {"name": algo.partition("(")[0], "setting": algo}}),
        "command": f"pads-lab name={algo}",
        "instance": instance,
        "instance_digest": digest(instance),
        "family": instance.partition("-")[0],
        "seed": seed,
        "status": "failed" if score is None else "ok",
        "error": "ValueError: no luck" if score is None else None,
        "score": score,
        "seconds": 1.0,
        "cpu_seconds": 1.0,
        "limit": "1 s",
        "time_limit": 1.0,
        "threads": 1,
        "purpose": "experiment",
        "experiments": [],
        "format_version": FORMAT_VERSION,
        **columns,
    }
    return {"run_id": digest(repr(row)), **row}


def sweep(algo, scores, **columns):
    """One run on each of the instances grid-0, grid-1 and so on."""
    return [run(algo, f"grid-{number}", score, **columns) for number, score in enumerate(scores)]


def write_store(folder, runs, traces=(), operators=(), methods=()):
    start = datetime(2025, 1, 1, tzinfo=UTC)
    runs = [{"finished_at": start + timedelta(seconds=order), **row} for order, row in enumerate(runs)]
    folder.mkdir(exist_ok=True)
    write_shard(folder / "runs" / "000000.parquet", pa.Table.from_pylist(runs, RUNS))
    for name, records in (("traces", traces), ("operators", operators), ("methods", methods)):
        schema = DETAILS[name]
        rows = [dict(zip(schema.names, record, strict=False)) for record in records]
        write_shard(folder / name / "000000.parquet", pa.Table.from_pylist(rows, schema))
    return folder


def describe(folder, runs, **optima):
    """Record features for the instances of these runs, alike within a family, and these planted optima."""
    random, rows = np.random.default_rng(0), []
    for name in dict.fromkeys(row["instance"] for row in runs):
        centre = np.random.default_rng(list(name.partition("-")[0].encode())).random(len(FEATURES))
        features = dict(zip(FEATURES, centre + 0.05 * random.random(len(FEATURES)), strict=True))
        rows.append({"instance_digest": digest(name), "optimal_score": optima.get(name), **features})
    add_instances(folder, rows)
    return folder


def study(names, instances=16, seeds=2, families=("grid", "geometric", "random", "tree")):
    """Runs, traces and operator statistics of variants that get worse down the list."""
    random = np.random.default_rng(0)
    runs, traces, operators = [], [], []
    optima = random.integers(300_000, 800_000, instances).tolist()
    for handicap, algo in zip(np.geomspace(30, 9000, len(names)), names, strict=True):
        for number, optimum in enumerate(optima):
            family = number % len(families)
            for seed in range(seeds):
                score = optimum - int(handicap * (1 + family) * random.exponential() / 2)
                row = run(algo, f"{families[family]}-{number}", score, seed, score_bound=optimum + 40)
                runs.append(row)
                moments = np.geomspace(0.004, 0.9, 8) * random.uniform(0.3, 1.1)
                losses = np.geomspace(40_000, 1, 8)
                traces += [(row["run_id"], moments[step], step, score - losses[step]) for step in range(8)]
                operators += [(row["run_id"], "swap", 9000, 300, 8e3, 0.7), (row["run_id"], "close", 800, 9, 5e2, 0.2)]
    return runs, traces, operators
