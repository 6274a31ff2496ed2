"""The leaderboard in a terminal. Everything goes through `Text`, so a name is never read as rich's markup."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import rich.box
import rich.table
from rich.console import Console
from rich.text import Text

from pads_lab.report.leaderboard.board import Board
from pads_lab.report.leaderboard.tables import PLACE, VARIANT
from pads_lab.report.leaderboard.words import notes, scope, verdict
from pads_lab.report.table import Column, Table
from pads_lab.report.text import printable

_MOST_PROBLEMS = 10
_UNLIMITED = 10_000
_NAME_WIDTH = 18  # the least to which text is folded
# What goes, in this order, while the standings are too wide for the terminal. The notes repeat the last two.
_SPARE = ("score_low", "gap_low", "failed", "missing", "runs", "level_with")


def show(board: Board, tables: Mapping[str, Table]) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:  # a file or a pipe has no edge, and folded names cannot be searched for
        console.width = _UNLIMITED
    console.print(Text(printable(scope(board))))
    shown = [_fitted(tables["standings"], console.width), *_family_gaps(board, console.width)] if board.names else []
    if board.variants["place"].hasnans:
        shown.append(tables["coverage"])
    shown += [replace(tables[key], caption="").head(_MOST_PROBLEMS) for key in ("failures", "missing") if key in tables]
    for table in shown:
        console.print(Text(f"\n{table.title}", "bold"), _drawn(table), sep="\n")
        if table.caption:
            console.print(Text(table.caption, "dim"))
    headline, *details = verdict(board)
    console.print()
    for sentences, style in (([headline], "bold"), (details, ""), (notes(board), "yellow")):
        for sentence in sentences:
            console.print(Text(printable(sentence), style))


def _drawn(table: Table) -> rich.table.Table:
    drawn = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    for column in table.columns:
        number = column.number is not None
        drawn.add_column(_heading(column), justify="right" if number else "left", no_wrap=number, overflow="fold")
    for row in table.cells():
        drawn.add_row(*(Text(cell.text) for cell in row))
    return drawn


def _heading(column: Column) -> Text:
    return Text("\n".join(printable(column.title).rsplit(" ", 1)))


def _width(table: Table) -> int:
    """How narrow the table can be drawn without cutting a number."""
    total = 0
    for column, cells in zip(table.columns, zip(*table.cells(), strict=True), strict=True):
        widest = max(map(len, [*_heading(column).plain.splitlines(), *(cell.text for cell in cells)]))
        total += 2 + (widest if column.number else min(widest, _NAME_WIDTH))
    return total - 2


def _fitted(table: Table, width: int) -> Table:
    for key in _SPARE:
        if _width(table) > width:
            kept = [column for column in table.columns if (column.interval or (column.key,))[0] != key]
            table = replace(table, columns=kept)
    return replace(table, caption="")


def _family_gaps(board: Board, width: int) -> Iterator[Table]:
    """Variants by families, in as many tables as the width calls for."""
    gaps = board.families.pivot(index="algo", columns="family", values="gap_to_best").add_prefix("family ")
    if gaps.shape[1] < 2:
        return
    rows = board.compared[["place", "algo"]].join(gaps, on="algo")
    empty = table = Table("gaps", "Gap to the best known, by family", (PLACE, VARIANT), rows)
    for key in gaps.columns:
        column = Column(key, key.removeprefix("family "), "z,.1f")
        if table is not empty and _width(replace(table, columns=(*table.columns, column))) > width:
            yield table
            table = replace(empty, title=f"{empty.title}, continued")
        table = replace(table, columns=(*table.columns, column))
    yield table
