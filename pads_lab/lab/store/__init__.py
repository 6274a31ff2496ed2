"""The results store: Parquet tables of runs, traces and operator statistics, which survive any crash."""

from pads_lab.lab.store.store import Store, load_operators, load_runs, load_traces

__all__ = ["Store", "load_operators", "load_runs", "load_traces"]
