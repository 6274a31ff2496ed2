"""Makes one run, inside a worker."""

import dataclasses
import json
import math
import pickle
import tempfile
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from pads_lab.errors import InputError, PadsError, PluginError
from pads_lab.lab.build import build_engine, build_oracle
from pads_lab.lab.executors.code_loader import Snapshots
from pads_lab.lab.executors.job import Description, Job, Report
from pads_lab.lab.executors.machine import peak_bytes, reset_peak_memory
from pads_lab.lab.executors.watch import CpuClock, Watch
from pads_lab.lab.features import features_of
from pads_lab.lab.planning.lru import Lru
from pads_lab.lab.planning.spec import Case, Variant
from pads_lab.native.clock import search_time
from pads_lab.oracles.distances import Distances, Oracle
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Outcome, TracePoint

TRACE_POINTS = 128


class Bench:
    """What a worker keeps from run to run: plug-in code and distances. `fetch` gets the job's instance, pickled."""

    def __init__(self, fetch: Callable[[], bytes]) -> None:
        self._fetch = fetch
        self._snapshots = Snapshots()
        self._distances: Lru[Distances] = Lru(0, _size_of)
        self._cpu_time = CpuClock()

    def execute(self, job: Job, watch: Watch) -> Report:
        try:
            with ExitStack() as files:
                self._snapshots.adopt(job.variant.code)
                return self._run(job, _with_local_files(job.variant, files), watch)
        except BaseException as error:  # a plug-in's sys.exit() is a failed run too
            if job.instance is None and isinstance(error, InputError):
                return Report(error=str(error), refused=True)
            cause = str(error) if isinstance(error, PadsError) else f"{type(error).__name__}: {error}"
            return Report(error=f"{cause}\n\n{traceback.format_exc(limit=-8)}")

    def _run(self, job: Job, config: dict[str, Any], watch: Watch) -> Report:
        engine, oracle = build_engine(config), build_oracle(config)
        if job.case is None:
            return Report()
        watch.start_setup()
        reset_peak_memory()
        before = search_time()
        self._distances.capacity = job.cache_bytes
        key = job.instance, json.dumps(config["oracle"], default=str)
        held, is_known = self._distances.size, key in self._distances
        distances = self._distances.get(key, lambda: self._measure(oracle, job.limits.threads))
        setup_seconds = search_time() - before
        others = held - is_known * _size_of(distances)  # distances kept for other runs are not this one's memory
        description = _describe(job.case, distances) if job.describe else None
        watch.start_search()
        time_limit, iterations, patience, target_score, threads, enumerate_, _ = job.limits
        limits = Limits(time_limit, iterations, patience, target_score, interrupt=watch, enumerate=enumerate_)
        start, cpu_start = search_time(), self._cpu_time()
        outcome = engine.run(distances, limits, job.seed, threads)
        times = {"seconds": search_time() - start, "cpu_seconds": self._cpu_time() - cpu_start}
        peak_mb = (peak_bytes() - others) / 2**20
        report = _report(outcome, distances, setup_seconds=setup_seconds, peak_mb=peak_mb, **times)
        return dataclasses.replace(report, description=description)

    def _measure(self, oracle: Oracle, threads: int) -> Distances:
        # Building the instance anew makes its arrays read-only again, which is the type that kernels are compiled for.
        return oracle(dataclasses.replace(pickle.loads(self._fetch())), threads)


def _describe(case: Case, distances: Distances) -> Description:
    return Description(None if case.optimum is None else distances.evaluate(case.optimum).score, features_of(distances))


def _with_local_files(variant: Variant, files: ExitStack) -> dict[str, Any]:
    if variant.answer is None:
        return variant.config
    construct = variant.config["construct"]
    path = Path(files.enter_context(tempfile.TemporaryDirectory()), Path(construct["answer"]).name)
    path.write_bytes(variant.answer)
    return {**variant.config, "construct": {**construct, "answer": str(path)}}


def _report(outcome: Outcome, distances: Distances, **times: float) -> Report:
    """Takes nothing on trust from the engine: the answer is scored again, and each figure must fit its column."""
    if not isinstance(outcome, Outcome):
        raise PluginError(f"the engine returned {type(outcome).__name__}, not an Outcome")
    if outcome.stopped_by == "interrupt":
        raise PadsError("the run was interrupted before it reached its limit")
    solution = distances.evaluate(outcome.solution.sites)
    if (bound := outcome.solution.objective_bound) is not None and bound <= solution.objective:
        solution = dataclasses.replace(solution, objective_bound=bound)
    columns = {name: getattr(solution, name) for name in ("score", "score_bound", "objective", "baseline", "cost")}
    columns.update(times, sites=list(solution.sites))
    columns.update(iterations_done=_whole(outcome.iterations), stopped_by=str(outcome.stopped_by))
    trace = [(float(seconds), _whole(step), float(score)) for seconds, step, score in _thinned(outcome.trace)]
    operators = [
        (str(name), _whole(calls), _whole(accepted), float(gain), float(seconds))
        for name, calls, accepted, gain, seconds in outcome.operators
    ]
    return Report(columns, trace, operators, enumerated=bool(outcome.enumerated))


def _whole(number: int) -> int:
    return int(np.int64(number))


def _thinned(trace: Sequence[TracePoint]) -> Sequence[TracePoint]:
    """The first point, and the last in each of equal steps on a logarithmic time axis."""
    if len(trace) <= TRACE_POINTS:
        return trace
    logs = [math.log(max(point[0], 1e-6)) for point in trace]
    step = (max(logs) - min(logs)) / (TRACE_POINTS - 2) or 1.0
    last = {int((log - logs[0]) / step): point for log, point in zip(logs[1:], trace[1:], strict=True)}
    return [trace[0], *last.values()]


def _size_of(distances: Distances) -> int:
    owners = (distances, distances.instance, distances.graph)
    fields = (value for owner in owners for value in (owner if isinstance(owner, tuple) else vars(owner).values()))
    return sum(value.nbytes for value in fields if isinstance(value, np.ndarray))
