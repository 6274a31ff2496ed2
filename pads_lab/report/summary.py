"""Reports in a terminal, in a notebook, and as single HTML files that work offline.

A page is a template in `templates/` that extends `base.html.j2`, is given a `title` and fills the block `content`.
`macros.html.j2` has `table(Table)` and `figure(Figure, caption)`. Every value is escaped. In a terminal everything goes
through `Text`, so a name is never read as rich's markup.
"""

import io
import sys
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import jinja2
import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from pads_lab.report.style import as_data_url
from pads_lab.report.table import Column, Table
from pads_lab.report.text import printable

UNLIMITED_WIDTH = 10_000
_NAME_WIDTH = 18  # the least to which text is folded


def open_console(file: io.StringIO | None = None) -> Console:
    """A console on standard output, or on `file` for plain text."""
    if file is None and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may hold letters that the terminal's encoding lacks
    console = Console(file=file, highlight=False, force_jupyter=False, force_terminal=False if file else None)
    if not console.is_terminal:  # a file or a pipe has no edge, and folded names cannot be searched for
        console.width = UNLIMITED_WIDTH
    return console


class Summary(NamedTuple):
    """What a verb shows in a terminal or a notebook. The first sentence of `verdict` is the headline."""

    scope: str
    tables: Sequence[Table]
    verdict: Sequence[str]
    notes: Sequence[str] = ()

    def show(self, console: Console | None = None) -> None:
        """What was compared, the tables, and last, where the eye rests, the verdict and the notes."""
        console = console or open_console()
        console.print(Text(printable(self.scope)))
        for table in self.tables:
            console.print(Text(f"\n{table.title}", "bold"), _drawn(table), sep="\n")
            if table.caption:
                console.print(Text(table.caption, "dim"))
        console.print()
        for sentences, style in ((self.verdict[:1], "bold"), (self.verdict[1:], ""), (self.notes, "yellow")):
            for sentence in sentences:
                console.print(Text(printable(sentence), style))

    def text(self) -> str:
        self.show(open_console(file := io.StringIO()))
        return file.getvalue().rstrip()

    def html(self) -> str:
        return render_page("summary.html.j2", "", **self._asdict())


def _drawn(table: Table) -> rich.table.Table:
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


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("pads_lab.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(data_url=as_data_url, printable=printable)
    return environment


def render_page(template: str, title: str, **values: Any) -> str:
    return _environment().get_template(template).render(title=title, **values)
