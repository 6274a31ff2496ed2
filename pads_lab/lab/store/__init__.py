"""The results store: Parquet tables of runs, traces, operator statistics and instances, which survive any crash."""

from pads_lab.lab.store.reading import (
    as_frame,
    load_instances,
    load_logs,
    load_methods,
    load_operators,
    load_runs,
    load_traces,
)
from pads_lab.lab.store.store import Store

__all__ = [
    "Store",
    "as_frame",
    "load_instances",
    "load_logs",
    "load_methods",
    "load_operators",
    "load_runs",
    "load_traces",
]
