"""How far `tune` has got, on standard error: a bar for each stage, or plain lines where there is no terminal."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeRemainingColumn

from pads_lab.report.text import printable

_LOG_SECONDS = 10
_TITLES = {
    "default": "measuring the default",
    "final": "the best few again",
    "test": "winner against default",
}


class TuneProgress:
    """Called as `lab.tuning.arena.Progress`."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        columns = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(elapsed_when_finished=True))
        self._bars = Progress(
            TextColumn("{task.description}", markup=False),
            *columns,
            console=console,
            disable=not console.is_terminal,
            refresh_per_second=2,
        )
        self._tasks: dict[str, TaskID] = {}
        self._logged = 0.0

    def __enter__(self) -> Self:
        self._bars.start()
        return self

    def __exit__(self, *_: object) -> None:
        if not self._bars.disable:
            self._bars.stop()

    def through(self, names: Sequence[str]) -> Iterator[str]:
        """Give each of several studies a heading and bars of its own."""
        for number, name in enumerate(names, 1):
            while self._tasks:
                self._bars.remove_task(self._tasks.popitem()[1])
            if len(names) > 1:
                _say(f"study {number} of {len(names)}: {name}")
            yield name

    def __call__(self, stage: str, done: int, total: int, remark: str) -> None:
        title, new = printable(_TITLES.get(stage, stage)), stage not in self._tasks
        if new:
            self._tasks[stage] = self._bars.add_task(title, total=total, completed=done)
        self._bars.update(self._tasks[stage], completed=done)
        if not self._bars.disable:
            if " failed " in remark:
                _say(remark)
        elif new or remark or time.monotonic() - self._logged > _LOG_SECONDS:
            self._logged = time.monotonic()
            _say(f"{title}: {done}/{total}" + (f", {remark}" if remark else ""))


def _say(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)
