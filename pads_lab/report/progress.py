"""Progress bars and summaries of work under way, for terminals, logs and notebooks."""

import html
import json
import shlex
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from statistics import fmean
from typing import Any, Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from pads_lab.lab.planning.files import is_program
from pads_lab.lab.planning.runs import PlannedRun
from pads_lab.lab.store.store import Row
from pads_lab.report.text import counted, listed, printable

_LOG_SECONDS = 10
_REDRAW_SECONDS = 0.25
_CAUSES_SHOWN = 10
# The lab cannot see what a program reads, as behind a shell script, so a skipped run of one may be stale.
_IF_STALE = " (if a file that a program reads has changed, list it in files= or add rerun=true)"
_UNITS = {
    "default": "runs of the default",
    "trials": "trials",
    "final": "runs of the finalists",
    "test": "runs on the test instances",
    "further": "test instances at most, as the first left it undecided",
    "ablation": "runs of the ablation",
}


def say(line: str) -> None:
    """Tell the user something that is no part of the output. It stands above any bar."""
    print(printable(line), file=sys.stdout if in_notebook() else sys.stderr, flush=True)  # there, stderr is red


@contextmanager
def resumable(notify: Callable[[str], None] = say) -> Iterator[None]:
    """Around work that loses nothing to Ctrl-C, which the user is then told."""
    try:
        yield
    except KeyboardInterrupt:
        notify("the finished runs are kept, and the same command resumes from them")
        raise


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


class Bar:
    """A context manager. It needs no widgets in a notebook, and writes to standard error elsewhere.

    with Bar("runs", 40) as bar:
        bar.update(1, "0:00:12 left")
    """

    def __init__(self, unit: str, total: int, status: str = "") -> None:
        self._unit, self._total, self._done, self._status = printable(unit), total, 0, status
        self._shown = 0.0
        self._cell: Any = None
        self._live: Progress | None = None

    def __enter__(self) -> Self:
        if in_notebook():
            self._cell = sys.modules["IPython"].display.display(self._bundle(), raw=True, display_id=True)
        elif (console := Console(stderr=True)).is_terminal:
            unit, status = (TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[status]}"))
            columns = (BarColumn(), MofNCompleteColumn(), unit, TimeElapsedColumn(), status)
            self._live = Progress(*columns, console=console, refresh_per_second=2, redirect_stdout=False)
            self._task = self._live.add_task(self._unit, total=self._total, status=self._status)
            self._live.start()
        self._show()
        return self

    def __exit__(self, *_: object) -> None:
        self._show()
        if self._live:
            self._live.stop()

    def update(self, done: int, status: str = "", total: int | None = None) -> None:
        """Set how much is done, and a few words to show beside it."""
        self._done, self._status, self._total = done, printable(status), self._total if total is None else total
        pause = 0 if self._live else _REDRAW_SECONDS if self._cell else _LOG_SECONDS
        if time.monotonic() - self._shown > pause and (self._live or done < self._total):
            self._show()

    def _show(self) -> None:
        self._shown = time.monotonic()
        if self._live:
            self._live.update(self._task, completed=self._done, total=self._total, status=self._status)
        elif self._cell:
            self._cell.update(self._bundle(), raw=True)
        else:
            say(self._line())

    def _line(self) -> str:
        return f"{self._done:,}/{self._total:,} {self._unit}" + (f", {self._status}" if self._status else "")

    def _bundle(self) -> dict[str, str]:
        bar = f'<progress value="{self._done}" max="{max(self._total, 1)}"></progress>'
        return {"text/plain": self._line(), "text/html": f"{bar} {html.escape(self._line())}"}


def show_plan(runs: Sequence[PlannedRun], names: Sequence[str], done: int) -> None:
    instances, seeds = {run.case[:3] for run in runs}, {run.seed for run in runs}
    limits = listed(list(dict.fromkeys(str(run.limits) for run in runs)))
    shape = f"{counted(len(names), 'variant')}, {counted(len(instances), 'instance')}, {counted(len(seeds), 'seed')}"
    stale = _IF_STALE if done and any(run.variant.is_program for run in runs) else ""
    todo = f"{done:,} already finished{stale}, {len(runs) - done:,} to run"
    say(f"Plan: {counted(len(runs), 'run')} ({shape}) of {limits}; {todo}")
    say(f"Variants: {listed(names, 24)}")


class SweepProgress:
    """A bar with the time left, and a line for each of the first failures."""

    def __init__(self, pending: Sequence[PlannedRun], workers: int) -> None:
        # Until the first run ends, only the limits tell how long the rest will take. A unit of work is about a second.
        seconds = {run.run_id: run.limits.time_limit or run.limits.work for run in pending}
        self._weights = {run_id: limit or 1.0 for run_id, limit in seconds.items()}
        self._total = self._left = sum(self._weights.values())
        self._guess = self._total / workers if all(seconds.values()) else None
        self._count, self._failed = len(pending), 0
        self._started = time.monotonic()
        self._bar = Bar("runs", self._count, self._status())

    def __enter__(self) -> Self:
        self._bar.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.__exit__()

    @property
    def waiting(self) -> list[str]:
        return list(self._weights)

    def advance(self, row: Row) -> None:
        if row["run_id"] not in self._weights:
            return
        self._left -= self._weights.pop(row["run_id"])
        if row["status"] != "ok":
            self._failed += 1
            if self._failed <= _CAUSES_SHOWN:
                say(f"failed: {row['algo']} on {row['instance']}, seed {row['seed']}: {_cause(row)}")
        self._bar.update(self._count - len(self._weights), self._status())

    def _status(self) -> str:
        spent = self._total - self._left
        seconds = (time.monotonic() - self._started) * self._left / spent if spent > 0 else self._guess
        left = "time left unknown" if seconds is None else f"{timedelta(seconds=round(min(seconds, 1e12)))} left"
        return f"{left}, {self._failed:,} failed" if self._failed else left


def show_summary(rows: Sequence[Row], skipped: int, results: str) -> None:
    """One line an instance for a single variant, and otherwise one line a variant, best first."""
    by_variant = len({(row["algo"], row["limit"]) for row in rows}) > 1
    groups: dict[tuple[str, ...], list[Row]] = defaultdict(list)
    for row in rows:
        key = (row["algo"], row["limit"]) if by_variant else (row["algo"], row["instance"], row["instance_digest"])
        groups[key].append(row)
    table = Table(box=None, pad_edge=False)
    for title in ("algo", "limit" if by_variant else "instance"):
        table.add_column(title, overflow="fold")
    for title in ("runs", "failed", "mean score", "pads", "seconds"):
        table.add_column(title, justify="right", overflow="fold")
    ordered = list(groups.items())
    if by_variant:
        ordered.sort(key=lambda item: (item[0][1], -fmean(row["score"] or 0 for row in item[1])))
    for names, group in ordered:
        table.add_row(*(Text(printable(name)) for name in names[:2]), *_figures(group))
    if not by_variant and len(groups) > 1:
        table.add_row("", "all", *_figures(rows), style="bold")
    width = None if sys.stdout.isatty() else 240
    Console(width=width, markup=False, emoji=False, highlight=False).print(table)
    failed = sum(row["status"] != "ok" for row in rows)
    algorithms = (json.loads(config)["algo"] for config in {row["config"] for row in rows})
    stale = _IF_STALE if skipped and any(map(is_program, algorithms)) else ""
    counts = f"{len(rows) - skipped - failed:,} finished, {skipped:,} skipped, {failed:,} failed{stale}"
    lines = [*failures(rows), f"{counted(len(rows), 'run')}: {counts}. Rows are in {results}/runs."]
    if failed:
        first = next(row["run_id"] for row in rows if row["status"] != "ok")
        where = "" if results == "results" else f" {shlex.quote(f'results={results}')}"
        lines.append(f"`pads-lab show {first}{where}` has the details. The same command tries the failed runs again.")
    print("\n".join(map(printable, lines)), flush=True)


def failures(rows: Sequence[Row]) -> list[str]:
    """A line for each of the commonest ways in which a variant failed."""
    causes = Counter((row["algo"], _cause(row)) for row in rows if row["status"] != "ok")
    commonest = causes.most_common(_CAUSES_SHOWN)
    return [f"{algo} failed {counted(count, 'time')}: {cause}" for (algo, cause), count in commonest]


def _figures(rows: Sequence[Row]) -> list[str]:
    good = [(row["score"], len(row["sites"]), row["seconds"]) for row in rows if row["status"] == "ok"]
    counts = [f"{len(rows):,}", f"{len(rows) - len(good):,}"]
    if not good:
        return [*counts, "-", "-", "-"]
    score, pads, seconds = map(fmean, zip(*good, strict=True))
    return [*counts, f"{score:.0f}", f"{pads:.0f}", f"{seconds:.2f}"]


def _cause(row: Row) -> str:
    return row["error"].partition("\n")[0][:400]


class TuneProgress(ExitStack):
    """A context manager, to be called as `lab.tuning.evaluation.Progress`."""

    _stage: str | None = None

    def __call__(self, stage: str, done: int, total: int, remark: str) -> None:
        if stage != self._stage:
            self.close()
            self._stage, self._bar = stage, self.enter_context(Bar(_UNITS.get(stage, f"runs of the {stage}"), total))
        if " failed " in remark:
            say(remark)
        self._bar.update(done, "" if " failed " in remark else remark, total)

    def close(self) -> None:
        """End the present bar."""
        self._stage = None
        super().close()
