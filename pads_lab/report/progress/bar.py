"""One progress bar for every place: redrawn in a terminal or a notebook, and a line now and then in a log."""

import html
import sys
import time
from typing import Any, Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from pads_lab.report.text import printable

_LOG_SECONDS = 10
_REDRAW_SECONDS = 0.25


def say(line: str) -> None:
    """Tell the user something that is no part of the output. It stands above any bar."""
    print(printable(line), file=sys.stdout if in_notebook() else sys.stderr, flush=True)  # there, stderr is red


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
