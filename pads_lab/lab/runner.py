"""Makes runs on an executor and records them, skipping those that are done."""

import copy
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from pads_lab.errors import InputError
from pads_lab.lab.build import build_component
from pads_lab.lab.config.objects import keys_in
from pads_lab.lab.config.values import plain
from pads_lab.lab.executors.job import Job, Report
from pads_lab.lab.executors.local import Executor, LocalExecutor
from pads_lab.lab.planning.cases import Cases, is_recipe
from pads_lab.lab.planning.code import Code, code_of, targets_in
from pads_lab.lab.planning.files import files_in, program_of
from pads_lab.lab.planning.spec import CLOCKS, Case, RunLimits, RunSpec, Variant
from pads_lab.lab.store.store import Row, Store
from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.search.limits import Limits

_REQUIRED = ("results", "workers", "executor", "timeout", "setup_timeout", "cache_mb")
_OPTIONAL = {"enumerate": True, "clock": "search", "rerun": False}
SETTINGS = (*_REQUIRED, *_OPTIONAL)


class Runner:
    """Keeps its workers, and their distances, until it is closed. Any thread may call any method.

        with Runner(cfg) as runner:
            spec = runner.spec(algorithm_config(cfg), instance_configs(cfg)[0], 0, build_limits(cfg), purpose="tuning")
            row = runner.run(spec)  # or runner.submit(spec).result(), or runner.submit_all(specs)

    Of `cfg` it reads the keys in SETTINGS. A row is a dict with the store's columns. A run that fails gives a row whose
    status is "failed", not an exception. Code, files and instances are read once, when a spec first names them.
    """

    def __init__(self, cfg: Mapping[Any, Any], notify: Callable[[str], None] | None = None) -> None:
        results, workers, executor, self._timeout, self._setup_timeout, cache_mb = (
            plain(cfg[key]) for key in _REQUIRED
        )
        self._enumerate, self._clock, self._rerun = (cfg.get(key, usual) for key, usual in _OPTIONAL.items())
        if self._clock not in CLOCKS:
            raise InputError(f"clock must be {' or '.join(CLOCKS)}, not {self._clock!r}")
        if not isinstance(self._rerun, bool):
            raise InputError(f"rerun must be true or false, not {self._rerun!r}")
        require_integer("workers", workers, 1, 4096)
        require_number("cache_mb", cache_mb, 0)
        require_number("setup_timeout", self._setup_timeout, 1)
        if self._timeout is not None:
            require_number("timeout", self._timeout, 0.1)
        if not isinstance(results, str):
            raise InputError(f"results must be a folder, not {results!r}")
        self.store = Store(results)
        self._executor: Executor = (
            build_component(executor, "executor", workers=workers, notify=notify)
            if executor
            else LocalExecutor(workers, notify)
        )
        self._cache_bytes = int(cache_mb * 2**20)
        self._cases = Cases(notify)
        self._notify = notify or (lambda _message: None)
        self._said: set[str] = set()
        self._kept: set[str] = set()  # the digests of instances
        self._renewed: dict[str, list[str]] = {}  # under `rerun`: the runs asked for, with their earlier experiments
        self._snapshots: dict[object, Code] = {}
        self._variants: dict[str, Variant] = {}
        self._under_way: dict[str, Future[Row]] = {}
        self._threads: ThreadPoolExecutor | None = None
        self._closed = False
        self._guard = threading.RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def prepare(self) -> None:
        """Let workers start up while the caller makes its specs. It only saves time."""
        self._executor.prepare()

    def spec(
        self,
        algorithm: dict[str, Any],
        instance: Mapping[str, Any],
        seed: int,
        limits: Limits,
        threads: int = 1,
        purpose: str = "experiment",
        name: str | None = None,
        command: str | None = None,
        experiment: str | None = None,
    ) -> RunSpec:
        """The run of an `algorithm_config` on one of the `instance_configs`. The default name is like `sa@3fa2c1`."""
        require_integer("seed", seed, 0, 2**63 - 1)
        require_integer("threads", threads, 1, 1024)
        variant, case, clock = self._variant(algorithm), self._cases.case(instance), self._clock
        time_limit = limits.time_limit if limits.iterations is None else None
        stops = time_limit, limits.iterations, limits.patience, limits.target_score
        if program := program_of(algorithm["algo"]):
            clock = "process"  # it has no other
            program.check_limits(Limits(*stops))
            if not program.inexact:
                self._cases.require_exact(case)
        allowed = RunLimits(*stops, threads, limits.enumerate and bool(self._enumerate), clock)
        name = name or f"{algorithm['algo'].get('name', 'algo')}@{variant.digest[:6]}"
        return RunSpec(variant, case, int(seed), allowed, purpose, name, command, experiment)

    def check(self, specs: Iterable[RunSpec]) -> None:
        """Build each variant once, on a worker, and raise `InputError` if its config is wrong. Nothing is recorded."""
        variants = {spec.variant.digest: spec for spec in specs}.values()
        futures = [self._start(spec).submit(self._executor.run, self._job(spec, None), bytes) for spec in variants]
        for future in futures:
            if (report := future.result()).refused:
                raise InputError(report.error)

    def run(self, spec: RunSpec) -> Row:
        return self.submit(spec).result()

    def submit(self, spec: RunSpec) -> Future[Row]:
        return self.submit_all([spec])[0]

    def submit_all(self, specs: Iterable[RunSpec]) -> list[Future[Row]]:
        """A future a spec. Runs start in this order, and cancelling the future of one that has not started drops it."""
        specs = list(specs)
        if self._rerun:
            self._set_aside(specs)
        finished = self.finished(specs)
        futures = []
        with self._guard:
            for spec in specs:
                future = self._under_way.get(spec.run_id) or Future()
                if spec.run_id in finished:
                    future = Future()
                    future.set_result(finished[spec.run_id])
                elif spec.run_id not in self._under_way or future.done():
                    future = self._under_way[spec.run_id] = self._start(spec).submit(self._make, spec)
                futures.append(future)
        return futures

    def finished(self, specs: list[RunSpec]) -> dict[str, Row]:
        """The rows of the runs that are done, by run_id. From now on they count as part of their specs' experiments.

        Under `rerun`, a run is done only once this runner has been given it.
        """
        rows = self.store.finished(spec.run_id for spec in specs if not self._rerun or spec.run_id in self._renewed)
        with suppress(InputError, OSError):  # a folder that cannot be written still gives its rows
            for case in {spec.case for spec in specs if spec.run_id in rows}:
                self._keep(case)
        for experiment in {spec.experiment for spec in specs if spec.experiment}:
            planned = {spec.run_id for spec in specs if spec.experiment == experiment} & rows.keys()
            if joining := [run_id for run_id in planned if experiment not in rows[run_id]["experiments"]]:
                self.store.enrol(joining, experiment)
                rows.update(self.store.finished(joining))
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

    def _start(self, spec: RunSpec) -> ThreadPoolExecutor:
        with self._guard:
            if self._closed:
                raise RuntimeError("the runner is closed")
            if self._threads is None:
                self.store.require_writable()
                self._threads = ThreadPoolExecutor(self._executor.start(spec.limits.threads), "run")
            return self._threads

    def _set_aside(self, specs: list[RunSpec]) -> None:
        with self._guard:
            run_ids = {spec.run_id for spec in specs} - self._renewed.keys()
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
            self.store.keep_instance(self._cases.instance(case))
            self._kept.add(case.digest)

    def _variant(self, algorithm: dict[str, Any]) -> Variant:
        key = repr(algorithm)
        with self._guard:
            if key not in self._variants:
                if (
                    sources := (targets_in(algorithm), *keys_in(algorithm), *files_in(algorithm))
                ) not in self._snapshots:
                    self._snapshots[sources] = code_of(algorithm)
                self._variants[key] = Variant(copy.deepcopy(algorithm), self._snapshots[sources], _answer(algorithm))
            return self._variants[key]

    def _job(self, spec: RunSpec, case: Case | None) -> Job:
        describe = case is not None and not self.store.has_instance(case.digest)
        timeouts = self._timeout, self._setup_timeout
        return Job(spec.variant, case, spec.seed, spec.limits, *timeouts, self._cache_bytes, describe)

    def _make(self, spec: RunSpec) -> Row:
        try:
            # Another sweep in the same folder may have got there first.
            return self.finished([spec]).get(spec.run_id) or self._record(spec, self._execute(spec))
        finally:
            with self._guard:
                del self._under_way[spec.run_id]

    def _execute(self, spec: RunSpec) -> Report:
        job = self._job(spec, spec.case)
        try:
            return self._executor.run(job, lambda: self._cases.pickled(spec.case, as_text=job.needs_new_process))
        except InputError as error:  # the instance can no longer be read
            return Report(error=str(error))

    def _record(self, spec: RunSpec, report: Report) -> Row:
        case = spec.case
        with suppress(InputError):  # its file has gone or changed
            self._keep(case)
        if report.description:
            self.store.add_instance(case.digest, case.name, case.family, *report.description)
        for notice in report.notices:
            self._say_once(notice)
        row = spec.columns() | report.columns | {"experiments": self._renewed.get(spec.run_id)}
        row.update(status="ok" if report.error is None else "failed", error=report.error)
        row.update(versions=report.versions, processor=report.processor, finished_at=datetime.now(UTC))
        # A file's name need not be valid UTF-8, but Parquet's text must.
        row = {
            key: text.encode(errors="replace").decode() if isinstance(text, str) else text for key, text in row.items()
        }
        return self.store.add(row, report.trace, report.operators)


def _answer(algorithm: dict[str, Any]) -> bytes | None:
    path = algorithm.get("construct", {}).get("answer")
    try:
        return Path(path).read_bytes() if isinstance(path, str) else None
    except OSError as error:
        raise InputError(f"construct.answer: cannot read {path}: {error.strerror}") from None
