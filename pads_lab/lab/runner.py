"""Makes runs on an executor and records them, skipping those that are done."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from pads_lab.errors import InputError, PluginError
from pads_lab.lab.build import build_component, build_oracle, targets_in
from pads_lab.lab.config.objects import Given, objects_in, with_leaves
from pads_lab.lab.config.values import plain, switch
from pads_lab.lab.executors.job import Job, Report
from pads_lab.lab.executors.local import Executor, LocalExecutor
from pads_lab.lab.executors.machine import available_bytes, require_room
from pads_lab.lab.modules import IMPORTER
from pads_lab.lab.planning.cases import Cases, is_recipe
from pads_lab.lab.planning.code import Code, code_of
from pads_lab.lab.planning.files import files_in, program_of
from pads_lab.lab.planning.runs import WITH_OBJECTS, Case, PlannedRun, Variant
from pads_lab.lab.planning.sources import pack
from pads_lab.lab.spec import Spec
from pads_lab.lab.store.attachments import Attached, as_log
from pads_lab.lab.store.schema import is_repeatable
from pads_lab.lab.store.store import Row, Store
from pads_lab.problem.arguments import require_integer, require_number

SETTINGS = ("results", "workers", "executor", "setup_timeout", "cache_mb", "rerun", "log")
_PROGRAM_SKIPPED = (
    "recorded runs of a program are skipped; if a file that it reads has changed, list that in files= or add rerun=true"
)
_NO_LOG = "a recorded run that was timed cannot be made again for its log: rerun=true makes a new one in its place"


class Runner:
    """Keeps its workers, and their distances, until it is closed. Any thread may call any method.

        with Runner(cfg) as runner:
            run = runner.plan(Spec.of(cfg), instance_configs(cfg)[0], purpose="tuning")
            row = runner.run(run)  # or runner.submit(run).result(), or runner.submit_all(runs)

    Of `cfg` it reads the keys in SETTINGS. A row is a dict with the store's columns. A run that fails gives a row whose
    status is "failed", not an exception. Code, files and instances are read once, when a run first names them.
    """

    def __init__(self, cfg: Mapping[Any, Any], notify: Callable[[str], None] | None = None) -> None:
        results, workers, executor, self._setup_timeout, cache_mb = (plain(cfg[key]) for key in SETTINGS[:-2])
        self._rerun, self._log = switch(cfg, "rerun"), switch(cfg, "log")
        require_integer("workers", workers, 1, 4096)
        require_number("cache_mb", cache_mb, 0)
        require_number("setup_timeout", self._setup_timeout, 1)
        if not isinstance(results, str):
            raise InputError(f"results must be a folder, not {results!r}", key="results")
        self.store = Store(results)
        self._executor: Executor = (
            build_component(executor, "executor", workers=workers, notify=notify)
            if executor
            else LocalExecutor(workers, notify)
        )
        self._local_workers = workers if isinstance(self._executor, LocalExecutor) else 0
        self._room = available_bytes()
        self._cache_bytes = int(cache_mb * 2**20)
        self.cases = Cases(notify)
        self._notify = notify or (lambda _message: None)
        self._said: set[str] = set()
        self._kept: set[str] = set()  # the digests of instances
        self._renewed: dict[str, list[str]] = {}  # under `rerun`: the runs asked for, with their earlier experiments
        self._snapshots: dict[object, Code] = {}
        self._variants: dict[str, Variant] = {}
        self._sources: dict[str, Attached] = {}  # by variant
        self._countable: set[str] = set()  # the variants that `work` can limit
        self._made: set[str] = set()
        self._logged: set[str] = set()  # the runs that were made for a log, whatever came of it
        self._under_way: dict[str, Future[Row]] = {}
        self._threads: ThreadPoolExecutor | None = None
        self._closed = False
        self._guard = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def prepare(self) -> None:
        """Let workers start up while the caller plans its runs. It only saves time."""
        self._executor.prepare()

    def plan(
        self,
        spec: Spec,
        instance: Mapping[str, Any],
        purpose: str = "experiment",
        name: str | None = None,
        command: str | None = None,
        experiment: str | None = None,
    ) -> PlannedRun:
        """The run of a spec on one of the `instance_configs`. The default name is like `sa@3fa2c1`."""
        variant, case, limits = self._variant(spec), self.cases.case(instance), spec.limits
        if limits.work is not None and variant.digest not in self._countable:
            self._build(spec)
            self._countable.add(variant.digest)
        if program := program_of(spec.algorithm["algo"]):
            limits = limits._replace(clock="process")  # it has no other
            program.check_limits(limits.for_engine())
            if not program.inexact:
                self.cases.require_exact(case)
        name = name or f"{spec.algorithm['algo'].get('name', 'algo')}@{variant.digest[:6]}"
        spec = replace(spec, algorithm=variant.config, limits=limits)
        return PlannedRun(spec, variant, case, purpose, name, command, experiment)

    def check(self, runs: Iterable[PlannedRun]) -> None:
        """Build each variant once, and raise `InputError` if its config is wrong. Nothing is recorded."""
        for run in {run.variant.digest: run for run in runs}.values():
            self._build(run.spec)

    @staticmethod
    def _build(spec: Spec) -> None:
        with suppress(PluginError, SystemExit):  # that costs only this variant's runs, which record the cause
            spec.build()
            build_oracle(spec.algorithm)

    def run(self, run: PlannedRun) -> Row:
        return self.submit(run).result()

    def submit(self, run: PlannedRun) -> Future[Row]:
        return self.submit_all([run])[0]

    def submit_all(self, runs: Iterable[PlannedRun]) -> list[Future[Row]]:
        """A future a run. Runs start in this order, and cancelling the future of one that has not started drops it."""
        runs = list(runs)
        if self._rerun:
            self._set_aside(runs)
        finished = self.done(runs)
        if any(run.variant.is_program and run.run_id in finished and run.run_id not in self._made for run in runs):
            self._say_once(_PROGRAM_SKIPPED)
        futures = []
        with self._guard:
            require_room(min(self._local_workers, len(self._under_way) + len(runs) - len(finished)), self._room)
            for run in runs:
                future = self._under_way.get(run.run_id) or Future()
                if run.run_id in finished:
                    future = Future()
                    future.set_result(finished[run.run_id])
                elif run.run_id not in self._under_way or future.done():
                    future = self._under_way[run.run_id] = self._start(run).submit(self._make, run)
                futures.append(future)
        return futures

    def finished(self, runs: list[PlannedRun]) -> dict[str, Row]:
        """The rows of the runs that have ended well, by run_id. From now on they count as part of their experiments.

        Under `rerun`, a run counts only once this runner has been given it.
        """
        rows = self.store.finished(run.run_id for run in runs if not self._rerun or run.run_id in self._renewed)
        with suppress(InputError, OSError):  # a folder that cannot be written still gives its rows
            for case in {run.case for run in runs if run.run_id in rows}:
                self._keep(case)
            for run in {run.variant.digest: run for run in runs if run.run_id in rows}.values():
                self.store.attach(rows[run.run_id], self._sources_of(run.variant))
        for experiment in {run.experiment for run in runs if run.experiment}:
            planned = {run.run_id for run in runs if run.experiment == experiment} & rows.keys()
            if joining := [run_id for run_id in planned if experiment not in rows[run_id]["experiments"]]:
                self.store.enrol(joining, experiment)
                rows.update(self.store.finished(joining))
        return rows

    def done(self, runs: list[PlannedRun]) -> dict[str, Row]:
        """Those of the `finished` runs that need not be made again for their log."""
        rows = self.finished(runs)
        for run in runs if self._log else ():
            if run.run_id in rows and run.run_id not in self._logged and not self.store.has_log(run.run_id):
                if not is_repeatable(rows[run.run_id]):
                    self._say_once(_NO_LOG)
                elif not run.variant.is_program:
                    del rows[run.run_id]
        return rows

    def close(self) -> None:
        """Stop at once. Runs that have ended are recorded; the futures of the others raise `CancelledError`."""
        with self._guard:
            self._closed = True
        if self._threads is not None:
            self._threads.shutdown(wait=False, cancel_futures=True)
        self._executor.close()
        if self._threads is not None:
            self._threads.shutdown()

    def _start(self, run: PlannedRun) -> ThreadPoolExecutor:
        with self._guard:
            if self._closed:
                raise RuntimeError("the runner is closed")
            if self._threads is None:
                self.store.require_writable()
                self._threads = ThreadPoolExecutor(self._executor.start(run.limits.threads), "run")
            return self._threads

    def _set_aside(self, runs: list[PlannedRun]) -> None:
        with self._guard:
            run_ids = {run.run_id for run in runs} - self._renewed.keys()
            if old := self.store.rows(run_ids):
                self.store.forget(old)
                self._say_once("rerun=true: the recorded runs are set aside, as `pads-lab forget` does, and made again")
            self._renewed.update({run_id: old[run_id]["experiments"] if run_id in old else [] for run_id in run_ids})

    def _say_once(self, message: str) -> None:
        with self._guard:
            if message not in self._said:
                self._said.add(message)
                self._notify(message)

    def _keep(self, case: Case) -> None:
        if case.digest not in self._kept and not is_recipe(case):
            self.store.keep_instance(self.cases.instance(case))
            self._kept.add(case.digest)

    def _variant(self, spec: Spec) -> Variant:
        key = repr(algorithm := spec.algorithm)
        with self._guard:
            if key not in self._variants:
                # Variants that differ only in their settings share one reading of the code.
                sources = (*targets_in(algorithm), *files_in(algorithm))
                if sources not in self._snapshots:
                    self._snapshots[sources] = code_of(algorithm)
                frozen = with_leaves(algorithm, lambda leaf: leaf.frozen() if isinstance(leaf, Given) else leaf)
                paths = (*spec.yaml, *sorted(IMPORTER.run_by_path(self._snapshots[sources].modules)))
                texts = {path: Path(path).read_bytes() for path in paths if os.path.isfile(path)}
                self._variants[key] = variant = Variant(frozen, self._snapshots[sources], _answer(algorithm), texts)
                if any(objects_in(algorithm)):
                    WITH_OBJECTS[variant.digest] = algorithm
            return self._variants[key]

    def _sources_of(self, variant: Variant) -> Attached:
        if variant.digest not in self._sources:
            self._sources[variant.digest] = pack(variant)
        return self._sources[variant.digest]

    def _make(self, run: PlannedRun) -> Row:
        self._made.add(run.run_id)
        try:
            # Another sweep in the same folder may have got there first.
            return self.done([run]).get(run.run_id) or self._record(run, self._execute(run))
        finally:
            with self._guard:
                del self._under_way[run.run_id]

    def _execute(self, run: PlannedRun) -> Report:
        describe = not self.store.has_instance(run.case.digest)
        job = Job(run.spec, run.variant, run.case, self._setup_timeout, self._cache_bytes, describe, self._log)
        try:
            return self._executor.run(job, lambda: self.cases.pickled(run.case, as_text=job.needs_new_process))
        except InputError as error:  # the instance can no longer be read
            return Report(error=str(error))

    def _record(self, run: PlannedRun, report: Report) -> Row:
        case = run.case
        with suppress(InputError):  # its file has gone or changed
            self._keep(case)
        if report.description:
            self.store.add_instance(case.digest, case.name, case.family, *report.description)
        for notice in report.notices:
            self._say_once(notice)
        row = run.columns() | report.columns | {"experiments": self._renewed.get(run.run_id)}
        row.update(status="ok" if report.error is None else "failed", error=report.error)
        row.update(versions=report.versions, processor=report.processor, finished_at=datetime.now(UTC))
        # A file's name need not be valid UTF-8, but Parquet's text must.
        row = {
            key: text.encode(errors="replace").decode() if isinstance(text, str) else text for key, text in row.items()
        }
        attached = {**self._sources_of(run.variant), **as_log(run.run_id, report.log)}
        stored = self.store.add(row, report.trace, report.operators, report.methods, attached)
        if self._log and stored["status"] == "ok":
            self._logged.add(run.run_id)
            if not self.store.has_log(run.run_id):
                outcome = f"failed ({report.error.splitlines()[0]})" if report.error else "gave another answer"
                self._say_once(
                    f"made again for its log, a run of {stored['algo']} {outcome}: its row stays, without a log"
                )
        return stored


def _answer(algorithm: dict[str, Any]) -> bytes | None:
    path = algorithm.get("construct", {}).get("answer")
    try:
        return Path(path).read_bytes() if isinstance(path, str) else None
    except OSError as error:
        raise InputError(f"construct.answer: cannot read {path}: {error.strerror}") from None
