"""Where runs are made: worker processes on this machine or on a Dask cluster, and what passes to and from them."""

from pads_lab.lab.executors.local import Executor, LocalExecutor

__all__ = ["Executor", "LocalExecutor"]
