"""Makes one run, inside a worker."""

import dataclasses
import gc
import io
import json
import math
import os
import pickle
import tempfile
import traceback
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pads_lab.errors import InputError, PadsError, PluginError
from pads_lab.formats.read import read_instance
from pads_lab.lab.build import build_engine, build_oracle
from pads_lab.lab.executors.code_loader import Snapshots
from pads_lab.lab.executors.file_loader import changed_files, copy_files, require_unchanged
from pads_lab.lab.executors.job import Description, Job, Report
from pads_lab.lab.executors.machine import peak_bytes, reset_peak_memory
from pads_lab.lab.executors.watch import Watch
from pads_lab.lab.features import features_of
from pads_lab.lab.planning.lru import Lru
from pads_lab.lab.planning.spec import Case, Variant
from pads_lab.lab.programs.program import Place, Program
from pads_lab.lab.solver import ENUMERATED, limits_left
from pads_lab.native.clock import COMPILING, LOADING, cpu_time, process_time, search_time
from pads_lab.oracles.distances import Distances, Oracle
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Engine, Outcome, TracePoint

TRACE_POINTS = 128

_EXIT_SECONDS = 0.03  # of a whole process's limit, kept back for the search to stop
_LATE = "under clock=process, start-up and distances took more than time_limit, so some searches are cut very short"
_COPIED = (
    "{} has changed since the runs were planned, so they use a copy of it as it was; "
    "if the program itself writes it, list it under `outputs`"
)


class Bench:
    """What a worker keeps from run to run: plug-in code and distances. `fetch` gets the job's instance, pickled."""

    def __init__(self, fetch: Callable[[], bytes]) -> None:
        self._fetch = fetch
        self._snapshots = Snapshots()
        self._distances: Lru[Distances] = Lru(0, _size_of)

    def execute(self, job: Job, watch: Watch) -> Report:
        try:
            with ExitStack() as cleanup:
                self._snapshots.adopt(job.variant.code)
                return self._run(job, _with_local_files(job.variant, cleanup), watch, cleanup)
        except BaseException as error:  # a plug-in's sys.exit() is a failed run too
            if job.case is None and isinstance(error, InputError):
                return Report(error=str(error), refused=True)
            cause = str(error) if isinstance(error, PadsError) else f"{type(error).__name__}: {error}"
            return Report(error=f"{cause}\n\n{traceback.format_exc(limit=-8)}")

    def _run(self, job: Job, config: dict[str, Any], watch: Watch, cleanup: ExitStack) -> Report:
        if not job.variant.is_program:
            require_unchanged(changed_files(job.variant.code, os.curdir))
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
        columns = {"setup_seconds": search_time() - before}
        others = held - is_known * _size_of(distances)  # distances kept for other runs are not this one's memory
        watch.start_search()
        limits = Limits(*job.limits[:4], interrupt=watch, enumerate=job.limits.enumerate)
        if isinstance(engine, Program):
            report = _run_program(engine, job, distances, limits, cleanup)
        else:
            report = self._search(engine, job, distances, limits, others)
            require_unchanged(changed_files(job.variant.code, os.curdir))
        watch.start_setup()
        description = _describe(job.case, distances) if job.describe else None
        return dataclasses.replace(report, columns=columns | report.columns, description=description)

    def _search(self, engine: Engine, job: Job, distances: Distances, limits: Limits, others: int) -> Report:
        notices: list[str] = []
        if job.started is None:
            clock, start, cpu_start = search_time, search_time(), cpu_time()
        else:
            clock, start, cpu_start = process_time, job.started, COMPILING.seconds - LOADING.seconds
            limits = limits_left(limits, distances.instance, start, lambda _: notices.append(_LATE), _EXIT_SECONDS)
            gc.freeze()
            gc.enable()
        began = clock() - start
        outcome = engine.run(distances, limits, job.seed, job.limits.threads)
        measured = {"seconds": clock() - start, "cpu_seconds": cpu_time() - cpu_start}
        measured["peak_mb"] = (peak_bytes() - others) / 2**20
        if not isinstance(outcome, Outcome):
            raise PluginError(f"the engine returned {type(outcome).__name__}, not an Outcome")
        report = _report(_rescored(outcome, distances), measured, 0 if job.started is None else began)
        return dataclasses.replace(report, notices=(*notices, *[ENUMERATED] * bool(outcome.enumerated)))

    def _measure(self, oracle: Oracle, threads: int) -> Distances:
        sent = pickle.loads(self._fetch())
        # Building the instance anew makes its arrays read-only again, which is the type that kernels are compiled for.
        instance = read_instance(io.BytesIO(sent)) if isinstance(sent, bytes) else dataclasses.replace(sent)
        return oracle(instance, threads)


def _run_program(program: Program, job: Job, distances: Distances, limits: Limits, cleanup: ExitStack) -> Report:
    code = job.variant.code
    run = partial(program.attempt, distances, limits, job.seed, job.limits.threads, job.timeout)
    attempt, notices = None, []
    if os.path.isdir(code.folder) and not changed_files(code, code.folder):
        attempt = run(Place(code.folder, {}))
    # A file that changed during the run may have been read in either state.
    if (changed := changed_files(code, code.folder)) or attempt is None:
        attempt = run(copy_files(code, changed, cleanup))
        notices = [_COPIED.format(name) for name in changed[:1] if os.path.exists(os.path.join(code.folder, name))]
    measured = {name: getattr(attempt.exit, name, None) for name in ("seconds", "cpu_seconds", "peak_mb")}
    report = _report(attempt.outcome, measured) if attempt.outcome else Report(measured, error=attempt.error)
    return dataclasses.replace(report, notices=(*attempt.notices, *notices))


def _describe(case: Case, distances: Distances) -> Description:
    return Description(None if case.optimum is None else distances.evaluate(case.optimum).score, features_of(distances))


def _with_local_files(variant: Variant, cleanup: ExitStack) -> dict[str, Any]:
    if variant.answer is None:
        return variant.config
    construct = variant.config["construct"]
    path = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), Path(construct["answer"]).name)
    path.write_bytes(variant.answer)
    return {**variant.config, "construct": {**construct, "answer": str(path)}}


def _rescored(outcome: Outcome, distances: Distances) -> Outcome:
    """An engine's word for its score is not taken."""
    solution = distances.evaluate(outcome.solution.sites)
    if (bound := outcome.solution.objective_bound) is not None and bound <= solution.objective:
        solution = dataclasses.replace(solution, objective_bound=bound)
    return dataclasses.replace(outcome, solution=solution)


def _report(outcome: Outcome, measured: dict[str, Any], began: float = 0) -> Report:
    """Makes each figure fit its column. `began` is how many of the run's seconds came before the engine's."""
    if outcome.stopped_by == "interrupt":
        raise PadsError("the run was interrupted before it reached its limit")
    solution = outcome.solution
    columns = {name: getattr(solution, name) for name in ("score", "score_bound", "objective", "baseline", "cost")}
    columns.update(measured, sites=list(solution.sites))
    columns.update(iterations_done=_whole(outcome.iterations), stopped_by=str(outcome.stopped_by))
    trace = [(began + float(seconds), _whole(step), float(score)) for seconds, step, score in _thinned(outcome.trace)]
    operators = [
        (str(name), _whole(calls), _whole(accepted), *(None if figure is None else float(figure) for figure in figures))
        for name, calls, accepted, *figures in outcome.operators
    ]
    return Report(columns, trace, operators)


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
