"""`reproduce`: make recorded runs again from their folder alone. No other verb runs stored code."""

import json
import os
import pickle
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from operator import itemgetter
from typing import Any

import pandas as pd

from pads_lab.api.keys import ConfigDir, config_dirs
from pads_lab.api.results.choosing import FILTERS, choose, require_runs
from pads_lab.api.results.options import Printed, read_options, take_count, take_folder, take_switch
from pads_lab.api.results.repeating import find_instance
from pads_lab.errors import InfeasibleError, InputError, PadsError
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.config.overrides import is_override
from pads_lab.lab.executors.job import Job, Report
from pads_lab.lab.executors.local import LocalExecutor
from pads_lab.lab.executors.machine import available_bytes, require_room, versions
from pads_lab.lab.planning.code import UNSEEN
from pads_lab.lab.planning.runs import Case, Variant
from pads_lab.lab.planning.sources import NotRepeatable, outside_modules, require_importable, unpack
from pads_lab.lab.spec import RunLimits, Spec
from pads_lab.lab.store.attachments import as_log
from pads_lab.lab.store.reading import each_once, read_runs
from pads_lab.lab.store.schema import Row, is_repeatable
from pads_lab.lab.store.store import Store
from pads_lab.oracles.auto import AutoOracle
from pads_lab.problem.solution import feasible_sites
from pads_lab.report.progress import Bar, say
from pads_lab.report.text import counted, listed

_KEYS = (*FILTERS, "results", "sample", "workers", "timeout", "setup_timeout", "log")
_TOTALS = ("score", "objective", "baseline", "cost")
_VERDICTS = {
    "same": "made again, with the recorded answer",
    "different": "different",
    "timed": "timed, so only scored again from their sites",
    "not_repeatable": "not repeatable from the folder, so only scored again",
    "unchecked": "not checked, for want of their instance",
}
_MOST_LISTED = 20

Finding = tuple[str, str]  # a verdict and its cause


@dataclass(frozen=True, repr=False, eq=False)
class Reproduced(Printed):
    """What `reproduce` found. Each run has one of five verdicts.

    Attributes:
        runs: How many runs were looked at.
        same: How many were made again, and gave the recorded answer.
        different: How many gave another answer or failed, or have sites that do not give their recorded totals.
        timed: How many had a time limit, and were only scored again.
        not_repeatable: How many need what the folder lacks, such as a program, and were only scored again.
        unchecked: How many lack their instance.
        table: A row a run: `run_id`, `algo`, `instance`, `seed`, `verdict` and its `cause`.
        versions: For each version that differs, the `recorded` ones and the one `here`.
        other_code: The variants whose installed code, such as that of pads_lab, is not what made their runs.
        lines: The same in words.
    """

    runs: int
    same: int
    different: int
    timed: int
    not_repeatable: int
    unchecked: int
    table: pd.DataFrame
    versions: dict[str, dict[str, Any]]
    other_code: list[str]

    def __repr__(self) -> str:
        return f"Reproduced({counted(self.runs, 'run')}: {self.same:,} the same, {self.different:,} different)"


def reproduce(*overrides: str | os.PathLike[str], config_dir: ConfigDir = None, **keys: Any) -> Reproduced:
    """Make recorded runs again from the results folder alone, and compare their answers. No row is changed.

    This runs the code that is stored in the folder, with your rights. Every finished run is scored again from its
    sites. Those under `work` or `iterations` are then made again, unless they need a program or a Python object.

    Args:
        *overrides: Keys as KEY=VALUE strings, and perhaps the folder.
        config_dir: More config folders, for a run of format 1 on an instance from a generator of your own.
        **keys: The filters of `forget`, and these. `results` is the folder. `sample=N` takes N runs, evenly from the
            variants. `log=True` adds the log of each run that comes out the same. `workers`, `timeout` and
            `setup_timeout` are those of `run`.

    Returns:
        The verdicts, which show themselves in a notebook.

    Raises:
        InputError: No finished run passes the filters, or the folder is damaged.
    """
    words = [one if isinstance(one, str) and is_override(one) else f"results={one}" for one in overrides]
    filters = {"purpose": "all"} | read_options(words, keys, _KEYS)
    check, sample = _Check(filters), take_count(filters, "sample")
    require_runs(check.results)
    Folders.find(config_dirs(config_dir), check.results).make_modules_importable()
    chosen = choose([check.results], [], filters).to_pandas().sort_values("run_id")
    if (finished := chosen[chosen["status"] == "ok"]).empty:
        raise InputError("all of those runs have failed, so there is no answer to reproduce")
    # An id is a hash, so the first of each variant's are a fair sample, and the same one for everybody.
    turns = finished.groupby("variant", dropna=False).cumcount().sort_values(kind="stable")
    rows = each_once(read_runs(check.results, run_id=finished["run_id"][turns.index[:sample]])).to_pylist()
    check.judge(sorted(rows, key=lambda row: str(row["instance_digest"])))

    names = ["run_id", "algo", "instance", "seed"]
    table = pd.DataFrame(
        [(*map(row.get, names), *check.found[row["run_id"]]) for row in rows], columns=[*names, "verdict", "cause"]
    )
    counts = {verdict: int(table["verdict"].eq(verdict).sum()) for verdict in _VERDICTS}
    changed, other_code = _changed_versions(rows), sorted(check.other_code)
    share = f"A sample of {len(rows):,} of the " * (len(rows) < len(finished))
    failed = f", besides {len(chosen) - len(finished):,} that had failed" * (len(finished) < len(chosen))
    heading = f"{share}{counted(len(finished), 'run')} in {check.results}{failed}:"
    lines = (heading, *_describe(table, changed, other_code))
    return Reproduced(lines, len(rows), **counts, table=table, versions=changed, other_code=other_code)


class _Check:
    """Finds the verdicts. It takes its settings out of `options`."""

    def __init__(self, options: dict[str, str]) -> None:
        self.results, self._log = take_folder(options), take_switch(options, "log")
        self._workers, self._timeout = take_count(options, "workers") or 1, take_count(options, "timeout")
        self._setup_timeout = take_count(options, "setup_timeout") or 1800
        self._store = Store(self.results)
        self.found: dict[str, Finding] = {}  # by run_id
        self.other_code: set[str] = set()

    def judge(self, rows: list[Row]) -> None:
        """Give each row its finding. Those of one instance stand together."""
        require_room(min(self._workers, len(rows)), available_bytes())
        if self._log:
            self._store.require_writable()
        for _, group in groupby(rows, itemgetter("instance_digest", "instance_config")):
            self._score(list(group))
        with ExitStack() as cleanup:
            batches = self._plan([row for row in rows if row["run_id"] not in self.found], cleanup)
            bar = cleanup.enter_context(Bar("runs", len(rows)))
            for jobs in batches:
                # Closing the executor first ends the runs under way.
                with ThreadPoolExecutor(self._workers) as pool, closing(LocalExecutor(self._workers)) as executor:
                    findings = pool.map(partial(self._make, executor), *zip(*jobs, strict=True))
                    for (row, _), finding in zip(jobs, findings, strict=True):
                        self.found[row["run_id"]] = finding
                        bar.update(len(self.found))
            bar.update(len(rows))

    def _score(self, rows: list[Row]) -> None:
        """Find those rows of one instance whose sites do not give their totals."""
        try:
            distances = AutoOracle()(find_instance(rows[0], self.results))
        except PadsError as error:
            verdict = "different" if getattr(error, "key", None) == "instance_digest" else "unchecked"
            self.found.update((row["run_id"], (verdict, str(error).partition(". ")[0])) for row in rows)
            return
        for row in rows:
            try:
                solution = distances.evaluate(feasible_sites(distances.instance, row["sites"] or ()))
                cause = _difference(row, {name: getattr(solution, name) for name in _TOTALS}, "its sites give")
                if not cause and row["score_bound"] is not None and row["score_bound"] < solution.score:
                    cause = f"its sites beat its score_bound of {row['score_bound']}"
            except InfeasibleError as error:
                cause = f"its sites are infeasible: {error}"
            if cause:
                self.found[row["run_id"]] = "different", cause

    def _plan(self, rows: list[Row], cleanup: ExitStack) -> list[list[tuple[Row, Job]]]:
        """The jobs, in batches that may share workers. A run that cannot be made gets its finding instead."""
        batches: dict[str, list[tuple[Row, Job]]] = defaultdict(list)
        variants: dict[tuple[str, str], Variant] = {}
        for row in rows:
            try:
                require_importable(json.loads(row["config"]))
                if not is_repeatable(row):
                    self.found[row["run_id"]] = "timed", ""
                    continue
                if (key := (row["variant"], row["config"])) not in variants:
                    variants[key] = unpack(self.results, row, cleanup)
                spec = Spec(variants[key].config, RunLimits.recorded(row), row["seed"], self._timeout)
            except (PadsError, OSError, ValueError, LookupError, TypeError, AttributeError) as error:
                cause = str(error) if isinstance(error, PadsError) else f"its row or its sources are damaged: {error!r}"
                self.found[row["run_id"]] = "not_repeatable" if isinstance(error, NotRepeatable) else "different", cause
                continue
            if (code := variants[key].code).digest != row["code"]:
                self.other_code.add(row["algo"])
            case = Case(row["instance"], row["family"], row["instance_digest"], row["instance_config"])
            job = Job(spec, variants[key], case, self._setup_timeout, 0, log=self._log, folder=code.folder)
            batches[code.digest if code.folder else ""].append((row, job))
        names = {name for one in variants.values() for name, module in one.code.modules.items() if module.source}
        names.update(name for one in variants.values() for name in outside_modules(one.config))
        if names:
            say(f"Running the code that is stored or named in {self.results}: {listed(sorted(names), _MOST_LISTED)}")
        return list(batches.values())

    def _make(self, executor: LocalExecutor, row: Row, job: Job) -> Finding:
        def run(job: Job) -> Report:
            return executor.run(job, lambda: pickle.dumps(find_instance(row, self.results)))

        report = run(job)
        # A variable that its module no longer gives the recorded value need not have mattered.
        if unseen := UNSEEN.match(report.error or ""):
            report = run(replace(job, variant=replace(job.variant, code=replace(job.variant.code, variables=()))))
        if report.error:
            cause = f"made again, it failed: {report.error.splitlines()[0]}"
            if lacking := re.search(r"(?:File|Module)NotFoundError: .*?'(.+)'", cause):
                return "not_repeatable", f"it needs {os.path.basename(lacking[1])}, which is not here"
        else:
            # Other code may prove another bound for the same answer.
            names = (*_TOTALS, "sites", *(["score_bound"] if job.variant.code.digest == row["code"] else []))
            cause = _difference(row, {name: report.columns[name] for name in names}, "made again, it has")
        if cause and unseen and not cause.startswith("made again, it failed: importing"):
            return "not_repeatable", f"{unseen[1]} had another value than its module gives it"
        if not cause:
            self._store.attach(row, as_log(row["run_id"], report.log))
        return ("different", cause) if cause else ("same", "")


def _difference(row: Row, found: Mapping[str, Any], phrase: str) -> str:
    """The first column in which the row has another value, in words."""
    name = next((name for name, value in found.items() if value != row[name]), None)
    if name is None or name == "sites":
        return f"{phrase} other sites of the same score" if name else ""
    return f"{phrase} the {name} {found[name]}, not the recorded {row[name]}"


def _changed_versions(rows: list[Row]) -> dict[str, dict[str, Any]]:
    recorded = [json.loads(text) for text in {row["versions"] for row in rows} if text]
    others = {
        name: {"recorded": sorted({str(one.get(name, here)) for one in recorded} - {here}), "here": here}
        for name, here in json.loads(versions()).items()
    }
    return {name: both for name, both in others.items() if both["recorded"]}


def _describe(table: pd.DataFrame, changed: Mapping[str, Mapping[str, Any]], other_code: list[str]) -> Iterator[str]:
    for verdict, words in _VERDICTS.items():
        runs = table[table["verdict"] == verdict]
        if len(runs) or verdict in ("same", "different"):
            yield f"  {len(runs):,} {words}"
        if verdict == "different":
            lines = [f"{r.run_id[:8]}  {r.algo} on {r.instance}, seed {r.seed}: {r.cause}" for r in runs.itertuples()]
        else:
            sizes = runs[runs["cause"] != ""].groupby(["algo", "cause"]).size()
            lines = [f"{count:,} of {algo}: {cause}" for (algo, cause), count in sizes.items()]
        yield from (f"    {line}" for line in lines[:_MOST_LISTED])
        yield from [f"    and {len(lines) - _MOST_LISTED:,} more"] if len(lines) > _MOST_LISTED else ()
    for name, both in changed.items():
        yield f"{name} is {both['here']} here, and was {listed(both['recorded'])}."
    if other_code:
        yield f"The installed code behind {listed(other_code)} is not the code that made the runs."
    elif not changed:
        yield "No version differs."
