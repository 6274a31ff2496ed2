"""Tables and sentences in a terminal. Everything goes through `Text`, so a name is never read as rich's markup."""

import io
import sys
from collections.abc import Iterable, Sequence

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from pads_lab.report.table import Column, Table
from pads_lab.report.text import printable

_UNLIMITED = 10_000
_NAME_WIDTH = 18  # the least to which text is folded


def open_console(file: io.StringIO | None = None) -> Console:
    """A console on standard output, or on `file` for plain text."""
    if file is None and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may hold letters that the terminal's encoding lacks
    console = Console(file=file, highlight=False, force_jupyter=False, force_terminal=False if file else None)
    if not console.is_terminal:  # a file or a pipe has no edge, and folded names cannot be searched for
        console.width = _UNLIMITED
    return console


def print_report(
    console: Console, scope: str, tables: Iterable[Table], verdict: Sequence[str], notes: Sequence[str]
) -> None:
    """What was compared, the tables, and last, where the eye rests, the verdict with its headline in bold."""
    console.print(Text(printable(scope)))
    for table in tables:
        console.print(Text(f"\n{table.title}", "bold"), drawn(table), sep="\n")
        if table.caption:
            console.print(Text(table.caption, "dim"))
    console.print()
    for sentences, style in ((verdict[:1], "bold"), (verdict[1:], ""), (notes, "yellow")):
        for sentence in sentences:
            console.print(Text(printable(sentence), style))


def drawn(table: Table) -> rich.table.Table:
    grid = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    for column in table.columns:
        number = column.number is not None
        grid.add_column(_heading(column), justify="right" if number else "left", no_wrap=number, overflow="fold")
    for row in table.cells():
        grid.add_row(*(Text(cell.text) for cell in row))
    return grid


def least_width(table: Table) -> int:
    """How narrow the table can be drawn without cutting a number."""
    total = 0
    for column, cells in zip(table.columns, zip(*table.cells(), strict=True), strict=True):
        widest = max(map(len, [*_heading(column).plain.splitlines(), *(cell.text for cell in cells)]))
        total += 2 + (widest if column.number else min(widest, _NAME_WIDTH))
    return total - 2


def _heading(column: Column) -> Text:
    return Text("\n".join(printable(column.title).rsplit(" ", 1)))
