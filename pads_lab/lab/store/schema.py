"""The tables of the results store. docs/reference/results.md says what each column means."""

import json
from collections.abc import Iterable
from typing import Any

import pyarrow as pa

# New columns need a new format: an earlier version would drop them from each shard that it rewrites.
FORMAT_VERSION = 3
ADDED_COLUMNS = (
    *("processor", "peak_mb", "clock"),  # by format 2
    *("objective_gain", "best_gain", "work", "work_done"),  # by format 3
)

Row = dict[str, Any]

_TEXT, _WHOLE, _REAL = pa.string(), pa.int64(), pa.float64()


def _schema(**columns: pa.DataType) -> pa.Schema:
    # Without this note to pandas, one failed row would turn a column of 64-bit objectives into floats.
    nullable = [
        {"name": name, "field_name": name, "pandas_type": "int64", "numpy_type": "Int64", "metadata": None}
        for name, kind in columns.items()
        if kind == _WHOLE
    ]
    note = {"index_columns": [], "column_indexes": [], "columns": nullable}
    return pa.schema(columns, metadata={"pandas": json.dumps(note)})


RUNS = _schema(
    run_id=_TEXT,
    algo=_TEXT,
    instance=_TEXT,
    family=_TEXT,
    seed=_WHOLE,
    status=_TEXT,
    score=_WHOLE,
    score_bound=_WHOLE,
    objective=_WHOLE,
    baseline=_WHOLE,
    cost=_WHOLE,
    sites=pa.list_(pa.field("element", _WHOLE)),
    seconds=_REAL,
    cpu_seconds=_REAL,
    setup_seconds=_REAL,
    iterations_done=_WHOLE,
    stopped_by=_TEXT,
    error=_TEXT,
    limit=_TEXT,
    time_limit=_REAL,
    iterations=_WHOLE,
    threads=_WHOLE,
    variant=_TEXT,
    config=_TEXT,
    code=_TEXT,
    command=_TEXT,
    instance_digest=_TEXT,
    instance_config=_TEXT,
    purpose=_TEXT,
    experiment=_TEXT,
    experiments=pa.list_(pa.field("element", _TEXT)),
    finished_at=pa.timestamp("us", tz="UTC"),
    versions=_TEXT,
    format_version=_WHOLE,
    processor=_TEXT,
    peak_mb=_REAL,
    clock=_TEXT,
    work=_REAL,
    work_done=_REAL,
)
TRACES = _schema(run_id=_TEXT, seconds=_REAL, iteration=_WHOLE, score=_REAL)
OPERATORS = _schema(
    run_id=_TEXT,
    operator=_TEXT,
    calls=_WHOLE,
    accepted=_WHOLE,
    gain=_REAL,
    seconds=_REAL,
    objective_gain=_REAL,
    best_gain=_REAL,
)
METHODS = _schema(run_id=_TEXT, method=_TEXT, turns=_WHOLE, improved=_WHOLE, seconds=_REAL, gain=_REAL)
DETAILS = {"traces": TRACES, "operators": OPERATORS, "methods": METHODS}
INSTANCES = _schema(instance_digest=_TEXT, instance=_TEXT, family=_TEXT, optimal_score=_WHOLE)  # then the features


def is_repeatable(row: Row) -> bool:
    """Whether a run's limit fixes its course, as no clock does."""
    return row["iterations"] is not None or row["work"] is not None


def as_table(records: Iterable[Row | tuple[Any, ...]], schema: pa.Schema) -> pa.Table:
    """Dicts, whose missing columns become null, or tuples in the schema's order."""
    # One conversion for all columns costs a fraction of one for each.
    return pa.Table.from_arrays(pa.array(list(records), pa.struct(schema)).flatten(), schema=schema)
