"""A worker's side of a run: it takes on the caller's code, keeps distances, calls `execute`, and fills in a report."""

import dataclasses
import gc
import io
import json
import math
import os
import pickle
import sys
import tempfile
import traceback
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from pads_lab.errors import PadsError
from pads_lab.formats.answer import tell_left_out
from pads_lab.formats.read import read_instance
from pads_lab.lab.execute import Control, execute
from pads_lab.lab.executors.job import Description, Job, Report
from pads_lab.lab.executors.machine import peak_bytes, reset_peak_memory
from pads_lab.lab.features import features_of
from pads_lab.lab.measuring import Measured, measure
from pads_lab.lab.planning.cases import Lru
from pads_lab.lab.planning.files import changed_files, copy_files, require_unchanged
from pads_lab.lab.programs.program import SILENCE, Place, seconds_allowed
from pads_lab.lab.spec import Spec
from pads_lab.native.clock import COMPILING, LOADING, cpu_time, process_time, search_time
from pads_lab.oracles.distances import Distances
from pads_lab.problem.instance import Units
from pads_lab.search.driver.watchdog import Watchdog, watched
from pads_lab.search.outcome import Engine, Outcome, TracePoint

TRACE_POINTS = 128

_EXIT_SECONDS = 0.03  # of a whole process's limit, kept back for the search to stop
_COPIED = (
    "{} has changed since the runs were planned, so they use a copy of it as it was; "
    "if the program itself writes it, list it under `outputs`"
)


class Bench:
    """Keeps distances from run to run. `fetch` gets the job's instance, pickled, and `pulse` is the watchdog's."""

    def __init__(self, fetch: Callable[[], bytes], pulse: Callable[[float, str], None]) -> None:
        self._fetch, self._pulse = fetch, pulse
        self._measured: Lru[Measured] = Lru(0, _size_of)
        self._adopted: str | None = None  # the digest of the last run's code

    def make(self, job: Job) -> Report:
        """Make a run. Whatever goes wrong is in the report."""
        notices: list[str] = []
        time_limit = job.spec.limits.time_limit
        watchdog = Watchdog(
            notices.append, seconds_allowed(time_limit, job.spec.timeout) - (time_limit or 0), self._pulse
        )
        control = Control(notices.append, job.started, _EXIT_SECONDS, log=job.log, watchdog=watchdog)
        try:
            with watchdog, ExitStack() as cleanup:
                report = self._make(job, control, cleanup)
        except BaseException as error:  # a plug-in's sys.exit() is a failed run too
            cause = str(error) if isinstance(error, PadsError) else f"{type(error).__name__}: {error}"
            is_whole = isinstance(error, PadsError) and error.__cause__ is None
            stack = "".join(traceback.format_exception(error.__cause__ or error, limit=-8))
            report = Report(control.usage, error=cause if is_whole else f"{cause}\n\n{stack}")
        return dataclasses.replace(report, notices=tuple(notices))

    def _make(self, job: Job, control: Control, cleanup: ExitStack) -> Report:
        if job.folder:
            _move_to(job.folder)
        spec = _with_local_files(job, cleanup)
        with _phase(max(spec.timeout or 0, SILENCE), "importing and building the algorithm took over {:g} s (timeout)"):
            if self._adopted != job.variant.code.digest:  # as in the caller, a module may keep a cache for its next run
                self._adopted = None
                job.variant.code.adopt(spec.algorithm)
                self._adopted = job.variant.code.digest
            engine = spec.build()
        reset_peak_memory()
        self._measured.capacity = job.cache_bytes
        key = job.instance, json.dumps(spec.algorithm["oracle"], default=str)
        held, is_known = self._measured.size, key in self._measured
        with _phase(job.setup_timeout, "computing the distances took over {:g} s (setup_timeout)"):
            measured = self._measured.get(key, lambda: self._measure(spec, control))
        if job.variant.is_program:
            outcome = _run_program(job, engine, measured, control, cleanup)
        else:
            outcome = _run_engine(job, spec, engine, measured, control)
            others = held - is_known * _size_of(measured)  # distances kept for other runs are not this one's memory
            control.usage["peak_mb"] = (peak_bytes() - others) / 2**20
        report = _report(outcome, {"setup_seconds": 0.0 if is_known else measured.seconds, **control.usage})
        report = dataclasses.replace(report, log=outcome.log or {}) if job.log else report
        if not job.describe:
            return report
        with _phase(job.setup_timeout, "describing the instance took over {:g} s (setup_timeout)"):
            return dataclasses.replace(report, description=_describe(measured.exact, job.case.optimum))

    def _measure(self, spec: Spec, control: Control) -> Measured:
        sent = pickle.loads(self._fetch())
        # Building the instance anew makes its arrays read-only again, which is the type that kernels are compiled for.
        instance = read_instance(io.BytesIO(sent)) if isinstance(sent, bytes) else dataclasses.replace(sent)
        return measure(spec.algorithm, instance, spec.limits.threads, control.notify)


def _move_to(folder: str) -> None:
    """Let a copy of stored sources stand in for the caller's folder, whose own modules would hide what it lacks."""
    sys.path[:] = [*(place for place in sys.path if place not in (os.getcwd(), os.path.abspath("conf"))), folder]
    os.chdir(folder)
    os.dup2(2, 1)  # what stored code prints must not mix with the verdicts


def _describe(distances: Distances, optimum: tuple[int, ...] | None) -> Description:
    """Beside the features go the budget and the toll, in the input's units."""
    instance, units = distances.instance, distances.instance.units or Units()
    terms = {"budget": instance.budget / 10**units.cost_digits, "toll": instance.toll / 10**units.length_digits}
    return Description(None if optimum is None else distances.evaluate(optimum).score, features_of(distances) | terms)


def _phase(seconds: float, complaint: str) -> AbstractContextManager[object]:
    return watched(lambda: None, seconds=seconds, complaint=complaint.format(seconds))


def _run_engine(job: Job, spec: Spec, engine: Engine, measured: Measured, control: Control) -> Outcome:
    code = job.variant.code
    require_unchanged(changed_files(code.files, os.curdir))
    if job.started is None:
        clock, start, cpu_start = search_time, search_time(), cpu_time()
    else:
        clock, start, cpu_start = process_time, job.started, COMPILING.seconds - LOADING.seconds
        gc.freeze()
        gc.enable()
    outcome = execute(spec, measured, control, engine)
    tell_left_out(outcome.solution, control.notify)
    control.usage.update(seconds=clock() - start, cpu_seconds=cpu_time() - cpu_start)
    require_unchanged(changed_files(code.files, os.curdir))
    return outcome


def _run_program(job: Job, program: Engine, measured: Measured, control: Control, cleanup: ExitStack) -> Outcome:
    """In the caller's folder if that has the planned files, and otherwise on copies of them."""
    files, folder = job.variant.code.files, job.variant.code.folder
    if os.path.isdir(folder) and not changed_files(files, folder):
        # A file that changes during the run may have been read in either state, so neither result nor failure counts.
        try:
            outcome = execute(job.spec, measured, dataclasses.replace(control, place=Place(folder, {})), program)
            if not changed_files(files, folder):
                return outcome
        except PadsError:
            if not changed_files(files, folder):
                raise
    changed = changed_files(files, folder)
    if changed and os.path.exists(os.path.join(folder, changed[0])):
        control.notify(_COPIED.format(changed[0]))
    place = copy_files(files, folder, changed, cleanup)
    return execute(job.spec, measured, dataclasses.replace(control, place=place), program)


def _with_local_files(job: Job, cleanup: ExitStack) -> Spec:
    if job.variant.answer is None:
        return job.spec
    algorithm = job.spec.algorithm
    path = Path(cleanup.enter_context(tempfile.TemporaryDirectory()), Path(algorithm["construct"]["answer"]).name)
    path.write_bytes(job.variant.answer)
    construct = algorithm["construct"] | {"answer": str(path)}
    return dataclasses.replace(job.spec, algorithm=algorithm | {"construct": construct})


def _report(outcome: Outcome, measured: dict[str, Any]) -> Report:
    """Makes each figure fit its column."""
    if outcome.stopped_by == "interrupt":
        raise PadsError("the run was interrupted before it reached its limit")
    solution = outcome.solution
    columns = {name: getattr(solution, name) for name in ("score", "score_bound", "objective", "baseline", "cost")}
    columns.update(measured, sites=list(solution.sites), stopped_by=str(outcome.stopped_by))
    columns.update(iterations_done=_whole(outcome.iterations), work_done=_real(outcome.work))
    trace = [(seconds, _whole(step), float(score)) for seconds, step, score in _thinned(outcome.trace)]
    operators, methods = (
        [(str(name), _whole(tries), _whole(hits), *map(_real, figures)) for name, tries, hits, *figures in table]
        for table in (outcome.operators, outcome.methods)
    )
    return Report(columns, trace, operators, methods)


def _whole(number: int) -> int:
    return int(np.int64(number))


def _real(number: float | None) -> float | None:
    return None if number is None else float(number)


def _thinned(trace: Sequence[TracePoint]) -> Sequence[TracePoint]:
    """The first point, and the last in each of equal steps on a logarithmic time axis."""
    if len(trace) <= TRACE_POINTS:
        return trace
    logs = [math.log(max(point[0], 1e-6)) for point in trace]
    step = (max(logs) - min(logs)) / (TRACE_POINTS - 2) or 1.0
    last = {int((log - logs[0]) / step): point for log, point in zip(logs[1:], trace[1:], strict=True)}
    return [trace[0], *last.values()]


def _size_of(measured: Measured) -> int:
    owners = [owner for own in {measured.distances, measured.exact} for owner in (own, own.instance, own.graph)]
    fields = (value for owner in owners for value in (owner if isinstance(owner, tuple) else vars(owner).values()))
    return sum(value.nbytes for value in fields if isinstance(value, np.ndarray))
